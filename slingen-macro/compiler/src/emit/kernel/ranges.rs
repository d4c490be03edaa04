//! Which integers of a kernel need 64 bits, on a target where `isize` has 32.
//!
//! A size or a `usize` variable fits an `i32`, and so does any index that has passed its requirements. But a term or a
//! partial sum of an index need not, as in `2*i - 2*j + 1`, and neither need the index of a user's loop.

use crate::ir::{Control, Step, walk};
use crate::math::collections::SortedMap;
use crate::math::collections::prelude::*;
use crate::math::{Affine, IndexId, Symbol};

const MAX: i128 = i32::MAX as i128;

/// The largest value of each loop index. No symbol is negative, and all others are at most `i32::MAX`.
#[derive(Default)]
pub struct Ranges(SortedMap<IndexId, i128>);

impl Ranges {
    /// Those of the loops in `body`.
    pub fn of<L>(body: &[Step<L>]) -> Self {
        let mut ranges = Self::default();
        for step in walk(body) {
            if let Step::Nest(Control::For { index, end, step, .. }, _) = step {
                let terms = end.terms().iter().map(|&(symbol, factor)| ranges.extreme(symbol, factor).max(0));
                let last = terms.sum::<i128>() + i128::from(end.constant()) - 1;
                // The step has the type of the index.
                let largest = last.max((*step).into());
                let old = ranges.0.entry(*index).or_insert(largest);
                *old = largest.max(*old);
            }
        }
        ranges
    }

    /// The value of `factor * symbol` that is farthest from zero.
    fn extreme(&self, symbol: Symbol, factor: i64) -> i128 {
        let largest = if let Symbol::Index(index) = symbol { self.0.get(&index) } else { None };
        largest.unwrap_or(&MAX) * i128::from(factor)
    }

    /// Whether `index` is an `i64`, and not an `isize`.
    pub fn is_wide(&self, index: IndexId) -> bool {
        self.extreme(Symbol::Index(index), 1) > MAX
    }

    /// Whether adding up the terms of `affine` in order, and then its constant, can overflow an `i32`.
    ///
    /// At run time the total fits. rustc also evaluates sizes for code that never runs, so a static total may not.
    pub fn can_overflow(&self, affine: &Affine) -> bool {
        let is_large = |number: i128| number.abs() > MAX;
        let terms = affine.terms().iter().map(|&(symbol, factor)| self.extreme(symbol, factor));
        let terms: Vec<i128> = terms.chain([affine.constant().into()]).collected();
        let partial_sum_overflows = |count: usize| {
            let (summed, rest) = terms.split_at(count);
            // A partial sum lies between zero and the total unless a later term has the other sign.
            [1, -1].into_iter().any(|sign: i128| {
                is_large(summed.iter().filter(|term| term.signum() == sign).sum())
                    && (affine.is_static() || rest.iter().any(|term| term.signum() == -sign))
            })
        };
        terms.iter().copied().any(is_large) || (1..=terms.len()).any(partial_sum_overflows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Id;

    fn affine(factors: [i64; 3], constant: i64) -> Affine {
        (0..3).fold(constant.into(), |sum, at| sum + Affine::from(IndexId::at(at)) * factors[at])
    }

    #[test]
    fn what_stays_narrow_does_not_overflow_at_the_extremes() {
        fn triples<T: Copy>(all: &[T]) -> Vec<[T; 3]> {
            all.iter().flat_map(|a| all.iter().flat_map(|b| all.iter().map(|c| [*a, *b, *c]))).collect()
        }
        let constants = [0, 1, -1, i64::from(i32::MAX), -i64::from(i32::MAX), 1 << 32];
        for (factors, constant) in triples(&[0, 1, -1, 2, -2]).into_iter().flat_map(|it| constants.map(|c| (it, c))) {
            if Ranges::default().can_overflow(&affine(factors, constant)) {
                continue;
            }
            for values in triples(&[0, 1, 1 << 30, i64::from(i32::MAX)]) {
                let terms = [factors[0] * values[0], factors[1] * values[1], factors[2] * values[2], constant];
                let fits = |number: i64| i32::try_from(number).is_ok();
                let all_fit = (0..4).all(|at| fits(terms[at]) && fits(terms[..at].iter().sum()));
                assert!(all_fit || !fits(terms.iter().sum()), "{factors:?} {constant} at {values:?}");
            }
        }
    }

    #[test]
    fn the_usual_indices_stay_narrow() {
        for (factors, constant) in [([1, 0, 0], 3), ([1, 1, 1], 1), ([1, -1, 0], -1), ([-1, 1, 1], 0)] {
            assert!(!Ranges::default().can_overflow(&affine(factors, constant)), "{factors:?} {constant}");
        }
    }
}
