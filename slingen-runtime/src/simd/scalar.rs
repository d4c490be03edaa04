//! Single numbers, for every back end.

use super::float::Float;
use super::{Lane, Lanes};

/// One number. `FUSED` says whether the processor has a fused multiply-add.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct One<T, const FUSED: bool>(T);

macro_rules! scalar {
    ($T:ident) => {
        impl<const FUSED: bool> Lanes<$T> for One<$T, FUSED> {
            const LANES: isize = 1;

            inline_always! {
                unsafe fn constant(value: f64) -> Self { Self(value as $T) }
                unsafe fn splat(value: $T) -> Self { Self(value) }
                unsafe fn lane(self, _: isize) -> $T { self.0 }
                unsafe fn load(from: *const $T, _: isize) -> Self { Self(from.read()) }
                unsafe fn gather(from: *const $T, _: isize, _: isize) -> Self { Self(from.read()) }
                unsafe fn store(self, to: *mut $T, _: isize) { to.write(self.0) }
                unsafe fn splice(self, high: Self, at: isize) -> Self { if at > 0 { self } else { high } }
                // One comparison in the integer unit, which a chain of pivots leaves idle.
                unsafe fn first_bad_pivot(self) -> Option<isize> {
                    let min_bits = <$T>::UNINVERTIBLE.to_bits() + 1;
                    if self.0.to_bits().wrapping_sub(min_bits) > <$T>::MAX.to_bits() - min_bits { Some(0) } else { None }
                }
                unsafe fn add(self, other: Self) -> Self { Self(self.0 + other.0) }
                unsafe fn sub(self, other: Self) -> Self { Self(self.0 - other.0) }
                unsafe fn mul(self, other: Self) -> Self { Self(self.0 * other.0) }
                unsafe fn div(self, other: Self) -> Self { Self(self.0 / other.0) }
                // `f32::min` and `f32::max` are library calls on a Cortex-M4.
                unsafe fn min(self, other: Self) -> Self {
                    if other.0 < self.0 || self.0.is_nan() { other } else { self }
                }
                unsafe fn max(self, other: Self) -> Self {
                    if other.0 > self.0 || self.0.is_nan() { other } else { self }
                }
                unsafe fn add_product(self, a: Self, b: Self) -> Self {
                    Self(if FUSED { self.0.fused(a.0, b.0) } else { self.0 + a.0 * b.0 })
                }
                unsafe fn sub_product(self, a: Self, b: Self) -> Self {
                    Self(if FUSED { self.0.fused(-a.0, b.0) } else { self.0 - a.0 * b.0 })
                }
                unsafe fn sqrt(self) -> Self { Self(self.0.root()) }
                unsafe fn abs(self) -> Self { Self(self.0.abs()) }
                unsafe fn map(self, function: impl Fn($T) -> $T + Copy) -> Self { Self(function(self.0)) }
            }
        }

        impl<const FUSED: bool> Lane<$T> for One<$T, FUSED> {
            type Mask = bool;

            inline_always! {
                unsafe fn less(self, other: Self) -> bool { self.0 < other.0 }
                unsafe fn less_or_equal(self, other: Self) -> bool { self.0 <= other.0 }
                unsafe fn equal(self, other: Self) -> bool { self.0 == other.0 }
                unsafe fn select(mask: bool, yes: Self, no: Self) -> Self { if mask { yes } else { no } }
                unsafe fn bad_pivots(self) -> bool { self.first_bad_pivot().is_some() }
            }
        }
    };
}
scalar!(f32);
scalar!(f64);
