//! 256-bit x86: AVX2 with FMA, and plain AVX. `AVX2` on a register type tells them apart.
//!
//! Edges are narrow loads and stores, not masked ones: a masked store is slow to read back, and hides from LLVM that a
//! small operand could stay in registers. They go by `len & 3`, which LLVM often knows when it does not know `len`.

use super::float::Float;
use super::scalar::One;
use super::{Lanes, Simd, Vector, unaligned};
use crate::Backend;
use core::arch::x86_64::*;
use core::mem::transmute;

/// AVX without AVX2 and FMA.
pub struct Avx;

/// AVX2 with FMA.
pub struct Avx2;

macro_rules! backend {
    ($Backend:ident, $features:literal, $avx2:literal, $T:ty, $Quad:ident, $Wide:ident) => {
        impl Simd<$T> for $Backend {
            const BACKEND: Backend = Backend::$Backend;
            type One = One<$T, $avx2>;
            type Quad = $Quad<$avx2>;
            type Wide = $Wide<$avx2>;
            type Batch = Self::Wide;
            type Narrow = Self;
            type NarrowStack = [Self::Wide; 4];

            outlines!($features);
        }
    };
}
backend!(Avx, "avx", false, f64, F64x4, F64x4);
backend!(Avx, "avx", false, f32, F32x4, F32x8);
backend!(Avx2, "avx2,fma", true, f64, F64x4, F64x4);
backend!(Avx2, "avx2,fma", true, f32, F32x4, F32x8);

/// Four `f64`.
#[derive(Clone, Copy)]
pub struct F64x4<const AVX2: bool>(pub(super) __m256d);

/// Four `f32`.
#[derive(Clone, Copy)]
pub struct F32x4<const AVX2: bool>(pub(super) __m128);

/// Eight `f32`.
#[derive(Clone, Copy)]
pub struct F32x8<const AVX2: bool>(pub(super) __m256);

/// `lane`, hidden from LLVM, which would turn one shuffle by known indices into several.
#[inline(always)]
pub(super) fn opaque(lane: isize) -> isize {
    #[cfg(not(miri))]
    // SAFETY: the assembly is a comment.
    let lane = unsafe {
        let hidden;
        core::arch::asm!("/* {0} */", inout(reg) lane => hidden, options(pure, nomem, nostack, preserves_flags));
        hidden
    };
    lane
}

/// Defines [`Lanes::sealed`] and [`Lanes::pinned`] for a class of registers.
macro_rules! sealed {
    ($class:ident, $feature:literal) => {
        #[cfg(not(miri))]
        #[inline]
        #[target_feature(enable = $feature)]
        unsafe fn sealed(mut self) -> Self {
            core::arch::asm!("/* {0} */", inout($class) self.0, options(pure, nomem, nostack, preserves_flags));
            self
        }

        #[cfg(not(miri))]
        #[inline]
        #[target_feature(enable = $feature)]
        unsafe fn pinned(self) -> Self {
            core::arch::asm!("/* {0} */", in($class) self.0, options(nomem, nostack, preserves_flags));
            self
        }
    };
}

/// The operations that every x86 register has under a name of its own.
macro_rules! arithmetic {
    ($T:ident x $lanes:literal, fused if $fused:expr, $set1:ident $add:ident $sub:ident $mul:ident $div:ident
     $sqrt:ident $andnot:ident $fmadd:ident $fnmadd:ident) => {
        const LANES: isize = $lanes;
        const PADS: bool = true;

        inline_always! {
            unsafe fn constant(value: f64) -> Self { Self($set1(value as $T)) }
            unsafe fn splat(value: $T) -> Self { Self($set1(value)) }
            unsafe fn lane(self, lane: isize) -> $T { transmute::<Self, [$T; $lanes]>(self)[lane as usize % $lanes] }
            unsafe fn add(self, other: Self) -> Self { Self($add(self.0, other.0)) }
            unsafe fn sub(self, other: Self) -> Self { Self($sub(self.0, other.0)) }
            unsafe fn mul(self, other: Self) -> Self { Self($mul(self.0, other.0)) }
            unsafe fn div(self, other: Self) -> Self { Self($div(self.0, other.0)) }
            unsafe fn sqrt(self) -> Self { Self($sqrt(self.0)) }
            unsafe fn abs(self) -> Self { Self($andnot($set1(-0.0), self.0)) }
            // Where only lane 0 of an unfused product is used, LLVM would load a splat's neighbours in its place.
            unsafe fn add_product(self, a: Self, b: Self) -> Self {
                if const { $fused } { Self($fmadd(a.0, b.0, self.0)) } else { self.add(a.mul(b).sealed()) }
            }
            unsafe fn sub_product(self, a: Self, b: Self) -> Self {
                if const { $fused } { Self($fnmadd(a.0, b.0, self.0)) } else { self.sub(a.mul(b).sealed()) }
            }
            unsafe fn map(self, function: impl Fn($T) -> $T + Copy) -> Self {
                transmute::<[$T; $lanes], Self>(transmute::<Self, [$T; $lanes]>(self).map(function))
            }
        }
    };
}

