//! Stack frames that stay small without the optimizer, and cost nothing with it.
//!
//! LLVM obeys `#[inline(always)]` even at `opt-level = 0`, where it gives every temporary a stack slot of its own. A
//! kernel that is inlined whole would then take megabytes. No `cfg` can prevent that, because a generic kernel is
//! optimized or not by whichever crate instantiates it.
//!
//! So the parts of a kernel call each other through a local array of one function pointer, indexed by
//! [`Simd::OPAQUE_ZERO`]. Unoptimized, that is an indirect call, and the callee has its own frame. LLVM's first
//! optimization passes make it a direct call, which is then inlined as usual.
//!
//! Each operation on a wide tile is called so too: see `OwnFrames`.
//!
//! Such a callee lacks the target features, which makes unoptimized vector code slow to compile. So where the macro
//! was expanded without optimization, blocks go through [`Simd::with_features`] instead.

use crate::Outcome;
use crate::simd::Simd;

/// Runs `body`, which is inlined only in optimized code.
#[inline(always)]
pub fn with_own_frame<T, S: Simd<T>, F: FnOnce() -> Outcome + Copy>(body: F) -> Outcome {
    #[inline(always)]
    fn call<F: FnOnce() -> Outcome>(body: F) -> Outcome {
        body()
    }
    [call as fn(F) -> Outcome][S::OPAQUE_ZERO](body)
}

/// Whether the code that calls this was optimized. If so, an indirect call is inlined, and does not move the stack
/// pointer.
#[inline(always)]
#[must_use]
pub fn is_optimized() -> bool {
    // There is no back end here to hide the index from rustc, but rustc does not follow an array that is written to.
    let mut table: [fn() -> usize; 1] = [stack_pointer];
    table[0] = stack_pointer;
    stack_pointer() == table[0]()
}

/// An address that depends only on the frame of the caller.
#[inline(always)]
fn stack_pointer() -> usize {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    {
        let pointer;
        // SAFETY: the instruction copies a register.
        unsafe { core::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, preserves_flags)) };
        pointer
    }
    #[cfg(not(all(target_arch = "x86_64", not(miri))))]
    {
        #[inline(never)]
        fn address_of_local() -> usize {
            let local = 0u8;
            core::hint::black_box(&raw const local).addr()
        }
        address_of_local()
    }
}
