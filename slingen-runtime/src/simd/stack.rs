//! The sums of a product's tile, and the ν-BLAC that adds an outer product to them.

use super::Lanes;
use core::ops::Range;

/// Four rows of `V`, in the registers that suit multiply-adds.
pub trait Stack<T, V>: Copy {
    /// From its rows.
    unsafe fn new(rows: [V; 4]) -> Self;
    /// Its rows.
    unsafe fn rows(self) -> [V; 4];
    /// Adds `scales[r] * row` to each row `r`, or subtracts it. `row` is zero outside `lanes`, which hold some lane
    /// of it, and a register that lies outside them is skipped.
    unsafe fn add_outer_product<const NEGATED: bool, N: Lanes<T>>(
        self,
        scales: [N; 4],
        row: V,
        lanes: Range<isize>,
    ) -> Self;
}

/// `sum ± a * b`.
#[inline(always)]
pub(super) unsafe fn accumulate<T, V: Lanes<T>, const NEGATED: bool>(sum: V, a: V, b: V) -> V {
    if const { NEGATED } { sum.sub_product(a, b) } else { sum.add_product(a, b) }
}

/// A register for each row.
impl<T: Copy, V: Lanes<T>> Stack<T, V> for [V; 4] {
    inline_always! {
        unsafe fn new(rows: [V; 4]) -> Self { rows }
        unsafe fn rows(self) -> [V; 4] { self }
        unsafe fn add_outer_product<const NEGATED: bool, N: Lanes<T>>(
            self,
            scales: [N; 4],
            row: V,
            _: Range<isize>,
        ) -> Self {
            [
                accumulate::<T, V, NEGATED>(self[0], V::splat(scales[0].lane(0)), row),
                accumulate::<T, V, NEGATED>(self[1], V::splat(scales[1].lane(0)), row),
                accumulate::<T, V, NEGATED>(self[2], V::splat(scales[2].lane(0)), row),
                accumulate::<T, V, NEGATED>(self[3], V::splat(scales[3].lane(0)), row),
            ]
        }
    }
}
