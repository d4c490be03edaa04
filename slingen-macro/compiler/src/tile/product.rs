//! The ν-BLACs of a product: scaled rows where the right factor lies along the lanes, and inner products where
//! a vector meets a matrix whose rows are strided.

use super::builder::{Builder, Window, guard, unrolled};
use crate::ir::tile::{BEYOND_ALL_LANES, Op, Stride, Value, Width};
use crate::ir::{Buffers, Formula, Product, View, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim, Half, Range};

/// Whether a product of one row is computed as inner products, four at a time.
pub fn is_inner(product: &Product, buffers: &Buffers) -> bool {
    let is_contiguous = |view: &View| buffers.has_contiguous_rows(&buffers.along_rows(view));
    let Product { left, right, .. } = product;
    let is_strided_in_memory = right.columns.extent.is_one() || !is_contiguous(right);
    left.rows.extent.is_one() && !left.columns.extent.is_one() && is_strided_in_memory && is_contiguous(&right.t())
}

/// The inner indices outside which one factor's part is all zero.
fn inner_range(Product { left, right, .. }: &Product) -> [Vec<Affine>; 2] {
    let (mut starts, mut ends) = (vec![Affine::from(0)], vec![left.columns.extent.len.clone()]);
    for factor in [left, &right.t()] {
        if factor.structure.is_zero_outside(Half::Upper) {
            starts.push(factor.diagonal_offset());
        }
        if factor.structure.is_zero_outside(Half::Lower) {
            ends.push(factor.diagonal_offset() + &factor.rows.extent.len);
        }
    }
    [starts, ends]
}

/// The columns outside which one row of a factor is zero.
fn nonzero_lanes(factor: &View, row: &Range) -> [Affine; 2] {
    let diagonal = factor.diagonal_offset() + &row.start;
    let end = if factor.structure.is_zero_outside(Half::Lower) { &diagonal + 1 } else { BEYOND_ALL_LANES.into() };
    [if factor.structure.is_zero_outside(Half::Upper) { diagonal } else { 0.into() }, end]
}

fn is_short(product: &Product) -> bool {
    matches!(product.left.columns.extent.bound, Dim::Literal(..=4))
}

/// A part of a factor. Only one that is not filled keeps its structure, for the loader to apply.
fn part(view: &View, rows: &Range, columns: &Range) -> Formula {
    let is_plain = view.filled && !view.structure.is_symmetric();
    if is_plain { Formula::Read(view.raw_slice(rows, columns)) } else { Formula::read(view.slice(rows, columns)) }
}

