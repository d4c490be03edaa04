//! Questions about a place that no trait can answer with "no".
//!
//! Each is a call of `slingen_holds`. It finds an inherent method, which gives [`Yes`], if the bounds of that can hold,
//! and otherwise the method of [`Otherwise`]. The expansion can then word the error itself.

use super::bit::{No, Yes};
use super::place::{Borrowed, Recognized, Writable};
use super::sequence::Sequence;
use super::{LARGEST, Size};
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};

/// The access of a program that only reads an operand.
pub struct Read;

/// The access of a program that writes it.
pub struct Write;

/// A type whose references, boxes and guards lead to an operand that allows the access `A`. rustc infers `D`, a tuple
/// that is nested once for each step.
pub trait Reaches<A, D> {}

impl<S: ?Sized + Recognized> Reaches<Read, ()> for S {}
impl<S: ?Sized + Writable> Reaches<Write, ()> for S {}
impl<S: ?Sized + Deref<Target: Reaches<Read, D>>, D> Reaches<Read, (D,)> for S {}
impl<S: ?Sized + DerefMut<Target: Reaches<Write, D>>, D> Reaches<Write, (D,)> for S {}

/// Whether `S` [`Reaches`] an operand.
pub struct IsReached<A, S: ?Sized, D>(PhantomData<(A, D)>, PhantomData<S>);

/// The type of a place, for an error to name.
#[inline(always)]
pub fn type_of<S: ?Sized>(_: &S) -> PhantomData<S> {
    PhantomData
}

/// Asks whether a place leads to an operand that allows `access`.
#[inline(always)]
pub fn is_reached<A, S: ?Sized, D>(_access: A, _: PhantomData<S>) -> IsReached<A, S, D> {
    IsReached(PhantomData, PhantomData)
}

impl<A, S: ?Sized + Reaches<A, D>, D> IsReached<A, S, D> {
    /// It does.
    #[inline(always)]
    pub fn slingen_holds(self) -> Yes {
        Yes
    }
}

/// Whether nothing has determined the size `S`. Only then can it be one that no operand has.
pub struct IsUndetermined<S>(pub S);

impl IsUndetermined<Size<{ LARGEST + 1 }>> {
    /// Nothing has.
    #[inline(always)]
    pub fn slingen_holds(self) -> Yes {
        Yes
    }
}

/// An array of rows of one element each, or a sequence of such arrays.
pub trait OneColumn {}

impl<T, const N: usize> OneColumn for [[T; 1]; N] {}
impl<S: ?Sized + OneColumn, const UNDO: usize> OneColumn for Sequence<'_, S, UNDO> {}

/// Whether `S` has [`OneColumn`].
pub struct IsColumn<S: ?Sized>(PhantomData<S>);

/// Asks whether a place has [`OneColumn`].
#[inline(always)]
pub fn is_column<S: ?Sized>(_: Borrowed<'_, S>) -> IsColumn<S> {
    IsColumn(PhantomData)
}

impl<S: ?Sized + OneColumn> IsColumn<S> {
    /// It has.
    #[inline(always)]
    pub fn slingen_holds(self) -> Yes {
        Yes
    }
}

/// The answer where no inherent method applies.
pub trait Otherwise: Sized {
    /// It does not hold.
    #[inline(always)]
    fn slingen_holds(self) -> No {
        No
    }
}

impl<A, S: ?Sized> Otherwise for IsReached<A, S, ()> {}
impl<S> Otherwise for IsUndetermined<S> {}
impl<S: ?Sized> Otherwise for IsColumn<S> {}

/// Whether [`I`](super::I()) is imported.
pub struct IsImported;

/// A trait shares the name of the function `I`, so importing that brings this method into scope. It takes `self`, so
/// a call finds it before that of [`NotImported`].
#[doc(hidden)]
pub trait I: Sized {
    /// It is.
    #[inline(always)]
    fn slingen_is_imported(self) -> Yes {
        Yes
    }
}

impl I for IsImported {}

/// The answer where [`I`] is not in scope.
pub trait NotImported {
    /// It is not.
    #[inline(always)]
    fn slingen_is_imported(&self) -> No {
        No
    }
}

impl NotImported for IsImported {}