/// The operations that rest on a comparison, whose result is a register here.
macro_rules! comparisons {
    ($T:ident as $Bits:ident x $lanes:literal,
     $cmp:ident $blendv:ident $movemask:ident $min:ident $max:ident $maskload:ident) => {
        inline_always! {
            unsafe fn splice(self, high: Self, at: isize) -> Self {
                const MASKS: &[[$Bits; $lanes]; 2] = &[[0; $lanes], [-1; $lanes]];
                let at = if at < 0 { 0 } else if at > $lanes { $lanes } else { at };
                let mask = unaligned::load(MASKS.as_ptr().cast::<$Bits>().add(($lanes - at) as usize));
                Self($blendv(self.0, high.0, mask))
            }
            unsafe fn load_masked(from: *const $T, len: isize) -> Self {
                const MASKS: &[[$Bits; $lanes]; 2] = &[[-1; $lanes], [0; $lanes]];
                let mask = unaligned::load(MASKS.as_ptr().cast::<$Bits>().add(($lanes - len) as usize));
                Self($maskload(from, mask)).sealed()
            }
            unsafe fn first_bad_pivot(self) -> Option<isize> {
                let (small, large) = (Self::splat(<$T>::UNINVERTIBLE).0, Self::splat(<$T>::MAX).0);
                let (below, above) = ($cmp::<_CMP_NGT_UQ>(self.0, small), $cmp::<_CMP_GT_OQ>(self.0, large));
                let lanes = $movemask(below) | $movemask(above);
                if lanes == 0 { None } else { Some(lanes.trailing_zeros() as isize) }
            }
            // The instruction gives its second argument if either is NaN.
            unsafe fn min(self, other: Self) -> Self {
                Self($blendv($min(other.0, self.0), other.0, $cmp::<_CMP_UNORD_Q>(self.0, self.0)))
            }
            unsafe fn max(self, other: Self) -> Self {
                Self($blendv($max(other.0, self.0), other.0, $cmp::<_CMP_UNORD_Q>(self.0, self.0)))
            }
        }
    };
}

/// Element `$i` of a gather.
macro_rules! element {
    ($from:ident, $stride:ident, $len:ident, $i:literal) => {
        if $i < $len { $from.wrapping_offset($i * $stride).read() } else { 0.0 }
    };
}

/// A gather from those of the two halves, which are of type `$Half`.
macro_rules! gather_halves {
    ($T:ty, $Half:ty) => {
        #[inline(always)]
        unsafe fn gather(from: *const $T, stride: isize, len: isize) -> Self {
            let half = <$Half>::LANES;
            let low = <$Half>::gather(from, stride, len);
            let gathered = Self::join(low, <$Half>::gather(from.wrapping_offset(half * stride), stride, len - half));
            if len < Self::LANES { gathered.sealed() } else { gathered }
        }
    };
}

/// Transposes the 4×4 blocks of four `f32` registers, each block within its 128 bits.
macro_rules! transpose_singles {
    ($unpacklo:ident $unpackhi:ident $shuffle:ident) => {
        #[inline(always)]
        unsafe fn transpose_quads([a, b, c, d]: [Self; 4]) -> [Self; 4] {
            let (ab, cd) = ($unpacklo(a.0, b.0), $unpacklo(c.0, d.0));
            let (ab_high, cd_high) = ($unpackhi(a.0, b.0), $unpackhi(c.0, d.0));
            [
                Self($shuffle::<0x44>(ab, cd)),
                Self($shuffle::<0xEE>(ab, cd)),
                Self($shuffle::<0x44>(ab_high, cd_high)),
                Self($shuffle::<0xEE>(ab_high, cd_high)),
            ]
        }
    };
}

