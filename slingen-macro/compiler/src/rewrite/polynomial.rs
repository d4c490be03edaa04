//! The sides of an equation as sums of products of unknowns and known values.

use super::Rewriter;
use super::graph::Ref;
use crate::check::{Access, Binary, Expr, Kind, Node, Unary};
use crate::diagnostic::Diagnostic;
use crate::ir::Zip;
use crate::math::Extent;
use crate::math::collections::prelude::*;

/// The most terms that hold an unknown, and the most factors in one. They bound the effort of a derivation.
const MOST_TERMS: usize = 16;
const MOST_FACTORS: usize = 6;

/// An equation as the user wrote it.
#[derive(Clone, Copy)]
pub struct Written<'a> {
    pub unknowns: &'a [Access],
    pub sides: [&'a Expr; 2],
    /// A part that does not multiply out, and the piece that stands for it.
    pub stand_in: Option<(&'a Expr, Piece)>,
}

impl Written<'_> {
    fn piece_for(&self, part: &Expr) -> Option<Piece> {
        self.stand_in.filter(|(own, _)| std::ptr::eq(*own, part)).map(|(_, piece)| piece)
    }

    /// The most pieces of a term. A Riccati equation has one more than any that is derived.
    fn most_factors(&self) -> usize {
        MOST_FACTORS + usize::from(self.stand_in.is_some())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Piece {
    Known(Ref),
    Unknown { index: usize, transposed: bool },
}

impl Piece {
    pub fn known(&self) -> Option<Ref> {
        if let Self::Known(value) = self { Some(*value) } else { None }
    }
}

/// A product in which no two known factors are neighbours.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Monomial {
    pub negated: bool,
    pub scale: Option<Ref>,
    pub pieces: Vec<Piece>,
}

impl Monomial {
    pub fn unknowns(&self) -> usize {
        self.pieces.iter().filter(|piece| matches!(piece, Piece::Unknown { .. })).count()
    }
}

/// The unknowns in `expr` from the left, as often as they stand there.
pub fn unknowns_in(expr: &Expr) -> Vec<usize> {
    match expr.node {
        Node::Unknown(index) => vec![index],
        _ => expr.children().iter().flat_map(unknowns_in).collected(),
    }
}

pub fn has_unknown(expr: &Expr) -> bool {
    matches!(expr.node, Node::Unknown(_)) || expr.children().iter().any(has_unknown)
}

/// An unknown that does not stand transposed.
pub fn plain(index: usize) -> Piece {
    Piece::Unknown { index, transposed: false }
}

impl Rewriter<'_> {
    /// The terms of the left side less those of the right.
    pub(super) fn difference(&mut self, written: Written<'_>) -> Result<Vec<Monomial>, Diagnostic> {
        let [left, right] = written.sides;
        Ok([self.polynomial(left, written)?, negated(self.polynomial(right, written)?)].concat())
    }

    /// Multiplies out as much of `expr` as holds an unknown.
    pub(super) fn polynomial(&mut self, expr: &Expr, written: Written<'_>) -> Result<Vec<Monomial>, Diagnostic> {
        if let Some(piece) = written.piece_for(expr) {
            return Ok(vec![Monomial { pieces: vec![piece], ..Monomial::default() }]);
        }
        let terms = match &expr.node {
            _ if !has_unknown(expr) => {
                let value = self.value(expr);
                vec![match expr.kind {
                    Kind::Scalar => Monomial { scale: Some(value), ..Monomial::default() },
                    _ => Monomial { pieces: vec![Piece::Known(value)], ..Monomial::default() },
                }]
            }
            Node::Unknown(index) => {
                vec![Monomial {
                    pieces: vec![Piece::Unknown { index: *index, transposed: false }],
                    ..Monomial::default()
                }]
            }
            Node::Sum(terms) => {
                terms.iter().map(|term| self.polynomial(term, written)).collected::<Result<Vec<_>, _>>()?.concat()
            }
            Node::Negate(inner) => negated(self.polynomial(inner, written)?),
            Node::Unary(Unary::Transpose, inner) => {
                self.polynomial(inner, written)?.iter().map(|term| self.mirrored(term)).collected()
            }
            Node::Product(factors) => self.multiply_out(expr, factors, written)?,
            Node::Unary(Unary::Power(count @ 1..), base) => {
                let factors = vec![Expr::clone(base); (*count as usize).min(MOST_FACTORS + 1)];
                self.multiply_out(expr, &factors, written)?
            }
            Node::Binary(Binary::Power, pair)
                if expr.kind == Kind::Scalar && matches!(pair[1].node, Node::Literal(2.0)) =>
            {
                self.multiply_out(expr, &[pair[0].clone(), pair[0].clone()], written)?
            }
            Node::Binary(Binary::Divide, pair) if pair[1].kind == Kind::Scalar && !has_unknown(&pair[1]) => {
                let (terms, divisor, one) =
                    (self.polynomial(&pair[0], written)?, self.value(&pair[1]), self.graph.constant(1.0));
                let mut divide = |term: Monomial| Monomial {
                    scale: Some(self.graph.zip(Zip::Divide, [term.scale.unwrap_or(one), divisor])),
                    ..term
                };
                terms.into_iter().map(&mut divide).collected()
            }
            Node::Binary(Binary::Divide, pair) if written.piece_for(&pair[1]).is_some() => {
                self.multiply_out(expr, &pair[..], written)?
            }
            _ => return Err(self.not_polynomial(expr, written)),
        };
        within_limits(expr, terms, written)
    }

    fn multiply_out(
        &mut self,
        expr: &Expr,
        factors: &[Expr],
        written: Written<'_>,
    ) -> Result<Vec<Monomial>, Diagnostic> {
        let mut product = vec![Monomial::default()];
        for factor in factors {
            let terms = self.polynomial(factor, written)?;
            let pairs = product.iter().flat_map(|left| terms.iter().map(move |right| (left, right)));
            product = within_limits(expr, pairs.map(|(left, right)| self.joined(left, right)).collected(), written)?;
        }
        Ok(product)
    }

    pub(super) fn joined(&mut self, left: &Monomial, right: &Monomial) -> Monomial {
        let mut pieces = left.pieces.clone();
        for &piece in &right.pieces {
            match (pieces.last_mut(), piece) {
                (Some(Piece::Known(last)), Piece::Known(next)) => *last = self.graph.product(&[*last, next]),
                _ => pieces.push(piece),
            }
        }
        let scale = left.scale.into_iter().chain(right.scale).reduce(|a, b| self.graph.scaled(a, b));
        Monomial { negated: left.negated != right.negated, scale, pieces }
    }

    /// The sum of monomials that have at most one piece, which is known. A missing piece is the identity.
    pub(super) fn known_sum(&mut self, terms: &[Monomial], shape: &[Extent; 2]) -> Ref {
        let mut value = |term: &Monomial| {
            let matrix = match term.pieces[..] {
                [Piece::Known(value)] => value,
                _ => self.graph.identity(&shape[0]),
            };
            let scaled = match term.scale {
                Some(scale) if term.pieces.is_empty() && self.graph.is_scalar(matrix) => scale,
                Some(scale) => self.graph.scaled(scale, matrix),
                None => matrix,
            };
            (term.negated, scaled)
        };
        let terms: Vec<(bool, Ref)> = terms.iter().map(&mut value).collected();
        if terms.is_empty() { self.graph.zeros(shape.clone()) } else { self.graph.sum(&terms) }
    }

    pub(super) fn mirrored(&self, term: &Monomial) -> Monomial {
        let transpose = |piece: &Piece| match *piece {
            Piece::Known(value) => Piece::Known(self.graph.t(value)),
            Piece::Unknown { index, transposed } => Piece::Unknown { index, transposed: !transposed },
        };
        Monomial { pieces: term.pieces.iter().rev().map(transpose).collected(), ..*term }
    }
}

pub fn negated(terms: Vec<Monomial>) -> Vec<Monomial> {
    terms.into_iter().map(|term| Monomial { negated: !term.negated, ..term }).collected()
}

fn within_limits(expr: &Expr, terms: Vec<Monomial>, written: Written<'_>) -> Result<Vec<Monomial>, Diagnostic> {
    let message = if terms.iter().filter(|term| term.unknowns() > 0).count() > MOST_TERMS || terms.len() > 1 << 12 {
        format!("this multiplies out to more than {MOST_TERMS} terms with an unknown, the most that are derived")
    } else if terms.iter().any(|term| term.pieces.len() > written.most_factors()) {
        format!("this is a product of more than {MOST_FACTORS} unknowns and coefficients, the most that are derived")
    } else {
        return Ok(terms);
    };
    Err(Diagnostic::new(&expr.location, message))
}
