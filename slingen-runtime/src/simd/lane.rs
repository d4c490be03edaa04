//! *Lane types*, on which a program is computed element by element: one number, or a register with one problem to a lane.

use super::Lanes;
use core::mem::MaybeUninit;

/// One truth value for each lane.
pub trait Mask: Copy {
    /// Lane `i` is bit `i`.
    unsafe fn from_bits(bits: u32) -> Self;
    /// The reverse of [`Mask::from_bits`].
    unsafe fn bits(self) -> u32;
    /// The lanes that are in both.
    unsafe fn and(self, other: Self) -> Self;
    /// The lanes that are in either.
    unsafe fn or(self, other: Self) -> Self;
    /// The lanes that are not in `other`.
    unsafe fn without(self, other: Self) -> Self;

    inline_always! {
        /// `holds` in every lane.
        unsafe fn uniform(holds: bool) -> Self { Self::from_bits(if holds { u32::MAX } else { 0 }) }
        /// The other lanes.
        unsafe fn negated(self) -> Self { Self::uniform(true).without(self) }
        /// Whether it holds in any lane.
        unsafe fn any(self) -> bool { self.bits() != 0 }
    }
}

impl Mask for bool {
    inline_always! {
        unsafe fn from_bits(bits: u32) -> Self { bits & 1 == 1 }
        unsafe fn bits(self) -> u32 { self as u32 }
        unsafe fn and(self, other: Self) -> Self { self & other }
        unsafe fn or(self, other: Self) -> Self { self | other }
        unsafe fn without(self, other: Self) -> Self { self & !other }
    }
}

/// Numbers that can take different branches.
pub trait Lane<T>: Lanes<T> {
    /// The result of a comparison.
    type Mask: Mask;
    /// How many consecutive elements of each problem are moved at once.
    const RUN: usize = 1;

    /// `self < other`.
    unsafe fn less(self, other: Self) -> Self::Mask;
    /// `self <= other`.
    unsafe fn less_or_equal(self, other: Self) -> Self::Mask;
    /// `self == other`.
    unsafe fn equal(self, other: Self) -> Self::Mask;
    /// `yes` in the lanes of `mask`, and `no` in the others.
    unsafe fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// The lanes that are not a positive, finite number with a finite reciprocal.
    unsafe fn bad_pivots(self) -> Self::Mask;

    inline_always! {
        /// `value(i)` in lane `i`.
        unsafe fn from_fn(value: impl Fn(usize) -> T) -> Self {
            let mut lanes = MaybeUninit::<Self>::uninit();
            for lane in 0..Self::LANES as usize {
                lanes.as_mut_ptr().cast::<T>().add(lane).write(value(lane));
            }
            lanes.assume_init()
        }

        /// Copies [`Lane::RUN`] elements, from the one at `at` on, of each lane's problem to consecutive registers.
        unsafe fn read_run(problems: *const *mut T, at: usize, to: *mut Self) {
            to.write(Self::from_fn(#[inline(always)] |lane| problems.add(lane).read().add(at).read()));
        }

        /// The reverse of [`Lane::read_run`].
        unsafe fn write_run(problems: *const *mut T, at: usize, from: *const Self) {
            from.read().write_one(problems, at);
        }

        /// Stores each lane as the element at `at` of its problem.
        unsafe fn write_one(self, problems: *const *mut T, at: usize) {
            for lane in 0..Self::LANES {
                problems.add(lane as usize).read().add(at).write(self.lane(lane));
            }
        }

        /// -1 for a negative number, and otherwise 1.
        unsafe fn sign_or_one(self) -> Self {
            Self::select(self.less(Self::constant(0.0)), Self::constant(-1.0), Self::constant(1.0))
        }

        /// -1 or 1 by the sign, and a zero or a NaN as it is.
        unsafe fn sign_or_self(self) -> Self {
            Self::select(Self::constant(0.0).less(self.abs()), self.sign_or_one(), self)
        }

        /// 1 for zero, and otherwise the number.
        unsafe fn one_for_zero(self) -> Self {
            Self::select(self.equal(Self::constant(0.0)), Self::constant(1.0), self)
        }

        /// `self`, or `bound` if `self` is below it.
        unsafe fn raised_to(self, bound: Self) -> Self { Self::select(self.less(bound), bound, self) }

        /// `self`, or `bound` if `self` is above it.
        unsafe fn lowered_to(self, bound: Self) -> Self { Self::select(bound.less(self), bound, self) }
    }
}
