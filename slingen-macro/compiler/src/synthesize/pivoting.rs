//! LU with partial pivoting. It branches on the data, so it is given here and not derived.

use super::Builder;
use crate::ir::{
    Axis, Basic, Collect, Condition, Control, Equation, Formula, Indices, Map, Operand, Source, View, Zip,
};
use crate::math::{Affine, Range, Structure};

impl Builder<'_> {
    /// Right-looking, in panels of columns.
    pub(super) fn lu(&mut self, matrix: &View, permutation: &View, source: &Source) {
        self.basic(Basic::Indices(Indices::Reset(permutation.clone())));
        let side = &matrix.rows.extent;
        let factor = |builder: &mut Self, panel: &Range, rest: &Range| {
            for column in 0..builder.grain.longest() {
                let below = Range::rest(&panel.start + column + 1, side);
                builder.when(Condition::positive(below.extent.len.clone()), |builder| {
                    builder.bring_up_pivot(matrix, permutation, &(&panel.start + column));
                    builder.eliminate(matrix, panel, column, &below);
                });
            }
            builder.update_beside(matrix, panel, rest, source);
        };
        self.panels(side, factor, |builder, panel, beyond| builder.update_beside(matrix, panel, beyond, source));
    }

    /// After a panel has been factored, solves for its rows in `columns`, and updates what lies below them.
    fn update_beside(&mut self, matrix: &View, panel: &Range, columns: &Range, source: &Source) {
        let unit = Structure::UNIT_LOWER;
        let lower = Operand { view: matrix.raw_slice(panel, panel).seen_as(unit), reciprocals: None };
        let (beside, below) = (matrix.raw_slice(panel, columns), Range::rest(panel.end(), &matrix.rows.extent));
        self.solve(
            Equation::triangular(lower, unit, beside.clone(), Formula::Read(beside.clone()), source.clone()),
            &[],
        );
        let (trailing, update) =
            (matrix.raw_slice(&below, columns), Formula::product(matrix.raw_slice(&below, panel), beside, false));
        self.assign(trailing.clone(), Formula::Read(trailing).minus(update));
    }

    /// Exchanges row `at` with the one at or below it whose element in column `at` is largest.
    fn bring_up_pivot(&mut self, matrix: &View, permutation: &View, at: &Affine) {
        let offset = self.names.index("p");
        let candidates = matrix.raw_slice(&Range::rest(at, &matrix.rows.extent), &Range::unit(at));
        let rows =
            |view: &View| [at.clone(), at + offset].map(|row| view.raw_slice(&Range::unit(row), &view.whole()[1]));
        self.nest(Control::Largest(offset, candidates), |builder| {
            builder.basic(Basic::Exchange(rows(matrix)));
            builder.basic(Basic::Indices(Indices::Swap(rows(permutation))));
        });
    }

    /// Turns one column of the panel into multipliers and updates the columns after it, a whole row of the panel
    /// at a time. A true division makes equal rows cancel exactly. Under a zero pivot the column is all zero.
    fn eliminate(&mut self, matrix: &View, panel: &Range, column: i64, below: &Range) {
        let at = Range::unit(&panel.start + column);
        let pivot = self.names.buffers.scalar();
        self.assign(pivot.clone(), Formula::Read(matrix.raw_slice(&at, &at)).map(Map::NonZero));
        let multipliers =
            Formula::Read(matrix.raw_slice(below, &at).t()).zip(Zip::Divide, Formula::Scalar(pivot)).spread(Axis::Rows);
        let pivot_row = Formula::Read(matrix.raw_slice(&at, panel));
        self.sweep_column(&matrix.raw_slice(below, panel), column, multipliers, pivot_row);
    }

    /// Moves each row of `source` to its place in `target`.
    pub(super) fn permute(&mut self, target: &View, source: &View, permutation: &View, inverse: bool) {
        let (row, entry) = (self.names.index("r"), self.names.index("p"));
        let rows =
            Control::For { index: row, start: 0.into(), end: target.rows.extent.len.clone(), step: 1, reversed: false };
        let [to, from] = if inverse { [entry, row] } else { [row, entry] }.map(Range::unit);
        let [_, columns] = target.whole();
        let target = target.raw_slice(&to, &columns);
        let statement = if self.names.buffers[target.buffer].holds_indices {
            Basic::Indices(Indices::Copy([target, source.raw_slice(&from, &columns)]))
        } else {
            Basic::Assign { target, value: Formula::read(source.slice(&from, &columns)) }
        };
        self.nest(rows, |builder| {
            let place = permutation.raw_slice(&Range::unit(row), &Range::unit(0));
            builder.nest(Control::Entry(entry, place), |builder| builder.basic(statement));
        });
    }
}
