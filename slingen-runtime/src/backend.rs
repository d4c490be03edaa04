//! Which back end is in use.

use crate::Backend;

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
#[cfg(all(target_arch = "x86_64", any(feature = "std", target_feature = "sse2")))]
pub(crate) const IS_DETECTED: bool =
    cfg!(all(feature = "std", target_feature = "sse2", not(target_feature = "avx"), not(miri)));

/// Whether this build holds `backend` only for processors without AVX2. Its code is then made to compile quickly.
pub(crate) const fn is_fallback(backend: Backend) -> bool {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    let holds_others = IS_DETECTED;
    #[cfg(not(all(feature = "std", target_arch = "x86_64")))]
    let holds_others = false;
    holds_others && backend.is(Backend::Portable)
}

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
    selected(false)
}

/// The back end in use. It is held to 256 bits if the kernel `avoids_split_instructions`, the processor splits those
/// of 512 bits, and `SLINGEN_BACKEND` is not set.
#[inline(always)]
#[allow(unused_variables, reason = "most builds hold one version")]
pub(crate) fn selected(avoids_split_instructions: bool) -> Backend {
    #[cfg(all(feature = "std", target_arch = "x86_64"))]
    if IS_DETECTED {
        return detected::selected(avoids_split_instructions.into());
    }
    BUILT_FOR
}

#[cfg(all(feature = "std", target_arch = "x86_64"))]
mod detected {
    use crate::Backend;
    use core::sync::atomic::{AtomicU8, Ordering};
    use slingen_target::Processor;
    use std::vec::Vec;

    const UNDECIDED: u8 = u8::MAX;

    /// The result of [`selected`](super::selected) for `false` and for `true`.
    static SELECTED: [AtomicU8; 2] = [const { AtomicU8::new(UNDECIDED) }; 2];

    #[inline]
    pub fn selected(index: usize) -> Backend {
        match SELECTED[index].load(Ordering::Relaxed) {
            code if code == Backend::Avx512 as u8 => Backend::Avx512,
            code if code == Backend::Avx2 as u8 => Backend::Avx2,
            code if code == Backend::Portable as u8 => Backend::Portable,
            _ => select()[index],
        }
    }

    #[cold]
    fn select() -> [Backend; 2] {
        let processor = Processor::detect();
        let wanted = std::env::var_os("SLINGEN_BACKEND").unwrap_or_default();
        let is_wanted = |backend: &Backend| wanted.is_empty() || wanted == backend.name();
        let Some(backend) = processor.default_backends().find(is_wanted) else {
            let names: Vec<&str> = processor.default_backends().map(Backend::name).collect();
            panic!("SLINGEN_BACKEND is {wanted:?}, but this processor accepts only: {}", names.join(", "));
        };
        let both = [backend, if processor.splits_512_bits && wanted.is_empty() { backend.narrow() } else { backend }];
        SELECTED.iter().zip(both).for_each(|(place, backend)| place.store(backend as u8, Ordering::Relaxed));
        both
    }
}
