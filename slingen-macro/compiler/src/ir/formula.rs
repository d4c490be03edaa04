//! The right side of an *sBLAC*: a basic linear algebra computation on structured matrices.

use super::{Constant, Map, View, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Half, Range, Structure};

/// A matrix of which any tile can be computed on its own, in registers. Its user gives the shape.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    /// One number everywhere.
    Constant(Constant),
    /// An integer as a number, everywhere.
    Integer(Affine),
    /// The elements of a view.
    Read(View),
    /// The one element of a view, everywhere.
    Scalar(View),
    /// The diagonal of a view, in every row.
    Diagonal(View),
    /// A formula of one row, laid along an axis and repeated across it.
    Spread(Axis, Box<Formula>),
    /// A matrix product.
    Product(Box<Product>),
    /// Terms added from the left; those marked `true` are subtracted.
    Sum(Vec<(bool, Formula)>),
    /// A function of each element.
    Map(Map, Box<Formula>),
    /// A function of each pair of elements.
    Zip(Zip, Box<[Formula; 2]>),
    /// One formula on each side of a line.
    Splice(Box<Splice>),
}

/// The index that a [`Formula::Spread`] depends on, or that an algorithm partitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    /// The row index.
    Rows,
    /// The column index.
    Columns,
}

/// `left * right`.
#[derive(Clone, Debug, PartialEq)]
pub struct Product {
    /// The left factor, whose elements are broadcast.
    pub left: View,
    /// The right factor, whose rows are loaded as vectors.
    pub right: View,
    /// Whether to sum from the last inner index down, because the first ones are computed last.
    pub reversed: bool,
    /// Whether it has been proved equal to its transpose.
    pub is_symmetric: bool,
}

/// `low` where `slope[0]*row + slope[1]*column < at`, and `high` elsewhere.
#[derive(Clone, Debug, PartialEq)]
pub struct Splice {
    /// Each -1, 0 or 1.
    pub slope: [i64; 2],
    /// Where the line is.
    pub at: Affine,
    /// The elements before it.
    pub low: Formula,
    /// The others.
    pub high: Formula,
}

impl Formula {
    /// All zeros.
    pub const ZERO: Self = Self::Constant(Constant::Number(0));

    /// `value` everywhere.
    pub fn number(value: f64) -> Self {
        Self::Constant(value.into())
    }

    /// The identity matrix.
    pub fn identity() -> Self {
        Self::number(1.0).masked(Structure::Diagonal, &0.into())
    }

    /// The elements of `view`, or zeros.
    pub fn read(view: Option<View>) -> Self {
        view.map_or(Self::ZERO, Self::Read)
    }

    /// `left * right`. A diagonal factor scales.
    pub fn product(left: View, right: View, reversed: bool) -> Self {
        let scales = |view: &View| view.structure == Structure::Diagonal && view.is_principal();
        if scales(&left) {
            Self::Diagonal(left.raw()).spread(Axis::Rows).zip(Zip::Multiply, Self::Read(right))
        } else if scales(&right) {
            Self::Read(left).zip(Zip::Multiply, Self::Diagonal(right.raw()))
        } else {
            Self::Product(Box::new(Product { left, right, reversed, is_symmetric: false }))
        }
    }

    /// Records whether a product is symmetric.
    pub fn symmetric_if(mut self, is_symmetric: bool) -> Self {
        if let Self::Product(product) = &mut self {
            product.is_symmetric = is_symmetric;
        }
        self
    }

    /// The sum of `terms`, less those marked `true`.
    pub fn sum(terms: impl IntoIterator<Item = (bool, Self)>) -> Self {
        let mut flat = Vec::new();
        for (negated, term) in terms {
            match term {
                // Only a leading sum is opened: that keeps the order of the additions.
                Self::Sum(inner) if flat.is_empty() => flat.add_all(inner.into_iter().map(|(n, f)| (n != negated, f))),
                term if term == Self::ZERO => {}
                term => flat.push((negated, term)),
            }
        }
        match flat.as_slice() {
            [] => Self::ZERO,
            [(false, _)] => flat.remove(0).1,
            _ => Self::Sum(flat),
        }
    }

    /// `self - other`.
    pub fn minus(self, other: Self) -> Self {
        Self::sum([(false, self), (true, other)])
    }

    /// `self + other`.
    pub fn plus(self, other: Self) -> Self {
        Self::sum([(false, self), (false, other)])
    }

    /// `self .* other`.
    pub fn times(self, other: Self) -> Self {
        self.zip(Zip::Multiply, other)
    }

    /// `function` of each element.
    pub fn map(self, function: Map) -> Self {
        Self::Map(function, Box::new(self))
    }

    /// `function` of each pair of elements.
    pub fn zip(self, function: Zip, other: Self) -> Self {
        Self::Zip(function, Box::new([self, other]))
    }

    /// This row, laid along `axis`.
    pub fn spread(self, axis: Axis) -> Self {
        Self::Spread(axis, Box::new(self))
    }

    /// `self` in the columns before `at`, and `high` in the others.
    pub fn until_column(self, at: impl Into<Affine>, high: Self) -> Self {
        Self::Splice(Box::new(Splice { slope: [0, 1], at: at.into(), low: self, high }))
    }

    /// `inside` in `half` of the diagonal that starts in column `offset`, and `outside` elsewhere.
    pub fn halves(half: Half, offset: &Affine, inside: Self, outside: Self) -> Self {
        let (at, low, high) = match half {
            Half::Upper => (offset.clone(), outside, inside),
            Half::Lower => (offset + 1, inside, outside),
        };
        Self::Splice(Box::new(Splice { slope: [-1, 1], at, low, high }))
    }

