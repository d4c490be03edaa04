//! Linear equations in sizes, solved by Gauss-Jordan elimination over the integers.

use crate::math::collections::prelude::*;
use crate::math::{Affine, DerivedSize, Dim, SizeId};

/// An equation with a larger coefficient or constant is left out, so that no step of elimination overflows.
const MAX_COEFFICIENT: i64 = 1 << 20;
const MAX_CONSTANT: i64 = 1 << 40;

/// Equations `row = 0`. Each has a *pivot*, an unknown that stands in no other.
#[derive(Clone)]
pub(super) struct System<'a> {
    is_known: &'a dyn Fn(SizeId) -> bool,
    rows: Vec<(SizeId, Affine)>,
}

impl<'a> System<'a> {
    pub fn new(is_known: &'a dyn Fn(SizeId) -> bool) -> Self {
        Self { is_known, rows: Vec::new() }
    }

    /// Adds `equation = 0`, and returns whether that tells something new of the unknowns.
    pub fn add(&mut self, equation: &Affine) -> bool {
        let reduce = |row, (pivot, other): &(SizeId, Affine)| eliminate(row, *pivot, other);
        let Some(row) = normalized(equation.clone()).and_then(|row| self.rows.iter().try_fold(row, reduce)) else {
            return false;
        };
        let Some((pivot, coefficient)) = row.sizes().filter(|(size, _)| !(self.is_known)(*size)).last() else {
            return false;
        };
        let row = row * coefficient.signum();
        let others = self.rows.iter().map(|(own, other)| Some((*own, eliminate(other.clone(), pivot, &row)?)));
        let Some(others) = others.collected() else { return false };
        self.rows = others;
        self.rows.push((pivot, row));
        true
    }

    /// Makes `size` the number `value`, whatever the equations say.
    pub fn fix(&mut self, size: SizeId, value: i64) {
        self.rows.retain(|(pivot, _)| *pivot != size);
        self.rows.push((size, Affine::from(Dim::Size(size)) - value));
    }

    /// `size` in terms of the known sizes, if the equations fix it.
    pub fn solution(&self, size: SizeId) -> Option<DerivedSize> {
        let own = Affine::from(Dim::Size(size));
        if (self.is_known)(size) {
            return Some(DerivedSize { sum: own, divisor: 1 });
        }
        let (_, row) = self.rows.iter().find(|(pivot, _)| *pivot == size)?;
        let divisor = coefficient(row, size);
        let sum = own * divisor - row;
        let is_fixed = sum.sizes().all(|(other, _)| (self.is_known)(other));
        is_fixed.then_some(DerivedSize { sum, divisor })
    }
}

fn coefficient(row: &Affine, size: SizeId) -> i64 {
    row.sizes().find(|(own, _)| *own == size).map_or(0, |(_, coefficient)| coefficient)
}

/// `row` without `pivot`, whose coefficient in `by` is positive.
fn eliminate(row: Affine, pivot: SizeId, by: &Affine) -> Option<Affine> {
    match coefficient(&row, pivot) {
        0 => Some(row),
        own => normalized(row * coefficient(by, pivot) - by.clone() * own),
    }
}

/// `row` in lowest terms, unless its numbers are too large.
fn normalized(row: Affine) -> Option<Affine> {
    fn gcd(a: i64, b: i64) -> i64 {
        if b == 0 { a.abs() } else { gcd(b, a % b) }
    }
    let common = row.terms().iter().fold(row.constant(), |common, term| gcd(common, term.1)).max(1);
    let terms = row.terms().iter().map(|&(symbol, coefficient)| Affine::from(symbol) * (coefficient / common));
    let row = terms.fold(Affine::from(row.constant() / common), |sum, term| sum + term);
    (row.constant().abs() <= MAX_CONSTANT && row.terms().iter().all(|term| term.1.abs() <= MAX_COEFFICIENT))
        .then_some(row)
}
