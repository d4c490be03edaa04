//! Random errors, of the forms that rounding has in a stable algorithm.

use crate::Matrix;
use fastrand::Rng;

/// A source of errors. At level 0 it changes nothing.
pub struct Noise {
    level: f64,
    random: Rng,
}

impl Noise {
    pub fn new(level: f64) -> Self {
        Self { level, random: Rng::with_seed(0) }
    }

    /// The relative error below which two values count as equal.
    pub fn slack(&self) -> f64 {
        1e-11 + 1e3 * self.level
    }

    pub fn is_silent(&self) -> bool {
        self.level == 0.0
    }

    /// Disturbs each element relative to itself, so that a zero stays one.
    pub fn element_wise(&mut self, value: &Matrix) -> Matrix {
        value.map(|element| element * (1.0 + self.draw()))
    }

    /// Disturbs each element relative to the largest. A solver promises no more: where one algorithm leaves an exact
    /// zero another leaves a rounding error, which a root then magnifies.
    pub fn norm_wise(&mut self, value: &Matrix) -> Matrix {
        let largest = value.largest();
        value.map(|element| element + largest * self.draw())
    }

    fn draw(&mut self) -> f64 {
        self.level * (2.0 * self.random.f64() - 1.0)
    }
}
