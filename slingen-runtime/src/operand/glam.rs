//! glam's vectors and square matrices as operands.
//!
//! Their layout depends on the target and on glam's features, and some are padded. So each is copied through glam's
//! own conversions, and a matrix is transposed on the way: it has at most 16 elements, and a program then needs no
//! kernel for columns.

use super::bit::{No, Yes};
use super::class::{Classified, Matrices, Vectors};
use super::holder::Staged;
use super::layout::{Layout, kind};
use super::order::Rows;
use super::place::{Borrowed, Recognized, Writable, recognize};
use super::sequence::Numbers;
use super::value::FromValue;

/// Makes `$type` an operand, which `$load` and `$build` convert to and from the array `$dense` of its rows.
macro_rules! operand {
    ($type:ty: $class:ty, $kind:ty, $dense:ty, $load:expr, $build:expr) => {
        recognize!([] $type: Yes, No, No);

        impl Writable for $type {}

        // SAFETY: it holds only numbers, or registers of them.
        unsafe impl Numbers for $type {}

        impl Classified for $type {
            type Class = $class;
        }

        #[diagnostic::do_not_recommend]
        impl FromValue<$kind, $dense> for $type {
            #[inline(always)]
            fn from_value(value: $dense) -> Self {
                $build(value)
            }
        }

        // SAFETY: the holder is a `$dense`, so it has the layout that this has.
        unsafe impl<K, T, const R: usize, const C: usize> Layout<K, T, R, C, Rows> for $type
        where
            $dense: Layout<K, T, R, C, Rows>,
        {
            type Holder<'a> = Staged<'a, Self, $dense>;

            #[inline(always)]
            fn hold<'a>(place: Borrowed<'a, Self>, _: &'static str) -> Self::Holder<'a> {
                Staged::new(place, $load, |place, value| *place = $build(*value))
            }
        }
    };
}

/// The implementations for one version of glam, which is the crate `$library`.
macro_rules! operands {
    ($library:ident) => {
        operands!($library vectors f32: Vec2 2, Vec3 3, Vec3A 3, Vec4 4);
        operands!($library vectors f64: DVec2 2, DVec3 3, DVec4 4);
        operands!($library matrices f32: Mat2 2, Mat3 3, Mat3A 3, Mat4 4);
        operands!($library matrices f64: DMat2 2, DMat3 3, DMat4 4);
    };
    ($library:ident vectors $T:ty: $($name:ident $side:literal),*) => {$(
        operand!($library::$name: Vectors, kind::Vector, [$T; $side], Self::to_array, Self::from_array);
    )*};
    ($library:ident matrices $T:ty: $($name:ident $side:literal),*) => {$(
        operand!(
            $library::$name: Matrices, kind::Matrix, [[$T; $side]; $side],
            |matrix: &Self| matrix.transpose().to_cols_array_2d(),
            |rows| Self::from_cols_array_2d(&rows).transpose()
        );
    )*};
}

#[cfg(feature = "glam")]
operands!(glam);
#[cfg(feature = "glam033")]
operands!(glam033);
#[cfg(feature = "glam032")]
operands!(glam032);
