//! The limits on a program. They lie far above real use, and keep the compiler's time and stack bounded.

/// How deep an expression may nest, and how deep loops and branches may.
pub const NESTING: usize = 128;

/// How deep expressions, blocks and calls may nest together.
pub(crate) const TOTAL_NESTING: usize = 3 * NESTING;

/// The tokens of a program, with those of its included files. The functions that it calls may add as many again.
pub(crate) const TOKENS: usize = 100_000;

/// The bytes of all the files that a program includes.
pub(crate) const FILE_BYTES: u64 = 4 << 20;

/// How deep files may include each other.
pub(super) const INCLUDE_DEPTH: usize = 16;

/// How many times a program may include a file.
pub(super) const INCLUDES: usize = 1_000;

/// The largest integer in a size or an index. The runtime holds sizes and `usize` variables to the same bound.
pub const INTEGER: i64 = i32::MAX as i64;

/// The largest value that an index expression could reach if every size and variable in it were [`INTEGER`].
/// It leaves 15 bits of an `i64` for the arithmetic of later stages.
pub(crate) const INDEX_MAGNITUDE: i64 = 1 << 48;

/// How many mistakes are reported.
pub(crate) const ERRORS: usize = 100;
