//! Borrows a Rust place.
//!
//! A macro sees no types, so rustc works them out. A method of [`Place`] borrows whatever lies behind the references.
//!
//! The caller's own traits and types can answer a method call in place of ours. So what a method returns is never
//! trusted: it is a plain reference, or it is checked, and all else is called by its path.

use super::bit::{Bit, No, Yes};
use crate::Real;
use core::marker::PhantomData;

/// A type that is an operand.
pub trait Recognized {
    /// Whether its library converts an array of arrays column after column.
    type IsColumnMajor: Bit;
    /// Whether it is `usize`.
    type IsCount: Bit;
    /// Whether its length is known only at run time.
    type IsSlice: Bit;
}

/// A [`Recognized`] type that a program may write.
pub trait Writable {}

/// Borrows a place. Unlike `&` and `&mut`, a method call borrows what a reference refers to, so its variable need not be
/// `mut`, nor outlive a closure.
pub trait Reborrow {
    /// The place, or what it refers to.
    #[inline(always)]
    fn slingen_borrow(&self) -> &Self {
        self
    }

    /// The same, mutably.
    #[inline(always)]
    fn slingen_reborrow(&mut self) -> &mut Self {
        self
    }
}

impl<S: ?Sized> Reborrow for S {}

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

/// Implements [`Recognized`] for a type, with its three bits.
macro_rules! recognize {
    ([$($generics:tt)*] $type:ty: $is_column_major:ty, $is_count:ty, $is_slice:ty) => {
        impl<$($generics)*> Recognized for $type {
            type IsColumnMajor = $is_column_major;
            type IsCount = $is_count;
            type IsSlice = $is_slice;
        }
    };
}
#[allow(unused_imports, reason = "only the features for other libraries need it elsewhere")]
pub(super) use recognize;

recognize!([T: Real] T: No, No, No);
recognize!([] usize: No, Yes, No);
recognize!([T: Real, const N: usize] [T; N]: No, No, No);
recognize!([const N: usize] [usize; N]: No, No, No);
recognize!([T: Real] [T]: No, No, Yes);
recognize!([T: Real, const R: usize, const C: usize] [[T; C]; R]: No, No, No);

impl<T: Real> Writable for T {}
impl<E, const N: usize> Writable for [E; N] {}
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

/// Whether `S` is `usize`.
#[inline(always)]
pub fn is_count<S: ?Sized + Recognized>(_: Borrowed<'_, S>) -> S::IsCount {
    Default::default()
}

/// Whether `S` is a slice.
#[inline(always)]
pub fn is_slice<S: ?Sized + Recognized>(_: Borrowed<'_, S>) -> S::IsSlice {
    Default::default()
}
