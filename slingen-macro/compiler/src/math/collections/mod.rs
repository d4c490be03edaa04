//! Maps, sets, sorting and collecting that are quick to compile.
//!
//! A user's first build compiles this crate, and with the standard library's versions most of that time went to their
//! instances: each type of `BTreeMap` adds about 200 functions, and each call of `collect` about 15, none of which
//! gains anything unoptimized. The versions here are thin generic layers over code that is compiled once.

mod fill;
mod map;
mod search;
mod set;
mod sort;

pub use map::{Entry, Map};
pub use search::{Hashed, Search, Sorted};
pub use set::Set;

/// A map whose keys are in order.
pub type SortedMap<K, V> = Map<K, V, Sorted>;
/// A set whose items are in order.
pub type SortedSet<T> = Set<T, Sorted>;
/// A map that finds a key by its hash.
pub type HashMap<K, V> = Map<K, V, Hashed>;
/// A set that finds an item by its hash.
pub type HashSet<T> = Set<T, Hashed>;

/// The methods that stand in for `collect`, `from_iter`, `extend` and `sort`.
pub mod prelude {
    pub use super::fill::{AddAll, Collected, FromItems};
    pub use super::sort::Order;
}

#[cfg(test)]
mod tests;
