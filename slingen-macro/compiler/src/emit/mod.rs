//! Rust tokens: the kernel, and the call site that hands it the caller's operands.

pub mod call_site;
mod command_line;
pub mod element;
mod kernel;
mod opt_level;
mod spans;

pub(crate) use command_line::is_only_checked;
pub(crate) use kernel::signature;
pub use kernel::{LargeSummary, Ranges, Summary, kernel, summary};
pub use opt_level::OptLevel;
pub use spans::as_expansion;
