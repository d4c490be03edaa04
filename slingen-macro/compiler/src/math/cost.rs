//! Operation counts that depend on sizes.

use super::Dim;
use crate::math::collections::prelude::*;

/// A polynomial in sizes, with positive coefficients.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// The sorted factors of each monomial, none of them literal, and its coefficient.
    terms: Vec<(Vec<Dim>, i128)>,
}

impl Cost {
    /// Adds `coefficient` times the product of at most three `factors`.
    pub fn add(&mut self, mut coefficient: i128, factors: &[Dim]) {
        let mut sizes = Vec::new();
        for factor in factors {
            match factor {
                Dim::Literal(len) => coefficient *= i128::from(*len),
                Dim::Size(_) | Dim::Derived(_) => sizes.push(*factor),
            }
        }
        sizes.order();
        match self.terms.iter_mut().find(|term| term.0 == sizes) {
            Some(term) => term.1 += coefficient,
            None if coefficient > 0 => self.terms.push((sizes, coefficient)),
            None => {}
        }
    }

    /// The factors of each monomial, and its coefficient.
    pub fn terms(&self) -> &[(Vec<Dim>, i128)] {
        &self.terms
    }

    /// The value, if `size` knows each factor.
    pub fn evaluate(&self, size: &dyn Fn(Dim) -> Option<i64>) -> Option<i128> {
        let mut sum = 0;
        for (factors, coefficient) in &self.terms {
            sum += factors.iter().try_fold(*coefficient, |product, dim| Some(product * i128::from(size(*dim)?)))?;
        }
        Some(sum)
    }
}
