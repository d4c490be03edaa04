//! The square root and the fused multiply-add of single numbers. `core` has neither, so without `std` each
//! architecture needs a way of its own to the instruction.

/// `f32` or `f64`.
pub trait Float: Copy {
    /// The largest number whose reciprocal overflows.
    const UNINVERTIBLE: Self;

    /// The square root, correctly rounded.
    fn root(self) -> Self;
    /// `a * b + self`, rounded once. The processor has the instruction.
    unsafe fn fused(self, a: Self, b: Self) -> Self;
}

macro_rules! float {
    ($T:ty, root: |$x:ident| $root:expr, fused: |$a:ident, $b:ident, $c:ident| $fused:expr) => {
        impl Float for $T {
            const UNINVERTIBLE: Self = Self::MIN_POSITIVE / 4.0;

            #[inline(always)]
            fn root(self) -> Self {
                let $x = self;
                $root
            }

            #[inline(always)]
            unsafe fn fused(self, $a: Self, $b: Self) -> Self {
                let $c = self;
                $fused
            }
        }
    };
}

first_of! {
    feature = "std" => {
        float!(f32, root: |x| x.sqrt(), fused: |a, b, c| a.mul_add(b, c));
        float!(f64, root: |x| x.sqrt(), fused: |a, b, c| a.mul_add(b, c));
    }
    all(target_arch = "x86_64", target_feature = "sse2") => {
        use core::arch::x86_64::*;

        // SAFETY of the roots: the build requires SSE2.
        float!(f32, root: |x| unsafe { _mm_cvtss_f32(_mm_sqrt_ss(_mm_set_ss(x))) },
            fused: |a, b, c| _mm_cvtss_f32(_mm_fmadd_ss(_mm_set_ss(a), _mm_set_ss(b), _mm_set_ss(c))));
        float!(f64, root: |x| unsafe { _mm_cvtsd_f64(_mm_sqrt_sd(_mm_set_sd(x), _mm_set_sd(x))) },
            fused: |a, b, c| _mm_cvtsd_f64(_mm_fmadd_sd(_mm_set_sd(a), _mm_set_sd(b), _mm_set_sd(c))));
    }
    all(target_arch = "aarch64", target_feature = "neon") => {
        use core::arch::aarch64::*;

        // SAFETY of the roots: the build requires NEON.
        float!(f32, root: |x| unsafe { vget_lane_f32::<0>(vsqrt_f32(vdup_n_f32(x))) },
            fused: |a, b, c| vfmas_lane_f32::<0>(c, a, vdup_n_f32(b)));
        float!(f64, root: |x| unsafe { vget_lane_f64::<0>(vsqrt_f64(vdup_n_f64(x))) },
            fused: |a, b, c| vfmad_lane_f64::<0>(c, a, vdup_n_f64(b)));
    }
    all(target_os = "none", not(miri), any(target_arch = "arm", target_arch = "riscv32", target_arch = "riscv64")) => {
        // Stable Rust cannot ask which precisions the FPU has. LLVM knows: it puts the instruction in place of a
        // call to these names where there is one, and on bare metal the compiler's own library defines them.
        unsafe extern "C" {
            safe fn sqrtf(x: f32) -> f32;
            safe fn sqrt(x: f64) -> f64;
        }

        float!(f32, root: |x| sqrtf(x), fused: |a, b, c| libm::fmaf(a, b, c));
        float!(f64, root: |x| sqrt(x), fused: |a, b, c| libm::fma(a, b, c));
    }
    _ => {
        float!(f32, root: |x| libm::sqrtf(x), fused: |a, b, c| libm::fmaf(a, b, c));
        float!(f64, root: |x| libm::sqrt(x), fused: |a, b, c| libm::fma(a, b, c));
    }
}
