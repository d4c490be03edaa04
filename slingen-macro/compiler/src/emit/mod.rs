//! Rust tokens.

pub mod call_site;
