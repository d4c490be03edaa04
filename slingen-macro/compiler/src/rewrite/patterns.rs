//! Recognises the two equations whose algorithms branch on the data, and so are not derived: pivoted LU and thin QR.

use super::Rewriter;
use super::factor::Factors;
use super::graph::Ref;
use super::polynomial::{Monomial, Piece, plain};
use crate::check::Access;
use crate::diagnostic::Diagnostic;
use crate::math::Structure;
use crate::math::collections::prelude::*;

impl Rewriter<'_> {
    /// Whether an unknown is declared with `structure`, or with none.
    pub(super) fn may_be(&self, unknown: &Access, structure: Structure) -> bool {
        [Structure::General, structure].contains(&self.written_structure(unknown))
    }

    /// `P*A = L*U`, or `A = P^T*L*U`, where `P` is unknown number `p`.
    pub(super) fn pivoted_lu(
        &mut self,
        unknowns: &[Access],
        p: usize,
        terms: &[Monomial],
    ) -> Result<Vec<Ref>, Diagnostic> {
        let mut sides: Vec<Vec<Piece>> = terms.iter().map(|term| term.pieces.clone()).collected();
        sides.order_by_key(|pieces| !pieces.iter().any(|piece| matches!(piece, Piece::Known(_))));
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
                Some(Factors::Lu(factors)) if !matrix.transposed => *factors,
                _ => self.lu(*matrix),
            };
            if !matrix.transposed {
                self.known.factors.entry(matrix.id).or_insert(Factors::Lu([rows, lower, upper]));
            }
            self.test_pivots(*matrix, Factors::Lu([rows, lower, upper]));
            let mut values = vec![upper; 3];
            (values[*l], values[p]) = (lower, rows);
            return Ok(values);
        }
        Err(self.not_pivoted_lu(unknowns, p))
    }

    /// `Q*R = A`, where `Q` is unknown number `q`.
    pub(super) fn thin_qr(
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
        Err(self.not_thin_qr(unknowns, q))
    }
}
