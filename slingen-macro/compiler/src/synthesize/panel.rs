//! What pivoted LU and QR share: both factor a panel of columns at a time, and then update the columns after it.

use super::Builder;
use crate::ir::{Axis, Formula, Grain, View};
use crate::math::{Dim, Extent, Range};

impl Builder<'_> {
    /// Cuts the columns of a factorization into quads, within wider panels if this is the version for large operands.
    /// `factor` gets each quad, and the columns after it in its panel; `update` each panel, and those after it.
    pub(super) fn panels(
        &mut self,
        columns: &Extent,
        factor: impl FnOnce(&mut Self, &Range, &Range),
        update: impl FnOnce(&mut Self, &Range, &Range),
    ) {
        let quads = |builder: &mut Self, panel: &Range| {
            // The work within one panel fits the cache.
            let is_large = std::mem::take(&mut builder.is_large);
            builder.each_block(&panel.extent, builder.grain, false, |builder, [_, quad, rest]| {
                factor(builder, &panel.slice(&quad), &panel.slice(&rest));
            });
            builder.is_large = is_large;
        };
        if !self.is_large {
            return quads(self, &columns.clone().into());
        }
        self.each_block(columns, Grain::Panel, false, |builder, [_, panel, beyond]| {
            quads(builder, &panel);
            update(builder, &panel, &beyond);
        });
    }

    /// Sets one column of some rows of a panel to `multipliers`, and subtracts their product with `row` from the
    /// columns after it. One multiply-add does both, for a whole row.
    pub(super) fn sweep_column(&mut self, rows: &View, column: i64, multipliers: Formula, row: Formula) {
        let around =
            |before: Formula, own, after| before.until_column(column, Formula::until_column(own, column + 1, after));
        let factors = self.names.buffers.scratch(&Dim::ONE.into(), &rows.columns.extent);
        self.assign(factors.clone(), around(Formula::ZERO, Formula::number(-1.0), row));
        let others = around(Formula::Read(rows.clone()), Formula::ZERO, Formula::Read(rows.clone()));
        self.assign(rows.clone(), others.minus(multipliers.times(Formula::Read(factors).spread(Axis::Columns))));
    }
}
