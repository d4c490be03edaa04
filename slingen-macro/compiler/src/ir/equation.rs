//! Equations. An *HLAC* (higher-level linear algebra computation) is one without its operands and sizes.

use super::{Axis, Buffers, Formula, Source, View};
use crate::math::collections::prelude::*;
use crate::math::{Extent, Half, Structure};

/// `Σ terms = right side`, where every term holds an unknown. It is the key of the algorithm database.
///
/// Every unknown has the shape of the equation, and every known factor is square.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hlac {
    /// The operands.
    pub slots: Vec<Slot>,
    /// The left side.
    pub terms: Vec<Term>,
}

/// An operand of an [`Hlac`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    /// Of a symmetric unknown, `stored` is the half that is solved for.
    pub structure: Structure,
    /// Whether it is solved for.
    pub unknown: bool,
}

/// A product on the left side of an [`Hlac`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    /// Whether it is subtracted.
    pub negated: bool,
    /// Which of [`Equation::scales`] multiplies it.
    pub scale: Option<usize>,
    /// The matrices.
    pub factors: Vec<Factor>,
}

/// An operand in a [`Term`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Factor {
    /// Which one.
    pub slot: usize,
    /// Whether it stands transposed.
    pub transposed: bool,
}

/// An [`Hlac`] with its operands.
#[derive(Clone, Debug)]
pub struct Equation {
    /// The form.
    pub hlac: Hlac,
    /// One for each slot.
    pub operands: Vec<Operand>,
    /// The scalar coefficients.
    pub scales: Vec<Formula>,
    /// The right side. Only the part that the unknowns cover is computed.
    pub right: Formula,
    /// Whether it factors a matrix that is promised to be definite, so that every pivot must be positive.
    pub is_definite: bool,
    /// The statement that it comes from.
    pub source: Source,
}

/// The memory of a [`Slot`].
#[derive(Clone, Debug)]
pub struct Operand {
    /// The matrix.
    pub view: View,
    /// A row with the reciprocals of its diagonal: read for a known operand, written for an unknown one.
    pub reciprocals: Option<View>,
}

impl Term {
    /// The factors that a tile loads as vectors: all but the first, or all but the last if it is transposed.
    pub fn loaded_factors(&self, transposed: bool) -> &[Factor] {
        if transposed { &self.factors[..self.factors.len() - 1] } else { &self.factors[1..] }
    }
}

impl Hlac {
    /// The slots that are solved for.
    pub fn unknowns(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.slots.len()).filter(|slot| self.slots[*slot].unknown)
    }

    /// The structure of a factor as it stands.
    pub fn structure(&self, factor: Factor) -> Structure {
        let structure = self.slots[factor.slot].structure;
        if factor.transposed { structure.transposed() } else { structure }
    }

    /// The positions of the unknowns in `term`.
    pub fn unknowns_in<'a>(&'a self, term: &'a Term) -> impl Iterator<Item = usize> + 'a {
        (0..term.factors.len()).filter(|at| self.slots[term.factors[*at].slot].unknown)
    }

    /// Whether rows and columns can only be partitioned together. If not, the equation is linear in one general
    /// unknown, and each known slot stands on one side of it.
    pub fn is_tied(&self) -> bool {
        let is_plain = |term: &Term| {
            self.unknowns_in(term).count() == 1 && self.unknowns_in(term).all(|at| !term.factors[at].transposed)
        };
        self.unknowns().count() != 1
            || self.unknowns().any(|slot| self.slots[slot].structure != Structure::General)
            || !self.terms.iter().all(is_plain)
    }

    /// The known factors of a term of an untied equation that act on `axis` of the unknown.
    pub fn side<'a>(&self, term: &'a Term, axis: Axis) -> &'a [Factor] {
        let at = self.unknowns_in(term).next().unwrap_or(0);
        if axis == Axis::Rows { &term.factors[..at] } else { &term.factors[at + 1..] }
    }

    /// Whether the unknown's rows, or its columns, can be solved for independently of each other.
    pub fn is_free(&self, axis: Axis) -> bool {
        let scales = |factor: &Factor| self.structure(*factor) == Structure::Diagonal;
        !self.is_tied() && self.terms.iter().all(|term| self.side(term, axis).iter().all(scales))
    }

    /// Whether an unknown has an element of its own at `(row, column)`, or a block there.
    pub fn covers<I: Ord + Copy>(&self, slot: usize, row: I, column: I) -> bool {
        let structure = self.slots[slot].structure;
        !structure.is_zero_at(row, column) && !structure.is_mirrored_at(row, column)
    }

    /// The half of the equation that the unknowns cover, if they do not cover both.
    pub fn half(&self) -> Option<Half> {
        let covered = |row, column| self.unknowns().any(|slot| self.covers(slot, row, column));
        match (covered(0, 1), covered(1, 0)) {
            (true, true) => None,
            (false, true) => Some(Half::Lower),
            (_, false) => Some(Half::Upper),
        }
    }

    /// The transposed equation, whose operands are the transposes of these.
    pub fn t(&self) -> Self {
        let slots = self.slots.iter().map(|slot| Slot { structure: slot.structure.transposed(), ..*slot }).collected();
        let reverse = |term: &Term| Term { factors: term.factors.iter().rev().copied().collected(), ..*term };
        Self { slots, terms: self.terms.iter().map(reverse).collected() }
    }
}

impl Equation {
    /// `coefficient * unknown = right`, for a coefficient of the given triangular or diagonal structure.
    pub fn triangular(
        coefficient: Operand,
        structure: Structure,
        unknown: View,
        right: Formula,
        source: Source,
    ) -> Self {
        let slots = vec![Slot { structure, unknown: false }, Slot { structure: unknown.structure, unknown: true }];
        let factors = (0..2).map(|slot| Factor { slot, transposed: false }).collected();
        Self {
            hlac: Hlac { slots, terms: vec![Term { negated: false, scale: None, factors }] },
            operands: vec![coefficient, Operand { view: unknown, reciprocals: None }],
            scales: Vec::new(),
            is_definite: false,
            right,
            source,
        }
    }

    /// The first unknown.
    pub fn unknown(&self) -> &View {
        &self.operands[self.hlac.unknowns().next().unwrap_or(0)].view
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> [Extent; 2] {
        self.unknown().shape()
    }

    /// Its form as it is solved: transposed, if its unknown is written by columns.
    pub(crate) fn hlac_along_memory(&self, buffers: &Buffers) -> Hlac {
        if buffers.is_written_by_columns(self.unknown()) { self.hlac.t() } else { self.hlac.clone() }
    }

    /// The view of a factor as it stands.
    pub fn factor(&self, factor: Factor) -> View {
        self.operands[factor.slot].view.t_if(factor.transposed)
    }

    /// The transposed equation if `transposed`.
    pub fn t_if(self, transposed: bool) -> Self {
        if !transposed {
            return self;
        }
        let operands =
            self.operands.into_iter().map(|operand| Operand { view: operand.view.t(), ..operand }).collected();
        Self { hlac: self.hlac.t(), operands, right: self.right.t(), ..self }
    }
}