impl Builder<'_> {
    /// `sum ± product`, for a product that has been cut to the window.
    pub(super) fn add_matrix_product(
        &mut self,
        sum: &[Value],
        negated: bool,
        product: &Product,
        window: &Window,
    ) -> Vec<Value> {
        if matches!(window.width, Width::One | Width::Quad) && is_inner(product, &self.names.buffers) {
            let products = self.inner_products(product, window);
            return vec![self.zip(if negated { Zip::Subtract } else { Zip::Add }, sum[0], products)];
        }
        // A multiply-add takes four cycles and two can start in each, so few sums are split into several.
        let sets = match (window.height(), window.width) {
            _ if is_short(product) => 1,
            (1, _) => 4,
            _ => 2,
        };
        // Two products of a row need not wait for each other.
        if sets == 4 && matches!(self.tile.values[sum[0]].1, Op::Zip(Zip::Add, _)) {
            let first = if window.width == Width::Tile { self.push(Width::Tile, Op::Pin(sum[0])) } else { sum[0] };
            let nothing = self.constant(window.width, -0.0);
            let own = self.add_matrix_product(&[nothing], negated, product, window);
            return vec![self.zip(Zip::Add, first, own[0])];
        }
        let (index, range) = (self.names.index("k"), inner_range(product));
        let is_reversed = product.reversed && range.iter().all(|bounds| bounds.len() == 1);
        // Adding to -0 changes no number, so the sums of a short loop fold away.
        let nothing = self.constant(window.width, -0.0);
        let mut initial = [sum, &vec![nothing; sum.len() * (sets - 1)]].concat();
        let is_stacked = sum.len() == 4 && window.width == Width::Tile && !is_short(product);
        if is_stacked {
            initial = initial.as_chunks().0.iter().map(|rows| self.push(Width::Stack, Op::Stack(*rows))).collected();
        }
        // A wide tile has sums enough with fewer sets.
        let mut strides = match (sets, window.width) {
            (1, _) => Vec::new(),
            _ if is_stacked => vec![Stride::CountIf(2, [0, 2])],
            (4, Width::Tile) => vec![Stride::CountIf(4, [0, 3]), Stride::CountIf(2, [3, 5])],
            _ => vec![Stride::Count(sets as i64)],
        };
        strides.push(Stride::Count(1));
        let mut sums = self.repeat(index, range, &initial, &strides, |builder, stride, sums| {
            let mut sums = sums.to_vec();
            let count = if let Stride::Count(count) | Stride::CountIf(count, _) = stride { count as usize } else { 1 };
            for (set, sums) in sums.chunks_mut(initial.len() / sets).take(count).enumerate() {
                let inner = Affine::from(index) + set as i64;
                let inner = if is_reversed { &product.left.columns.extent.len - inner - 1 } else { inner };
                builder.add_outer_product(sums, negated, product, &Range::unit(inner), window);
            }
            sums
        });
        if is_stacked {
            sums = sums.into_iter().flat_map(|stack| self.rows(Width::Tile, Op::Unstack(stack))).collected();
        }
        while sums.len() > sum.len() {
            let high = sums.split_off(sums.len() / 2);
            sums = sums.into_iter().zip(high).map(|(a, b)| self.zip(Zip::Add, a, b)).collected();
        }
        sums
    }

    /// One step of the inner loop, on the rows of the window or on their stack.
    fn add_outer_product(
        &mut self,
        sums: &mut [Value],
        negated: bool,
        product: &Product,
        inner: &Range,
        window: &Window,
    ) {
        let row = part(&product.right, inner, &window.columns.clone().into());
        let row = self.evaluate_line(&row, &window.line(0, &window.columns, window.width));
        let scale = |builder: &mut Self, at: usize| {
            builder.evaluate_line(&part(&product.left, &Range::unit(at as i64), inner), &window.number(at))
        };
        if self.width(sums[0]) == Width::Stack {
            let ([a, b, c, d], lanes) = ([0, 1, 2, 3].map(|at| scale(self, at)), nonzero_lanes(&product.right, inner));
            sums[0] = self.push(Width::Stack, Op::AddOuterProduct([sums[0], row, a, b, c, d], negated, lanes));
            return;
        }
        for (at, sum) in sums.iter_mut().enumerate() {
            let scale = scale(self, at);
            *sum = self.add_product(*sum, scale, row, negated);
        }
    }

    /// The product of a row and up to four columns.
    fn inner_products(&mut self, product: &Product, window: &Window) -> Value {
        let width = if is_short(product) { Width::Quad } else { Width::Wide };
        let (index, (strides, extent)) = (self.names.index("k"), self.lane_strides(width));
        let (inner, line) = (Range { start: index.into(), extent: extent.clone() }, window.line(0, &extent, width));
        // Adding to -0 changes no number, so the first multiply-add is a product.
        let zero = self.constant(width, -0.0);
        let initial = vec![zero; unrolled(&window.columns)];
        let sums = self.repeat(index, inner_range(product), &initial, &strides, |builder, _, sums| {
            let row = builder.evaluate_line(&part(&product.left, &Range::unit(0), &inner), &line);
            let add = |(at, sum): (usize, &Value)| {
                let line = Window {
                    guards: line.guards.iter().cloned().chain(guard(&window.columns, at)).collected(),
                    ..line.clone()
                };
                let column = builder.evaluate_line(&part(&product.right.t(), &Range::unit(at as i64), &inner), &line);
                builder.add_product(*sum, row, column, false)
            };
            sums.iter().enumerate().map(add).collected()
        });
        if window.width == Width::One {
            return self.combine_lanes(Zip::Add, sums[0]);
        }
        let [a, b, c, d] = self.transpose([0, 1, 2, 3].map(|at| sums.get(at).copied().unwrap_or(zero)));
        let (low, high) = (self.zip(Zip::Add, a, b), self.zip(Zip::Add, c, d));
        let total = self.zip(Zip::Add, low, high);
        self.push(Width::Quad, Op::Fold(total))
    }

    /// Combines the lanes of a quad, or adds those of a wider vector.
    pub(super) fn combine_lanes(&mut self, function: Zip, value: Value) -> Value {
        let quad = self.push(Width::Quad, Op::Fold(value));
        let [a, b, c, d] = [0, 1, 2, 3].map(|lane| self.lane(quad, lane));
        let (even, odd) = (self.zip(function, a, c), self.zip(function, b, d));
        self.zip(function, even, odd)
    }
}
