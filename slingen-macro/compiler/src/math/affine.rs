//! Integer expressions that are affine in sizes and indices.

use super::id;
use crate::math::collections::prelude::*;
use std::ops::{Add, Mul, Neg, Sub};

id! {
    /// A size that rustc knows and the macro does not: a const generic of the kernel.
    SizeId
}

id! {
    /// A size that follows from the const generics, such as a sum of them: see [`DerivedSize`].
    DerivedId
}

id! {
    /// An integer known only at run time: a loop index, the length of a block, or a Rust `usize` variable.
    IndexId
}

/// A variable of an [`Affine`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    /// Fixed at compile time.
    Size(SizeId),
    /// Computed at compile time.
    Derived(DerivedId),
    /// Varies at run time.
    Index(IndexId),
}

/// A length that rustc knows. That of a Rust operand is never derived, and so can stand in an array type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Dim {
    /// A number.
    Literal(i64),
    /// One size.
    Size(SizeId),
    /// One derived size.
    Derived(DerivedId),
}

/// `sum / divisor`, rounded down, or 0 if that is negative. Requirements rule out the sizes at which either matters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DerivedSize {
    /// It holds only [`Symbol::Size`]s.
    pub sum: Affine,
    /// At least 1.
    pub divisor: i64,
}

impl DerivedSize {
    /// The value for given sizes.
    pub fn evaluate(&self, size: impl Fn(SizeId) -> i64) -> i64 {
        self.sum.evaluate(|symbol| if let Symbol::Size(own) = symbol { size(own) } else { 0 }).max(0) / self.divisor
    }

    /// An upper bound with no difference and no quotient, which the type of scratch can spell.
    pub fn bound(&self) -> Affine {
        let terms = self.sum.terms.iter().copied().filter(|(_, coefficient)| *coefficient > 0).collected();
        Affine { constant: self.sum.constant.max(0), terms }
    }
}

impl Dim {
    /// The length of the short side of a vector.
    pub const ONE: Self = Self::Literal(1);
}

/// `constant + Σ coefficient * symbol`, in a normal form, so that `==` is equality of functions.
///
/// The check stage bounds the user's numbers, so the arithmetic here does not overflow.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Affine {
    constant: i64,
    /// Sorted by symbol, with no zero coefficient.
    terms: Vec<(Symbol, i64)>,
}

impl Affine {
    /// The constant part.
    pub fn constant(&self) -> i64 {
        self.constant
    }

    /// The symbols with their coefficients.
    pub fn terms(&self) -> &[(Symbol, i64)] {
        &self.terms
    }

    /// The value, if there is no symbol.
    pub fn literal(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// Whether this is the number `value`.
    pub fn is(&self, value: i64) -> bool {
        self.literal() == Some(value)
    }

    /// The same length as a [`Dim`], if it is a literal or one size.
    pub fn dim(&self) -> Option<Dim> {
        match (self.constant, self.terms.as_slice()) {
            (constant, []) => Some(Dim::Literal(constant)),
            (0, [(Symbol::Size(size), 1)]) => Some(Dim::Size(*size)),
            (0, [(Symbol::Derived(size), 1)]) => Some(Dim::Derived(*size)),
            _ => None,
        }
    }

    /// Whether rustc can evaluate this at compile time.
    pub fn is_static(&self) -> bool {
        self.indices().next().is_none()
    }

    /// The run-time variables.
    pub fn indices(&self) -> impl Iterator<Item = IndexId> + '_ {
        self.terms.iter().filter_map(|(symbol, _)| match symbol {
            Symbol::Index(index) => Some(*index),
            Symbol::Size(_) | Symbol::Derived(_) => None,
        })
    }

