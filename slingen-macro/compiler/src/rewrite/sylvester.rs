//! Sylvester, Lyapunov and Stein equations with a full coefficient, which go through Schur forms.

use super::Rewriter;
use super::graph::Ref;
use super::hlac::Problem;
use super::polynomial::{Monomial, Piece, plain};
use crate::library::Function;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Half, Structure};

/// The terms of a linear equation, each without the unknown, by where their coefficients stand.
#[derive(Default)]
struct Terms {
    alone: Vec<Monomial>,
    left: Vec<Monomial>,
    right: Vec<Monomial>,
    /// The term with its left coefficient, and its right one.
    both: Vec<(Monomial, Ref)>,
}

impl Terms {
    fn of(terms: &[Monomial]) -> Option<Self> {
        let mut sorted = Self::default();
        for term in terms {
            let with = |pieces: &[Piece]| Monomial { pieces: pieces.to_vec(), ..*term };
            match term.pieces[..] {
                [unknown] if unknown == plain(0) => sorted.alone.push(with(&[])),
                [left @ Piece::Known(_), unknown] if unknown == plain(0) => sorted.left.push(with(&[left])),
                [unknown, right @ Piece::Known(_)] if unknown == plain(0) => sorted.right.push(with(&[right])),
                [left @ Piece::Known(_), unknown, Piece::Known(right)] if unknown == plain(0) => {
                    sorted.both.push((with(&[left]), right));
                }
                _ => return None,
            }
        }
        Some(sorted)
    }
}

impl Rewriter<'_> {
    /// The solution of `A*X + X*B = C` or of `A*X*B + gamma*X = C`, if `problem` is one of those and cannot be derived.
    pub(super) fn with_full_coefficients(&mut self, problem: &Problem) -> Option<Ref> {
        let is_full = |piece: &Piece| matches!(piece, Piece::Known(value) if !self.is_triangular(*value));
        let ([structure], true) =
            (&problem.structures[..], problem.terms.iter().flat_map(|term| &term.pieces).any(is_full))
        else {
            return None;
        };
        let (terms, [rows, columns]) = (Terms::of(&problem.terms)?, self.graph.shape(problem.right));
        let [left_shape, right_shape] = [[rows.clone(), rows], [columns.clone(), columns]];
        let solution = match (&terms.both[..], &terms.left[..], &terms.right[..]) {
            ([], left, right) => {
                // Half of a multiple of `X` goes to each side, so that a Lyapunov equation stays one.
                let half = Monomial { scale: Some(self.graph.constant(0.5)), ..Monomial::default() };
                let halves: Vec<Monomial> = terms.alone.iter().map(|term| self.joined(&half, term)).collected();
                let left = self.known_sum(&[left, &halves].concat(), &left_shape);
                let right = self.known_sum(&[right, &halves].concat(), &right_shape);
                let ([t, w], [s, z]) = (self.schur(left), self.schur(right));
                self.iterate(Function::Sylvester, &[t, w, s, z, problem.right])
            }
            ([(left, right)], [], []) => {
                let [t, w] = left.pieces.iter().find_map(Piece::known).map(|left| self.schur(left))?;
                let t = self.known_sum(&[Monomial { pieces: vec![Piece::Known(t)], ..*left }], &left_shape);
                let ([s, z], gamma) =
                    (self.schur(*right), self.known_sum(&terms.alone, &[Dim::ONE.into(), Dim::ONE.into()]));
                self.iterate(Function::Stein, &[t, w, s, z, gamma, problem.right])
            }
            _ => return None,
        };
        let [solution] = solution;
        if !matches!(structure, Structure::Symmetric { .. }) {
            return Some(solution);
        }
        // One half alone would leave a residual as large as the error.
        let half = self.graph.constant(0.5);
        let half = self.graph.scaled(half, solution);
        Some(self.graph.sum(&[(false, half), (false, self.graph.t(half))]))
    }

    /// `T` and `W` in `W*matrix*W^T = T`. A matrix and its transpose share the iteration, and a triangle needs none.
    fn schur(&mut self, matrix: Ref) -> [Ref; 2] {
        if self.graph.structure(matrix).is_zero_outside(Half::Upper) {
            return [matrix, self.graph.identity(&self.graph.shape(matrix)[0])];
        }
        if self.is_triangular(matrix) || matrix.transposed {
            let form = self.schur(self.graph.t(matrix));
            return self.iterate(Function::TransposedSchur, &form);
        }
        self.iterate(Function::Schur, &[matrix])
    }
}
