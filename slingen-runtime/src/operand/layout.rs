//! From a borrowed place to the element type, the shape and the address of an operand of one kind.

use super::bit::Bit;
use super::holder::{Converted, Holder};
use super::place::Borrowed;
use super::{Element, Rows, Size};
use crate::Real;
use core::marker::PhantomData;

/// The kinds of operand, as the first parameter of [`Layout`].
pub mod kind {
    /// `T`.
    pub struct Scalar;
    /// `[T; N]`.
    pub struct Vector;
    /// `[[T; C]; R]`.
    pub struct Matrix;
    /// `[usize; N]`, standing for a square matrix.
    pub struct Permutation;
    /// A scalar in every element of a `K`: a bound of `min`, `max` or `clamp`.
    pub struct Filled<K>(pub K);

    /// A kind that accepts a scalar, as its one element.
    pub trait Numeric {}

    impl Numeric for Scalar {}
    impl Numeric for Vector {}
    impl Numeric for Matrix {}

    /// A kind that accepts any number of rows, with `C` columns.
    pub trait Array<const C: usize> {}

    impl Array<1> for Vector {}
    impl<const C: usize> Array<C> for Matrix {}
}

/// A type that serves as an operand of kind `K`, with `R` rows and `C` columns of `T`.
///
/// # Safety
///
/// The holder has `R * C` consecutive elements, or `R` in a permutation, in the [`Order`](super::Order) `O`. If the
/// type is `Writable`, they may be given any values. A scalar has one row and one column, and a
/// vector one column.
pub unsafe trait Layout<K, T, const R: usize, const C: usize, O> {
    /// What has the elements.
    type Holder<'a>: Holder
    where
        Self: 'a;

    /// Makes the elements of the operand `name` available.
    #[track_caller]
    fn hold<'a>(place: Borrowed<'a, Self>, name: &'static str) -> Self::Holder<'a>;
}

/// The items of a [`Layout`] whose type starts with its elements.
macro_rules! in_place {
    () => {
        type Holder<'a> = Borrowed<'a, Self>;

        #[inline(always)]
        fn hold<'a>(place: Borrowed<'a, Self>, _: &'static str) -> Borrowed<'a, Self> {
            place
        }
    };
}
#[allow(unused_imports, reason = "only the features for other libraries need it elsewhere")]
pub(super) use in_place;

// SAFETY: a scalar is its one element.
unsafe impl<K: kind::Numeric, T: Real> Layout<K, T, 1, 1, Rows> for T {
    in_place!();
}

// SAFETY: an array is its elements in order, with no padding.
unsafe impl<K: kind::Array<1>, T: Real, const N: usize> Layout<K, T, N, 1, Rows> for [T; N] {
    in_place!();
}

// SAFETY: as for a vector.
unsafe impl<T: Real, const R: usize, const C: usize> Layout<kind::Matrix, T, R, C, Rows> for [[T; C]; R] {
    in_place!();
}

// SAFETY: as for a vector.
unsafe impl<const N: usize> Layout<kind::Permutation, usize, N, N, Rows> for [usize; N] {
    in_place!();
}

// SAFETY: a slice is its elements in order, and `hold` checks their number.
unsafe impl<K: kind::Array<1>, T: Real, const N: usize> Layout<K, T, N, 1, Rows> for [T] {
    type Holder<'a> = Borrowed<'a, Self>;

    #[inline(always)]
    fn hold<'a>(place: Borrowed<'a, Self>, name: &'static str) -> Borrowed<'a, Self> {
        let len = place.pointer.len();
        assert!(len == N, "sizes disagree: `{name}` has the length {len}, but the program needs {N}");
        place
    }
}

// SAFETY: the holder is one element, and a `usize` is not writable.
unsafe impl<K: kind::Numeric, T: Real> Layout<K, T, 1, 1, Rows> for usize {
    type Holder<'a> = Converted<T>;

