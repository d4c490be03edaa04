//! Rust tokens: the kernel, and the call site that hands it the caller's operands.

pub mod call_site;
mod kernel;
mod opt_level;

pub use kernel::kernel;
pub(crate) use kernel::kernel_for;
pub use opt_level::OptLevel;
