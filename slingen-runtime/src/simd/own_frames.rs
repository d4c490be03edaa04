//! A wide vector whose operations have stack frames of their own in unoptimized code, as the module `frame` explains.
//!
//! Inlined, each keeps a dozen copies of its registers, and one tile of four 512-bit registers would take 320 KiB.

use super::{Lanes, Stack, Vector};
use core::mem::transmute;
use core::ops::Range;

/// A `V`, or its stack.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct OwnFrames<V>(V);

impl<V> OwnFrames<V> {
    /// As [`Simd::OPAQUE_ZERO`](super::Simd::OPAQUE_ZERO). rustc would evaluate one that did not depend on `V`.
    const OPAQUE_ZERO: usize = size_of::<Self>() - size_of::<V>();
}

/// The type of a pointer to a function that takes so many arguments.
macro_rules! pointer {
    (@type $argument:tt) => { _ };
    ($($argument:tt)*) => { unsafe fn($(pointer!(@type $argument)),*) -> _ };
}

/// Calls a function through a pointer that only LLVM's optimizer sees through.
macro_rules! call {
    ($function:expr, $($argument:expr),*) => {
        [$function as pointer!($($argument)*)][Self::OPAQUE_ZERO]($($argument),*)
    };
}

/// Defines methods as calls of those of `V`. Unwrapping an argument would copy it, so the pointer is converted instead.
macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $Type:ty),*) -> $Result:ty;)*) => {$(
        #[inline(always)]
        unsafe fn $name($($argument: $Type),*) -> $Result {
            // SAFETY: the signatures differ only in `Self`, and a transparent type has the ABI of its field.
            let function = transmute::<pointer!($($argument)*), unsafe fn($($Type),*) -> $Result>(V::$name);
            call!(function, $($argument),*)
        }
    )*};
}

impl<T: Copy, V: Lanes<T>> Lanes<T> for OwnFrames<V> {
    const LANES: isize = V::LANES;
    const PADS: bool = V::PADS;

    forward! {
        fn constant(value: f64) -> Self;
        fn splat(value: T) -> Self;
        fn lane(self: Self, lane: isize) -> T;
        fn load(from: *const T, len: isize) -> Self;
        fn load_masked(from: *const T, len: isize) -> Self;
        fn gather(from: *const T, stride: isize, len: isize) -> Self;
        fn store(self: Self, to: *mut T, len: isize) -> ();
        fn store_padded(self: Self, to: *mut T, len: isize) -> ();
        fn splice(self: Self, high: Self, at: isize) -> Self;
        fn splice_head(self: Self, high: Self, at: isize) -> Self;
        fn first_bad_pivot(self: Self) -> Option<isize>;
        fn add(self: Self, other: Self) -> Self;
        fn sub(self: Self, other: Self) -> Self;
        fn mul(self: Self, other: Self) -> Self;
        fn div(self: Self, other: Self) -> Self;
        fn min(self: Self, other: Self) -> Self;
        fn max(self: Self, other: Self) -> Self;
        fn add_product(self: Self, a: Self, b: Self) -> Self;
        fn sub_product(self: Self, a: Self, b: Self) -> Self;
        fn sqrt(self: Self) -> Self;
        fn abs(self: Self) -> Self;
        fn sealed(self: Self) -> Self;
        fn pinned(self: Self) -> Self;
    }

    #[inline(always)]
    unsafe fn map(self, function: impl Fn(T) -> T + Copy) -> Self {
        Self(call!(V::map, self.0, function))
    }
}

impl<T: Copy, V: Vector<T>> Vector<T> for OwnFrames<V> {
    type Quad = V::Quad;
    type Stack = OwnFrames<V::Stack>;

    forward! {
        fn load_quads(from: *const T, stride: isize, count: isize, len: isize) -> Self;
        fn store_quads(self: Self, to: *mut T, stride: isize, count: isize, len: isize) -> ();
        fn fold(self: Self) -> V::Quad;
        fn head(self: Self) -> V::Quad;
        fn with_head(self: Self, head: V::Quad) -> Self;
    }

    #[inline(always)]
    unsafe fn transpose_quads([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let rows: [V; 4] = call!(V::transpose_quads, [a.0, b.0, c.0, d.0]);
        [Self(rows[0]), Self(rows[1]), Self(rows[2]), Self(rows[3])]
    }
}

impl<T: Copy, V: Copy, Z: Stack<T, V>> Stack<T, OwnFrames<V>> for OwnFrames<Z> {
    inline_always! {
        unsafe fn new([a, b, c, d]: [OwnFrames<V>; 4]) -> Self { Self(call!(Z::new, [a.0, b.0, c.0, d.0])) }
        unsafe fn rows(self) -> [OwnFrames<V>; 4] {
            let rows: [V; 4] = call!(Z::rows, self.0);
            [OwnFrames(rows[0]), OwnFrames(rows[1]), OwnFrames(rows[2]), OwnFrames(rows[3])]
        }
        unsafe fn add_outer_product<const NEGATED: bool, N: Lanes<T>>(
            self,
            scales: [N; 4],
            row: OwnFrames<V>,
            lanes: Range<isize>,
        ) -> Self {
            Self(call!(Z::add_outer_product::<NEGATED, N>, self.0, scales, row.0, lanes))
        }
    }
}
