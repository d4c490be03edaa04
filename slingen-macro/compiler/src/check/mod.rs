//! From the syntax tree to a [`Program`] whose kinds, sizes, properties and unknowns are all resolved.

mod program;

pub use program::*;
