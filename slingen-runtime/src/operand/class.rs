//! The kinds of the Rust types, which choose among the readings of a program.

use super::bit::{Bit, No, Yes};
use super::place::Borrowed;
use crate::Real;
use core::marker::PhantomData;

/// The kinds that a type has exactly, without a coercion.
pub trait Class: Copy + Default {
    /// Whether it is a scalar.
    type IsScalar: Bit;
    /// Whether it is a vector.
    type IsVector: Bit;
    /// Whether it is a matrix.
    type IsMatrix: Bit;
}

macro_rules! classes {
    ($($(#[$doc:meta])* $name:ident: $scalar:ty, $vector:ty, $matrix:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Default)]
        pub struct $name;

        impl Class for $name {
            type IsScalar = $scalar;
            type IsVector = $vector;
            type IsMatrix = $matrix;
        }
    )*};
}

classes! {
    /// Only a scalar.
    Scalars: Yes, No, No;
    /// Only a vector.
    Vectors: No, Yes, No;
    /// Only a matrix.
    Matrices: No, No, Yes;
    /// Both a vector and a matrix of one column, as in nalgebra.
    VectorsOrMatrices: No, Yes, Yes;
}

/// A type that is an operand without a declaration.
#[diagnostic::on_unimplemented(
    message = "a `{Self}` is an operand only as a permutation, which needs a declaration such as `Mat P <Perm>;`",
    label = "the elements of a vector are `f64` or `f32`"
)]
pub trait Classified {
    /// Its kinds, whatever its sizes are.
    type Class: Class;
}

#[diagnostic::do_not_recommend]
impl<T: Real> Classified for T {
    type Class = Scalars;
}

#[diagnostic::do_not_recommend]
impl Classified for usize {
    type Class = Scalars;
}

#[diagnostic::do_not_recommend]
impl<T: Real, const N: usize> Classified for [T; N] {
    type Class = Vectors;
}

#[diagnostic::do_not_recommend]
impl<T: Real> Classified for [T] {
    type Class = Vectors;
}

#[diagnostic::do_not_recommend]
impl<T: Real, const R: usize, const C: usize> Classified for [[T; C]; R] {
    type Class = Matrices;
}

/// The class of a place.
#[inline(always)]
pub fn of<S: ?Sized + Classified>(_: Borrowed<'_, S>) -> S::Class {
    Default::default()
}

/// A type that is known to have one column.
pub trait Column {
    /// Its kinds.
    type Class: Class;
}

impl<T: Real, const N: usize> Column for [T; N] {
    type Class = Vectors;
}

/// Refines `C`, the [`Classified::Class`] of `S`, if `S` is a [`Column`]. No trait can tell a nalgebra vector from the
/// other matrices, but a method call can: it tries the inherent method before that of [`Unrefined`].
pub struct Refinement<S: ?Sized, C>(C, PhantomData<S>);

/// Prepares a call of `slingen_class`.
#[inline(always)]
pub fn refine<S: ?Sized, C>(_: Borrowed<'_, S>, class: C) -> Refinement<S, C> {
    Refinement(class, PhantomData)
}

impl<S: ?Sized + Column, C> Refinement<S, C> {
    /// The class of a column.
    #[inline(always)]
    pub fn slingen_class(self) -> S::Class {
        Default::default()
    }
}

/// The fallback for a type that is no [`Column`].
pub trait Unrefined<C> {
    /// The class as it was.
    fn slingen_class(self) -> C;
}

impl<S: ?Sized, C> Unrefined<C> for Refinement<S, C> {
    #[inline(always)]
    fn slingen_class(self) -> C {
        self.0
    }
}

/// Whether a class is that of scalars.
#[inline(always)]
pub fn is_scalar<C: Class>(_: C) -> C::IsScalar {
    Default::default()
}

/// Whether a class has vectors.
#[inline(always)]
pub fn is_vector<C: Class>(_: C) -> C::IsVector {
    Default::default()
}

/// Whether a class has matrices.
#[inline(always)]
pub fn is_matrix<C: Class>(_: C) -> C::IsMatrix {
    Default::default()
}
