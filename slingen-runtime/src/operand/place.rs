//! Borrows a Rust place.
//!
//! A macro sees no types, so rustc works them out. A method of [`Place`] borrows whatever lies behind the references.
//!
//! The caller's own traits and types can answer a method call in place of ours. So what a method returns is never
//! trusted: it is a plain reference, or it is checked, and all else is called by its path.

use super::bit::{Bit, No};
use crate::Real;
use core::marker::PhantomData;

/// A type that is an operand, or that is so like one that its error should name the operand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no operand of a slingen program",
    label = "expected `f64` or `f32`, or a vector or a matrix of them",
    note = "nalgebra's types need slingen's feature `nalgebra` (for 0.35), `nalgebra034` or `nalgebra033`",
    note = "glam's types need slingen's feature `glam` (for 0.34), `glam033` or `glam032`"
)]
pub trait Recognized {
    /// Whether its library converts an array of arrays column after column.
    type IsColumnMajor: Bit;
}

/// A [`Recognized`] type that a program may write.
#[diagnostic::on_unimplemented(
    message = "the program writes this operand, but a `{Self}` can only be an input",
    label = "write to a scalar, a vector or a matrix of `f64` or `f32` instead"
)]
pub trait Writable {}

/// Where a method call stops looking through `&`, `&mut` and `Box`.
pub trait Place {
    /// Borrows an operand that the program only reads.
    #[inline(always)]
    fn as_slingen_operand(&self) -> &Self {
        self
    }

    /// Borrows an operand that the program writes.
    #[inline(always)]
    fn as_slingen_operand_mut(&mut self) -> &mut Self {
        self
    }
}

impl<S: ?Sized + Recognized> Place for S {}

macro_rules! recognize {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Recognized for $type {
            type IsColumnMajor = No;
        }
    )*};
}

recognize!([T: Real] T, [E, const N: usize] [E; N], [E] [E], [] usize);
recognize!([] i8, [] i16, [] i32, [] i64, [] i128, [] isize, [] u8, [] u16, [] u32, [] u64, [] u128);

#[diagnostic::do_not_recommend]
impl<T: Real> Writable for T {}
#[diagnostic::do_not_recommend]
impl<E, const N: usize> Writable for [E; N] {}
#[diagnostic::do_not_recommend]
impl<E> Writable for [E] {}

/// A borrowed place, of a kind that is yet to be checked. Each reading of a program takes a copy.
pub struct Borrowed<'a, S: ?Sized> {
    pub(super) pointer: *mut S,
    pub(super) is_written: bool,
    borrow: PhantomData<&'a S>,
}

impl<S: ?Sized> Clone for Borrowed<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S: ?Sized> Copy for Borrowed<'_, S> {}

impl<'a, S: ?Sized> Borrowed<'a, S> {
    /// A place that the program only reads.
    #[inline(always)]
    pub const fn shared(place: &'a S) -> Self {
        Self { pointer: core::ptr::from_ref(place).cast_mut(), is_written: false, borrow: PhantomData }
    }

    /// A place that the program writes.
    #[inline(always)]
    pub fn unique(place: &'a mut S) -> Self
    where
        S: Writable,
    {
        Self { pointer: place, is_written: true, borrow: PhantomData }
    }

    /// Reads the place.
    #[inline(always)]
    pub(super) fn read<V>(self, read: impl FnOnce(&S) -> V) -> V {
        // SAFETY: the place is borrowed for `'a`, and no reference to it outlives a call of `read` or `write`.
        read(unsafe { &*self.pointer })
    }

    /// Changes the place, if the program writes it.
    #[inline(always)]
    pub(super) fn write(self, write: impl FnOnce(&mut S)) {
        if self.is_written {
            // SAFETY: as in `read`, and the borrow is unique.
            write(unsafe { &mut *self.pointer });
        }
    }
}

/// Stands for each operand of a reading that is not chosen. A scalar fits every kind.
pub const UNCHOSEN: Borrowed<'static, f64> = Borrowed::shared(&0.0);

/// As [`UNCHOSEN`], for a permutation.
pub const UNCHOSEN_PERMUTATION: Borrowed<'static, [usize; 1]> = Borrowed::shared(&[0]);

/// Stands for an operand that the chosen reading does not read. A `usize` fits every element type too.
pub const UNREAD: Borrowed<'static, usize> = Borrowed::shared(&0);

/// Whether the library of `S` converts an array of arrays column after column.
#[inline(always)]
pub fn is_column_major<S: ?Sized + Recognized>(_: Borrowed<'_, S>) -> S::IsColumnMajor {
    Default::default()
}
