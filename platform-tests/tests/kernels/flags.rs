//! The processor's sticky floating-point flags. Arithmetic on a signalling NaN or a denormal number raises one even
//! if its result is thrown away, and moves and blends do not. So no clock is needed to find such arithmetic.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use std::arch::asm;

/// Which of "invalid operation" and "denormal operand" `kernel` raises.
#[cfg(target_arch = "x86_64")]
pub fn raised_by(kernel: &mut dyn FnMut()) -> u64 {
    let mut status = 0u32;
    // SAFETY: only the sticky flags of MXCSR change, which `asm!` allows.
    unsafe {
        asm!("stmxcsr [{0}]", "and dword ptr [{0}], -4", "ldmxcsr [{0}]", in(reg) &raw mut status);
        std::hint::black_box(kernel)();
        asm!("stmxcsr [{}]", in(reg) &raw mut status);
    }
    u64::from(status & 0b11)
}

/// Whether `kernel` raises "invalid operation".
#[cfg(target_arch = "aarch64")]
pub fn raised_by(kernel: &mut dyn FnMut()) -> u64 {
    let status: u64;
    // SAFETY: only the sticky flags in FPSR change, which `asm!` allows.
    unsafe {
        asm!("msr fpsr, xzr");
        std::hint::black_box(kernel)();
        asm!("mrs {}, fpsr", out(reg) status);
    }
    status & 1
}

/// Runs `kernel` on a processor whose flags are not known here.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub fn raised_by(kernel: &mut dyn FnMut()) -> u64 {
    kernel();
    0
}
