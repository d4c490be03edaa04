//! Two vectors side by side, so that one tile's code serves every width.

use super::{Lanes, Stack, Vector};
use core::marker::PhantomData;
use core::ops::Range;

/// The lanes of `A`, then those of `B`. A load or a store covers all of `A` and at least one lane of `B`. A product
/// keeps its sums for `B` in a `Z`.
#[derive(Clone, Copy)]
pub struct Pair<A, B, Z = [B; 4]>(A, B, PhantomData<Z>);

#[inline(always)]
const fn pair<A, B, Z>(low: A, high: B) -> Pair<A, B, Z> {
    Pair(low, high, PhantomData)
}

macro_rules! on_both {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline(always)]
        unsafe fn $name(self $(, $argument: Self)*) -> Self {
            pair(self.0.$name($($argument.0),*), self.1.$name($($argument.1),*))
        }
    )*};
}

impl<T: Copy, A: Lanes<T>, B: Lanes<T>, Z: Copy> Lanes<T> for Pair<A, B, Z> {
    const LANES: isize = A::LANES + B::LANES;
    const PADS: bool = B::PADS;

    on_both!(add(b) sub(b) mul(b) div(b) min(b) max(b) add_product(a, b) sub_product(a, b));
    on_both!(sqrt() abs() sealed() pinned());

    inline_always! {
        unsafe fn constant(value: f64) -> Self { pair(A::constant(value), B::constant(value)) }
        unsafe fn splat(value: T) -> Self { pair(A::splat(value), B::splat(value)) }
        unsafe fn lane(self, lane: isize) -> T {
            if lane < A::LANES { self.0.lane(lane) } else { self.1.lane(lane - A::LANES) }
        }
        unsafe fn load(from: *const T, len: isize) -> Self {
            pair(A::load(from, A::LANES), B::load(from.wrapping_offset(A::LANES), len - A::LANES))
        }
        unsafe fn load_masked(from: *const T, len: isize) -> Self {
            pair(A::load(from, A::LANES), B::load_masked(from.wrapping_offset(A::LANES), len - A::LANES))
        }
        unsafe fn gather(from: *const T, stride: isize, len: isize) -> Self {
            let rest = from.wrapping_offset(A::LANES * stride);
            pair(A::gather(from, stride, A::LANES), B::gather(rest, stride, len - A::LANES))
        }
        unsafe fn store(self, to: *mut T, len: isize) {
            self.0.store(to, A::LANES);
            self.1.store(to.wrapping_offset(A::LANES), len - A::LANES);
        }
        unsafe fn store_padded(self, to: *mut T, len: isize) {
            self.0.store(to, A::LANES);
            self.1.store_padded(to.wrapping_offset(A::LANES), len - A::LANES);
        }
        unsafe fn splice(self, high: Self, at: isize) -> Self {
            pair(self.0.splice(high.0, at), self.1.splice(high.1, at - A::LANES))
        }
        unsafe fn splice_head(self, high: Self, at: isize) -> Self { pair(self.0.splice_head(high.0, at), high.1) }
        unsafe fn first_bad_pivot(self) -> Option<isize> {
            match (self.0.first_bad_pivot(), self.1.first_bad_pivot()) {
                (None, Some(lane)) => Some(A::LANES + lane),
                (first, _) => first,
            }
        }
        unsafe fn map(self, function: impl Fn(T) -> T + Copy) -> Self {
            pair(self.0.map(function), self.1.map(function))
        }
    }
}

impl<T: Copy, A: Vector<T>, B: Vector<T, Quad = A::Quad>, Z: Stack<T, B>> Vector<T> for Pair<A, B, Z> {
    type Quad = A::Quad;
    type Stack = (A::Stack, Z);

    inline_always! {
        unsafe fn load_quads(from: *const T, stride: isize, count: isize, len: isize) -> Self {
            let rest = from.wrapping_offset(A::LANES / 4 * stride);
            pair(A::load_quads(from, stride, A::LANES / 4, len), B::load_quads(rest, stride, count - A::LANES / 4, len))
        }
        unsafe fn store_quads(self, to: *mut T, stride: isize, count: isize, len: isize) {
            self.0.store_quads(to, stride, A::LANES / 4, len);
            self.1.store_quads(to.wrapping_offset(A::LANES / 4 * stride), stride, count - A::LANES / 4, len);
        }
        unsafe fn transpose_quads([a, b, c, d]: [Self; 4]) -> [Self; 4] {
            let (low, high) = (A::transpose_quads([a.0, b.0, c.0, d.0]), B::transpose_quads([a.1, b.1, c.1, d.1]));
            [pair(low[0], high[0]), pair(low[1], high[1]), pair(low[2], high[2]), pair(low[3], high[3])]
        }
        unsafe fn fold(self) -> A::Quad { self.0.fold().add(self.1.fold()) }
        unsafe fn head(self) -> A::Quad { self.0.head() }
        unsafe fn with_head(self, head: A::Quad) -> Self { pair(self.0.with_head(head), self.1) }
    }
}

impl<T: Copy, A: Vector<T>, B: Lanes<T>, Z: Stack<T, B>> Stack<T, Pair<A, B, Z>> for (A::Stack, Z) {
    inline_always! {
        unsafe fn new([a, b, c, d]: [Pair<A, B, Z>; 4]) -> Self {
            (Stack::new([a.0, b.0, c.0, d.0]), Z::new([a.1, b.1, c.1, d.1]))
        }
        unsafe fn rows(self) -> [Pair<A, B, Z>; 4] {
            let (low, high) = (self.0.rows(), self.1.rows());
            [pair(low[0], high[0]), pair(low[1], high[1]), pair(low[2], high[2]), pair(low[3], high[3])]
        }
        unsafe fn add_outer_product<const NEGATED: bool, N: Lanes<T>>(
            mut self,
            scales: [N; 4],
            row: Pair<A, B, Z>,
            Range { start, end }: Range<isize>,
        ) -> Self {
            if start < A::LANES {
                self.0 = self.0.add_outer_product::<NEGATED, N>(scales, row.0, start..end);
            }
            if end > A::LANES {
                self.1 = self.1.add_outer_product::<NEGATED, N>(scales, row.1, start - A::LANES..end - A::LANES);
            }
            self
        }
    }
}
