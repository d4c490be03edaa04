//! nalgebra's types of fixed size as operands. A `Unit` dereferences to one, and so is an input.

use super::bit::{No, Yes};
use super::class::{Classified, Column, Matrices, Vectors, VectorsOrMatrices};
use super::holder::{Converted, Staged};
use super::layout::{Layout, in_place, kind};
use super::order::Columns;
use super::place::{Borrowed, Recognized, Writable, recognize};
use super::sequence::Numbers;
use super::value::FromValue;
use crate::Real;
use core::array::from_fn;

/// The implementations for one version of nalgebra, which is the crate `$library`.
macro_rules! operands {
    ($library:ident) => {
        const _: () = {
            use $library::{
                ArrayStorage, Const, Dim, Matrix, Point, RawStorage, RawStorageMut, Rotation, SMatrix, SVector,
                ViewStorage, ViewStorageMut,
            };

            type Fixed<T, const R: usize, const C: usize, S> = Matrix<T, Const<R>, Const<C>, S>;
            type View<'v, T, const R: usize, const C: usize, A, B> =
                Fixed<T, R, C, ViewStorage<'v, T, Const<R>, Const<C>, A, B>>;
            type ViewMut<'v, T, const R: usize, const C: usize, A, B> =
                Fixed<T, R, C, ViewStorageMut<'v, T, Const<R>, Const<C>, A, B>>;

            recognize!([T: Real, const R: usize, const C: usize] SMatrix<T, R, C>: Yes, No, No);
            recognize!([T: Real, const R: usize, const C: usize, A: Dim, B: Dim] View<'_, T, R, C, A, B>: Yes, No, No);
            recognize!([T: Real, const R: usize, const C: usize, A: Dim, B: Dim] ViewMut<'_, T, R, C, A, B>: Yes, No, No);
            recognize!([T: Real, const N: usize] Point<T, N>: Yes, No, No);
            recognize!([T: Real, const N: usize] Rotation<T, N>: Yes, No, No);

            impl<T, R: Dim, C: Dim, S: RawStorageMut<T, R, C>> Writable for Matrix<T, R, C, S> {}
            impl<T: Real, const N: usize> Writable for Point<T, N> {}

            classify!(Classified: Matrices, [const R: usize, const C: usize] SMatrix<T, R, C>);
            classify!(Classified: Matrices, [const R: usize, const C: usize, A: Dim, B: Dim] View<'_, T, R, C, A, B>);
            classify!(Classified: Matrices, [const R: usize, const C: usize, A: Dim, B: Dim] ViewMut<'_, T, R, C, A, B>);
            classify!(Classified: Matrices, [const N: usize] Rotation<T, N>);
            classify!(Classified: Vectors, [const N: usize] Point<T, N>);
            classify!(Column: VectorsOrMatrices, [const N: usize, S] Fixed<T, N, 1, S>);

            // SAFETY: a `Matrix` is `repr(C)` and holds only its storage, here a `repr(transparent)` `[[T; R]; C]`.
            unsafe impl<K: kind::Array<C>, T: Real, const R: usize, const C: usize> Layout<K, T, R, C, Columns>
                for SMatrix<T, R, C>
            {
                in_place!();
            }

            // SAFETY: a `Point` is `repr(C)` and holds only an `SVector`.
            unsafe impl<K: kind::Array<1>, T: Real, const N: usize> Layout<K, T, N, 1, Columns> for Point<T, N> {
                in_place!();
            }

            // SAFETY: a `Rotation` is `repr(C)` and holds only an `SMatrix`.
            unsafe impl<T: Real, const N: usize> Layout<kind::Matrix, T, N, N, Columns> for Rotation<T, N> {
                in_place!();
            }

            // SAFETY: it holds only an array of its elements.
            unsafe impl<T: Real, const R: usize, const C: usize> Numbers for SMatrix<T, R, C> {}
            // SAFETY: it holds only an `SVector`.
            unsafe impl<T: Real, const N: usize> Numbers for Point<T, N> {}

            #[inline(always)]
            fn columns<T: Real, const R: usize, const C: usize, S: RawStorage<T, Const<R>, Const<C>>>(
                view: &Fixed<T, R, C, S>,
            ) -> [[T; R]; C] {
                from_fn(|column| from_fn(|row| view[(row, column)]))
            }

            // SAFETY: the holder is an array of the columns, and this view is not writable.
            unsafe impl<K: kind::Array<C>, T: Real, const R: usize, const C: usize, A: Dim, B: Dim>
                Layout<K, T, R, C, Columns> for View<'_, T, R, C, A, B>
            {
                type Holder<'a>
                    = Converted<[[T; R]; C]>
                where
                    Self: 'a;

                #[inline(always)]
                fn hold<'a>(place: Borrowed<'a, Self>, _: &'static str) -> Self::Holder<'a> {
                    Converted(place.read(columns))
                }
            }

            // SAFETY: the holder is an array of the columns.
            unsafe impl<K: kind::Array<C>, T: Real, const R: usize, const C: usize, A: Dim, B: Dim>
                Layout<K, T, R, C, Columns> for ViewMut<'_, T, R, C, A, B>
            {
                type Holder<'a>
                    = Staged<'a, Self, [[T; R]; C]>
                where
                    Self: 'a;

                #[inline(always)]
                fn hold<'a>(place: Borrowed<'a, Self>, _: &'static str) -> Self::Holder<'a> {
                    Staged::new(place, columns, |view, columns| {
                        for (column, elements) in columns.iter().enumerate() {
                            elements.iter().enumerate().for_each(|(row, element)| view[(row, column)] = *element);
                        }
                    })
                }
            }

            #[diagnostic::do_not_recommend]
            impl<T: Real, const R: usize, const C: usize> FromValue<kind::Matrix, [[T; C]; R]> for SMatrix<T, R, C> {
                #[inline]
                fn from_value(rows: [[T; C]; R]) -> Self {
                    Self::from_array_storage(ArrayStorage(from_fn(|column| from_fn(|row| rows[row][column]))))
                }
            }

            #[diagnostic::do_not_recommend]
            impl<T: Real, const N: usize> FromValue<kind::Vector, [T; N]> for SVector<T, N> {
                #[inline]
                fn from_value(elements: [T; N]) -> Self {
                    elements.into()
                }
            }

            #[diagnostic::do_not_recommend]
            impl<T: Real, const N: usize> FromValue<kind::Vector, [T; N]> for Point<T, N> {
                #[inline]
                fn from_value(elements: [T; N]) -> Self {
                    elements.into()
                }
            }
        };
    };
}

macro_rules! classify {
    ($trait:ident: $class:ty, [$($generics:tt)*] $type:ty) => {
        impl<T: Real, $($generics)*> $trait for $type {
            type Class = $class;
        }
    };
}

#[cfg(feature = "nalgebra")]
operands!(nalgebra);
#[cfg(feature = "nalgebra034")]
operands!(nalgebra034);
#[cfg(feature = "nalgebra033")]
operands!(nalgebra033);
