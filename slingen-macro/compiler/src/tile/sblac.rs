//! Cuts sBLACs into register tiles. A structured result gets no work on its zero or mirrored tiles.

use super::builder::{Builder, Window};
use super::{Tiler, product};
use crate::ir::tile::{Instruction, Pivot, Statement, Sweep, Tile, Value, Width};
use crate::ir::{Basic, Blocks, Collect, Formula, Grain, Map, Source, View, Zip};
use crate::math::{Dim, Extent, Half, Range, Structure};

/// Stores the registers of a window, given its rows and columns.
type Storer<'a> = dyn Fn(&mut Builder<'_>, [&Range; 2], &Window, &[Value]) + 'a;

impl Tiler<'_> {
    pub(super) fn basic(&mut self, basic: Basic) {
        match basic {
            Basic::Assign { target, value } => {
                let by_columns = self.names.buffers.is_written_by_columns(&target);
                self.assign(&target.t_if(by_columns), &value.t_if(by_columns));
            }
            Basic::AssignTransposed { target, across, is_kept, value } => {
                let by_columns = self.names.buffers.is_written_by_columns(&target);
                self.assign_transposed(
                    &target.t_if(by_columns),
                    &across.t_if(by_columns),
                    is_kept,
                    &value.t_if(by_columns),
                );
            }
            Basic::Mirror { target, source } => self.mirror(&target, &source),
            Basic::Reduce { target, reduction, value, shape } => self.reduce(&target, reduction, &value, shape),
            Basic::Invert { target, pivots, source } => self.invert(&target, &pivots, &source),
            Basic::Exchange(rows) => self.exchange(&rows),
            Basic::Transfer(transfer) => self.push(Statement::Transfer(transfer)),
            Basic::Indices(indices) => self.push(Statement::Indices(indices)),
        }
    }

    fn assign(&mut self, target: &View, value: &Formula) {
        let Some(half) = target.structure.half().filter(|_| !target.rows.extent.is_one()) else {
            return self.rectangle(&target.raw(), &value.clone().masked(target.structure, &0.into()));
        };
        let value = value.clone().masked(target.structure, &0.into());
        let blocks = Blocks::new(self.names, &target.rows.extent, Grain::Quad, false);
        let [before, block, after] = blocks.parts();
        let (beside, other) = if half == Half::Upper { (after, before) } else { (before, after) };
        // A product's diagonal block would be too narrow to keep the multipliers busy on its own.
        let has_products = value.has_products() && target.structure != Structure::Diagonal;
        let mut parts = if has_products { vec![through_diagonal(&blocks, half)] } else { vec![block.clone(), beside] };
        if !matches!(target.structure, Structure::Symmetric { .. }) {
            parts.push(other);
        }
        self.repeat(blocks, |tiler| {
            for columns in &parts {
                tiler.rectangle(&target.raw_slice(&block, columns), &value.slice(&block, columns));
            }
        });
    }

    /// A tile of a symmetric matrix is stored both ways, so its block on the diagonal is then mirrored on its own.
    fn assign_transposed(&mut self, target: &View, across: &View, is_kept: bool, value: &Formula) {
        let store = |builder: &mut Builder<'_>, [rows, columns]: [&Range; 2], window: &Window, values: &[Value]| {
            builder.store_transposed(&across.raw_slice(rows, columns), window, values);
            if is_kept {
                builder.store(&target.raw_slice(rows, columns), window, values);
            }
        };
        let Some(half) = target.structure.half() else { return self.cover(target.whole(), value, &store) };
        let blocks = Blocks::new(self.names, &target.rows.extent, Grain::Quad, false);
        let [_, block, _] = blocks.parts();
        let columns = through_diagonal(&blocks, half);
        self.repeat(blocks, |tiler| {
            tiler.cover([block.clone(), columns], value, &store);
            tiler.rectangle(&target.raw_slice(&block, &block), &Formula::read(target.slice(&block, &block)));
        });
    }

    fn mirror(&mut self, target: &View, source: &View) {
        let [target, source] = [target, source].map(|view| view.t_if(!self.names.buffers.has_contiguous_rows(view)));
        let is_in_place = self.names.buffers.owner(target.buffer) == self.names.buffers.owner(source.buffer);
        let blocks = Blocks::new(self.names, &target.rows.extent, Grain::Quad, false);
        let [before, block, after] = blocks.parts();
        let [stored, mirrored] =
            if source.structure.half() == Some(Half::Upper) { [after, before] } else { [before, after] };
        self.repeat(blocks, |tiler| {
            for columns in [&mirrored, &block].into_iter().chain((!is_in_place).then_some(&stored)) {
                tiler.rectangle(&target.raw_slice(&block, columns), &Formula::read(source.slice(&block, columns)));
            }
        });
    }

    /// Writes all of `target`, whose rows are the vectors.
    fn rectangle(&mut self, target: &View, value: &Formula) {
        self.cover(target.whole(), value, &|builder, [rows, columns], window, values| {
            builder.store(&target.raw_slice(rows, columns), window, values);
        });
    }

    /// Computes a part of `value` tile by tile.
    fn cover(&mut self, part: [Range; 2], value: &Formula, store: &Storer<'_>) {
        let body = |builder: &mut Builder<'_>, rows: &Range, columns: &Range, width: Width| {
            let (rows, columns) = (part[0].slice(rows), part[1].slice(columns));
            let window = Window::new(&rows.extent, &columns.extent, width);
            let values = builder.evaluate(&value.slice(&rows, &columns), &window);
            store(builder, [&rows, &columns], &window, &values);
        };
        let [rows, columns] = part.clone().map(|range| range.extent);
        if self.width(&rows).is_none() && self.width(&columns).is_none() && value.has_products() {
            let (blocks, (sweep, columns)) =
                (Blocks::new(self.names, &rows, Grain::Quad, false), self.sweep(&columns, value));
            let tile = self.tile(|builder| body(builder, &blocks.parts()[1], &columns, Width::Tile));
            return self.push(Statement::Sweep(Sweep { rows: Some(blocks), tile, ..sweep }));
        }
        self.row_blocks(&rows, |tiler, rows| {
            tiler.column_tiles(&columns, value, |builder, columns, width| body(builder, rows, columns, width));
        });
    }

    /// Runs `body` for each block of up to four of `rows`.
    fn row_blocks(&mut self, rows: &Extent, body: impl FnOnce(&mut Self, &Range)) {
        if matches!(self.width(rows), Some(Width::One | Width::Quad)) {
            return body(self, &rows.clone().into());
        }
        let blocks = Blocks::new(self.names, rows, Grain::Quad, false);
        let [_, block, _] = blocks.parts();
        self.repeat(blocks, |tiler| body(tiler, &block));
    }

    /// Covers `columns` with tiles that `body` builds and that suit `value`.
    pub(super) fn column_tiles(
        &mut self,
        columns: &Extent,
        value: &Formula,
        body: impl FnOnce(&mut Builder<'_>, &Range, Width),
    ) {
        if let Some(width) = self.width(columns) {
            let tile = self.tile(|builder| body(builder, &columns.clone().into(), width));
            return self.push(Statement::Tile(tile));
        }
        if value.products().any(|product| product::is_inner(product, &self.names.buffers)) {
            return self.row_blocks(columns, |tiler, columns| {
                let tile = tiler.tile(|builder| body(builder, columns, Width::Quad));
                tiler.push(Statement::Tile(tile));
            });
        }
        let (mut sweep, range) = self.sweep(columns, value);
        sweep.tile = self.tile(|builder| body(builder, &range, Width::Tile));
        self.push(Statement::Sweep(sweep));
    }

    /// A sweep without its tiles, and the columns of one tile.
    pub(super) fn sweep(&mut self, columns: &Extent, value: &Formula) -> (Sweep, Range) {
        let (start, len) = (self.names.index("j"), self.names.index("w"));
        let is_slim = !value.has_products();
        let sweep =
            Sweep { start, len, extent: columns.clone(), is_slim, rows: None, head: None, tile: Tile::default() };
        (sweep, Range { start: start.into(), extent: Extent { len: len.into(), bound: Dim::Literal(64) } })
    }

    fn exchange(&mut self, rows: &[View; 2]) {
        self.column_tiles(&rows[0].columns.extent, &Formula::ZERO, |builder, columns, width| {
            let window = Window::new(&Dim::ONE.into(), &columns.extent, width);
            let [a, b] = rows.each_ref().map(|row| row.raw_slice(&Range::unit(0), columns));
            let [old_a, old_b] = [&a, &b].map(|row| builder.evaluate(&Formula::Read(row.clone()), &window));
            builder.store(&a, &window, &old_b);
            builder.store(&b, &window, &old_a);
        });
    }

    fn invert(&mut self, target: &View, pivots: &Formula, source: &Source) {
        self.row_blocks(&target.columns.extent, |tiler, columns| {
            let width = if columns.extent.is_one() { Width::One } else { Width::Quad };
            let tile = tiler.tile(|builder| {
                let window = Window::new(&Dim::ONE.into(), &columns.extent, width);
                let (pivots, one) = (
                    builder.evaluate_line(&pivots.slice(&Range::unit(0), columns), &window),
                    builder.constant(width, 1.0),
                );
                let pivots = builder.splice(pivots, one, &columns.extent.len);
                let pivot = source.pivot(false, &columns.start, true);
                let reciprocals = builder.tested_reciprocal(pivots, pivot);
                builder.store(&target.raw_slice(&Range::unit(0), columns), &window, &[reciprocals]);
            });
            tiler.push(Statement::Tile(tile));
        });
    }
}

/// The columns of a row of blocks that lie in `half`, its block on the diagonal included.
fn through_diagonal(blocks: &Blocks, half: Half) -> Range {
    let [_, block, _] = blocks.parts();
    match half {
        Half::Upper => Range::rest(&block.start, &blocks.extent),
        Half::Lower => Extent { len: block.end(), bound: blocks.extent.bound }.into(),
    }
}

impl Builder<'_> {
    /// `1/pivots`, after a test that fails for zero, for what is not finite, and for what has no finite reciprocal.
    pub(super) fn tested_reciprocal(&mut self, pivots: Value, pivot: Pivot) -> Value {
        let one = self.constant(self.width(pivots), 1.0);
        let magnitudes = self.map(Map::Abs, pivots);
        self.tile.body.push(Instruction::Test(magnitudes, pivot));
        self.zip(Zip::Divide, one, pivots)
    }
}
