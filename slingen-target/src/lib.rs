//! The one description of how a kernel maps to a processor: which code runs, how a row is cut into tiles, and how
//! scratch is laid out.
//!
//! These decisions need the sizes, the element type or the back end, which the macro does not know. So they are
//! `const fn`s. rustc evaluates them as it instantiates a kernel, and the simulator, `slingen explain` and
//! `slingen tune` call the same functions.
//!
//! Depend on `slingen`, not on this crate: only what `slingen` documents is stable.
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod backend;
pub mod cheapest;
pub mod lanes;
mod processor;
pub mod scratch;
pub mod tiles;
pub mod version;

pub use backend::{Backend, Element, QUAD, Target};
pub use processor::Processor;
