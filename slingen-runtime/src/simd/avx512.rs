//! 512-bit x86: AVX-512 F, VL and DQ. Quads and narrow registers are those of AVX2.

use super::avx::{Avx2, F32x4, F32x8, F64x4, opaque};
use super::float::Float;
use super::scalar::One;
use super::stack::accumulate;
use super::{Lanes, Simd, Stack, Vector, unaligned};
use crate::Backend;
use core::arch::x86_64::*;
use core::mem::transmute;
use core::ops::Range;

/// AVX-512.
pub struct Avx512;

/// Eight `f64`.
#[derive(Clone, Copy)]
pub struct F64x8(__m512d);

/// Sixteen `f32`.
#[derive(Clone, Copy)]
pub struct F32x16(__m512);

/// Four narrow rows, two to a register. Where a narrow multiply-add costs as much as a wide one, that halves their
/// cost, and the blends that it needs go to the adders.
#[derive(Clone, Copy)]
pub struct Halves<R>([R; 2]);

macro_rules! register {
    ($Register:ident: $T:ident x $lanes:literal, $Quad:ty, $Half:ident, $Mask:ty,
     arithmetic: $($arithmetic:ident)*,
     memory: $maskz_loadu:ident,
     halves: $zext:ident $cast:ident $insert:ident $extract:ident,
     lanes: $blend:ident $cmp:ident $min:ident $max:ident $permute:ident $index:ident) => {
        impl Simd<$T> for Avx512 {
            const BACKEND: Backend = Backend::Avx512;
            type One = One<$T, true>;
            type Quad = $Quad;
            type Wide = $Register;
            type Batch = $Half<true>;
            type Narrow = Avx2;
            type NarrowStack = Halves<$Register>;

            outlines!("avx2,fma,avx512f,avx512vl,avx512dq");
        }

        impl $Register {
            inline_always! {
                unsafe fn join(low: $Half<true>, high: $Half<true>) -> Self { Self($insert::<1>($zext(low.0), high.0)) }
                unsafe fn low(self) -> $Half<true> { $Half($cast(self.0)) }
                unsafe fn high(self) -> $Half<true> { $Half($extract::<1>(self.0)) }
                /// The first `len` lanes, for `len` from 0 to all.
                fn mask(len: isize) -> $Mask { !(u32::MAX << (len as u32 & 31)) as $Mask }
            }
        }

        impl Stack<$T, $Half<true>> for Halves<$Register> {
            inline_always! {
                unsafe fn new([a, b, c, d]: [$Half<true>; 4]) -> Self {
                    Self([$Register::join(a, b), $Register::join(c, d)])
                }
                unsafe fn rows(self) -> [$Half<true>; 4] {
                    [self.0[0].low(), self.0[0].high(), self.0[1].low(), self.0[1].high()]
                }
                unsafe fn add_outer_product<const NEGATED: bool, N: Lanes<$T>>(
                    self,
                    [a, b, c, d]: [N; 4],
                    row: $Half<true>,
                    _: Range<isize>,
                ) -> Self {
                    let (rows, half) = ($Register::join(row, row), opaque($lanes / 2));
                    let upper = $Register::splat(a.lane(0)).splice($Register::splat(b.lane(0)), half);
                    let lower = $Register::splat(c.lane(0)).splice($Register::splat(d.lane(0)), half);
                    Self([
                        accumulate::<$T, _, NEGATED>(self.0[0], upper, rows),
                        accumulate::<$T, _, NEGATED>(self.0[1], lower, rows),
                    ])
                }
            }
        }

        impl Lanes<$T> for $Register {
            arithmetic!($T x $lanes, fused if true, $($arithmetic)*);
            gather_halves!($T, $Half<true>);
            sealed!(zmm_reg, "avx512f");

            inline_always! {
                unsafe fn load(from: *const $T, len: isize) -> Self {
                    if len >= $lanes {
                        unaligned::load(from)
                    } else if len > $lanes / 2 {
                        Self::join($Half::load(from, $lanes / 2), $Half::load(from.add($lanes / 2), len - $lanes / 2))
                    } else {
                        Self($zext($Half::<true>::load(from, len).0))
                    }
                }
                unsafe fn load_masked(from: *const $T, len: isize) -> Self {
                    Self($maskz_loadu(Self::mask(len), from)).sealed()
                }
                unsafe fn store(self, to: *mut $T, len: isize) {
                    if len >= $lanes {
                        unaligned::store(to, self);
                    } else if len > $lanes / 2 {
                        self.low().store(to, $lanes / 2);
                        self.high().store(to.add($lanes / 2), len - $lanes / 2);
                    } else {
                        self.low().store(to, len);
                    }
                }
                unsafe fn splice(self, high: Self, at: isize) -> Self {
                    let at = if at < 0 { 0 } else if at > $lanes { $lanes } else { at };
                    Self($blend(Self::mask(at), high.0, self.0))
                }
                unsafe fn first_bad_pivot(self) -> Option<isize> {
                    let (small, large) = (Self::splat(<$T>::UNINVERTIBLE).0, Self::splat(<$T>::MAX).0);
                    let lanes = $cmp::<_CMP_NGT_UQ>(self.0, small) | $cmp::<_CMP_GT_OQ>(self.0, large);
                    if lanes == 0 { None } else { Some(lanes.trailing_zeros() as isize) }
                }
                // The instruction gives its second argument if either is NaN.
                unsafe fn min(self, other: Self) -> Self {
                    Self($blend($cmp::<_CMP_UNORD_Q>(self.0, self.0), $min(other.0, self.0), other.0))
                }
                unsafe fn max(self, other: Self) -> Self {
                    Self($blend($cmp::<_CMP_UNORD_Q>(self.0, self.0), $max(other.0, self.0), other.0))
                }
                unsafe fn broadcast(self, lane: isize) -> Self { Self($permute($index(opaque(lane) as _), self.0)) }
            }
        }
    };
}