    /// With the zeros and ones of `structure`, whose diagonal starts in column `offset`.
    pub fn masked(self, structure: Structure, offset: &Affine) -> Self {
        match structure {
            Structure::Triangular { half, unit } => {
                let inside = if unit { Self::halves(half.opposite(), offset, Self::number(1.0), self) } else { self };
                Self::halves(half, offset, inside, Self::ZERO)
            }
            Structure::Diagonal => {
                Self::halves(Half::Upper, offset, Self::halves(Half::Lower, offset, self, Self::ZERO), Self::ZERO)
            }
            Structure::General | Structure::Symmetric { .. } => self,
        }
    }

    /// The formulas of the same shape that this one combines element by element.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Sum(terms) => terms.iter().map(|term| &term.1).collected(),
            Self::Map(_, inner) => vec![inner],
            Self::Zip(_, pair) => pair.iter().collected(),
            Self::Splice(splice) => vec![&splice.low, &splice.high],
            _ => Vec::new(),
        }
    }

    /// The same formula with `change` applied to each of its [`Formula::parts`].
    fn with_parts(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Sum(terms) => Self::sum(terms.iter().map(|(negated, term)| (*negated, change(term)))),
            Self::Map(function, inner) => change(inner).map(*function),
            Self::Zip(function, pair) => change(&pair[0]).zip(*function, change(&pair[1])),
            Self::Splice(splice) => Self::Splice(Box::new(Splice {
                slope: splice.slope,
                at: splice.at.clone(),
                low: change(&splice.low),
                high: change(&splice.high),
            })),
            leaf => leaf.clone(),
        }
    }

    /// The formulas without parts that this one is made of.
    pub fn leaves(&self) -> Vec<&Self> {
        let parts = self.parts();
        if parts.is_empty() { vec![self] } else { parts.into_iter().flat_map(Self::leaves).collected() }
    }

    /// The same formula with `change` applied to each of its [`Formula::leaves`].
    pub fn with_leaves(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        if self.parts().is_empty() { change(self) } else { self.with_parts(&mut |part| part.with_leaves(change)) }
    }

    /// The products in it.
    pub fn products(&self) -> impl Iterator<Item = &Product> {
        self.leaves()
            .into_iter()
            .filter_map(|leaf| if let Self::Product(product) = leaf { Some(&**product) } else { None })
    }

    /// Whether there is a product in it.
    pub fn has_products(&self) -> bool {
        self.products().next().is_some()
    }

    /// The transpose.
    pub fn t(&self) -> Self {
        match self {
            Self::Read(view) => Self::Read(view.t()),
            Self::Diagonal(_) => self.clone().spread(Axis::Rows),
            Self::Spread(Axis::Rows, row) => (**row).clone().spread(Axis::Columns),
            Self::Spread(Axis::Columns, row) => (**row).clone().spread(Axis::Rows),
            Self::Product(product) => {
                Self::product(product.right.t(), product.left.t(), product.reversed).symmetric_if(product.is_symmetric)
            }
            Self::Splice(splice) => {
                let Splice { slope: [rows, columns], at, low, high } = &**splice;
                Self::Splice(Box::new(Splice {
                    slope: [*columns, *rows],
                    at: at.clone(),
                    low: low.t(),
                    high: high.t(),
                }))
            }
            _ => self.with_parts(&mut Self::t),
        }
    }

    /// The transpose if `transposed`.
    pub fn t_if(&self, transposed: bool) -> Self {
        if transposed { self.t() } else { self.clone() }
    }

    /// A part, without what is provably zero there.
    pub fn slice(&self, rows: &Range, columns: &Range) -> Self {
        match self {
            Self::Read(view) => Self::read(view.slice(rows, columns)),
            Self::Diagonal(view) => Self::Diagonal(view.raw_slice(columns, columns)),
            Self::Spread(axis, row) => {
                row.slice(&Range::unit(0), if *axis == Axis::Rows { rows } else { columns }).spread(*axis)
            }
            Self::Product(product) => {
                let [inner, _] = product.right.whole();
                match (product.left.slice(rows, &inner), product.right.slice(&inner, columns)) {
                    (Some(left), Some(right)) => Self::product(left, right, product.reversed)
                        .symmetric_if(product.is_symmetric && rows == columns),
                    _ => Self::ZERO,
                }
            }
            Self::Splice(splice) => splice.slice(rows, columns),
            _ => self.with_parts(&mut |part| part.slice(rows, columns)),
        }
    }
}

impl Splice {
    fn slice(&self, rows: &Range, columns: &Range) -> Formula {
        let (mut at, mut least, mut most) = (self.at.clone(), Affine::default(), Affine::default());
        for (slope, range) in self.slope.into_iter().zip([rows, columns]) {
            at = at - range.start.clone() * slope;
            let reach = (&range.extent.len - 1) * slope;
            if slope > 0 {
                most = most + reach;
            } else {
                least = least + reach;
            }
        }
        if (&at - most).is_at_least(1) {
            self.low.slice(rows, columns)
        } else if (least - &at).is_at_least(0) {
            self.high.slice(rows, columns)
        } else {
            let (low, high) = (self.low.slice(rows, columns), self.high.slice(rows, columns));
            if low == high { low } else { Formula::Splice(Box::new(Self { slope: self.slope, at, low, high })) }
        }
    }
}

impl View {
    /// The view's elements in terms of plain memory, if memory does not hold them all.
    pub fn spelled_out(&self) -> Option<Formula> {
        let stored = || Formula::Read(self.raw());
        match self.structure {
            _ if self.filled => None,
            Structure::Symmetric { stored: Some(half) } => {
                Some(Formula::halves(half, &self.diagonal_offset(), stored(), Formula::Read(self.mirrored())))
            }
            structure => Some(stored().masked(structure, &self.diagonal_offset())),
        }
    }
}