    #[inline(always)]
    fn hold(place: Borrowed<'_, Self>, _: &'static str) -> Converted<T> {
        Converted(place.read(|count| from_count(*count)))
    }
}

/// The items of a [`Layout`] that repeats a scalar.
macro_rules! filled {
    ($convert:expr) => {
        type Holder<'a> = Converted<[[T; C]; R]>;

        #[inline(always)]
        fn hold(place: Borrowed<'_, Self>, _: &'static str) -> Converted<[[T; C]; R]> {
            assert!(!place.is_written, "a bound is only read");
            Converted([[$convert(place.read(|bound| *bound)); C]; R])
        }
    };
}

// SAFETY: the holder is an array of the elements, and `hold` checks that they are only read.
unsafe impl<K: kind::Array<C>, T: Real, const R: usize, const C: usize> Layout<kind::Filled<K>, T, R, C, Rows> for T {
    filled!(core::convert::identity);
}

// SAFETY: as for a `T`.
unsafe impl<K: kind::Array<C>, T: Real, const R: usize, const C: usize> Layout<kind::Filled<K>, T, R, C, Rows>
    for usize
{
    filled!(from_count::<T>);
}

/// The number nearest to `count`.
#[inline(always)]
fn from_count<T: Real>(count: usize) -> T {
    let (single, double): (&dyn core::any::Any, &dyn core::any::Any) = (&(count as f32), &(count as f64));
    // `Real` is sealed, and has no methods that could clash with a caller's.
    *single.downcast_ref().or(double.downcast_ref()).expect("a `Real` is `f32` or `f64`")
}

/// An operand with `R` rows and `C` columns of `T`, in the order `O`, which `H` holds.
pub struct Operand<T, const R: usize, const C: usize, O, H> {
    holder: H,
    shape: PhantomData<(T, O)>,
}

/// What a batch needs to know of the type of an [`Operand`].
pub trait Held {
    /// As [`Holder::IsInPlace`].
    const IS_IN_PLACE: bool;
    /// The number of elements.
    const LEN: usize;
}

impl<P: Bit, const R: usize, const C: usize> Held for (P, Size<R>, Size<C>) {
    const IS_IN_PLACE: bool = P::HOLDS;
    const LEN: usize = R * C;
}

/// `place` as an operand of the given kind. `name` is for a panic to quote.
///
/// # Panics
/// If it is a slice of another length than `R`.
#[inline(always)]
#[track_caller]
pub fn operand<'a, K, S: ?Sized + Layout<K, T, R, C, O>, T, const R: usize, const C: usize, O>(
    _: K,
    place: Borrowed<'a, S>,
    name: &'static str,
) -> Operand<T, R, C, O, S::Holder<'a>> {
    Operand { holder: S::hold(place, name), shape: PhantomData }
}

impl<T: Real, const R: usize, const C: usize, O, H> Operand<T, R, C, O, H> {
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

impl<T, const R: usize, const C: usize, O, H> Rejected for Operand<T, R, C, O, H> {}

impl<T, const R: usize, const C: usize, O, H> Operand<T, R, C, O, H> {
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

    /// A value whose type is [`Held`], and borrows nothing.
    #[inline(always)]
    pub fn holding(&self) -> PhantomData<(H::IsInPlace, Size<R>, Size<C>)>
    where
        H: Holder,
    {
        PhantomData
    }

    /// The order of the elements.
    #[inline(always)]
    pub fn order(&self) -> O
    where
        O: Default,
    {
        O::default()
    }

    /// The first element, for as long as this operand stays where it is. It may be written through only if the place
    /// was borrowed mutably.
    ///
    /// `E` is the program's element type. The expansion checks that it is `T` too, with a better message.
    #[inline(always)]
    pub fn pointer<E>(&self, _: Element<E>) -> *mut E
    where
        H: Holder,
    {
        const { assert!(size_of::<E>() == size_of::<T>(), "a program has one element type") };
        self.holder.first().cast()
    }
}
