//! Recognises algebraic Riccati equations, in any order of their terms and with any brackets.
//!
//! Both kinds are multiplied out. In a discrete one, the inverse that holds the unknown counts as a second unknown `Y`. The
//! coefficients are read off single terms, and the equation that they make must then have exactly the terms of the user's.

use super::Rewriter;
use super::graph::Ref;
use super::polynomial::{Monomial, Piece, Written, has_unknown, negated, plain};
use crate::check::{Binary, Expr, Kind, Node, Unary};
use crate::diagnostic::Diagnostic;
use crate::library::Function;
use crate::math::collections::prelude::*;
use crate::math::{Definiteness, Extent, Structure};

const X: Piece = Piece::Unknown { index: 0, transposed: false };
const Y: Piece = Piece::Unknown { index: 1, transposed: false };

const DISCRETE: &str = "`X = A^T*X*A - (A^T*X*B + N)*(B^T*X*B + R)^-1*(B^T*X*A + N^T) + Q`";
const CONTINUOUS: &str = "`A^T*X + X*A - (X*B + N)*R^-1*(B^T*X + N^T) + Q = 0`";

/// The part of `expr` that stands for an inverse, and what is inverted.
fn as_inverse(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match &expr.node {
        Node::Unary(Unary::Inverse, inner) => Some((expr, inner)),
        Node::Binary(Binary::Divide, pair) if pair[1].kind == Kind::Scalar => Some((&pair[1], &pair[1])),
        _ => None,
    }
}

/// The factors from the first to the last that holds the unknown, if `expr` is a product with two such matrices.
fn quadratic_part(expr: &Expr) -> Option<&[Expr]> {
    let Node::Product(factors) = &expr.node else { return None };
    let (first, last) = (factors.iter().position(has_unknown)?, factors.iter().rposition(has_unknown)?);
    (first < last).then(|| &factors[first..=last])
}

/// Whether the unknown stands twice in a product and also elsewhere. With one product alone it is a factor.
fn is_continuous_form(parts: &[&Expr]) -> bool {
    let count = parts.iter().filter(|part| matches!(part.node, Node::Unknown(_))).count();
    count > 2 && parts.iter().any(|part| quadratic_part(part).is_some())
}

fn term(pieces: &[Piece]) -> Monomial {
    Monomial { pieces: pieces.to_vec(), ..Monomial::default() }
}

/// The known factors before the first unknown of `term`, between each two, and after the last.
fn gaps(term: &Monomial) -> Vec<Option<Ref>> {
    term.pieces.split(|piece| piece.known().is_none()).map(|gap| gap.first().and_then(Piece::known)).collected()
}

/// The unknowns of `term`, from the left.
fn skeleton(term: &Monomial) -> Vec<Piece> {
    term.pieces.iter().copied().filter(|piece| piece.known().is_none()).collected()
}

