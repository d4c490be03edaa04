//! Combines all elements of a formula into one number: lane by lane along memory, and then across the lanes.

use super::Tiler;
use super::builder::{Builder, Window};
use crate::ir::tile::{Statement, Stride, Value, Width};
use crate::ir::{Collect, Formula, Reduction, View, Zip};
use crate::math::{Dim, Extent, Range};

impl Tiler<'_> {
    pub(super) fn reduce(
        &mut self,
        target: &View,
        reduction: Reduction,
        value: &Formula,
        [rows, columns]: [Extent; 2],
    ) {
        let is_strided =
            |leaf: &&Formula| matches!(leaf, Formula::Read(view) if !self.names.buffers.has_contiguous_rows(view));
        let by_columns = !rows.is_one() && (columns.is_one() || value.leaves().iter().any(is_strided));
        let (value, [rows, columns]) =
            (value.t_if(by_columns), if by_columns { [columns, rows] } else { [rows, columns] });
        let tile = self.tile(|builder| {
            let total = builder.reduce(reduction, &value, &rows, &columns);
            builder.store(target, &Window::new(&Dim::ONE.into(), &Dim::ONE.into(), Width::One), &[total]);
        });
        self.push(Statement::Tile(tile));
    }
}

impl Builder<'_> {
    fn reduce(&mut self, reduction: Reduction, value: &Formula, rows: &Extent, columns: &Extent) -> Value {
        let (function, neutral, width) = match reduction {
            Reduction::Sum => (Zip::Add, 0.0, Width::Wide),
            Reduction::Product => (Zip::Multiply, 1.0, Width::Quad),
            Reduction::Max => (Zip::Max, 0.0, Width::Quad),
            Reduction::Least => (Zip::Min, f64::NAN, Width::Quad),
            Reduction::Greatest => (Zip::Max, f64::NAN, Width::Quad),
        };
        let (row, column, (strides, extent)) = (self.names.index("r"), self.names.index("k"), self.lane_strides(width));
        let part = value.slice(&Range::unit(row), &Range { start: column.into(), extent: extent.clone() });
        let (neutral, whole) =
            (self.constant(width, neutral), |extent: &Extent| [vec![0.into()], vec![extent.len.clone()]]);
        let total = self.repeat(row, whole(rows), &[neutral], &[Stride::Count(1)], |builder, _, total| {
            // Each row is combined on its own, so that rows need not wait for each other.
            let own = builder.repeat(column, whole(columns), &[neutral], &strides, |builder, stride, total| {
                let mut elements = builder.evaluate_line(&part, &Window::new(&Dim::ONE.into(), &extent, width));
                if matches!(stride, Stride::Rest(_)) {
                    elements = builder.splice(elements, neutral, &extent.len);
                }
                vec![builder.zip(function, total[0], elements)]
            });
            if rows.is_one() { own } else { vec![builder.zip(function, total[0], own[0])] }
        });
        self.combine_lanes(function, total[0])
    }
}
