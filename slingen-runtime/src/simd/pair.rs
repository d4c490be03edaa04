//! Two vectors side by side, so that one tile's code serves every width.

use super::{Lane, Lanes, Mask, Stack, Vector};
use core::marker::PhantomData;
use core::mem::MaybeUninit;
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

/// The mask of a pair of the lane type `L`.
pub struct Masks<T, L: Lane<T>>([L::Mask; 2]);

impl<T, L: Lane<T>> Clone for Masks<T, L> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, L: Lane<T>> Copy for Masks<T, L> {}

impl<T, L: Lane<T>> Mask for Masks<T, L> {
    inline_always! {
        unsafe fn from_bits(bits: u32) -> Self { Self([L::Mask::from_bits(bits), L::Mask::from_bits(bits >> L::LANES)]) }
        unsafe fn bits(self) -> u32 { self.0[0].bits() | self.0[1].bits() << L::LANES }
        unsafe fn any(self) -> bool { self.0[0].or(self.0[1]).any() }
        unsafe fn and(self, other: Self) -> Self { Self([self.0[0].and(other.0[0]), self.0[1].and(other.0[1])]) }
        unsafe fn or(self, other: Self) -> Self { Self([self.0[0].or(other.0[0]), self.0[1].or(other.0[1])]) }
        unsafe fn without(self, other: Self) -> Self { Self([self.0[0].without(other.0[0]), self.0[1].without(other.0[1])]) }
    }
}

/// The longest [`Lane::RUN`].
const MAX_RUN: usize = 4;

impl<T: Copy, L: Lane<T>> Lane<T> for Pair<L, L> {
    type Mask = Masks<T, L>;
    const RUN: usize = {
        assert!(L::RUN <= MAX_RUN);
        L::RUN
    };

    inline_always! {
        unsafe fn less(self, other: Self) -> Self::Mask { Masks([self.0.less(other.0), self.1.less(other.1)]) }
        unsafe fn less_or_equal(self, other: Self) -> Self::Mask {
            Masks([self.0.less_or_equal(other.0), self.1.less_or_equal(other.1)])
        }
        unsafe fn equal(self, other: Self) -> Self::Mask { Masks([self.0.equal(other.0), self.1.equal(other.1)]) }
        unsafe fn select(Masks([low, high]): Self::Mask, yes: Self, no: Self) -> Self {
            pair(L::select(low, yes.0, no.0), L::select(high, yes.1, no.1))
        }
        unsafe fn bad_pivots(self) -> Self::Mask { Masks([self.0.bad_pivots(), self.1.bad_pivots()]) }
        unsafe fn from_fn(value: impl Fn(usize) -> T) -> Self {
            pair(L::from_fn(&value), L::from_fn(#[inline(always)] |lane| value(lane + L::LANES as usize)))
        }
        unsafe fn read_run(problems: *const *mut T, at: usize, to: *mut Self) {
            let mut halves = MaybeUninit::<[[L; MAX_RUN]; 2]>::uninit();
            let (low, high) = (halves.as_mut_ptr().cast::<L>(), halves.as_mut_ptr().cast::<L>().add(MAX_RUN));
            L::read_run(problems, at, low);
            L::read_run(problems.add(L::LANES as usize), at, high);
            for element in 0..L::RUN {
                to.add(element).write(pair(low.add(element).read(), high.add(element).read()));
            }
        }
        unsafe fn write_run(problems: *const *mut T, at: usize, from: *const Self) {
            let mut halves = MaybeUninit::<[[L; MAX_RUN]; 2]>::uninit();
            let (low, high) = (halves.as_mut_ptr().cast::<L>(), halves.as_mut_ptr().cast::<L>().add(MAX_RUN));
            for element in 0..L::RUN {
                low.add(element).write(from.add(element).read().0);
                high.add(element).write(from.add(element).read().1);
            }
            L::write_run(problems, at, low);
            L::write_run(problems.add(L::LANES as usize), at, high);
        }
    }
}
