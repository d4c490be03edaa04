//! What a kernel's loops and branches go by.

use crate::error::cold;
use crate::simd::{Lanes, Simd};
use crate::{Outcome, Real};

/// The values of the index of a user's loop, or of one over blocks of the cache.
pub struct Steps<I> {
    next: I,
    step: I,
    left: I,
}

macro_rules! steps {
    ($($I:ty),*) => {$(
        impl Steps<$I> {
            /// `start, start + step, …` below `end`, or the same from the highest down.
            ///
            /// # Panics
            ///
            /// If a value would not fit the type.
            #[inline(always)]
            #[must_use]
            pub fn new(start: i128, end: i128, step: $I, reversed: bool) -> Self {
                if end <= start {
                    return Self { next: 0, step, left: 0 };
                }
                assert!(0 <= start && end - 1 <= <$I>::MAX as i128, "a loop index is out of range");
                let (start, last) = (start as $I, (end - start - 1) as $I / step);
                let (next, step) = if reversed { (start + last * step, -step) } else { (start, step) };
                // The number of values may be one more than the type holds.
                Self { next, step, left: last.wrapping_add(1) }
            }
        }

        impl Iterator for Steps<$I> {
            type Item = $I;

            #[inline(always)]
            fn next(&mut self) -> Option<$I> {
                if self.left == 0 {
                    return None;
                }
                let value = self.next;
                (self.next, self.left) = (value.wrapping_add(self.step), self.left.wrapping_sub(1));
                Some(value)
            }
        }
    )*};
}
steps!(isize, i64);

/// Checks a condition on sizes and indices.
///
/// # Panics
///
/// With `message`, unless `value` is zero if `exact`, and otherwise not negative.
#[inline(always)]
#[track_caller]
pub const fn require(value: i128, exact: bool, message: &'static str) {
    assert!(if exact { value == 0 } else { value >= 0 }, "{}", message);
}

/// Which of `len` elements, `stride` apart, is the first of the largest magnitude.
///
/// # Safety
///
/// The processor has the instructions of `S`, `len` is positive, and the elements can be read.
#[inline(always)]
pub unsafe fn largest_at<T: Real, S: Simd<T>>(first: *const T, stride: isize, len: isize) -> isize {
    // SAFETY: the caller's promise.
    unsafe {
        let (mut best, mut largest, mut at) = (0, S::One::load(first, 1).abs().lane(0), 1);
        while at < len {
            let magnitude = S::One::load(first.wrapping_offset(at * stride), 1).abs().lane(0);
            if magnitude > largest {
                cold();
                (best, largest) = (at, magnitude);
            }
            at += 1;
        }
        best
    }
}

/// Gives `closure` back. Only as an argument can a closure carry `#[inline(always)]`.
#[inline(always)]
pub fn closure<R, F: FnOnce() -> Outcome<R>>(closure: F) -> F {
    closure
}
