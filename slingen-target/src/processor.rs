//! What the processor that runs this code can do.

use crate::Backend;

/// The facts about a processor that decide which code runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Processor {
    /// The best back end that it runs. On x86-64 it runs all before that too.
    pub best: Backend,
    /// Whether it runs a 512-bit instruction as two of 256 bits, as AMD's Zen 4 does.
    pub splits_512_bits: bool,
}

impl Processor {
    /// The back ends that it runs, the best first.
    pub fn backends(self) -> impl Iterator<Item = Backend> {
        let is_x86 = self.best != Backend::Neon;
        let runs = move |backend: &Backend| {
            *backend == self.best || *backend == Backend::Portable || is_x86 && *backend < self.best
        };
        Backend::ALL.into_iter().rev().filter(runs)
    }

    /// Those that a default x86-64 build picks among. It holds no code for plain AVX.
    pub fn default_backends(self) -> impl Iterator<Item = Backend> {
        self.backends().filter(|backend| *backend != Backend::Avx)
    }

    /// Asks this processor.
    #[cfg(all(feature = "std", target_arch = "x86_64", not(miri)))]
    pub fn detect() -> Self {
        use core::arch::x86_64::__cpuid;
        use std::arch::is_x86_feature_detected as has;

        let avx2 = has!("avx2") && has!("fma");
        // To the compiler `avx512f` implies `f16c`, so the processor must have that too.
        let avx512 = avx2 && has!("f16c") && has!("avx512f") && has!("avx512vl") && has!("avx512dq");
        let best = match (avx512, avx2, has!("avx")) {
            (true, ..) => Backend::Avx512,
            (_, true, _) => Backend::Avx2,
            (.., true) => Backend::Avx,
            _ => Backend::Portable,
        };
        // SAFETY: every x86-64 processor has these two leaves.
        #[allow(unused_unsafe, reason = "older compilers need it")]
        let splits_512_bits = avx512 && unsafe { is_amd_family_25(__cpuid(0).ebx, __cpuid(1).eax) };
        Self { best, splits_512_bits }
    }

    /// Asks this processor.
    #[cfg(all(feature = "std", not(all(target_arch = "x86_64", not(miri)))))]
    pub fn detect() -> Self {
        let has_neon = cfg!(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little", not(miri)));
        Self { best: if has_neon { Backend::Neon } else { Backend::Portable }, splits_512_bits: false }
    }
}

/// Whether a vendor's first four letters and a signature, as `cpuid` gives them, are those of AMD's family 25. Its
/// processors with AVX-512 are Zen 4.
#[cfg(any(test, all(feature = "std", target_arch = "x86_64", not(miri))))]
const fn is_amd_family_25(vendor: u32, signature: u32) -> bool {
    const FAMILY_BITS: u32 = 0x0FF0_0F00;
    const FAMILY_25: u32 = 0x00A0_0F00;
    vendor == u32::from_le_bytes(*b"Auth") && signature & FAMILY_BITS == FAMILY_25
}

#[cfg(test)]
mod tests {
    use super::*;
    use Backend::{Avx, Avx2, Avx512, Neon, Portable};

    #[test]
    fn only_zen_4_splits_512_bits() {
        let [amd, intel] = [*b"Auth", *b"Genu"].map(u32::from_le_bytes);
        let (genoa, raphael, turin, skylake) = (0x00A1_0F11, 0x00A6_0F12, 0x00B0_0F21, 0x0005_0654);
        assert!(is_amd_family_25(amd, genoa) && is_amd_family_25(amd, raphael));
        assert!(!is_amd_family_25(amd, turin) && !is_amd_family_25(intel, skylake) && !is_amd_family_25(intel, genoa));
    }

    #[test]
    fn a_processor_runs_the_lesser_back_ends_of_its_architecture() {
        let with = |best| Processor { best, splits_512_bits: false };
        assert!(with(Avx512).backends().eq([Avx512, Avx2, Avx, Portable]));
        assert!(with(Neon).backends().eq([Neon, Portable]));
        assert!(with(Avx).default_backends().eq([Portable]));
    }
}
