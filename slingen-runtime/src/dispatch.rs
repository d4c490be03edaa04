//! Runs a kernel on the back end in use.

use crate::backend::BUILT_FOR;
use crate::simd::{self, Simd};
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use crate::{Backend, backend::IS_DETECTED};
use crate::{Outcome, Workload};
use core::mem::MaybeUninit;

/// A generated program with its arguments.
pub trait Kernel<T>: Copy {
    /// What decides whether the program is held to 256 bits. Two back ends then share one copy of it.
    const WORKLOAD: Workload;
    /// Whether the crate that expanded the macro is optimized.
    const IS_OPTIMIZED: bool;

    /// Runs the program.
    ///
    /// # Safety
    ///
    /// The processor has the instructions of `S`, and the arguments are what the program's call site passes.
    unsafe fn run<S: Simd<T>>(self) -> Outcome;
}

/// Seals `Real`. Its items have names that no caller's trait will share.
pub trait Dispatch: Sized {
    /// As [`Inlined`].
    #[doc(hidden)]
    type __SlingenInlined: Simd<Self>;

    /// # Safety
    ///
    /// As for [`dispatch`].
    #[doc(hidden)]
    unsafe fn __slingen_dispatch<K: Kernel<Self>>(kernel: K) -> Outcome;
}

/// The back end of code that is inlined into the caller. Only its single numbers are used, which fuse multiply-adds if
/// the target features of the build allow.
pub type Inlined<T> = <T as Dispatch>::__SlingenInlined;

/// Runs `kernel` on the back end in use. Versions that this build cannot pick are never instantiated.
///
/// # Safety
///
/// The arguments in `kernel` are what the program's call site passes.
#[inline(always)]
pub unsafe fn dispatch<T: Dispatch, K: Kernel<T>>(kernel: K) -> Outcome {
    // SAFETY: the caller's promise.
    unsafe { T::__slingen_dispatch(kernel) }
}

/// The function that runs a kernel on `S`, if this build `holds` that back end. It is called in a constant, so that rustc
/// does not even walk the code of the others.
const fn entry<T, S: Simd<T>, K: Kernel<T>>(holds: bool) -> unsafe fn(K) -> Outcome {
    #[inline(always)]
    unsafe fn absent<K>(_: K) -> Outcome {
        unreachable!("internal error in slingen: the build lacks its back end")
    }
    match holds {
        false => absent,
        true if K::WORKLOAD.backend(S::BACKEND, false).is(S::BACKEND) => call::<T, S, K>,
        true => call::<T, S::Narrow, K>,
    }
}

/// The back end for a kernel in a build that picks at run time.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
fn detected<T, K: Kernel<T>>() -> Backend {
    let avoids_split_instructions =
        const { !K::WORKLOAD.backend(Backend::Avx512, true).is(K::WORKLOAD.backend(Backend::Avx512, false)) };
    match crate::backend::selected(avoids_split_instructions) {
        // A generic kernel may be expanded in an optimized crate, and instantiated in one that is not.
        Backend::Avx512 if const { K::IS_OPTIMIZED && K::WORKLOAD.has_wide_tiles() } && !crate::is_optimized() => {
            Backend::Avx2
        }
        backend => backend,
    }
}

/// Any bytes, as many as Rust passes in two registers.
type TwoWords = (MaybeUninit<*mut ()>, MaybeUninit<*mut ()>);

/// A kernel's arguments, seen as the words that they are made of.
#[repr(C)]
union Arguments<K: Copy> {
    kernel: K,
    words: [TwoWords; 6],
}

/// Calls the kernel's function for `S`. A tiny one would spend a good part of its time on fetching its pointers from
/// memory, so they are passed one by one if they are few.
///
/// # Safety
///
/// As for [`Kernel::run`].
#[inline(always)]
unsafe fn call<T, S: Simd<T>, K: Kernel<T>>(kernel: K) -> Outcome {
    // SAFETY: the caller's promise. The words may hold anything, and they carry every byte of the kernel.
    unsafe {
        if const { size_of::<K>() <= size_of::<[TwoWords; 6]>() } {
            let [a, b, c, d, e, f] = Arguments { kernel }.words;
            S::outline_with(
                a,
                b,
                c,
                d,
                e,
                f,
                #[inline(always)]
                |words| Arguments::<K> { words }.kernel.run::<S>(),
            )
        } else {
            S::outline(
                #[inline(always)]
                move || kernel.run::<S>(),
            )
        }
    }
}

macro_rules! dispatch_for {
    ($($T:ty),*) => {$(
        impl Dispatch for $T {
            type __SlingenInlined = simd::Baseline;

            #[inline(always)]
            unsafe fn __slingen_dispatch<K: Kernel<Self>>(kernel: K) -> Outcome {
                // SAFETY: each back end is entered only if the processor reports it or the build requires it, and
                // `Simd::Narrow` needs no instruction that its back end does not.
                unsafe {
                    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
                    if const { IS_DETECTED } {
                        match detected::<$T, K>() {
                            Backend::Avx512 => return (const { entry::<$T, simd::Avx512, K>(IS_DETECTED) })(kernel),
                            Backend::Avx2 => return (const { entry::<$T, simd::Avx2, K>(IS_DETECTED) })(kernel),
                            _ => {}
                        }
                    }
                    (const {
                        match BUILT_FOR {
                            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
                            Backend::Avx512 => entry::<$T, simd::Avx512, K>(true),
                            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
                            Backend::Avx2 => entry::<$T, simd::Avx2, K>(true),
                            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
                            Backend::Avx => entry::<$T, simd::Avx, K>(true),
                            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
                            crate::Backend::Neon => entry::<$T, simd::Neon, K>(true),
                            _ => entry::<$T, simd::Portable, K>(true),
                        }
                    })(kernel)
                }
            }
        }
    )*};
}
dispatch_for!(f32, f64);
