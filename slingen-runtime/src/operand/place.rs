//! From a Rust place to the element type, the shape and the address of an operand.
//!
//! A macro sees no types, so rustc works them out. A method of [`Place`] borrows whatever lies behind the
//! references, and [`Layout`] then gives its element type and shape. Nothing here goes through a pointer.
//!
//! The caller's own traits and types can answer a method call in place of ours. So what a method returns is never
//! trusted: it is a plain reference, or it is checked, and all else is called by its path.

use super::{Element, Rows, Size};
use crate::Real;
use core::marker::PhantomData;

/// The kinds of operand, as the first parameter of [`Layout`].
pub mod kind {
    /// `T`.
    pub enum Scalar {}
    /// `[T; N]`.
    pub enum Vector {}
    /// `[[T; C]; R]`.
    pub enum Matrix {}
    /// `[usize; N]`, standing for a square matrix.
    pub enum Permutation {}
}

/// A type that holds an operand of kind `K`, with `R` rows and `C` columns of `T`.
///
/// # Safety
///
/// `Self` is nothing but the elements, in the [`Order`](super::Order) `O`, and any values of them make a valid `Self`.
/// There are `R * C` of them, or `R` in a permutation.
pub unsafe trait Layout<K, T, const R: usize, const C: usize, O> {}

// SAFETY: a scalar is its one element.
unsafe impl<T: Real> Layout<kind::Scalar, T, 1, 1, Rows> for T {}
// SAFETY: an array is its elements in order, with no padding.
unsafe impl<T: Real, const N: usize> Layout<kind::Vector, T, N, 1, Rows> for [T; N] {}
// SAFETY: as for a vector.
unsafe impl<T: Real, const R: usize, const C: usize> Layout<kind::Matrix, T, R, C, Rows> for [[T; C]; R] {}
// SAFETY: as for a vector.
unsafe impl<const N: usize> Layout<kind::Permutation, usize, N, N, Rows> for [usize; N] {}

/// Where a method call stops looking through `&`, `&mut` and `Box`.
///
/// It is also implemented for some types that have no [`Layout`], since the error for that can name the operand.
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

impl<T: Real> Place for T {}
impl<E, const N: usize> Place for [E; N] {}
impl<E> Place for [E] {}

macro_rules! integer_places {
    ($($integer:ty)*) => { $(impl Place for $integer {})* };
}
integer_places!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// A borrowed place, of a kind that is yet to be checked.
pub struct Borrowed<'a, S: ?Sized> {
    pointer: *mut S,
    borrow: PhantomData<&'a S>,
}

impl<'a, S: ?Sized> Borrowed<'a, S> {
    /// A place that the program only reads.
    #[inline(always)]
    pub fn shared(place: &'a S) -> Self {
        Self { pointer: core::ptr::from_ref(place).cast_mut(), borrow: PhantomData }
    }

    /// A place that the program writes.
    #[inline(always)]
    pub fn unique(place: &'a mut S) -> Self {
        Self { pointer: place, borrow: PhantomData }
    }

    /// The place as an operand of kind `K`.
    #[inline(always)]
    pub fn operand<K, T, const R: usize, const C: usize, O>(self) -> Operand<'a, T, R, C, O>
    where
        S: Layout<K, T, R, C, O>,
    {
        Operand { pointer: self.pointer.cast(), borrow: PhantomData }
    }
}

/// A borrowed place with `R` rows and `C` columns of `T`, in the order `O`.
pub struct Operand<'a, T, const R: usize, const C: usize, O> {
    pointer: *mut T,
    borrow: PhantomData<(&'a T, O)>,
}

impl<T: Real, const R: usize, const C: usize, O> Operand<'_, T, R, C, O> {
    /// The element type.
    #[inline(always)]
    pub fn element(&self) -> Element<T> {
        PhantomData
    }
}

/// Stands in for [`Operand::element`] where the elements are not [`Real`]. That has been reported already, and a
/// type that fits anywhere keeps it from being reported again.
pub trait Rejected {
    /// Any element type.
    fn element<E>(&self) -> Element<E> {
        PhantomData
    }
}

impl<T, const R: usize, const C: usize, O> Rejected for Operand<'_, T, R, C, O> {}

impl<T, const R: usize, const C: usize, O> Operand<'_, T, R, C, O> {
    /// The number of rows.
    #[inline(always)]
    pub fn rows(&self) -> Size<R> {
        Size::new()
    }

    /// The number of columns.
    #[inline(always)]
    pub fn columns(&self) -> Size<C> {
        Size::new()
    }

    /// The order of the elements.
    #[inline(always)]
    pub fn order(&self) -> O
    where
        O: Default,
    {
        O::default()
    }

    /// The first element. It may be written through only if the place was borrowed mutably.
    ///
    /// `E` is the program's element type. The expansion checks that it is `T` too, with a better message.
    #[inline(always)]
    pub fn pointer<E>(&self, _: Element<E>) -> *mut E {
        const { assert!(size_of::<E>() == size_of::<T>(), "a program has one element type") };
        self.pointer.cast()
    }
}