impl<const AVX2: bool> Lanes<f64> for F64x4<AVX2> {
    arithmetic!(f64 x 4, fused if AVX2, _mm256_set1_pd _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_div_pd
        _mm256_sqrt_pd _mm256_andnot_pd _mm256_fmadd_pd _mm256_fnmadd_pd);
    comparisons!(f64 as i64 x 4, _mm256_cmp_pd _mm256_blendv_pd
        _mm256_movemask_pd _mm256_min_pd _mm256_max_pd _mm256_maskload_pd);
    sealed!(ymm_reg, "avx");

    inline_always! {
        unsafe fn load(from: *const f64, len: isize) -> Self {
            Self(match len & 3 {
                1 => _mm256_zextpd128_pd256(_mm_load_sd(from)),
                2 => _mm256_zextpd128_pd256(unaligned::load(from)),
                3 => _mm256_set_m128d(_mm_load_sd(from.add(2)), unaligned::load(from)),
                _ => return Self(unaligned::load(from)),
            })
            .sealed()
        }
        unsafe fn store(self, to: *mut f64, len: isize) {
            match len & 3 {
                1 => _mm_store_sd(to, _mm256_castpd256_pd128(self.0)),
                2 => unaligned::store(to, _mm256_castpd256_pd128(self.0)),
                3 => {
                    unaligned::store(to, _mm256_castpd256_pd128(self.0));
                    _mm_store_sd(to.add(2), _mm256_extractf128_pd::<1>(self.0));
                }
                _ => unaligned::store(to, self.0),
            }
        }
        unsafe fn gather(p: *const f64, s: isize, n: isize) -> Self {
            let [a, b, c, d] = [element!(p, s, n, 0), element!(p, s, n, 1), element!(p, s, n, 2), element!(p, s, n, 3)];
            let gathered = Self(_mm256_setr_pd(a, b, c, d));
            if n < 4 { gathered.sealed() } else { gathered }
        }
    }
}

impl<const AVX2: bool> Vector<f64> for F64x4<AVX2> {
    one_quad!(f64);

    #[inline(always)]
    unsafe fn transpose_quads([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let (ab_even, ab_odd) = (_mm256_unpacklo_pd(a.0, b.0), _mm256_unpackhi_pd(a.0, b.0));
        let (cd_even, cd_odd) = (_mm256_unpacklo_pd(c.0, d.0), _mm256_unpackhi_pd(c.0, d.0));
        [
            Self(_mm256_permute2f128_pd::<0x20>(ab_even, cd_even)),
            Self(_mm256_permute2f128_pd::<0x20>(ab_odd, cd_odd)),
            Self(_mm256_permute2f128_pd::<0x31>(ab_even, cd_even)),
            Self(_mm256_permute2f128_pd::<0x31>(ab_odd, cd_odd)),
        ]
    }
}

impl<const AVX2: bool> Lanes<f32> for F32x4<AVX2> {
    arithmetic!(f32 x 4, fused if AVX2, _mm_set1_ps _mm_add_ps _mm_sub_ps _mm_mul_ps _mm_div_ps
        _mm_sqrt_ps _mm_andnot_ps _mm_fmadd_ps _mm_fnmadd_ps);
    comparisons!(f32 as i32 x 4,
        _mm_cmp_ps _mm_blendv_ps _mm_movemask_ps _mm_min_ps _mm_max_ps _mm_maskload_ps);
    sealed!(xmm_reg, "avx");

