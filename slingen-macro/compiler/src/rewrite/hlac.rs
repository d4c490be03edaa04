//! Builds the HLAC of an equation: memory for its unknowns, and a slot for each known factor.

use super::Rewriter;
use super::facts::Facts;
use super::graph::Ref;
use super::polynomial::{Monomial, Piece, plain};
use crate::ir::{Collect, Equation, Factor, Hlac, Operand, Operation, Slot, Term};
use crate::math::Structure;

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
        self.solve_as_hlac(&Problem { terms, right: value, structures: vec![structure] })[0]
    }

    /// Emits the equation as an HLAC, and returns the values of its unknowns.
    pub(super) fn solve_as_hlac(&mut self, problem: &Problem) -> Vec<Ref> {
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
            let view = self.names.buffers.scratch(&shape[0], &shape[1]);
            let filled = view.filled_as(if matches!(structure, Structure::Symmetric { .. }) {
                Structure::SYMMETRIC
            } else {
                structure
            });
            let value = self.stored(&filled, Facts::from(structure));
            let has_pivots = matches!(structure, Structure::Triangular { unit: false, .. } | Structure::Diagonal);
            let reciprocals = (is_lone && has_pivots).then(|| self.row_beside(&shape[0]));
            self.known.reciprocals.extend(reciprocals.clone().map(|row| (value.id, row)));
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
            let factors = term.pieces.iter().map(&mut factor).collect();
            scales.extend(term.scale.map(|scale| self.scalar(scale)));
            terms.push(Term { negated: term.negated, scale: term.scale.map(|_| scales.len() - 1), factors });
        }
        let hlac = Hlac { slots, terms };
        let right = self.formula(problem.right, hlac.half());
        self.push(Operation::Solve(Equation { hlac, operands, scales, right, source: self.source.clone() }));
        values
    }
}
