//! The tuning table: measured choices among what the synthesize and tile stages offer.
//!
//! A file (`toml`, `document`) is a list of entries. Those of the user's package, of its `workspace` and of the
//! shipped file (`files`) make up one [`Table`] (`table`), whose rules (`rule`) the later stages follow.

mod document;
mod files;
mod form;
mod rule;
mod table;
mod toml;
mod workspace;
#[cfg(feature = "tools")]
mod write;

pub use document::{Document, VERSION};
pub use files::{FILE_NAME, Files, shipped};
pub use form::Form;
pub use rule::{Choice, Rule};
pub use slingen_target::{Backend, Element};
pub use table::{Entry, Origin, Table};