    inline_always! {
        unsafe fn load(from: *const f32, len: isize) -> Self {
            Self(match len & 3 {
                1 => _mm_load_ss(from),
                2 => _mm_castsi128_ps(_mm_set_epi64x(0, unaligned::load(from))),
                3 => _mm_movelh_ps(_mm_castsi128_ps(_mm_set_epi64x(0, unaligned::load(from))), _mm_load_ss(from.add(2))),
                _ => return Self(unaligned::load(from)),
            })
            .sealed()
        }
        unsafe fn store(self, to: *mut f32, len: isize) {
            match len & 3 {
                1 => _mm_store_ss(to, self.0),
                2 => unaligned::store(to, _mm_cvtsi128_si64(_mm_castps_si128(self.0))),
                3 => {
                    unaligned::store(to, _mm_cvtsi128_si64(_mm_castps_si128(self.0)));
                    _mm_store_ss(to.add(2), _mm_movehl_ps(self.0, self.0));
                }
                _ => unaligned::store(to, self.0),
            }
        }
        unsafe fn gather(p: *const f32, s: isize, n: isize) -> Self {
            let [a, b, c, d] = [element!(p, s, n, 0), element!(p, s, n, 1), element!(p, s, n, 2), element!(p, s, n, 3)];
            let gathered = Self(_mm_setr_ps(a, b, c, d));
            if n < 4 { gathered.sealed() } else { gathered }
        }
    }
}

impl<const AVX2: bool> Vector<f32> for F32x4<AVX2> {
    one_quad!(f32);
    transpose_singles!(_mm_unpacklo_ps _mm_unpackhi_ps _mm_shuffle_ps);
}

impl<const AVX2: bool> F32x8<AVX2> {
    inline_always! {
        unsafe fn join(low: F32x4<AVX2>, high: F32x4<AVX2>) -> Self { Self(_mm256_set_m128(high.0, low.0)) }
        unsafe fn high(self) -> F32x4<AVX2> { F32x4(_mm256_extractf128_ps::<1>(self.0)) }
    }
}

impl<const AVX2: bool> Lanes<f32> for F32x8<AVX2> {
    arithmetic!(f32 x 8, fused if AVX2, _mm256_set1_ps _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_div_ps
        _mm256_sqrt_ps _mm256_andnot_ps _mm256_fmadd_ps _mm256_fnmadd_ps);
    comparisons!(f32 as i32 x 8, _mm256_cmp_ps _mm256_blendv_ps
        _mm256_movemask_ps _mm256_min_ps _mm256_max_ps _mm256_maskload_ps);
    sealed!(ymm_reg, "avx");
    gather_halves!(f32, F32x4<AVX2>);

    inline_always! {
        unsafe fn load(from: *const f32, len: isize) -> Self {
            if len >= 8 {
                Self(unaligned::load(from))
            } else if len > 4 {
                Self::join(F32x4::load(from, 4), F32x4::load(from.add(4), len))
            } else {
                Self::join(F32x4::load(from, len), F32x4::constant(0.0))
            }
        }
        unsafe fn store(self, to: *mut f32, len: isize) {
            if len >= 8 {
                unaligned::store(to, self.0);
            } else if len > 4 {
                self.head().store(to, 4);
                self.high().store(to.add(4), len);
            } else {
                self.head().store(to, len);
            }
        }
        unsafe fn broadcast(self, lane: isize) -> Self {
            if const { AVX2 } {
                Self(_mm256_permutevar8x32_ps(self.0, _mm256_set1_epi32(opaque(lane) as i32)))
            } else {
                Self::splat(self.lane(lane))
            }
        }
    }
}

impl<const AVX2: bool> Vector<f32> for F32x8<AVX2> {
    type Quad = F32x4<AVX2>;
    type Stack = [Self; 4];

    transpose_singles!(_mm256_unpacklo_ps _mm256_unpackhi_ps _mm256_shuffle_ps);

    inline_always! {
        unsafe fn load_quads(from: *const f32, stride: isize, count: isize, len: isize) -> Self {
            let high = F32x4::load_quads(from.wrapping_offset(stride), stride, count - 1, len);
            Self::join(F32x4::load_quads(from, stride, count, len), high)
        }
        unsafe fn store_quads(self, to: *mut f32, stride: isize, count: isize, len: isize) {
            self.head().store_quads(to, stride, count, len);
            self.high().store_quads(to.wrapping_offset(stride), stride, count - 1, len);
        }
        unsafe fn fold(self) -> Self::Quad { self.head().add(self.high()) }
        unsafe fn head(self) -> Self::Quad { F32x4(_mm256_castps256_ps128(self.0)) }
        unsafe fn with_head(self, head: Self::Quad) -> Self { Self::join(head, self.high()) }
    }
}
