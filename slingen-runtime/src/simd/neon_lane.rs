//! The quads of NEON as lane types. A mask is a quad whose lanes are all ones or all zeros.

use super::float::Float;
use super::neon::{F32x4, F64x4};
use super::{Lane, Lanes, Mask, Vector};
use core::arch::aarch64::*;
use core::mem::transmute;

macro_rules! lane_type {
    ($Quad:ident: $T:ident, $QuadMask:ident: $Bits:ident in $Register:ident [$($r:literal)*],
     $less:ident $less_or_equal:ident $equal:ident $select:ident $and:ident $or:ident $and_not:ident) => {
        /// The result of comparing two quads.
        #[derive(Clone, Copy)]
        pub struct $QuadMask([$Register; size_of::<$T>() / 4]);

        impl Mask for $QuadMask {
            inline_always! {
                unsafe fn from_bits(bits: u32) -> Self {
                    transmute::<[$Bits; 4], Self>([0, 1, 2, 3].map(|lane| -((bits >> lane & 1) as $Bits)))
                }
                unsafe fn bits(self) -> u32 {
                    let [a, b, c, d] = transmute::<Self, [$Bits; 4]>(self);
                    (a & 1 | b & 2 | c & 4 | d & 8) as u32
                }
                unsafe fn and(self, other: Self) -> Self { Self([$($and(self.0[$r], other.0[$r])),*]) }
                unsafe fn or(self, other: Self) -> Self { Self([$($or(self.0[$r], other.0[$r])),*]) }
                unsafe fn without(self, other: Self) -> Self { Self([$($and_not(self.0[$r], other.0[$r])),*]) }
            }
        }

        impl Lane<$T> for $Quad {
            type Mask = $QuadMask;
            const RUN: usize = 4;

            inline_always! {
                unsafe fn less(self, other: Self) -> $QuadMask { $QuadMask([$($less(self.0[$r], other.0[$r])),*]) }
                unsafe fn less_or_equal(self, other: Self) -> $QuadMask {
                    $QuadMask([$($less_or_equal(self.0[$r], other.0[$r])),*])
                }
                unsafe fn equal(self, other: Self) -> $QuadMask { $QuadMask([$($equal(self.0[$r], other.0[$r])),*]) }
                unsafe fn select(mask: $QuadMask, yes: Self, no: Self) -> Self {
                    Self([$($select(mask.0[$r], yes.0[$r], no.0[$r])),*])
                }
                unsafe fn bad_pivots(self) -> $QuadMask {
                    Self::splat(<$T>::UNINVERTIBLE).less(self).and(self.less_or_equal(Self::splat(<$T>::MAX))).negated()
                }
                unsafe fn read_run(problems: *const *mut $T, at: usize, to: *mut Self) {
                    let rows = [0, 1, 2, 3].map(|lane| Self::load(problems.add(lane).read().add(at), 4));
                    to.cast::<[Self; 4]>().write(Self::transpose_quads(rows));
                }
                unsafe fn write_run(problems: *const *mut $T, at: usize, from: *const Self) {
                    for (lane, row) in Self::transpose_quads(from.cast::<[Self; 4]>().read()).into_iter().enumerate() {
                        row.store(problems.add(lane).read().add(at), 4);
                    }
                }
            }
        }
    };
}

lane_type!(F32x4: f32, Mask32: i32 in uint32x4_t [0],
    vcltq_f32 vcleq_f32 vceqq_f32 vbslq_f32 vandq_u32 vorrq_u32 vbicq_u32);
lane_type!(F64x4: f64, Mask64: i64 in uint64x2_t [0 1],
    vcltq_f64 vcleq_f64 vceqq_f64 vbslq_f64 vandq_u64 vorrq_u64 vbicq_u64);