register!(F64x8: f64 x 8, F64x4<true>, F64x4, __mmask8,
    arithmetic: _mm512_set1_pd _mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_div_pd _mm512_sqrt_pd _mm512_andnot_pd
        _mm512_fmadd_pd _mm512_fnmadd_pd,
    memory: _mm512_maskz_loadu_pd,
    halves: _mm512_zextpd256_pd512 _mm512_castpd512_pd256 _mm512_insertf64x4 _mm512_extractf64x4_pd,
    lanes: _mm512_mask_blend_pd _mm512_cmp_pd_mask _mm512_min_pd _mm512_max_pd _mm512_permutexvar_pd _mm512_set1_epi64);

register!(F32x16: f32 x 16, F32x4<true>, F32x8, __mmask16,
    arithmetic: _mm512_set1_ps _mm512_add_ps _mm512_sub_ps _mm512_mul_ps _mm512_div_ps _mm512_sqrt_ps _mm512_andnot_ps
        _mm512_fmadd_ps _mm512_fnmadd_ps,
    memory: _mm512_maskz_loadu_ps,
    halves: _mm512_zextps256_ps512 _mm512_castps512_ps256 _mm512_insertf32x8 _mm512_extractf32x8_ps,
    lanes: _mm512_mask_blend_ps _mm512_cmp_ps_mask _mm512_min_ps _mm512_max_ps _mm512_permutexvar_ps _mm512_set1_epi32);

/// The items of [`Vector`] that follow from those of the two halves.
macro_rules! from_halves {
    ($T:ty, $Half:ty) => {
        type Quad = <$Half as Vector<$T>>::Quad;
        type Stack = [Self; 4];

        inline_always! {
            unsafe fn load_quads(from: *const $T, stride: isize, count: isize, len: isize) -> Self {
                let quads = <$Half>::LANES / 4;
                let high = <$Half>::load_quads(from.wrapping_offset(quads * stride), stride, count - quads, len);
                Self::join(<$Half>::load_quads(from, stride, count, len), high)
            }
            unsafe fn store_quads(self, to: *mut $T, stride: isize, count: isize, len: isize) {
                let quads = <$Half>::LANES / 4;
                self.low().store_quads(to, stride, count, len);
                self.high().store_quads(to.wrapping_offset(quads * stride), stride, count - quads, len);
            }
            unsafe fn fold(self) -> Self::Quad { self.low().add(self.high()).fold() }
            unsafe fn head(self) -> Self::Quad { self.low().head() }
            unsafe fn with_head(self, head: Self::Quad) -> Self { Self::join(self.low().with_head(head), self.high()) }
        }
    };
}

impl Vector<f64> for F64x8 {
    from_halves!(f64, F64x4<true>);

    #[inline(always)]
    unsafe fn transpose_quads([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let (ab_even, ab_odd) = (_mm512_unpacklo_pd(a.0, b.0), _mm512_unpackhi_pd(a.0, b.0));
        let (cd_even, cd_odd) = (_mm512_unpacklo_pd(c.0, d.0), _mm512_unpackhi_pd(c.0, d.0));
        let low = _mm512_add_epi64(_mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13), _mm512_set1_epi64(opaque(0) as i64));
        let high = _mm512_add_epi64(low, _mm512_set1_epi64(2));
        [
            Self(_mm512_permutex2var_pd(ab_even, low, cd_even)),
            Self(_mm512_permutex2var_pd(ab_odd, low, cd_odd)),
            Self(_mm512_permutex2var_pd(ab_even, high, cd_even)),
            Self(_mm512_permutex2var_pd(ab_odd, high, cd_odd)),
        ]
    }
}

impl Vector<f32> for F32x16 {
    from_halves!(f32, F32x8<true>);
    transpose_singles!(_mm512_unpacklo_ps _mm512_unpackhi_ps _mm512_shuffle_ps);
}
