//! A reader of TOML 1.0 and 1.1, for tuning tables and for cargo's manifests. It keeps comments and positions.
//!
//! It also accepts some text that TOML forbids, such as `007` or a control character in a string, because released
//! tables may hold it. A repeated key is kept as two pairs, for the caller to report. A strict library would refuse
//! those tables, and the lightest one adds a second to every user's first build.

mod cursor;
mod parser;
mod scalar;
#[cfg(test)]
mod tests;
mod tree;

pub use parser::{Parsed, parse};
pub use tree::{Mistake, Pair, Spanned, Value, lookup, mistake};
