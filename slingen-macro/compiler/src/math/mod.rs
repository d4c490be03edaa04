//! The vocabulary that all stages share: sizes, affine indices and matrix structure.

mod affine;
mod arena;
pub mod collections;
mod cost;
mod structure;

pub use affine::{Affine, DerivedId, DerivedSize, Dim, Extent, IndexId, Range, SizeId, Symbol};
pub(crate) use arena::id;
pub use arena::{Arena, Id};
pub use cost::Cost;
pub use structure::{Definiteness, Half, Structure};
