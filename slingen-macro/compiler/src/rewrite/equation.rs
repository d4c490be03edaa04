//! Equations. One whose coefficients can be divided out becomes a formula with inverses; one whose solution branches
//! on the data becomes LU or QR (`patterns`) or a function of the library (`decomposition`, `sylvester`, `riccati`, `update`);
//! any other is left for the synthesizer (`hlac`).

use super::Rewriter;
use super::graph::Ref;
use super::hlac::Problem;
use super::polynomial::{Monomial, Piece, Written, negated, plain};
use crate::check::{Access, Decomposition, Expr, Kind};
use crate::diagnostic::Diagnostic;
use crate::math::Structure;
use crate::math::collections::prelude::*;

impl Rewriter<'_> {
    pub(super) fn equation(&mut self, unknowns: &[Access], left: &Expr, right: &Expr) {
        let values = self.solutions(unknowns, left, right).unwrap_or_else(|error| {
            self.shared.errors.push(error);
            Vec::new()
        });
        for (unknown, value) in unknowns.iter().zip(values) {
            self.write(unknown, value);
        }
    }

    fn solutions(&mut self, unknowns: &[Access], left: &Expr, right: &Expr) -> Result<Vec<Ref>, Diagnostic> {
        let mut written = Written { unknowns, sides: [left, right], stand_in: None };
        if let Some(solution) = self.riccati(written)? {
            return Ok(vec![solution]);
        }
        let operand = |at: usize| &self.program.operands[unknowns[at].operand];
        let decomposition = Decomposition::find(written.sides, &|at| operand(at).properties.orthonormal);
        written.stand_in = decomposition.map(|found| (found.middle(), plain(found.values)));
        let shape = [left.rows.clone(), left.columns.clone()];
        let mut terms = self.difference(written)?;
        if terms.iter().find(|term| term.unknowns() > 0).is_some_and(|term| term.negated) {
            terms = negated(terms);
        }
        if let Some(at) = (0..unknowns.len()).find(|at| self.program.storages[operand(*at).storage].is_permutation) {
            return self.pivoted_lu(unknowns, at, &terms);
        }
        let (mut terms, known): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| term.unknowns() > 0);
        let right = self.known_sum(&negated(known), &shape);
        if let Some(values) = decomposition.and_then(|found| self.decompose(found, unknowns, &terms, right)) {
            return Ok(values);
        }
        if let Some(at) = (0..unknowns.len()).find(|at| operand(*at).properties.orthonormal && unknowns.len() > 1) {
            return self.thin_qr(unknowns, at, &terms, right);
        }

        // An unknown that only stands transposed is solved for as that transpose.
        let is_transposed: Vec<bool> =
            (0..unknowns.len()).map(|at| !terms.iter().any(|term| term.pieces.contains(&plain(at)))).collected();
        let mut structures: Vec<Structure> = unknowns.iter().map(|unknown| self.written_structure(unknown)).collected();
        for (at, structure) in structures.iter_mut().enumerate().filter(|(at, _)| is_transposed[*at]) {
            *structure = structure.transposed();
            let pieces = terms.iter_mut().flat_map(|term| &mut term.pieces);
            pieces
                .filter(|piece| **piece == Piece::Unknown { index: at, transposed: true })
                .for_each(|piece| *piece = plain(at));
        }
        let mut problem = Problem { terms, right, structures };
        let values = match self.divide_out(&problem, left.kind == Kind::Scalar) {
            Some(value) => vec![value],
            None => {
                self.infer_structure(&mut problem, unknowns);
                self.check_factors(&problem, unknowns, &is_transposed)?;
                match self.with_full_coefficients(&problem).or_else(|| self.without_squaring(&problem)) {
                    Some(value) => vec![value],
                    None => self.solve_written(&problem),
                }
            }
        };
        Ok(values
            .into_iter()
            .zip(is_transposed)
            .map(|(value, is_transposed)| self.graph.t_if(value, is_transposed))
            .collected())
    }

    /// `A^-1*right*B^-1`, if the terms collect into `A*X*B`.
    fn divide_out(&mut self, problem: &Problem, is_scalar: bool) -> Option<Ref> {
        let is_linear = |term: &Monomial| term.unknowns() == 1 && term.pieces.contains(&plain(0));
        if problem.structures.len() != 1 || !problem.terms.iter().all(is_linear) {
            return None;
        }
        let side = |term: &Monomial, after: bool| {
            let at = term.pieces.iter().position(|piece| *piece == plain(0)).unwrap_or(0);
            if after { term.pieces[at + 1..].to_vec() } else { term.pieces[..at].to_vec() }
        };
        let first = problem.terms.first()?;
        let shared = [true, false]
            .into_iter()
            .find(|after| problem.terms.iter().all(|term| side(term, *after) == side(first, *after)))?;
        let [rows, columns] = self.graph.shape(problem.right);
        let coefficients = [(false, rows), (true, columns)].map(|(after, len)| {
            let collected = |term: &Monomial| Monomial { pieces: side(term, after), ..*term };
            let terms: Vec<Monomial> = match after == shared {
                true => vec![Monomial { pieces: side(first, after), ..Monomial::default() }],
                false => problem.terms.iter().map(collected).collected(),
            };
            let coefficient = self.known_sum(&terms, &[len.clone(), len]);
            if is_scalar || terms.iter().all(|term| term.pieces.is_empty()) {
                self.inverse_by_substitution(coefficient)
            } else {
                self.inverse_by_factors(coefficient)
            }
        });
        Some(self.graph.product(&[coefficients[0], problem.right, coefficients[1]]))
    }

    /// An inverse that solves with each factor in turn, if they are all triangular.
    fn inverse_by_factors(&mut self, value: Ref) -> Ref {
        let links = self.graph.links(value);
        let is_easy = |of: Ref| self.is_triangular(of) || self.graph[of].facts.is_permutation;
        if links.len() < 2 || !links.iter().all(|link| is_easy(link.of)) {
            return self.inverse(value);
        }
        let inverses: Vec<Ref> =
            links.iter().rev().map(|link| if link.inverted { link.of } else { self.inverse(link.of) }).collected();
        self.graph.product(&inverses)
    }

    /// Gives a lone unknown without declared structure the one that its equation calls for.
    fn infer_structure(&self, problem: &mut Problem, unknowns: &[Access]) {
        let transposed = Piece::Unknown { index: 0, transposed: true };
        let is_symmetric = || {
            let sorted = |mirror: bool| {
                let plain_unknown = |piece: &Piece| if *piece == transposed { plain(0) } else { *piece };
                let form = |term: &Monomial| {
                    let term = if mirror { self.mirrored(term) } else { term.clone() };
                    Monomial { pieces: term.pieces.iter().map(plain_unknown).collected(), ..term }
                };
                let mut terms: Vec<Monomial> = problem.terms.iter().map(form).collected();
                terms.order();
                terms
            };
            let is_linear = |term: &Monomial| term.unknowns() == 1 && !term.pieces.contains(&transposed);
            self.graph.structure(problem.right).is_symmetric()
                && problem.terms.iter().all(is_linear)
                && sorted(false) == sorted(true)
        };
        let ([Structure::General], [_]) = (&problem.structures[..], unknowns) else { return };
        problem.structures[0] = match &problem.terms[..] {
            _ if self.graph.is_scalar(problem.right) => Structure::Diagonal,
            [term] if term.pieces.first() == Some(&transposed) && term.pieces.last() == Some(&plain(0)) => {
                Structure::UPPER
            }
            [term] if term.pieces.first() == Some(&plain(0)) && term.pieces.last() == Some(&transposed) => {
                Structure::UPPER.transposed()
            }
            _ if is_symmetric() => Structure::UPPER_SYMMETRIC,
            _ => Structure::General,
        };
    }
}
