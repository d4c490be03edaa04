//! Rust tokens: the kernel, and the call site that hands it the caller's operands.

pub mod call_site;
mod kernel;

pub use kernel::kernel;
