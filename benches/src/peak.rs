//! The most floating-point work that one core can do: independent chains of fused multiply-adds in registers.

use std::hint::black_box;

use bench_abi::Instance;

/// Enough to fill two pipes with a latency of five, and few enough for sixteen registers.
const CHAINS: usize = 12;
const STEPS: usize = 1000;

/// A loop that runs at the peak of one vector width.
pub struct Peak {
    pub bits: usize,
    /// The `f64` operations in one call.
    pub flops: f64,
    pub instance: Instance,
}

/// A `Peak`, if the processor has the feature.
#[cfg(target_arch = "x86_64")]
macro_rules! peak {
    ($feature:tt, $bits:literal, $splat:ident, |$x:ident, $a:ident| $fma:expr) => {{
        #[target_feature(enable = $feature)]
        fn spin() {
            let ($a, mut chains) = black_box(($splat(0.5), [$splat(1.0); CHAINS]));
            for _ in 0..STEPS {
                for chain in &mut chains {
                    let $x = *chain;
                    *chain = $fma;
                }
            }
            black_box(chains);
        }
        is_x86_feature_detected!($feature).then(|| Peak {
            bits: $bits,
            flops: (2 * $bits / 64 * CHAINS * STEPS) as f64,
            // SAFETY: the feature was just detected.
            instance: Instance::new(c"", (), |_| unsafe { spin() }, |_, _| ()),
        })
    }};
}

/// One for each vector width with FMA, narrowest first.
#[cfg(target_arch = "x86_64")]
pub fn peaks() -> Vec<Peak> {
    use std::arch::x86_64::{_mm256_fmadd_pd, _mm256_set1_pd, _mm512_fmadd_pd, _mm512_set1_pd};
    let narrow = peak!("fma", 256, _mm256_set1_pd, |x, a| _mm256_fmadd_pd(x, a, a));
    let wide = peak!("avx512f", 512, _mm512_set1_pd, |x, a| _mm512_fmadd_pd(x, a, a));
    narrow.into_iter().chain(wide).collect()
}

/// The peak is measured on x86-64 alone.
#[cfg(not(target_arch = "x86_64"))]
pub fn peaks() -> Vec<Peak> {
    Vec::new()
}
