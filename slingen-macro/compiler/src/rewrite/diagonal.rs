//! Diagonals. A diagonal matrix, and so a number or a multiple of `I`, is divided by: it is neither factored nor,
//! where its diagonal has a formula, formed.

use super::Rewriter;
use super::graph::{Link, Node, Ref};
use crate::check::Unary;
use crate::ir::{Axis, Formula, View, Zip};
use crate::math::Structure;
use crate::math::collections::prelude::*;

impl Rewriter<'_> {
    /// A value's diagonal, as a row.
    pub(super) fn diagonal(&mut self, value: Ref) -> Formula {
        if let Some(formula) = self.unformed_diagonal(value) {
            return formula;
        }
        let mut view = if self.graph[value].facts.is_permutation { self.whole(value) } else { self.locate(value) };
        if view.structure.is_unit() && view.is_principal() {
            return Formula::number(1.0);
        }
        if !view.is_principal() && !view.filled {
            view = self.snapshot(&view);
        }
        Formula::Diagonal(view.raw())
    }

    /// The diagonal of a diagonal matrix that is not in memory, from those of its parts.
    fn unformed_diagonal(&mut self, value: Ref) -> Option<Formula> {
        if self.graph.structure(value) != Structure::Diagonal || self.graph.is_scalar(value) || self.known.has(value) {
            return None;
        }
        Some(match self.graph[value].node.clone() {
            Node::Identity(_) => Formula::number(1.0),
            Node::Signed(of, _) => self.diagonal(of),
            Node::Scaled(scalar, of) => self.scalar(scalar).times(self.diagonal(of)),
            Node::Zip(function @ (Zip::Multiply | Zip::Divide), [of, scalar]) if self.graph.is_scalar(scalar) => {
                self.diagonal(of).zip(function, self.scalar(scalar))
            }
            Node::Sum(terms) => {
                Formula::sum(Vec::of(terms.into_iter().map(|(negated, term)| (negated, self.diagonal(term)))))
            }
            Node::Call(Unary::DiagonalMatrix, of) => Formula::Read(self.whole(of).t()),
            _ => return None,
        })
    }

    /// The inverse of a triangular or diagonal value, whose pivots are tested here.
    pub(super) fn inverse_by_substitution(&mut self, value: Ref) -> Ref {
        if let Node::Identity(_) = self.graph[value].node {
            return value;
        }
        self.reciprocals(value);
        self.graph.chain(&[Link { of: value, inverted: true }])
    }

    /// `coefficient^-1 * right` for a diagonal coefficient. A lone number is divided, which rounds only once.
    pub(super) fn quotient(&mut self, coefficient: Ref, reciprocals: View, right: Formula, target: &View) -> Formula {
        if target.is_scalar() {
            right.zip(Zip::Divide, self.scalar(coefficient))
        } else {
            Formula::Read(reciprocals).spread(Axis::Rows).times(right)
        }
    }
}
