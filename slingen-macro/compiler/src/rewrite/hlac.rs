//! Builds the HLAC of an equation: memory for its unknowns, and a slot for each known factor.

use super::Rewriter;
use super::facts::Facts;
use super::graph::Ref;
use super::polynomial::{Monomial, Piece, plain};
use crate::ir::{Collect, Equation, Factor, Hlac, Operand, Operation, Slot, Term};
use crate::library::Function;
use crate::math::Structure;
use crate::math::collections::prelude::*;

/// `Σ terms = right`.
pub struct Problem {
    pub terms: Vec<Monomial>,
    pub right: Ref,
    /// The structure of each unknown as it stands in the terms.
    pub structures: Vec<Structure>,
}

impl Rewriter<'_> {
    /// `U` in `U^T*U = value`.
    pub(super) fn cholesky(&mut self, value: Ref) -> Ref {
        let terms = vec![Monomial {
            pieces: vec![Piece::Unknown { index: 0, transposed: true }, plain(0)],
            ..Monomial::default()
        }];
        let structure =
            if self.graph.structure(value) == Structure::Diagonal { Structure::Diagonal } else { Structure::UPPER };
        self.solve_as_hlac(&Problem { terms, right: value, structures: vec![structure] }, true)[0]
    }

    /// `U` and `D` in `U^T*D*U = value`. It fails as the Cholesky factorization does.
    pub(super) fn root_free_cholesky(&mut self, value: Ref) -> [Ref; 2] {
        let pieces = vec![Piece::Unknown { index: 0, transposed: true }, plain(1), plain(0)];
        let structures = vec![Structure::UNIT_LOWER.transposed(), Structure::Diagonal];
        let terms = vec![Monomial { pieces, ..Monomial::default() }];
        let factors = self.solve_as_hlac(&Problem { terms, right: value, structures }, true);
        [factors[0], factors[1]]
    }

    /// Solves an equation that the user wrote. If it is an elimination, its pivots are tested as those of LU are.
    pub(super) fn solve_written(&mut self, problem: &Problem) -> Vec<Ref> {
        let is_product =
            matches!(&problem.terms[..], [term] if term.scale.is_none() && term.unknowns() == term.pieces.len());
        let mut with_diagonal = (0..problem.structures.len()).filter(|at| !problem.structures[*at].is_unit());
        let is_once = |at: &usize| {
            problem.terms[0]
                .pieces
                .iter()
                .filter(|it| matches!(it, Piece::Unknown { index, .. } if index == at))
                .count()
                == 1
        };
        let pivots = with_diagonal.next().filter(|at| is_product && problem.structures.len() > 1 && is_once(at));
        if pivots.is_some() {
            self.sliceable(problem.right);
        }
        let values = self.solve_as_hlac(problem, false);
        if let Some(at) = pivots {
            self.call_library(Function::TestUnexchangedPivots, &[problem.right, values[at]]);
        }
        values
    }

    /// Emits the equation as an HLAC, and returns the values of its unknowns.
    fn solve_as_hlac(&mut self, problem: &Problem, is_definite: bool) -> Vec<Ref> {
        let shape = self.graph.shape(problem.right);
        // In a lone product the pivots are diagonal elements, whose reciprocals are worth keeping.
        let is_lone = problem.terms.len() == 1;
        let (mut slots, mut operands, mut values, mut scales) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for &structure in &problem.structures {
            let structure = if structure == Structure::General && self.graph.is_scalar(problem.right) {
                Structure::Diagonal
            } else {
                structure
            };
            // A root-free factorization keeps `D` on the diagonal of `U`, whose ones need no memory.
            let is_packed = is_definite && problem.structures.len() > 1;
            let packed = operands.first().filter(|_| is_packed).map(|first: &Operand| first.view.raw());
            let view = packed.unwrap_or_else(|| self.names.buffers.scratch(&shape[0], &shape[1]));
            let filled = match structure {
                Structure::Symmetric { .. } => view.filled_as(Structure::SYMMETRIC),
                _ if is_packed => view.seen_as(structure),
                _ => view.filled_as(structure),
            };
            let value = self.stored(&filled, Facts::from(structure));
            let has_pivots = matches!(structure, Structure::Triangular { unit: false, .. } | Structure::Diagonal);
            let reciprocals = (is_lone && has_pivots).then(|| self.row_beside(&shape[0]));
            self.known.reciprocals.add_all(reciprocals.clone().map(|row| (value.id, row)));
            slots.push(Slot { structure, unknown: true });
            operands.push(Operand { view: filled, reciprocals });
            values.push(value);
        }
        let mut terms = Vec::new();
        for term in &problem.terms {
            let mut factor = |piece: &Piece| match *piece {
                Piece::Unknown { index, transposed } => {
                    Factor { slot: index, transposed: transposed && !problem.structures[index].is_symmetric() }
                }
                Piece::Known(value) => {
                    let reciprocals = if is_lone && self.is_triangular(value) { self.reciprocals(value) } else { None };
                    slots.push(Slot { structure: self.graph.structure(value), unknown: false });
                    let view = self.whole(value);
                    self.name_after_holder(value, &view);
                    operands.push(Operand { view, reciprocals });
                    Factor { slot: slots.len() - 1, transposed: false }
                }
            };
            let factors = term.pieces.iter().map(&mut factor).collected();
            scales.add_all(term.scale.map(|scale| self.scalar(scale)));
            terms.push(Term { negated: term.negated, scale: term.scale.map(|_| scales.len() - 1), factors });
        }
        let hlac = Hlac { slots, terms };
        let right = self.formula(problem.right, hlac.half());
        self.push(Operation::Solve(Equation {
            hlac,
            operands,
            scales,
            right,
            is_definite,
            source: self.source.clone(),
        }));
        values
    }
}
