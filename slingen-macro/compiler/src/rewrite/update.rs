//! Updates of a triangular factor, and the factor of a sum of squares that is never formed.

use super::Rewriter;
use super::graph::{Node, Ref};
use super::hlac::Problem;
use super::polynomial::{Monomial, Piece, plain};
use crate::diagnostic::{Diagnostic, Location};
use crate::ir::Zip;
use crate::library::Function;
use crate::math::collections::prelude::*;
use crate::math::{Half, Structure};

/// `±weight*rows^T*rows`.
#[derive(Clone, Copy)]
struct Square {
    negated: bool,
    weight: Option<Ref>,
    rows: Ref,
}

impl Rewriter<'_> {
    /// The upper factor of `upper^T*upper + change`.
    pub(super) fn updated_factor(&mut self, upper: Ref, change: Ref, at: &Location) -> Ref {
        let upper = self.graph.part(upper, Structure::UPPER);
        let Some(squares) = self.squares(change, false, None) else {
            let message = "a factor is updated only by products of a matrix or a vector with its own transpose, such as \
                           `X*X^T` or `alpha*x*x^T`; for any other change, factor anew with `chol`";
            self.shared.errors.push(Diagnostic::new(at, message));
            return upper;
        };
        self.with_squares(upper, squares)
    }

    /// The solution of `L*L^T = A*A^T + M*M^T` or of its upper form, if every term is a square and one is of a triangle.
    pub(super) fn without_squaring(&mut self, problem: &Problem) -> Option<Ref> {
        let transposed = Piece::Unknown { index: 0, transposed: true };
        let (half, pieces) = match problem.structures[..] {
            [Structure::Triangular { half: half @ Half::Upper, unit: false }] => (half, vec![transposed, plain(0)]),
            [Structure::Triangular { half: half @ Half::Lower, unit: false }] => (half, vec![plain(0), transposed]),
            _ => return None,
        };
        if problem.terms != [Monomial { pieces, ..Monomial::default() }] || self.graph.is_scalar(problem.right) {
            return None;
        }
        let mut squares = self.squares(problem.right, false, None)?;
        let is_plain = |square: &Square| !square.negated && square.weight.is_none();
        if !squares.iter().all(is_plain) || !squares.iter().any(|square| self.is_triangular(square.rows)) {
            return None;
        }
        let start = match squares.iter().position(|it| self.graph.structure(it.rows).is_zero_outside(Half::Upper)) {
            Some(at) if squares.len() > 1 => squares.remove(at).rows,
            _ => self.graph.zeros(self.graph.shape(problem.right)),
        };
        let upper = self.with_squares(start, squares);
        Some(self.graph.t_if(upper, half == Half::Lower))
    }

    /// The upper factor of `upper^T*upper` plus `squares`. What is subtracted comes last, so that no step fails in vain.
    fn with_squares(&mut self, mut upper: Ref, mut squares: Vec<Square>) -> Ref {
        squares.order_by_key(|square| (square.negated, square.weight.is_some()));
        for Square { negated, weight, rows } in squares {
            self.whole(rows);
            let weight = weight.map(|weight| self.graph.negated_if(weight, negated));
            let [updated] = match weight {
                Some(weight) => self.library_results(Function::WeightedUpdate, &[upper, rows, weight]),
                None if negated => self.library_results(Function::Downdate, &[upper, rows]),
                None => self.library_results(Function::Update, &[upper, rows]),
            };
            upper = self.graph.part(updated, Structure::UPPER);
        }
        self.call_library(Function::TestFactor, &[upper]);
        upper
    }

    /// The terms of `±weight*value`, if all are squares.
    fn squares(&mut self, value: Ref, negated: bool, weight: Option<Ref>) -> Option<Vec<Square>> {
        let value = value.untransposed();
        match self.graph.open(value)?.clone() {
            Node::Sum(terms) => {
                let parts = terms.into_iter().map(|(sign, term)| self.squares(term, negated != sign, weight));
                parts.collected::<Option<Vec<_>>>().map(|parts| parts.concat())
            }
            Node::Scaled(scalar, of) => {
                let weight = weight.map_or(scalar, |weight| self.graph.scaled(weight, scalar));
                self.squares(of, negated, Some(weight))
            }
            Node::Zip(Zip::Divide, [of, divisor]) if self.graph.is_scalar(divisor) => {
                let weight = weight.unwrap_or_else(|| self.graph.constant(1.0));
                let weight = self.graph.zip(Zip::Divide, [weight, divisor]);
                self.squares(of, negated, Some(weight))
            }
            Node::Chain(links) if links.len().is_multiple_of(2) && self.graph.mirrored(&links) == links => {
                Some(vec![Square { negated, weight, rows: self.graph.chain(&links[links.len() / 2..]) }])
            }
            Node::Identity(_) => Some(vec![Square { negated, weight, rows: value }]),
            _ => None,
        }
    }
}
