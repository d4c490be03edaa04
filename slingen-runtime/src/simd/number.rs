//! The functions that have no vector instruction, and are taken lane by lane.

use super::Lanes;
use super::scalar::One;

/// Defines [`Number`], with the functions of `libm` that give each of these for `f32` and for `f64`.
macro_rules! number {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident),*) = $single:ident, $double:ident;)*) => {
        /// One number.
        pub trait Number<T>: Lanes<T> {
            /// -1 for a negative number, and otherwise 1.
            fn sign(x: T) -> T;
            /// -1 or 1 by the sign, and a zero or a NaN as it is.
            fn signum(x: T) -> T;
            /// 1 for zero, and otherwise the number.
            fn nonzero(x: T) -> T;
            /// `x`, or `bound` if `x` is below it.
            fn at_least(x: T, bound: T) -> T;
            /// `x`, or `bound` if `x` is above it.
            fn at_most(x: T, bound: T) -> T;
            $($(#[$doc])* fn $name($($argument: T),*) -> T;)*
        }

        number!(f32: $($name($($argument),*) = $single;)*);
        number!(f64: $($name($($argument),*) = $double;)*);
    };
    ($T:ty: $($name:ident($($argument:ident),*) = $function:ident;)*) => {
        impl<const FUSED: bool> Number<$T> for One<$T, FUSED> {
            inline_always! {
                fn sign(x: $T) -> $T { if x < 0.0 { -1.0 } else { 1.0 } }
                fn signum(x: $T) -> $T { if x == 0.0 { x } else { x.signum() } }
                fn nonzero(x: $T) -> $T { if x == 0.0 { 1.0 } else { x } }
                fn at_least(x: $T, bound: $T) -> $T { if x < bound { bound } else { x } }
                fn at_most(x: $T, bound: $T) -> $T { if x > bound { bound } else { x } }
                $(fn $name($($argument: $T),*) -> $T { libm::$function($($argument),*) })*
            }
        }
    };
}

number! {
    /// The natural logarithm.
    fn ln(x) = logf, log;
    /// The exponential.
    fn exp(x) = expf, exp;
    /// The sine.
    fn sin(x) = sinf, sin;
    /// The cosine.
    fn cos(x) = cosf, cos;
    /// The tangent.
    fn tan(x) = tanf, tan;
    /// The arcsine.
    fn asin(x) = asinf, asin;
    /// The arccosine.
    fn acos(x) = acosf, acos;
    /// The arctangent.
    fn atan(x) = atanf, atan;
    /// The hyperbolic tangent.
    fn tanh(x) = tanhf, tanh;
    /// The angle of the point `(x, y)`.
    fn atan2(y, x) = atan2f, atan2;
    /// `x` to the power `y`.
    fn power(x, y) = powf, pow;
}
