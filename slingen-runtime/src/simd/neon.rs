//! NEON on 64-bit ARM. A register has 128 bits, so a quad of `f64` is two of them.

use super::float::Float;
use super::scalar::One;
use super::{Lanes, Simd, Vector, unaligned};
use crate::Backend;
use core::arch::aarch64::*;
use core::mem::transmute;

/// NEON.
pub struct Neon;

/// Four `f32`.
#[derive(Clone, Copy)]
pub struct F32x4(pub(super) [float32x4_t; 1]);

/// Four `f64`.
#[derive(Clone, Copy)]
pub struct F64x4(pub(super) [float64x2_t; 2]);

/// `$instruction` on each of the registers `$r` of the operands.
macro_rules! on_registers {
    ([$($r:literal)*] $name:ident() $instruction:ident) => {
        inline_always! { unsafe fn $name(self) -> Self { Self([$($instruction(self.0[$r])),*]) } }
    };
    ([$($r:literal)*] $name:ident(b) $instruction:ident) => {
        inline_always! { unsafe fn $name(self, b: Self) -> Self { Self([$($instruction(self.0[$r], b.0[$r])),*]) } }
    };
    ([$($r:literal)*] $name:ident(a, b) $instruction:ident) => {
        inline_always! {
            unsafe fn $name(self, a: Self, b: Self) -> Self { Self([$($instruction(self.0[$r], a.0[$r], b.0[$r])),*]) }
        }
    };
}

/// [`Lanes::sealed`], for one register.
#[cfg(not(miri))]
macro_rules! sealed {
    ($register:expr) => {{
        let mut register = $register;
        core::arch::asm!("/* {0:v} */", inout(vreg) register, options(pure, nomem, nostack, preserves_flags));
        register
    }};
}

#[cfg(miri)]
macro_rules! sealed {
    ($register:expr) => {
        $register
    };
}

macro_rules! quad {
    ($Quad:ident: $T:ident in $registers:tt, $($name:ident $arguments:tt $instruction:ident),*) => {
        impl Simd<$T> for Neon {
            const BACKEND: Backend = Backend::Neon;
            type One = One<$T, true>;
            type Quad = $Quad;
            type Wide = $Quad;
            type Batch = $Quad;
            type Narrow = Self;
            type NarrowStack = [Self::Wide; 4];

            outlines!();
        }

        impl $Quad {
            inline_always! {
                unsafe fn from_lanes(lanes: [$T; 4]) -> Self { transmute::<[$T; 4], Self>(lanes) }
                unsafe fn lanes(self) -> [$T; 4] { transmute::<Self, [$T; 4]>(self) }
            }
        }

        impl Lanes<$T> for $Quad {
            const LANES: isize = 4;

            $(on_registers!($registers $name $arguments $instruction);)*

            inline_always! {
                unsafe fn constant(value: f64) -> Self { Self::splat(value as $T) }
                unsafe fn splat(value: $T) -> Self { Self::repeat(value) }
                unsafe fn lane(self, lane: isize) -> $T { self.lanes()[lane as usize & 3] }
                unsafe fn load(from: *const $T, len: isize) -> Self { Self::load_first(from, len) }
                unsafe fn store(self, to: *mut $T, len: isize) { self.store_first(to, len) }
                unsafe fn gather(from: *const $T, stride: isize, len: isize) -> Self {
                    let element = |i| if i < len { from.wrapping_offset(i * stride).read() } else { 0.0 };
                    let gathered = Self::from_lanes([element(0), element(1), element(2), element(3)]);
                    if len < 4 { gathered.sealed() } else { gathered }
                }
                unsafe fn sealed(self) -> Self { Self(self.0.map(|register| sealed!(register))) }
                #[cfg(not(miri))]
                unsafe fn pinned(self) -> Self {
                    for register in self.0 {
                        core::arch::asm!("/* {0:v} */", in(vreg) register, options(nomem, nostack, preserves_flags));
                    }
                    self
                }
                unsafe fn splice(self, high: Self, at: isize) -> Self { self.select_before(high, at) }
                unsafe fn first_bad_pivot(self) -> Option<isize> {
                    if self.is_between(<$T>::UNINVERTIBLE, <$T>::INFINITY) {
                        return None;
                    }
                    crate::error::cold();
                    let is_bad = |lane: &isize| One::<$T, true>::splat(self.lane(*lane)).first_bad_pivot().is_some();
                    (0..4).find(is_bad)
                }
                unsafe fn map(self, function: impl Fn($T) -> $T + Copy) -> Self {
                    Self::from_lanes(self.lanes().map(function))
                }
            }
        }
    };
}

/// Defines `min` or `max` of two registers as the other back ends have it: `a`, unless it is NaN or `b` beats it.
/// `vminnm` and `vmaxnm` would pass over a quiet NaN, but not over a signalling one.
macro_rules! extremes {
    ($($name:ident: $Register:ty, $beats:ident $equals:ident $and_not:ident $select:ident;)*) => {$(
        #[inline(always)]
        unsafe fn $name(a: $Register, b: $Register) -> $Register {
            $select($and_not($equals(a, a), $beats(b, a)), a, b)
        }
    )*};
}
extremes! {
    min_f32: float32x4_t, vcltq_f32 vceqq_f32 vbicq_u32 vbslq_f32;
    max_f32: float32x4_t, vcgtq_f32 vceqq_f32 vbicq_u32 vbslq_f32;
    min_f64: float64x2_t, vcltq_f64 vceqq_f64 vbicq_u64 vbslq_f64;
    max_f64: float64x2_t, vcgtq_f64 vceqq_f64 vbicq_u64 vbslq_f64;
}

