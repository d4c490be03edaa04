//! Where a kernel finds the elements of an operand: in the caller's memory, or in a copy.

use super::bit::{Bit, No, Yes};
use super::place::Borrowed;
use core::cell::UnsafeCell;

/// Has the elements of an operand for as long as it lives.
pub trait Holder {
    /// Whether they are the caller's memory, and so outlive the holder.
    type IsInPlace: Bit;

    /// The first element. It may be written through only if the place was borrowed mutably.
    fn first(&self) -> *mut ();
}

impl<S: ?Sized> Holder for Borrowed<'_, S> {
    type IsInPlace = Yes;

    #[inline(always)]
    fn first(&self) -> *mut () {
        self.pointer.cast()
    }
}

/// The converted elements `M` of an input.
pub struct Converted<M>(pub(super) M);

impl<M> Holder for Converted<M> {
    type IsInPlace = No;

    #[inline(always)]
    fn first(&self) -> *mut () {
        (&raw const self.0).cast_mut().cast()
    }
}

/// A dense copy `M` of a place that is strided or padded. If the program writes the place, dropping this stores it.
pub struct Staged<'a, S, M> {
    place: Borrowed<'a, S>,
    elements: UnsafeCell<M>,
    store: fn(&mut S, &M),
}

impl<'a, S, M> Staged<'a, S, M> {
    /// Loads the copy.
    #[inline(always)]
    pub fn new(place: Borrowed<'a, S>, load: impl FnOnce(&S) -> M, store: fn(&mut S, &M)) -> Self {
        Self { place, elements: UnsafeCell::new(place.read(load)), store }
    }
}

impl<S, M> Holder for Staged<'_, S, M> {
    type IsInPlace = No;

    #[inline(always)]
    fn first(&self) -> *mut () {
        self.elements.get().cast()
    }
}

impl<S, M> Drop for Staged<'_, S, M> {
    #[inline(always)]
    fn drop(&mut self) {
        self.place.write(|place| (self.store)(place, self.elements.get_mut()));
    }
}
