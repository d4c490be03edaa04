//! Dense matrices of `f64`.

use slingen_compiler::math::{Half, Structure};
use std::ops::{Index, IndexMut};

/// A matrix, stored by rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    /// How many rows.
    pub rows: usize,
    /// How many columns.
    pub columns: usize,
    /// The rows, one after another.
    pub elements: Vec<f64>,
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        assert!(column < self.columns);
        &self.elements[row * self.columns + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        assert!(column < self.columns);
        &mut self.elements[row * self.columns + column]
    }
}

impl Matrix {
    /// The matrix whose element at `(row, column)` is `element(row, column)`.
    pub fn new(rows: usize, columns: usize, mut element: impl FnMut(usize, usize) -> f64) -> Self {
        Self { rows, columns, elements: (0..rows * columns).map(|at| element(at / columns, at % columns)).collect() }
    }

    /// A 1×1 matrix.
    pub fn number(value: f64) -> Self {
        Self::new(1, 1, |_, _| value)
    }

    /// The identity.
    pub fn identity(side: usize) -> Self {
        Self::new(side, side, |row, column| f64::from(row == column))
    }

    /// The transpose.
    pub fn t(&self) -> Self {
        Self::new(self.columns, self.rows, |row, column| self[(column, row)])
    }

    /// `function` of each element.
    pub fn map(&self, function: impl FnMut(f64) -> f64) -> Self {
        Self { elements: self.elements.iter().copied().map(function).collect(), ..*self }
    }

    /// `function` of each pair of elements. A 1×1 matrix pairs with every element of the other.
    pub fn zip(&self, other: &Self, function: impl Fn(f64, f64) -> f64) -> Self {
        match (&self.elements[..], &other.elements[..]) {
            ([a], _) => other.map(|b| function(*a, b)),
            (_, [b]) => self.map(|a| function(a, *b)),
            (ours, theirs) => {
                assert_eq!((self.rows, self.columns), (other.rows, other.columns));
                Self { elements: ours.iter().zip(theirs).map(|(a, b)| function(*a, *b)).collect(), ..*self }
            }
        }
    }

    /// The matrix product.
    pub fn times(&self, other: &Self) -> Self {
        assert_eq!(self.columns, other.rows);
        let mut product = Self::new(self.rows, other.columns, |_, _| 0.0);
        for (row, sums) in product.elements.chunks_mut(other.columns.max(1)).enumerate() {
            for inner in (0..self.columns).filter(|inner| self[(row, *inner)] != 0.0) {
                let (scale, terms) = (self[(row, inner)], &other.elements[inner * other.columns..]);
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += scale * term);
            }
        }
        product
    }

    /// The diagonal.
    pub fn diagonal(&self) -> impl Iterator<Item = f64> + '_ {
        (0..self.rows.min(self.columns)).map(|at| self[(at, at)])
    }

    /// The largest magnitude, of the elements that are numbers.
    pub fn largest(&self) -> f64 {
        self.elements.iter().fold(0.0, |largest, element| element.abs().max(largest))
    }

    /// Whether no element is infinite or NaN.
    pub fn is_finite(&self) -> bool {
        self.elements.iter().all(|element| element.is_finite())
    }

    /// The elements that `structure` stores, and what it implies for the others.
    pub fn through(&self, structure: Structure) -> Self {
        Self::new(self.rows, self.columns, |row, column| match structure {
            _ if is_stored(structure, row, column) => self[(row, column)],
            Structure::Symmetric { .. } => self[(column, row)],
            _ => f64::from(row == column),
        })
    }
}

/// Whether a matrix of `structure` may be read at `(row, column)`.
pub fn is_stored(structure: Structure, row: usize, column: usize) -> bool {
    let contains = |half: Half| half.contains(row, column);
    match structure {
        Structure::General => true,
        Structure::Triangular { half, unit } => contains(half) && !(unit && row == column),
        Structure::Symmetric { stored } => stored.is_none_or(contains),
        Structure::Diagonal => row == column,
    }
}

/// `structure`, with the upper half as the stored one if it is symmetric and names none.
pub fn with_stored_half(structure: Structure) -> Structure {
    if structure == Structure::SYMMETRIC { Structure::UPPER_SYMMETRIC } else { structure }
}
