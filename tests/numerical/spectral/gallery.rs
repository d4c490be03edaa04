//! Matrices on which iterations are known to stall, to overflow or to lose digits.

use super::{diagonal, plus, scaled};
use crate::matrices::*;
use fastrand::Rng;
use slingen_oracle::Matrix;

/// How many matrices of each random kind there are.
const DRAWS: usize = 8;

/// Square matrices of a norm up to about `side`, each with a name.
pub fn squares<T: Float>(side: usize) -> Vec<(&'static str, Matrix)> {
    let (random, u) = (&mut Rng::with_seed(side as u64), T::UNIT_ROUNDOFF);
    let banded = |below: f64, on: &dyn Fn(usize) -> f64, above: f64| {
        Matrix::new(side, side, |i, j| match () {
            () if i == j => on(i),
            () if i == j + 1 => below,
            () if i + 1 == j => above,
            () => 0.0,
        })
    };
    let shift = Matrix::new(side, side, |i, j| f64::from(i == (j + 1) % side));
    let swaps = Matrix::new(side, side, |i, j| f64::from(i ^ 1 == j));
    let mut all = vec![
        ("zero", banded(0.0, &|_| 0.0, 0.0)),
        ("identity", Matrix::identity(side)),
        ("ones", Matrix::new(side, side, |_, _| 1.0)),
        ("descending", banded(0.0, &|i| 1.0 - i as f64, 0.0)),
        ("Jordan block", banded(0.0, &|_| 1.0, 1.0)),
        ("nilpotent", banded(1.0, &|_| 0.0, 0.0)),
        ("zero diagonal", banded(1.0, &|_| 0.0, 1.0)),
        ("skew tridiagonal", banded(1.0, &|_| 0.0, -1.0)),
        ("Wilkinson", banded(1.0, &|i| (i as f64 - (side - 1) as f64 / 2.0).abs(), 1.0)),
        ("Hilbert", hilbert(side, side)),
        ("Vandermonde", vandermonde(side, side)),
        ("reversal", Matrix::new(side, side, |i, j| f64::from(i + j + 1 == side))),
        ("coupled swaps", plus(&swaps, &scaled(&shift, u.sqrt()))),
        ("cyclic shift", shift),
    ];
    for _ in 0..DRAWS {
        let (plain, Q) = (uniform(side, side, random), orthonormal(side, side, random));
        let rotated = |matrix: &Matrix| Q.times(matrix).times(&Q.t());
        let spectrum = |value: &dyn Fn(usize) -> f64| rotated(&diagonal(&Vec::from_iter((0..side).map(value))));
        let (falling, rising) = (grades(side, 1.0 / u), scaled(&grades(side, u), u));
        let mut order = Vec::from_iter(0..side);
        random.shuffle(&mut order);
        let tiny = u.powf(1.0 + 9.0 * random.f64());
        all.extend([
            ("orthogonal", Q.clone()),
            ("permutation", Matrix::new(side, side, |i, j| f64::from(order[i] == j))),
            ("sparse", Matrix::new(side, side, |_, _| f64::from(random.usize(..side) == 0))),
            ("small integers", Matrix::new(side, side, |_, _| f64::from(random.i8(-1..=1)))),
            ("rank one", uniform(side, 1, random).times(&uniform(1, side, random))),
            ("half the rank", uniform(side, side / 2, random).times(&uniform(side / 2, side, random))),
            ("ill conditioned", conditioned(side, side, 1.0 / u, random)),
            ("repeated", spectrum(&|i| (i % 2) as f64 + 1.0)),
            ("clustered", spectrum(&|i| 1.0 + 4.0 * u * i as f64)),
            ("opposite", spectrum(&|i| 1.0 - 2.0 * (i % 2) as f64)),
            ("defective", rotated(&banded(0.0, &|_| 0.5, 1.0))),
            ("nearly the identity", plus(&Matrix::identity(side), &scaled(&plain, tiny))),
            ("graded down", falling.times(&plain).times(&falling)),
            ("graded up", rising.times(&plain).times(&rising)),
            ("graded across", falling.times(&plain).times(&rising)),
            ("scattered scales", plain.map(|element| element * u.powf(4.0 * random.f64().powi(2)))),
            ("uniform", plain),
        ]);
    }
    all.into_iter().map(|(name, matrix)| (name, rounded::<T>(&matrix))).collect()
}

/// Powers of two: 1, and two near the ends of the range, between which a matrix of the gallery keeps its digits.
pub fn scales<T: Float>() -> [f64; 3] {
    let largest = if T::UNIT_ROUNDOFF < 1e-10 { f64::MAX_EXP } else { f32::MAX_EXP };
    [1.0, 2f64.powi(largest - 12), 2f64.powi(12 - largest) / T::UNIT_ROUNDOFF.powf(1.5).log2().round().exp2()]
}

/// The identity, with a NaN or an infinity at each place of its upper half in turn.
pub fn not_finite(side: usize) -> impl Iterator<Item = Matrix> {
    let places = (0..side).flat_map(move |row| (row..side).map(move |column| (row, column)));
    places.zip([f64::NAN, f64::INFINITY, f64::NEG_INFINITY].into_iter().cycle()).map(move |(place, value)| {
        let mut matrix = Matrix::identity(side);
        matrix[place] = value;
        matrix
    })
}