impl Rewriter<'_> {
    /// The solution, if the equation is quadratic in one symmetric matrix.
    pub(super) fn riccati(&mut self, written: Written<'_>) -> Result<Option<Ref>, Diagnostic> {
        let ([unknown], [left, _]) = (written.unknowns, written.sides) else { return Ok(None) };
        let structure = self.written_structure(unknown);
        if left.kind != Kind::Matrix || !matches!(structure, Structure::General | Structure::Symmetric { .. }) {
            return Ok(None);
        }
        let parts = Vec::of(written.sides.into_iter().flat_map(Expr::parts));
        let is_sum = |inverted: &Expr| matches!(inverted.node, Node::Sum(_)) && has_unknown(inverted);
        let shape = [left.rows.clone(), left.columns.clone()];
        let (solution, form) = match parts.iter().copied().filter_map(as_inverse).find(|(_, inner)| is_sum(inner)) {
            Some((part, inverted)) if parts.iter().any(|part| quadratic_part(part).is_some()) => {
                (self.discrete(Written { stand_in: Some((part, Y)), ..written }, inverted, &shape)?, DISCRETE)
            }
            None if is_continuous_form(&parts) => (self.continuous(written, &parts, &shape)?, CONTINUOUS),
            _ => return Ok(None),
        };
        // On single numbers, other quadratic equations can be derived.
        if solution.is_none() && left.rows.is_one() {
            return Ok(None);
        }
        let message = format!(
            "this equation is quadratic in `{}`, but is no Riccati equation: that is {form}, in any order, with or \
             without `N`; each coefficient must be the same expression wherever it stands",
            self.program.operands[unknown.operand].name
        );
        solution.map(Some).ok_or_else(|| Diagnostic::new(&self.source.location, message))
    }

    fn discrete(
        &mut self,
        written: Written<'_>,
        inverted: &Expr,
        shape: &[Extent; 2],
    ) -> Result<Option<Ref>, Diagnostic> {
        let inner = self.polynomial(inverted, Written { stand_in: None, ..written })?;
        let terms = self.difference(written)?;
        let (inner, mut terms) = (self.signed_terms(inner), self.signed_terms(terms));
        if terms.iter().any(|term| term.pieces == [X] && !term.negated) {
            terms = negated(terms);
        }
        let (terms, costs): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| term.unknowns() > 0);
        let (inner, weights): (Vec<_>, Vec<_>) = inner.into_iter().partition(|term| term.unknowns() > 0);
        let is_scalar = inverted.rows.is_one();
        let find = |unknowns: &[Piece]| terms.iter().find(|term| !term.negated && skeleton(term) == unknowns);
        let (Some(transition), [input]) = (find(&[X]), &inner[..]) else { return Ok(None) };
        let (&[_, a], &[_, b]) = (&gaps(transition)[..], &gaps(input)[..]) else { return Ok(None) };
        let is_subtracted = terms.iter().any(|term| !term.negated && skeleton(term) == [X, Y]);
        let cross = self.cross_term(&terms, is_scalar).map(|cross| self.graph.negated_if(cross, is_subtracted));

        let known =
            |value: Option<Ref>| Monomial { pieces: value.map(Piece::Known).into_iter().collected(), ..term(&[]) };
        let times_x = |this: &mut Self, left: Option<Ref>, right: Option<Ref>| {
            let left = this.mirrored(&known(left));
            this.product_of(&[&left, &term(&[X]), &known(right)])
        };
        let gains = Vec::of([times_x(self, a, b)].into_iter().chain(cross.map(|cross| known(Some(cross)))));
        let mut expected = vec![times_x(self, a, a), Monomial { negated: true, ..term(&[X]) }];
        for (left, right) in gains.iter().flat_map(|left| gains.iter().map(move |right| (left, right))) {
            let (middle, right) = (Monomial { negated: true, ..term(&[Y]) }, self.mirrored(right));
            expected.push(self.product_of(&[left, &middle, &right]));
        }
        if *input != times_x(self, b, b) || self.normalized(terms, is_scalar) != self.normalized(expected, is_scalar) {
            return Ok(None);
        }

        let [a, b] = [a, b].map(|value| value.unwrap_or_else(|| self.graph.identity(&shape[0])));
        let q = self.symmetric_sum(&costs, shape);
        let r = self.symmetric_sum(&weights, &[inverted.rows.clone(), inverted.rows.clone()]);
        let n = cross.unwrap_or_else(|| self.graph.zeros(self.graph.shape(b)));
        [a, b, q, r].into_iter().chain(cross).for_each(|coefficient| self.test_finite(coefficient));
        let [solution] = self.library_results(Function::DiscreteRiccati, &[a, b, q, r, n]);
        Ok(Some(self.stabilizing(solution, cross.is_none() && self.is_semidefinite(q))))
    }

    /// The terms, with the signs of their factors taken out, and each transposed unknown taken as symmetric.
    fn signed_terms(&self, mut terms: Vec<Monomial>) -> Vec<Monomial> {
        for Monomial { negated, pieces, .. } in &mut terms {
            for piece in pieces {
                *piece = match *piece {
                    Piece::Unknown { index, .. } => plain(index),
                    Piece::Known(value) => {
                        let (sign, value) = self.graph.without_sign(value);
                        *negated ^= sign;
                        Piece::Known(value)
                    }
                };
            }
        }
        terms
    }

    /// `N` but for its sign, from the term `N*Y*N^T`. Where `Y` is a scalar that stands last, the other factors are one value `N*N^T`.
    fn cross_term(&mut self, terms: &[Monomial], is_scalar: bool) -> Option<Ref> {
        match gaps(terms.iter().find(|term| skeleton(term) == [Y])?)[..] {
            [Some(square), None] | [None, Some(square)] if is_scalar => {
                let links = self.graph.links(square);
                (links.len() > 1).then(|| self.graph.chain(&links[..links.len() / 2]))
            }
            [cross, _] => cross,
            _ => None,
        }
    }

    fn product_of(&mut self, factors: &[&Monomial]) -> Monomial {
        factors.iter().fold(Monomial::default(), |product, factor| self.joined(&product, factor))
    }

    /// `terms` in a form that can be compared. A `Y` that `is_scalar` commutes, and goes last.
    fn normalized(&mut self, terms: Vec<Monomial>, is_scalar: bool) -> Vec<Monomial> {
        let mut terms = self.signed_terms(terms);
        for own in terms.iter_mut().filter(|_| is_scalar) {
            if let Some(at) = own.pieces.iter().position(|piece| *piece == Y) {
                let before = Monomial { pieces: own.pieces[..at].to_vec(), ..*own };
                *own = self.product_of(&[&before, &term(&own.pieces[at + 1..]), &term(&[Y])]);
            }
        }
        terms.order();
        terms
    }

    fn continuous(
        &mut self,
        written: Written<'_>,
        parts: &[&Expr],
        shape: &[Extent; 2],
    ) -> Result<Option<Ref>, Diagnostic> {
        // The `R` of `X*B*R^-1*B^T*X` is definite, whether or not it is declared so.
        let between = parts.iter().filter_map(|part| quadratic_part(part)).flatten();
        let mut inverses = between.filter(|factor| factor.kind == Kind::Matrix && !has_unknown(factor));
        let weight =
            inverses.find_map(|factor| Some((factor, as_inverse(factor).filter(|it| std::ptr::eq(it.0, factor))?.1)));
        let mut stand_in = None;
        if let Some((inverse, weight)) = weight {
            let weight = self.value(weight);
            let weight = self.graph.part(weight, Structure::UPPER_SYMMETRIC);
            self.test_finite(weight);
            let weight = self.graph.signed(weight, Definiteness::Definite);
            stand_in = Some((inverse, Piece::Known(self.inverse(weight))));
        }
        let terms = self.difference(Written { stand_in, ..written })?;
        let mut terms = self.signed_terms(terms);
        // The negated equation has the same solutions, but another one stabilizes. The quadratic term tells which is meant.
        if terms.iter().any(|term| term.unknowns() == 2 && !term.negated) {
            terms = negated(terms);
        }
        let [mut constant, mut left, mut right, mut quadratic] = [const { Vec::new() }; 4];
        for own in terms {
            let coefficient = Monomial { pieces: own.pieces.iter().copied().filter(|it| *it != X).collected(), ..own };
            match gaps(&own)[..] {
                [_] => constant.push(coefficient),
                [Some(_), None] => left.push(self.mirrored(&coefficient)),
                [None, Some(_)] => right.push(coefficient),
                [None, None] => {
                    let half = Monomial { scale: Some(self.graph.constant(0.5)), ..term(&[]) };
                    let half = self.joined(&half, &coefficient);
                    left.push(half.clone());
                    right.push(half);
                }
                [None, _, None] if own.negated => quadratic.push(Monomial { negated: false, ..coefficient }),
                _ => return Ok(None),
            }
        }
        left.order();
        right.order();
        if left != right || !constant.is_empty() && constant.iter().all(|term| term.negated) {
            return Ok(None);
        }
        let (a, [g, q]) =
            (self.known_sum(&right, shape), [quadratic, constant].map(|sum| self.symmetric_sum(&sum, shape)));
        [a, g, q].into_iter().for_each(|coefficient| self.test_finite(coefficient));
        let [solution] = self.library_results(Function::ContinuousRiccati, &[a, g, q]);
        Ok(Some(self.stabilizing(solution, self.is_semidefinite(g) && self.is_semidefinite(q))))
    }

    /// The sum of known `terms`, from its upper half.
    fn symmetric_sum(&mut self, terms: &[Monomial], shape: &[Extent; 2]) -> Ref {
        let sum = self.known_sum(terms, shape);
        self.graph.part(sum, Structure::UPPER_SYMMETRIC)
    }

    fn test_finite(&mut self, coefficient: Ref) {
        let [] = self.iterate(Function::TestFinite, &[coefficient]);
    }

    fn is_semidefinite(&self, value: Ref) -> bool {
        self.graph[value].facts.definiteness >= Definiteness::Semidefinite
    }

    /// `solution`, with what is known of it.
    fn stabilizing(&mut self, solution: Ref, is_semidefinite: bool) -> Ref {
        let solution = self.graph.part(solution, Structure::UPPER_SYMMETRIC);
        self.graph.signed(solution, if is_semidefinite { Definiteness::Semidefinite } else { Definiteness::Unknown })
    }
}
