//! The 256-bit registers of x86 as lane types. A mask is a register whose lanes are all ones or all zeros.

use super::avx::{F32x8, F64x4};
use super::float::Float;
use super::{Lane, Lanes, Mask, Vector, unaligned};
use core::arch::x86_64::*;
use core::mem::transmute;

macro_rules! lane_type {
    ($Register:ident: $T:ident as $Bits:ident, [$($lane:literal)*],
     $cmp:ident $blendv:ident $movemask:ident $and:ident $or:ident $andnot:ident, $($runs:tt)*) => {
        impl<const AVX2: bool> Mask for $Register<AVX2> {
            inline_always! {
                unsafe fn from_bits(bits: u32) -> Self {
                    transmute::<[$Bits; 32 / size_of::<$T>()], Self>([$(-((bits >> $lane & 1) as $Bits)),*])
                }
                unsafe fn bits(self) -> u32 { $movemask(self.0) as u32 }
                unsafe fn and(self, other: Self) -> Self { Self($and(self.0, other.0)) }
                unsafe fn or(self, other: Self) -> Self { Self($or(self.0, other.0)) }
                unsafe fn without(self, other: Self) -> Self { Self($andnot(other.0, self.0)) }
            }
        }

        impl<const AVX2: bool> Lane<$T> for $Register<AVX2> {
            type Mask = Self;
            const RUN: usize = 16 / size_of::<$T>();

            inline_always! {
                unsafe fn less(self, other: Self) -> Self { Self($cmp::<_CMP_LT_OQ>(self.0, other.0)) }
                unsafe fn less_or_equal(self, other: Self) -> Self { Self($cmp::<_CMP_LE_OQ>(self.0, other.0)) }
                unsafe fn equal(self, other: Self) -> Self { Self($cmp::<_CMP_EQ_OQ>(self.0, other.0)) }
                unsafe fn select(mask: Self, yes: Self, no: Self) -> Self { Self($blendv(no.0, yes.0, mask.0)) }
                unsafe fn bad_pivots(self) -> Self {
                    let (small, large) = (Self::splat(<$T>::UNINVERTIBLE).0, Self::splat(<$T>::MAX).0);
                    Self($or($cmp::<_CMP_NGT_UQ>(self.0, small), $cmp::<_CMP_GT_OQ>(self.0, large)))
                }
                $($runs)*
            }
        }
    };
}

/// The 128 bits at `at` of the problems in the lanes `low` and `high`, as the halves of one register.
#[inline(always)]
unsafe fn read_halves<T>(problems: *const *mut T, [low, high]: [usize; 2], at: usize) -> __m256 {
    let (low, high) = (problems.add(low).read().add(at), problems.add(high).read().add(at));
    _mm256_set_m128(unaligned::load(high), unaligned::load(low))
}

/// The reverse of [`read_halves`].
#[inline(always)]
unsafe fn write_halves<T>(problems: *const *mut T, [low, high]: [usize; 2], at: usize, halves: __m256) {
    unaligned::store(problems.add(low).read().add(at), _mm256_castps256_ps128(halves));
    unaligned::store(problems.add(high).read().add(at), _mm256_extractf128_ps::<1>(halves));
}

lane_type! {
    F64x4: f64 as i64, [0 1 2 3],
    _mm256_cmp_pd _mm256_blendv_pd _mm256_movemask_pd _mm256_and_pd _mm256_or_pd _mm256_andnot_pd,

    unsafe fn read_run(problems: *const *mut f64, at: usize, to: *mut Self) {
        let even = _mm256_castps_pd(read_halves(problems, [0, 2], at));
        let odd = _mm256_castps_pd(read_halves(problems, [1, 3], at));
        to.write(Self(_mm256_unpacklo_pd(even, odd)));
        to.add(1).write(Self(_mm256_unpackhi_pd(even, odd)));
    }

    unsafe fn write_run(problems: *const *mut f64, at: usize, from: *const Self) {
        let (first, second) = (from.read().0, from.add(1).read().0);
        write_halves(problems, [0, 2], at, _mm256_castpd_ps(_mm256_unpacklo_pd(first, second)));
        write_halves(problems, [1, 3], at, _mm256_castpd_ps(_mm256_unpackhi_pd(first, second)));
    }
}

lane_type! {
    F32x8: f32 as i32, [0 1 2 3 4 5 6 7],
    _mm256_cmp_ps _mm256_blendv_ps _mm256_movemask_ps _mm256_and_ps _mm256_or_ps _mm256_andnot_ps,

    unsafe fn read_run(problems: *const *mut f32, at: usize, to: *mut Self) {
        let [a, b, c, d] = Self::transpose_quads([
            Self(read_halves(problems, [0, 4], at)),
            Self(read_halves(problems, [1, 5], at)),
            Self(read_halves(problems, [2, 6], at)),
            Self(read_halves(problems, [3, 7], at)),
        ]);
        to.write(a);
        to.add(1).write(b);
        to.add(2).write(c);
        to.add(3).write(d);
    }

    unsafe fn write_run(problems: *const *mut f32, at: usize, from: *const Self) {
        let [a, b, c, d] =
            Self::transpose_quads([from.read(), from.add(1).read(), from.add(2).read(), from.add(3).read()]);
        write_halves(problems, [0, 4], at, a.0);
        write_halves(problems, [1, 5], at, b.0);
        write_halves(problems, [2, 6], at, c.0);
        write_halves(problems, [3, 7], at, d.0);
    }
}
