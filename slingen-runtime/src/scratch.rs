//! Memory for temporaries.

use crate::Outcome;
use crate::frame::is_optimized;
use crate::simd::Simd;
use core::mem::{ManuallyDrop, MaybeUninit};
use slingen_target::scratch::{Layout, Placement, placement};

/// Whether this build may allocate.
pub const HAS_HEAP: bool = cfg!(feature = "std");

/// The memory for one row of a temporary matrix, whose elements are `E`. Its size is in [`Layout::bytes`].
///
/// It starts on a cache line where there are vector units, so that its vectors are aligned. The rows themselves are
/// [`stride`] elements apart, which may be less than this takes.
#[repr(C)]
#[cfg_attr(target_arch = "x86_64", repr(align(64)))]
#[cfg_attr(target_arch = "aarch64", repr(align(16)))]
pub struct Line<E>(E, [u8; Layout::NATIVE.skew]);

const _: () = assert!(align_of::<Line<u8>>() == Layout::NATIVE.row_alignment);

/// Memory for an `A` or a `B`, which are never needed at once.
#[repr(C)]
pub union Either<A, B> {
    first: ManuallyDrop<A>,
    second: ManuallyDrop<B>,
}

/// The distance in elements from one row of a temporary to the next.
#[must_use]
pub const fn stride<T>(columns: usize) -> isize {
    Layout::NATIVE.stride(columns, size_of::<T>()) as isize
}

/// `sum / divisor`, or 0 if that is negative.
///
/// # Panics
///
/// If it is beyond the limit on a size.
#[must_use]
pub const fn derived_size(sum: i128, divisor: i64) -> usize {
    let size = if sum < 0 { 0 } else { sum / divisor as i128 };
    assert!(size <= i32::MAX as i128, "a size is at most 2147483647");
    size as usize
}

/// Whether `bytes` of scratch go on the stack of an optimized kernel.
///
/// # Panics
///
/// At compile time, if they are too many and there is no heap.
#[must_use]
pub const fn fits_stack(bytes: usize) -> bool {
    let fits = !matches!(placement(bytes), Placement::Heap);
    assert!(
        HAS_HEAP || fits,
        "this program needs more scratch than the 256 KiB of stack that a kernel may use; \
         enable the `std` feature of slingen to put it on the heap, or use smaller sizes"
    );
    fits
}

/// Whether they go on the stack of an unoptimized kernel too. Without a heap they must: what compiles does not depend
/// on the profile.
///
/// # Panics
///
/// As [`fits_stack`].
#[must_use]
pub const fn fits_any_stack(bytes: usize) -> bool {
    fits_stack(bytes) && (matches!(placement(bytes), Placement::Stack) || !HAS_HEAP)
}

/// Scratch that is too large for the stack. It is never made without `std`: see [`fits_stack`].
pub struct Heap<M> {
    #[cfg(feature = "std")]
    memory: std::boxed::Box<MaybeUninit<M>>,
    #[cfg(not(feature = "std"))]
    memory: [MaybeUninit<M>; 1],
}

impl<M> Heap<M> {
    /// Uninitialized memory for an `M`.
    #[must_use]
    pub fn allocate() -> Self {
        #[cfg(feature = "std")]
        let memory = std::boxed::Box::new_uninit();
        #[cfg(not(feature = "std"))]
        let memory = [MaybeUninit::uninit()];
        Self { memory }
    }

    /// The memory.
    pub fn as_mut_ptr(&mut self) -> *mut M {
        self.memory.as_mut_ptr().cast()
    }
}

/// Calls `body` with uninitialized memory for an `M`. It is on the stack if it fits there beside the scratch `S` of
/// the kernel that `body` runs.
#[inline(always)]
pub fn with_buffer<M, S, V>(body: impl FnOnce(*mut M) -> V) -> V {
    // A function of its own, since an unoptimized frame may hold the variables of a branch that is not taken.
    #[inline(always)]
    fn on_stack<M, V>(body: impl FnOnce(*mut M) -> V) -> V {
        body(MaybeUninit::uninit().as_mut_ptr())
    }
    #[inline(never)]
    fn on_stack_in_own_frame<M, V>(body: impl FnOnce(*mut M) -> V) -> V {
        on_stack(body)
    }
    if const { size_of::<M>() == 0 || fits_any_stack(size_of::<M>() + size_of::<S>()) } {
        on_stack(body)
    } else if const { fits_stack(size_of::<M>() + size_of::<S>()) } && is_optimized() {
        on_stack_in_own_frame(body)
    } else {
        body(Heap::allocate().as_mut_ptr())
    }
}

/// Runs a part of a kernel with uninitialized memory for an `M`, beside the kernel's own scratch `K`.
///
/// # Safety
///
/// The processor has the instructions of `S`.
#[inline(always)]
pub unsafe fn with_temporaries<T, S: Simd<T>, M, K>(body: impl FnOnce(*mut M) -> Outcome + Copy) -> Outcome {
    with_buffer::<M, K, _>(
        #[inline(always)]
        move |memory| {
            if const { fits_any_stack(size_of::<M>() + size_of::<K>()) } {
                body(memory)
            } else {
                // The frame that holds the memory may lack the target features.
                // SAFETY: the caller vouches for the processor.
                unsafe {
                    S::outline(
                        #[inline(always)]
                        move || body(memory),
                    )
                }
            }
        },
    )
}
