//! Hints that keep LLVM from spilling registers, and from taking long. None changes a result.
//!
//! The thresholds were measured on AMD's Zen 4 and Zen 5, and on no other processor.

use crate::Backend;
use crate::backend::is_fallback;
use core::ops::RangeInclusive;
use core::sync::atomic::{Ordering, compiler_fence};

/// Matrices with no side above this can stay in registers from one operation to the next.
const MAX_RESIDENT_SIDE: usize = 4;

/// LLVM would unroll an inner loop of such a length within blocks that are unrolled too. It would then hold whole
/// matrices in registers that it does not have.
const ROLLED_LENGTHS: RangeInclusive<isize> = 9..=11;

/// Starts an operation that reads a matrix. It `is_crowded` once more have been written than registers can hold. Unless
/// the operands are tiny, LLVM may not reuse what earlier operations have loaded, which would spill.
#[inline(always)]
pub fn prologue(longest_side: usize, is_crowded: bool) {
    let is_resident = longest_side <= MAX_RESIDENT_SIDE;
    if !is_resident || longest_side == MAX_RESIDENT_SIDE && is_crowded {
        align_frame();
    }
    if !is_resident {
        compiler_fence(Ordering::SeqCst);
    }
}

/// The address of a temporary, hidden from LLVM unless that is tiny. LLVM would otherwise hold the whole matrix in
/// registers from one operation to the next, and spill.
#[inline(always)]
#[must_use]
pub const fn in_memory<E>(temporary: *mut E, longest_side: usize) -> *mut E {
    if longest_side > MAX_RESIDENT_SIDE { core::hint::black_box(temporary) } else { temporary }
}

/// Starts the caller's frame on a cache line. LLVM would otherwise spill registers across lines, and at some depths of
/// the stack across pages, which can double the time of a small kernel.
#[inline(always)]
pub(crate) fn align_frame() {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    {
        let line = core::mem::MaybeUninit::<crate::scratch::Line<()>>::uninit();
        // SAFETY: the assembly is a comment.
        unsafe {
            core::arch::asm!("/* {0} */", in(reg) line.as_ptr().addr(), options(nomem, nostack, preserves_flags))
        };
    }
}

/// The constant end of a product's inner loop, hidden from LLVM where unrolling would spill.
#[inline(always)]
#[must_use]
pub const fn product_end(end: isize) -> isize {
    let is_rolled = const { *ROLLED_LENGTHS.start() } <= end && end <= const { *ROLLED_LENGTHS.end() };
    if is_rolled { core::hint::black_box(end) } else { end }
}

/// Whether an operation that writes a matrix on `backend` is a function of its own in this build.
#[must_use]
pub const fn is_outlined(backend: Backend, longest_side: usize, result: (usize, usize), is_long: bool) -> bool {
    slingen_target::version::is_outlined(longest_side, result, is_long, is_fallback(backend))
}
