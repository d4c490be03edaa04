//! The program's value as the type that `as` names, and the warning where `as` is missing.

use super::bit::No;
use super::layout::kind;

/// A type that can be made from `V`, a part of a program's value of kind `K`.
#[diagnostic::on_unimplemented(
    message = "this value is a `{V}`, and `as` cannot make a `{Self}` of it",
    label = "expected an operand type of the same kind, sizes and element type",
    note = "nalgebra's types need slingen's feature `nalgebra` (for 0.35), `nalgebra034` or `nalgebra033`",
    note = "glam's types need slingen's feature `glam` (for 0.34), `glam033` or `glam032`"
)]
pub trait FromValue<K, V> {
    /// The same elements in the same rows and columns.
    fn from_value(value: V) -> Self;
}

#[diagnostic::do_not_recommend]
impl<K, V> FromValue<K, V> for V {
    #[inline(always)]
    fn from_value(value: V) -> V {
        value
    }
}

/// A value of one element can be a scalar, as a scalar can be an operand of one element.
macro_rules! scalars {
    ($($T:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl FromValue<kind::Vector, [$T; 1]> for $T {
            #[inline(always)]
            fn from_value([element]: [$T; 1]) -> Self {
                element
            }
        }

        #[diagnostic::do_not_recommend]
        impl FromValue<kind::Matrix, [[$T; 1]; 1]> for $T {
            #[inline(always)]
            fn from_value([[element]]: [[$T; 1]; 1]) -> Self {
                element
            }
        }
    )*};
}
scalars!(f32 f64);

#[cfg(feature = "std")]
#[diagnostic::do_not_recommend]
impl<T, const N: usize> FromValue<kind::Vector, [T; N]> for std::vec::Vec<T> {
    #[inline]
    fn from_value(value: [T; N]) -> Self {
        value.into()
    }
}

/// `value as X`.
#[inline(always)]
pub fn cast<X: FromValue<K, V>, K, V>(_: K, value: V) -> X {
    X::from_value(value)
}

/// A matrix value without `as`. `B` tells whether an operand is column-major.
pub struct ArrayOfRows<B>(pub B);

impl ArrayOfRows<No> {
    /// Does nothing. A call finds this method before the deprecated one.
    #[inline(always)]
    pub fn matrix_value_without_as(self) {}
}

/// Deprecation is the one warning that a macro can raise by the operands' types.
pub trait Warning: Sized {
    /// Does nothing.
    #[deprecated = "this value is an array of rows, which a column-major type's `into()` would transpose; end it in \
                    `as _`, or in the type that you need, such as `as Matrix3<f64>`"]
    #[inline(always)]
    fn matrix_value_without_as(self) {}
}

impl<B> Warning for ArrayOfRows<B> {}
