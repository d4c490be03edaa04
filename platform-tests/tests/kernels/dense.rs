//! Test data, and matrices in `f64` to check results with.

use std::ops::{Add, Mul, Sub};

/// An element type.
pub trait Float: slingen::Real + Into<f64> {
    const EPSILON: f64;
    const DENORMAL: Self;
    /// The nearest number, or for a NaN a signalling one.
    fn round(value: f64) -> Self;
}

impl Float for f32 {
    const EPSILON: f64 = f32::EPSILON as f64;
    const DENORMAL: Self = f32::MIN_POSITIVE / 8.0;
    fn round(value: f64) -> Self {
        if value.is_nan() { Self::from_bits(Self::INFINITY.to_bits() + 1) } else { value as f32 }
    }
}

impl Float for f64 {
    const EPSILON: f64 = f64::EPSILON;
    const DENORMAL: Self = f64::MIN_POSITIVE / 8.0;
    fn round(value: f64) -> Self {
        if value.is_nan() { Self::from_bits(Self::INFINITY.to_bits() + 1) } else { value }
    }
}

/// A matrix of any size. Nothing here is generic over sizes but the conversions, so it compiles once.
#[derive(Clone, Debug, PartialEq)]
pub struct Dense {
    shape: [usize; 2],
    elements: Vec<f64>,
}

impl Dense {
    pub fn new(rows: usize, columns: usize, element: &dyn Fn(usize, usize) -> f64) -> Self {
        Self {
            shape: [rows, columns],
            elements: (0..rows * columns).map(|at| element(at / columns, at % columns)).collect(),
        }
    }

    pub fn identity(n: usize) -> Self {
        Self::new(n, n, &|i, j| f64::from(i == j))
    }

    /// Numbers between -1 and 1 that are not zero, and that an `f32` holds exactly.
    pub fn random(rows: usize, columns: usize, seed: u64) -> Self {
        Self::new(rows, columns, &|i, j| {
            let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            ((mix(mix(seed << 40 | (i as u64) << 20 | j as u64)) >> 52) as f64 + 0.5) / 2048.0 - 1.0
        })
    }

    /// A symmetric matrix with a dominant, positive diagonal.
    pub fn definite(n: usize, seed: u64) -> Self {
        let random = Self::random(n, n, seed);
        random.map(&|i, j, _| random.at(i.min(j), i.max(j)) + if i == j { n as f64 + 1.0 } else { 0.0 })
    }

    pub fn of<T: Float, const R: usize, const C: usize>(rows: &[[T; C]; R]) -> Self {
        Self::of_slice(rows.as_flattened(), [R, C])
    }

    pub fn of_vector<T: Float>(elements: &[T]) -> Self {
        Self::of_slice(elements, [elements.len(), 1])
    }

    fn of_slice<T: Float>(elements: &[T], shape: [usize; 2]) -> Self {
        Self { shape, elements: elements.iter().map(|element| (*element).into()).collect() }
    }

    pub fn array<T: Float, const R: usize, const C: usize>(&self) -> [[T; C]; R] {
        let mut rows = [[T::default(); C]; R];
        self.fill(rows.as_flattened_mut());
        rows
    }

    pub fn vector<T: Float, const N: usize>(&self) -> [T; N] {
        self.array::<T, 1, N>()[0]
    }

    #[inline(never)]
    pub fn fill<T: Float>(&self, elements: &mut [T]) {
        assert_eq!(elements.len(), self.elements.len());
        elements.iter_mut().zip(&self.elements).for_each(|(to, from)| *to = T::round(*from));
    }

    pub fn at(&self, i: usize, j: usize) -> f64 {
        self.elements[i * self.shape[1] + j]
    }

    pub fn map(&self, element: &dyn Fn(usize, usize, f64) -> f64) -> Self {
        Self::new(self.shape[0], self.shape[1], &|i, j| element(i, j, self.at(i, j)))
    }

    pub fn t(&self) -> Self {
        Self::new(self.shape[1], self.shape[0], &|i, j| self.at(j, i))
    }

    /// The lower triangle, with `other` above it.
    pub fn lower(&self, other: f64) -> Self {
        self.map(&|i, j, own| if i >= j { own } else { other })
    }

    /// The upper triangle, with `other` below it.
    pub fn upper(&self, other: f64) -> Self {
        self.t().lower(other).t()
    }

    /// The inverse of a definite matrix, by Gauss-Jordan elimination.
    pub fn inverse(&self) -> Self {
        (0..self.shape[0]).fold(self.clone(), |a, k| {
            a.map(&|i, j, own| match (i == k, j == k) {
                (true, true) => 1.0 / own,
                (true, false) => own / a.at(k, k),
                (false, true) => -own / a.at(k, k),
                (false, false) => own - a.at(i, k) * a.at(k, j) / a.at(k, k),
            })
        })
    }

    /// Fails unless `self` is `expected` but for rounding in `T`.
    #[track_caller]
    pub fn assert_near<T: Float>(&self, expected: &Self) {
        let norm = |matrix: &Self| matrix.elements.iter().map(|element| element * element).sum::<f64>().sqrt();
        let (error, allowed) = (norm(&(self - expected)), 1e3 * T::EPSILON * norm(expected));
        assert!(error <= allowed, "the error is {error:e}, not below {allowed:e}: {self:?} is not {expected:?}");
    }
}

impl Add for &Dense {
    type Output = Dense;

    fn add(self, other: Self) -> Dense {
        assert_eq!(self.shape, other.shape);
        self.map(&|i, j, own| own + other.at(i, j))
    }
}

impl Sub for &Dense {
    type Output = Dense;

    fn sub(self, other: Self) -> Dense {
        assert_eq!(self.shape, other.shape);
        self.map(&|i, j, own| own - other.at(i, j))
    }
}

impl Mul for &Dense {
    type Output = Dense;

    fn mul(self, other: Self) -> Dense {
        assert_eq!(self.shape[1], other.shape[0]);
        Dense::new(self.shape[0], other.shape[1], &|i, j| {
            (0..self.shape[1]).map(|k| self.at(i, k) * other.at(k, j)).sum()
        })
    }
}
