//! Which instruction set the kernels use.

use core::fmt;

/// An instruction set that kernels are generated for. It displays in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust, for any processor.
    Portable,
    /// AVX without AVX2 and FMA.
    Avx,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512.
    Avx512,
    /// NEON on 64-bit ARM.
    Neon,
}

impl Backend {
    const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx => "avx",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The best back end that the target features of this build allow. Miri interprets only some of the intrinsics.
pub(crate) const BUILT_FOR: Backend = if cfg!(miri) {
    Backend::Portable
} else if cfg!(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")) {
    Backend::Neon
} else if !cfg!(target_arch = "x86_64") {
    Backend::Portable
} else if cfg!(all(target_feature = "avx512f", target_feature = "avx512vl", target_feature = "avx512dq")) {
    Backend::Avx512
} else if cfg!(all(target_feature = "avx2", target_feature = "fma")) {
    Backend::Avx2
} else if cfg!(target_feature = "avx") {
    Backend::Avx
} else {
    Backend::Portable
};

/// Whether this build holds several versions of each kernel and picks one at run time.
pub(crate) const IS_DETECTED: bool =
    cfg!(all(feature = "std", target_arch = "x86_64", target_feature = "sse2", not(target_feature = "avx"), not(miri)));

/// The back end that the kernels of this process use.
///
/// A default x86-64 build picks the best one that the processor has, unless the environment variable
/// `SLINGEN_BACKEND` names another. Any other build holds one version and ignores the variable.
///
/// # Panics
///
/// If `SLINGEN_BACKEND` names no back end, or one that the processor lacks.
#[inline]
#[must_use]
pub fn backend() -> Backend {
    #[cfg(all(feature = "std", target_arch = "x86_64", target_feature = "sse2", not(miri)))]
    if IS_DETECTED {
        return detect::chosen(detect::Rows::Any);
    }
    BUILT_FOR
}

/// The back end for a program of [`Breadth::Short`](crate::Breadth::Short).
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline]
pub(crate) fn for_short_rows() -> Backend {
    #[cfg(all(feature = "std", not(miri)))]
    if IS_DETECTED {
        return detect::chosen(detect::Rows::Short);
    }
    BUILT_FOR
}

#[cfg(all(feature = "std", target_arch = "x86_64", target_feature = "sse2", not(miri)))]
mod detect {
    use super::Backend;
    use core::arch::x86_64::__cpuid;
    use core::sync::atomic::{AtomicU8, Ordering};
    use std::arch::is_x86_feature_detected as has;
    use std::vec::Vec;

    const UNDECIDED: u8 = u8::MAX;
    static CHOSEN: [AtomicU8; 2] = [const { AtomicU8::new(UNDECIDED) }; 2];

    /// The programs that a choice is for.
    #[derive(Clone, Copy)]
    pub enum Rows {
        Any,
        Short,
    }

    #[inline]
    pub fn chosen(rows: Rows) -> Backend {
        match CHOSEN[rows as usize].load(Ordering::Relaxed) {
            code if code == Backend::Avx512 as u8 => Backend::Avx512,
            code if code == Backend::Avx2 as u8 => Backend::Avx2,
            code if code == Backend::Portable as u8 => Backend::Portable,
            _ => choose()[rows as usize],
        }
    }

    /// Whether a vendor's first four letters and a signature, as `cpuid` gives them, are those of AMD's family 25.
    /// Its processors with AVX-512, Zen 4, work on 512 bits in two halves.
    const fn is_family_25(vendor: u32, signature: u32) -> bool {
        vendor == u32::from_le_bytes(*b"Auth") && signature & 0x0FF0_0F00 == 0x00A0_0F00
    }

    fn works_in_halves() -> bool {
        // SAFETY: every x86-64 processor has these two leaves.
        #[allow(unused_unsafe, reason = "older compilers need it")]
        let (vendor, signature) = unsafe { (__cpuid(0).ebx, __cpuid(1).eax) };
        is_family_25(vendor, signature)
    }

    #[cold]
    fn choose() -> [Backend; 2] {
        let avx2 = has!("avx2") && has!("fma");
        // To the compiler `avx512f` implies `f16c`, so the processor must have that too.
        let avx512 = avx2 && has!("f16c") && has!("avx512f") && has!("avx512vl") && has!("avx512dq");
        let ranked = [(avx512, Backend::Avx512), (avx2, Backend::Avx2), (true, Backend::Portable)];
        let available = || ranked.iter().filter(|entry| entry.0).map(|entry| entry.1);
        let wanted = std::env::var_os("SLINGEN_BACKEND").unwrap_or_default();
        let Some(chosen) = available().find(|backend| wanted.is_empty() || wanted == backend.name()) else {
            let names: Vec<&str> = available().map(Backend::name).collect();
            panic!("SLINGEN_BACKEND is {wanted:?}, but this processor accepts only: {}", names.join(", "));
        };
        let is_held = chosen == Backend::Avx512 && wanted.is_empty() && works_in_halves();
        let both = [chosen, if is_held { Backend::Avx2 } else { chosen }];
        CHOSEN.iter().zip(both).for_each(|(place, backend)| place.store(backend as u8, Ordering::Relaxed));
        both
    }

    #[test]
    fn only_zen_4_works_in_halves() {
        let [amd, intel] = [*b"Auth", *b"Genu"].map(u32::from_le_bytes);
        let (genoa, raphael, turin, skylake) = (0x00A1_0F11, 0x00A6_0F12, 0x00B0_0F21, 0x0005_0654);
        assert!(is_family_25(amd, genoa) && is_family_25(amd, raphael));
        assert!(!is_family_25(amd, turin) && !is_family_25(intel, skylake) && !is_family_25(intel, genoa));
    }
}