quad!(F32x4: f32 in [0], add(b) vaddq_f32, sub(b) vsubq_f32, mul(b) vmulq_f32, div(b) vdivq_f32,
    min(b) min_f32, max(b) max_f32, add_product(a, b) vfmaq_f32, sub_product(a, b) vfmsq_f32,
    sqrt() vsqrtq_f32, abs() vabsq_f32, neg() vnegq_f32);
quad!(F64x4: f64 in [0 1], add(b) vaddq_f64, sub(b) vsubq_f64, mul(b) vmulq_f64, div(b) vdivq_f64,
    min(b) min_f64, max(b) max_f64, add_product(a, b) vfmaq_f64, sub_product(a, b) vfmsq_f64,
    sqrt() vsqrtq_f64, abs() vabsq_f64, neg() vnegq_f64);

impl F32x4 {
    inline_always! {
        unsafe fn repeat(value: f32) -> Self { Self([vdupq_n_f32(value)]) }
        unsafe fn is_between(self, below: f32, above: f32) -> bool {
            let [register] = self.0;
            vminvq_u32(vandq_u32(vcgtq_f32(register, vdupq_n_f32(below)), vcltq_f32(register, vdupq_n_f32(above)))) != 0
        }
        unsafe fn load_first(from: *const f32, len: isize) -> Self {
            let zero = vdupq_n_f32(0.0);
            Self([match len {
                1 => sealed!(vld1q_lane_f32::<0>(from, zero)),
                2 => sealed!(vcombine_f32(unaligned::load(from), vget_low_f32(zero))),
                3 => sealed!(vld1q_lane_f32::<2>(from.add(2), vcombine_f32(unaligned::load(from), vget_low_f32(zero)))),
                _ => unaligned::load(from),
            }])
        }
        unsafe fn store_first(self, to: *mut f32, len: isize) {
            let [register] = self.0;
            match len {
                1 => vst1q_lane_f32::<0>(to, register),
                2 => unaligned::store(to, vget_low_f32(register)),
                3 => {
                    unaligned::store(to, vget_low_f32(register));
                    vst1q_lane_f32::<2>(to.add(2), register);
                }
                _ => unaligned::store(to, register),
            }
        }
        unsafe fn select_before(self, high: Self, at: isize) -> Self {
            let at = if at < 0 { 0 } else if at > 4 { 4 } else { at as u32 };
            let is_before = vcltq_u32(unaligned::load([0u32, 1, 2, 3].as_ptr()), vdupq_n_u32(at));
            Self([vbslq_f32(is_before, self.0[0], high.0[0])])
        }
    }
}

impl Vector<f32> for F32x4 {
    one_quad!(f32);

    #[inline(always)]
    unsafe fn transpose_quads([Self([a]), Self([b]), Self([c]), Self([d])]: [Self; 4]) -> [Self; 4] {
        let (ac, bd) = (vzip1q_f32(a, c), vzip1q_f32(b, d));
        let (ac_high, bd_high) = (vzip2q_f32(a, c), vzip2q_f32(b, d));
        [
            Self([vzip1q_f32(ac, bd)]),
            Self([vzip2q_f32(ac, bd)]),
            Self([vzip1q_f32(ac_high, bd_high)]),
            Self([vzip2q_f32(ac_high, bd_high)]),
        ]
    }
}

impl F64x4 {
    inline_always! {
        unsafe fn repeat(value: f64) -> Self { Self([vdupq_n_f64(value); 2]) }
        unsafe fn is_between(self, below: f64, above: f64) -> bool {
            // `vmin` and `vmax` pass a NaN on.
            let [low, high] = self.0;
            vminvq_f64(vminq_f64(low, high)) > below && vmaxvq_f64(vmaxq_f64(low, high)) < above
        }
        unsafe fn load_first(from: *const f64, len: isize) -> Self {
            let zero = vdupq_n_f64(0.0);
            Self(match len {
                1 => [sealed!(vld1q_lane_f64::<0>(from, zero)), zero],
                2 => [unaligned::load(from), zero],
                3 => [unaligned::load(from), sealed!(vld1q_lane_f64::<0>(from.add(2), zero))],
                _ => [unaligned::load(from), unaligned::load(from.add(2))],
            })
        }
        unsafe fn store_first(self, to: *mut f64, len: isize) {
            let [low, high] = self.0;
            if len == 1 { vst1q_lane_f64::<0>(to, low) } else { unaligned::store(to, low) }
            match len {
                1 | 2 => {}
                3 => vst1q_lane_f64::<0>(to.add(2), high),
                _ => unaligned::store(to.add(2), high),
            }
        }
        unsafe fn select_before(self, high: Self, at: isize) -> Self {
            let at = vdupq_n_s64(at as i64);
            Self([
                vbslq_f64(vcltq_s64(unaligned::load([0i64, 1].as_ptr()), at), self.0[0], high.0[0]),
                vbslq_f64(vcltq_s64(unaligned::load([2i64, 3].as_ptr()), at), self.0[1], high.0[1]),
            ])
        }
    }
}

impl Vector<f64> for F64x4 {
    one_quad!(f64);

    #[inline(always)]
    unsafe fn transpose_quads([Self(a), Self(b), Self(c), Self(d)]: [Self; 4]) -> [Self; 4] {
        [
            Self([vzip1q_f64(a[0], b[0]), vzip1q_f64(c[0], d[0])]),
            Self([vzip2q_f64(a[0], b[0]), vzip2q_f64(c[0], d[0])]),
            Self([vzip1q_f64(a[1], b[1]), vzip1q_f64(c[1], d[1])]),
            Self([vzip2q_f64(a[1], b[1]), vzip2q_f64(c[1], d[1])]),
        ]
    }
}
