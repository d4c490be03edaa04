//! `la_each!`: a Rust `for` loop around one program.
//!
//! The loop is split off before the program is parsed (`header`), and a `continue` of it becomes ordinary control flow
//! (`jumps`). Once the program is checked, each operand gets its role, and problems that depend on each other are
//! refused (`roles`).

mod header;
mod jumps;
mod roles;

pub use header::{Batch, Otherwise};
pub use jumps::end_problems;
pub use roles::{refuse_partial_sums, roles};
