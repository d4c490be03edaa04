//! The caller's side of a kernel: how Rust places and values become sizes and pointers.

pub mod bit;
pub mod class;
#[cfg(any(feature = "glam", feature = "glam033", feature = "glam032"))]
mod glam;
mod holder;
mod layout;
#[cfg(any(feature = "nalgebra", feature = "nalgebra034", feature = "nalgebra033"))]
mod nalgebra;
mod order;
mod place;
pub mod probe;
pub mod sequence;
pub mod value;

pub use holder::{Holder, Staged};
pub use layout::{Held, Layout, Operand, Rejected, kind, operand};
pub use order::{Columns, Conversion, Order, Rows, prefers_columns};
pub use place::{
    Borrowed, Place, Reborrow, UNCHOSEN, UNCHOSEN_PERMUTATION, UNREAD, is_column_major, is_count, is_slice,
};
#[doc(hidden)]
pub use probe::I;

use crate::Error;
use core::marker::PhantomData;

/// The largest size or index. The compiler bounds index expressions on the assumption that it holds.
const LARGEST: usize = i32::MAX as usize;

/// A size, as a value whose type rustc can infer and compare.
#[derive(Clone, Copy, Debug)]
pub struct Size<const N: usize>(());

impl<const N: usize> Size<N> {
    /// The size. One beyond the limit does not compile.
    #[expect(clippy::new_without_default, reason = "only generated code makes sizes")]
    #[inline(always)]
    pub const fn new() -> Self {
        const { assert!(N <= LARGEST, "a size is at most 2147483647") };
        Self(())
    }
}

/// An element type, as a value whose type rustc can infer and compare.
pub type Element<T> = PhantomData<T>;

/// A `usize` variable of the caller.
///
/// # Panics
/// If it is beyond the limit.
#[inline]
#[track_caller]
pub fn index(value: usize, name: &str) -> usize {
    assert!(value <= LARGEST, "`{name}` is out of range: it is {value}, and an index is at most {LARGEST}");
    value
}

/// The value of `la!`.
///
/// # Panics
/// With the text of the error.
#[inline]
#[track_caller]
pub fn unwrap<T>(result: Result<T, Error>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// The value of `try_la!`.
///
/// # Errors
/// Those of `result`.
#[inline]
pub fn copied<T: Copy>(result: Result<&T, Error>) -> Result<T, Error> {
    // Unlike `Result::copied`, this makes only one copy on the way in an unoptimized build.
    Ok(*result?)
}

/// What the function `I` returns, by which the expansion tells it from a caller's own `I`.
#[derive(Debug)]
pub struct Identity(());

/// The identity matrix, of whatever size fits. Import it to write `I` in a program.
///
/// It is a function only so that a local variable may shadow it, and calling it does nothing. A program that means
/// such a variable says so with `Mat I;`.
#[expect(non_snake_case, reason = "the notation of every textbook")]
pub fn I() -> Identity {
    Identity(())
}
