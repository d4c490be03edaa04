//! Rust tokens: the kernel, and the call site that hands it the caller's operands.

pub mod call_site;
pub mod element;
mod kernel;
mod opt_level;
mod spans;

pub use kernel::{LargeSummary, Ranges, Summary, kernel, summary};
pub use opt_level::OptLevel;
pub use spans::as_expansion;
