//! Statements on single elements. Their loops are [`Blocks`](super::Blocks) of one index.
//!
//! Each number may stand for one in every lane of a register, so no address depends on data. A permutation is a column
//! of numbers here.

#[cfg(feature = "tools")]
mod print;

use super::{BufferId, Condition, Constant, Map, Pivot, View, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Affine, IndexId};
use crate::walk::preorder;

/// A statement on single elements.
#[derive(Clone, Debug)]
pub enum Statement {
    /// Writes an element.
    Store(Place, Scalar),
    /// Exchanges two elements if the condition holds.
    Swap([Place; 2], Condition<Scalar>),
    /// Fails unless the number is positive and finite, and has a finite reciprocal.
    Test(Scalar, Pivot),
    /// Panics unless the caller's operand of this name is a permutation.
    Validate(View, String),
}

/// An element of a buffer.
#[derive(Clone, Debug)]
pub struct Place {
    /// The buffer.
    pub buffer: BufferId,
    /// The row and the column.
    pub at: [Affine; 2],
}

impl From<&View> for Place {
    /// The memory of the view's first element.
    fn from(view: &View) -> Self {
        let plain = view.t_if(view.transposed);
        Self { buffer: view.buffer, at: [plain.rows.start, plain.columns.start] }
    }
}

/// A number.
#[derive(Clone, Debug)]
pub enum Scalar {
    /// A constant.
    Constant(Constant),
    /// An integer as a number.
    Integer(Affine),
    /// What memory holds.
    Load(Place),
    /// A function of one number.
    Map(Map, Box<Scalar>),
    /// A function of two.
    Zip(Zip, Box<[Scalar; 2]>),
    /// The first plus the product of the other two, or minus it if `true`.
    AddProduct(bool, Box<[Scalar; 3]>),
    /// The first if the condition holds, and otherwise the second. A condition on integers evaluates only that one.
    Choose(Condition<Scalar>, Box<[Scalar; 2]>),
    /// The result of a loop.
    Fold(Box<Fold>),
    /// The result so far of the innermost [`Fold`].
    Total,
}

/// A loop that computes one number.
#[derive(Clone, Debug)]
pub struct Fold {
    /// The loop index.
    pub index: IndexId,
    /// It starts at the greatest of these.
    pub starts: Vec<Affine>,
    /// It stays below the least of these.
    pub ends: Vec<Affine>,
    /// Whether its values are taken from the highest down.
    pub reversed: bool,
    /// The result before the first pass, or `None` for the zero that starts a sum.
    pub first: Option<Scalar>,
    /// The result after a pass.
    pub next: Scalar,
}

impl Scalar {
    /// A number.
    pub fn number(value: f64) -> Self {
        Self::Constant(value.into())
    }

    /// The memory of the view's first element.
    pub fn load(view: &View) -> Self {
        Self::Load(view.into())
    }

    /// `function` of it.
    pub fn map(self, function: Map) -> Self {
        Self::Map(function, Box::new(self))
    }

    /// `function` of it and `other`.
    pub fn zip(self, function: Zip, other: Self) -> Self {
        Self::Zip(function, Box::new([self, other]))
    }

    /// `self + term`, or `self - term` if `negated`. A product is fused with the sum.
    pub fn plus(self, negated: bool, term: Self) -> Self {
        match term {
            Self::Zip(Zip::Multiply, pair) => {
                let [a, b] = *pair;
                Self::AddProduct(negated, Box::new([self, a, b]))
            }
            term => self.zip(if negated { Zip::Subtract } else { Zip::Add }, term),
        }
    }

    /// `yes` if `condition` holds, and otherwise `no`.
    pub fn choose(condition: Condition<Self>, yes: Self, no: Self) -> Self {
        Self::Choose(condition, Box::new([yes, no]))
    }

    /// The result of `next` after a pass for each `index` in `0..end`.
    pub fn fold(index: IndexId, end: &Affine, first: Option<Self>, next: Self) -> Self {
        let (starts, ends) = (vec![0.into()], vec![end.clone()]);
        Self::Fold(Box::new(Fold { index, starts, ends, reversed: false, first, next }))
    }

    fn children(&self) -> Vec<&Self> {
        match self {
            Self::Constant(_) | Self::Integer(_) | Self::Load(_) | Self::Total => Vec::new(),
            Self::Map(_, inner) => vec![inner],
            Self::Zip(_, pair) => Vec::of(&**pair),
            Self::AddProduct(_, parts) => Vec::of(&**parts),
            Self::Choose(condition, pair) => Vec::of(condition.numbers().chain(&**pair)),
            Self::Fold(fold) => Vec::of(fold.first.iter().chain([&fold.next])),
        }
    }

    /// It and the numbers that it is computed from, at any depth.
    pub fn parts(&self) -> Vec<&Self> {
        preorder([self], Self::children)
    }

    /// The integers that stand directly in it.
    pub fn integers(&self) -> Vec<&Affine> {
        match self {
            Self::Integer(value) => vec![value],
            Self::Load(place) => Vec::of(&place.at),
            Self::Choose(condition, _) => condition.integers().collected(),
            Self::Fold(fold) => Vec::of(fold.starts.iter().chain(&fold.ends)),
            _ => Vec::new(),
        }
    }
}

impl Statement {
    /// The elements that it writes.
    pub fn targets(&self) -> &[Place] {
        match self {
            Self::Store(place, _) => std::slice::from_ref(place),
            Self::Swap(places, _) => places,
            Self::Test(..) | Self::Validate(..) => &[],
        }
    }

    /// The numbers that it computes, at any depth.
    pub fn scalars(&self) -> Vec<&Scalar> {
        match self {
            Self::Store(_, value) | Self::Test(value, _) => value.parts(),
            Self::Swap(_, condition) => condition.numbers().flat_map(Scalar::parts).collected(),
            Self::Validate(..) => Vec::new(),
        }
    }
}