    /// The const generics with their coefficients.
    pub fn sizes(&self) -> impl Iterator<Item = (SizeId, i64)> + '_ {
        self.terms.iter().filter_map(|&(symbol, coefficient)| match symbol {
            Symbol::Size(size) => Some((size, coefficient)),
            Symbol::Derived(_) | Symbol::Index(_) => None,
        })
    }

    /// Whether this is at least `bound` whenever no symbol is negative, which none ever is.
    pub fn is_at_least(&self, bound: i64) -> bool {
        self.constant >= bound && self.terms.iter().all(|(_, coefficient)| *coefficient > 0)
    }

    /// Whether `factor` divides this, whatever the symbols are.
    pub fn is_multiple_of(&self, factor: i64) -> bool {
        self.constant % factor == 0 && self.terms.iter().all(|(_, coefficient)| coefficient % factor == 0)
    }

    /// Replaces every symbol.
    pub fn substitute(&self, mut value: impl FnMut(Symbol) -> Self) -> Self {
        self.terms.iter().fold(self.constant.into(), |sum, (symbol, coefficient)| sum + value(*symbol) * *coefficient)
    }

    /// The value for given values of the symbols.
    pub fn evaluate(&self, mut value: impl FnMut(Symbol) -> i64) -> i64 {
        self.terms.iter().fold(self.constant, |sum, (symbol, coefficient)| sum + value(*symbol) * coefficient)
    }

    fn add_multiple(mut self, other: &Self, factor: i64) -> Self {
        self.constant += factor * other.constant;
        for &(symbol, coefficient) in &other.terms {
            match self.terms.binary_search_by_key(&symbol, |term| term.0) {
                Ok(at) => self.terms[at].1 += factor * coefficient,
                Err(at) => self.terms.insert(at, (symbol, factor * coefficient)),
            }
        }
        self.terms.retain(|term| term.1 != 0);
        self
    }
}

impl From<i64> for Affine {
    fn from(constant: i64) -> Self {
        Self { constant, terms: Vec::new() }
    }
}

impl From<Symbol> for Affine {
    fn from(symbol: Symbol) -> Self {
        Self { constant: 0, terms: vec![(symbol, 1)] }
    }
}

impl From<IndexId> for Affine {
    fn from(index: IndexId) -> Self {
        Symbol::Index(index).into()
    }
}

impl From<Dim> for Affine {
    fn from(dim: Dim) -> Self {
        match dim {
            Dim::Literal(value) => value.into(),
            Dim::Size(size) => Symbol::Size(size).into(),
            Dim::Derived(size) => Symbol::Derived(size).into(),
        }
    }
}

impl From<&Affine> for Affine {
    fn from(affine: &Affine) -> Self {
        affine.clone()
    }
}

macro_rules! additive {
    ($($trait:ident $method:ident $sign:literal),*) => {$(
        impl<R: Into<Affine>> $trait<R> for Affine {
            type Output = Affine;
            fn $method(self, other: R) -> Affine {
                self.add_multiple(&other.into(), $sign)
            }
        }

        impl<R: Into<Affine>> $trait<R> for &Affine {
            type Output = Affine;
            fn $method(self, other: R) -> Affine {
                self.clone().add_multiple(&other.into(), $sign)
            }
        }
    )*};
}
additive!(Add add 1, Sub sub -1);

impl Mul<i64> for Affine {
    type Output = Self;
    fn mul(self, factor: i64) -> Self {
        Self::default().add_multiple(&self, factor)
    }
}

impl Neg for Affine {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1
    }
}

/// The length of one side of a value, with a bound that tells how much scratch can hold it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Extent {
    /// The length.
    pub len: Affine,
    /// At least `len`: for a slice, the side of the operand that it was cut from.
    pub bound: Dim,
}

impl Extent {
    /// A length below `bound`. The bound is tightened where the length is itself a [`Dim`].
    pub fn new(len: Affine, bound: Dim) -> Self {
        let bound = len.dim().filter(|_| len.is_at_least(0)).unwrap_or(bound);
        Self { len, bound }
    }

    /// Whether the length is the literal 1.
    pub fn is_one(&self) -> bool {
        self.len.is(1)
    }
}

impl From<Dim> for Extent {
    fn from(dim: Dim) -> Self {
        Self { len: dim.into(), bound: dim }
    }
}

/// The indices `start..start + extent.len`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Range {
    /// The first index.
    pub start: Affine,
    /// How many.
    pub extent: Extent,
}

impl Range {
    /// The one index `at`.
    pub fn unit(at: impl Into<Affine>) -> Self {
        Self { start: at.into(), extent: Dim::ONE.into() }
    }

    /// The indices from `start` to the end of `whole`.
    pub fn rest(start: impl Into<Affine>, whole: &Extent) -> Self {
        let start = start.into();
        Self { extent: Extent::new(&whole.len - &start, whole.bound), start }
    }

    /// One past the last index.
    pub fn end(&self) -> Affine {
        &self.start + &self.extent.len
    }

    /// The part of this range that `inner` picks, counting from this range's start.
    pub fn slice(&self, inner: &Self) -> Self {
        Self { start: &self.start + &inner.start, extent: inner.extent.clone() }
    }
}

impl From<Extent> for Range {
    fn from(extent: Extent) -> Self {
        Self { start: 0.into(), extent }
    }
}

impl From<Dim> for Range {
    fn from(dim: Dim) -> Self {
        Extent::from(dim).into()
    }
}
