//! The back end for any processor: four scalars stand in for a register.
//!
//! Lanes beyond an edge are constant zeros that are never stored, so the optimizer drops all work on them.

use super::scalar::One;
use super::{Lanes, Simd, Vector};
use crate::Backend;

/// Plain Rust.
pub struct Portable;

/// Four numbers.
#[derive(Clone, Copy)]
pub struct Quad<N>([N; 4]);

/// The quad whose lane `$i` is `$value`.
macro_rules! each {
    ($i:ident => $value:expr) => { each!($i => $value; 0 1 2 3) };
    ($i:ident => $value:expr; $($lane:literal)*) => { Quad([$({ let $i: usize = $lane; $value }),*]) };
}

macro_rules! on_each {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline(always)]
        unsafe fn $name(self $(, $argument: Self)*) -> Self {
            each!(i => self.0[i].$name($($argument.0[i]),*))
        }
    )*};
}

impl<T: Copy, N: Lanes<T>> Lanes<T> for Quad<N> {
    const LANES: isize = 4;

    on_each!(add(b) sub(b) mul(b) div(b) min(b) max(b) add_product(a, b) sub_product(a, b) sqrt() abs());

    inline_always! {
        unsafe fn constant(value: f64) -> Self { Self([N::constant(value); 4]) }
        unsafe fn splat(value: T) -> Self { Self([N::splat(value); 4]) }
        unsafe fn lane(self, lane: isize) -> T { self.0[lane as usize & 3].lane(0) }
        unsafe fn load(from: *const T, len: isize) -> Self { Self::gather(from, 1, len) }
        unsafe fn gather(from: *const T, stride: isize, len: isize) -> Self {
            each!(i => match i as isize {
                lane if lane < len => N::load(from.wrapping_offset(lane * stride), 1),
                _ => N::constant(0.0),
            })
        }
        unsafe fn store(self, to: *mut T, len: isize) {
            each!(i => if (i as isize) < len { self.0[i].store(to.add(i), 1) });
        }
        unsafe fn splice(self, high: Self, at: isize) -> Self {
            each!(i => if (i as isize) < at { self.0[i] } else { high.0[i] })
        }
        unsafe fn first_bad_pivot(self) -> Option<isize> {
            each!(i => if self.0[i].first_bad_pivot().is_some() { return Some(i as isize) });
            None
        }
        unsafe fn map(self, function: impl Fn(T) -> T + Copy) -> Self { each!(i => self.0[i].map(function)) }
    }
}

impl<T: Copy, N: Lanes<T>> Vector<T> for Quad<N> {
    one_quad!(T);

    #[inline(always)]
    unsafe fn transpose_quads(rows: [Self; 4]) -> [Self; 4] {
        each!(i => each!(j => rows[j].0[i])).0
    }
}

macro_rules! portable {
    ($($T:ty),*) => {$(
        impl Simd<$T> for Portable {
            const BACKEND: Backend = Backend::Portable;
            type One = One<$T, false>;
            type Quad = Quad<Self::One>;
            type Wide = Self::Quad;
            type Batch = Self::One;
            type Narrow = Self;
            type NarrowStack = [Self::Wide; 4];

            outlines!();
        }
    )*};
}
portable!(f32, f64);
