//! What slingen 0.1.0 documents, with the values that it promises.
#![allow(non_snake_case, uncommon_codepoints, mixed_script_confusables, confusable_idents)]

mod declarations;
mod equations;
mod expressions;
mod files;
mod interface;
mod loops;
#[cfg(feature = "nalgebra")]
mod nalgebra_types;
mod tool;

const NAN: f64 = f64::NAN;

/// Results may differ by rounding between releases.
const TOLERANCE: f64 = 1e-12;

trait Numbers {
    fn numbers(&self) -> Vec<f64>;
}

impl Numbers for f64 {
    fn numbers(&self) -> Vec<f64> {
        vec![*self]
    }
}

impl<T: Numbers, const N: usize> Numbers for [T; N] {
    fn numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::numbers).collect()
    }
}

/// Both have one type, so this checks the shape of a result too.
#[track_caller]
fn close<T: Numbers>(found: T, expected: T) {
    let (found, expected) = (found.numbers(), expected.numbers());
    let is_close = found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= TOLERANCE * b.abs().max(1.0));
    assert!(is_close, "{found:?} is not {expected:?}");
}
