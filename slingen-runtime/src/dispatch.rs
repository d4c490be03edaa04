//! Runs a kernel on the back end in use.

use crate::backend::{BUILT_FOR, IS_DETECTED};
use crate::simd::{self, Simd};
use crate::{Backend, Breadth, Outcome, Real};
use core::mem::MaybeUninit;

/// A generated program with its arguments.
pub trait Kernel<T>: Copy {
    /// Whether the program is held to 256 bits. Two back ends then share one copy of it.
    const BREADTH: Breadth;
    /// Whether it has tiles of more than two registers of 512 bits, whose frames are too large unless optimized.
    const HAS_WIDE_TILES: bool;

    /// Runs the program.
    ///
    /// # Safety
    ///
    /// The processor has the instructions of `S`, and the arguments are what the program's call site passes.
    unsafe fn run<S: Simd<T>>(self) -> Outcome;
}

/// Seals [`Real`]. Its one method has a name that no caller's trait will share.
pub trait Dispatch: Sized {
    /// # Safety
    ///
    /// As for [`dispatch`].
    #[doc(hidden)]
    unsafe fn __slingen_dispatch<K: Kernel<Self>>(kernel: K) -> Outcome;
}

/// Runs `kernel` on the back end in use. Versions that this build cannot pick are never instantiated.
///
/// # Safety
///
/// The arguments in `kernel` are what the program's call site passes.
#[inline(always)]
pub unsafe fn dispatch<T: Real, K: Kernel<T>>(kernel: K) -> Outcome {
    // SAFETY: the caller's promise.
    unsafe { T::__slingen_dispatch(kernel) }
}

#[allow(dead_code, reason = "a target that has only the portable back end does not ask")]
const fn is_built_for(backend: Backend) -> bool {
    !IS_DETECTED && BUILT_FOR as u8 == backend as u8
}

/// # Safety
///
/// As for [`Kernel::run`].
#[inline(always)]
unsafe fn enter<T, S: Simd<T>, K: Kernel<T>>(kernel: K) -> Outcome {
    // SAFETY: the caller's promise; `S::Narrow` needs no instruction that `S` does not.
    unsafe {
        if const { matches!(K::BREADTH, Breadth::Narrow) } {
            call::<T, S::Narrow, K>(kernel)
        } else {
            call::<T, S, K>(kernel)
        }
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
            #[inline(always)]
            unsafe fn __slingen_dispatch<K: Kernel<Self>>(kernel: K) -> Outcome {
                // SAFETY: each back end is entered only if the processor reports it or the build requires it.
                unsafe {
                    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
                    if const { IS_DETECTED } {
                        let is_short = const { matches!(K::BREADTH, Breadth::Short) };
                        match if is_short { crate::backend::for_short_rows() } else { crate::backend() } {
                            // A generic kernel may be expanded in an optimized crate and instantiated in another.
                            Backend::Avx512 if !K::HAS_WIDE_TILES || crate::is_optimized() => {
                                return enter::<$T, simd::Avx512, K>(kernel);
                            }
                            Backend::Avx512 | Backend::Avx2 => return enter::<$T, simd::Avx2, K>(kernel),
                            _ => {}
                        }
                    } else if const { is_built_for(Backend::Avx512) } {
                        return enter::<$T, simd::Avx512, K>(kernel);
                    } else if const { is_built_for(Backend::Avx2) } {
                        return enter::<$T, simd::Avx2, K>(kernel);
                    } else if const { is_built_for(Backend::Avx) } {
                        return enter::<$T, simd::Avx, K>(kernel);
                    }
                    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
                    if const { is_built_for(Backend::Neon) } {
                        return enter::<$T, simd::Neon, K>(kernel);
                    }
                    enter::<$T, simd::Portable, K>(kernel)
                }
            }
        }
    )*};
}
dispatch_for!(f32, f64);
