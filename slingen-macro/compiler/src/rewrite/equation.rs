//! Equations. One whose coefficients can be divided out becomes a formula with inverses; those that depend on
//! the data become LU or QR; any other is left for the synthesizer as an HLAC.

use super::Rewriter;
use super::facts::Facts;
use super::graph::{Node, Ref};
use super::plan::{Equation, Factor, Formula, Hlac, Home, Operand, Operation, Slot, Term};
use super::polynomial::{Monomial, Piece, negated};
use crate::check::{Access, Expr};
use crate::diagnostic::Diagnostic;
use crate::math::{Extent, Half, Structure};

/// `Σ terms = right`.
struct Problem {
    terms: Vec<Monomial>,
    right: Ref,
    /// The structure of each unknown as it stands in the terms.
    structures: Vec<Structure>,
}

/// An unknown that does not stand transposed.
fn plain(index: usize) -> Piece {
    Piece::Unknown { index, transposed: false }
}

impl Rewriter<'_> {
    pub(super) fn equation(&mut self, unknowns: &[Access], left: &Expr, right: &Expr) {
        let values = self.solutions(unknowns, left, right).unwrap_or_else(|error| {
            self.errors.push(error);
            Vec::new()
        });
        for (unknown, value) in unknowns.iter().zip(values) {
            self.write(unknown, value);
        }
    }

    fn solutions(&mut self, unknowns: &[Access], left: &Expr, right: &Expr) -> Result<Vec<Ref>, Diagnostic> {
        let shape = [left.rows.clone(), left.columns.clone()];
        let mut terms = [self.polynomial(left)?, negated(self.polynomial(right)?)].concat();
        if terms.iter().find(|term| term.unknowns() > 0).is_some_and(|term| term.negated) {
            terms = negated(terms);
        }
        let operand = |at: usize| &self.program.operands[unknowns[at].operand];
        if let Some(at) = (0..unknowns.len()).find(|at| self.program.storages[operand(*at).storage].is_permutation) {
            return self.pivoted_lu(unknowns, at, &terms);
        }
        let (mut terms, known): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| term.unknowns() > 0);
        let right = self.known_sum(&negated(known), &shape);
        if let Some(at) = (0..unknowns.len()).find(|at| operand(*at).properties.orthonormal && unknowns.len() > 1) {
            return self.thin_qr(unknowns, at, &terms, right);
        }

        // An unknown that only stands transposed is solved for as that transpose.
        let flipped: Vec<bool> =
            (0..unknowns.len()).map(|at| !terms.iter().any(|term| term.pieces.contains(&plain(at)))).collect();
        let mut structures: Vec<Structure> = unknowns.iter().map(|unknown| self.written_structure(unknown)).collect();
        for (at, structure) in structures.iter_mut().enumerate().filter(|(at, _)| flipped[*at]) {
            *structure = structure.transposed();
            let pieces = terms.iter_mut().flat_map(|term| &mut term.pieces);
            pieces
                .filter(|piece| **piece == Piece::Unknown { index: at, transposed: true })
                .for_each(|piece| *piece = plain(at));
        }
        let mut problem = Problem { terms, right, structures };
        let values = match self.divide_out(&problem) {
            Some(value) => vec![value],
            None => {
                self.infer_structure(&mut problem, unknowns);
                self.derive(&problem)
            }
        };
        Ok(values.into_iter().zip(flipped).map(|(value, flipped)| self.graph.t_if(value, flipped)).collect())
    }

    /// The sum of monomials that have at most one piece, which is known. A missing piece is the identity.
    fn known_sum(&mut self, terms: &[Monomial], shape: &[Extent; 2]) -> Ref {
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
        let terms: Vec<(bool, Ref)> = terms.iter().map(&mut value).collect();
        if terms.is_empty() {
            self.graph.add(Node::Zeros(shape.clone()), shape.clone())
        } else {
            self.graph.sum(&terms)
        }
    }

    /// `A^-1*right*B^-1`, if the terms collect into `A*X*B`.
    fn divide_out(&mut self, problem: &Problem) -> Option<Ref> {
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
                false => problem.terms.iter().map(collected).collect(),
            };
            let coefficient = self.known_sum(&terms, &[len.clone(), len]);
            self.inverse_by_factors(coefficient)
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
            links.iter().rev().map(|link| if link.inverted { link.of } else { self.inverse(link.of) }).collect();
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
                    Monomial { pieces: term.pieces.iter().map(plain_unknown).collect(), ..term }
                };
                let mut terms: Vec<Monomial> = problem.terms.iter().map(form).collect();
                terms.sort_unstable();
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

    /// `U` in `U^T*U = value`.
    pub(super) fn cholesky(&mut self, value: Ref) -> Ref {
        let terms = vec![Monomial {
            pieces: vec![Piece::Unknown { index: 0, transposed: true }, plain(0)],
            ..Monomial::default()
        }];
        let structure =
            if self.graph.structure(value) == Structure::Diagonal { Structure::Diagonal } else { Structure::UPPER };
        self.derive(&Problem { terms, right: value, structures: vec![structure] })[0]
    }

    /// Emits the equation as an HLAC, and returns the values of its unknowns.
    fn derive(&mut self, problem: &Problem) -> Vec<Ref> {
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
                    operands.push(Operand { view: self.whole(value), reciprocals });
                    Factor { slot: slots.len() - 1, transposed: false }
                }
            };
            let factors = term.pieces.iter().map(&mut factor).collect();
            scales.extend(term.scale.map(|scale| self.scalar(scale)));
            terms.push(Term { negated: term.negated, scale: term.scale.map(|_| scales.len() - 1), factors });
        }
        let hlac = Hlac { slots, terms };
        let right = self.formula(problem.right, hlac.half());
        let right = self.without_unread_half(right, hlac.half());
        self.emit(Operation::Solve(Equation { hlac, operands, scales, right, source: self.source.clone() }));
        values
    }

    /// Masks the half of the caller's matrix that an equation does not cover, whose denormals would slow it.
    fn without_unread_half(&self, right: Formula, half: Option<Half>) -> Formula {
        match (&right, half) {
            (Formula::Read(view), Some(half))
                if view.structure == Structure::General
                    && view.is_principal()
                    && self.names.buffers[view.buffer].home != Home::Scratch =>
            {
                Formula::Read(view.seen_as(Structure::triangular(half)))
            }
            _ => right,
        }
    }

    /// Whether an unknown is declared with `structure`, or with none.
    fn may_be(&self, unknown: &Access, structure: Structure) -> bool {
        [Structure::General, structure].contains(&self.written_structure(unknown))
    }

    /// `P*A = L*U`, or `A = P^T*L*U`.
    fn pivoted_lu(&mut self, unknowns: &[Access], p: usize, terms: &[Monomial]) -> Result<Vec<Ref>, Diagnostic> {
        let mut sides: Vec<Vec<Piece>> = terms.iter().map(|term| term.pieces.clone()).collect();
        sides.sort_by_key(|pieces| !pieces.iter().any(|piece| matches!(piece, Piece::Known(_))));
        if let [known, factors] = &mut sides[..]
            && factors.first() == Some(&Piece::Unknown { index: p, transposed: true })
        {
            factors.remove(0);
            known.insert(0, plain(p));
        }
        if let [known, factors] = &sides[..]
            && let ([rows, Piece::Known(matrix)], [Piece::Unknown { index: l, .. }, Piece::Unknown { index: u, .. }]) =
                (&known[..], &factors[..])
            && *rows == plain(p)
            && factors[..] == [plain(*l), plain(*u)]
            && unknowns.len() == 3
            && terms[0].negated != terms[1].negated
            && terms.iter().all(|term| term.scale.is_none())
            && self.may_be(&unknowns[*l], Structure::UNIT_LOWER)
            && self.may_be(&unknowns[*u], Structure::UPPER)
        {
            let [rows, lower, upper] = match self.known.factors.get(&matrix.id) {
                Some(super::factor::Factors::Lu(factors)) if !matrix.transposed => *factors,
                _ => self.lu(*matrix),
            };
            if !matrix.transposed {
                self.known.factors.entry(matrix.id).or_insert(super::factor::Factors::Lu([rows, lower, upper]));
            }
            self.reciprocals(upper);
            return Ok((0..3)
                .map(|at| {
                    if at == p {
                        rows
                    } else if at == *l {
                        lower
                    } else {
                        upper
                    }
                })
                .collect());
        }
        let message =
            "a `Perm` unknown is solved for only in `P*A = L*U`, with `Mat L <LoTri, UnitDiag>;` and `Mat U <UpTri>;`";
        Err(Diagnostic::new(&self.source.location, message))
    }

    /// `Q*R = A`.
    fn thin_qr(
        &mut self,
        unknowns: &[Access],
        q: usize,
        terms: &[Monomial],
        right: Ref,
    ) -> Result<Vec<Ref>, Diagnostic> {
        if let ([Monomial { negated: false, scale: None, pieces }], [_, _]) = (terms, unknowns)
            && pieces[..] == [plain(q), plain(1 - q)]
            && self.may_be(&unknowns[q], Structure::General)
            && self.may_be(&unknowns[1 - q], Structure::UPPER)
        {
            let factors = self.qr(right);
            return Ok(vec![factors[q], factors[1 - q]]);
        }
        let message = "an `Orth` unknown is solved for only in `Q*R = A`, with `Mat R <UpTri>;`";
        Err(Diagnostic::new(&self.source.location, message))
    }
}
