//! QR by Householder reflections. It branches on the data, so it is given here and not derived.
//!
//! The reflections of a panel are applied as `I - V*G^-T*V^T`, the UT transform, which needs only products
//! and a derived triangular solve.

use super::Builder;
use crate::ir::{
    Axis, Basic, Collect, Condition, Constant, Equation, Formula, Grain, Junction, Map, Number, Operand, Reduction,
    Reflectors, Relation, View, Zip,
};
use crate::math::{Dim, Half, Range, Structure};

impl Builder<'_> {
    pub(super) fn qr(&mut self, reflectors: &Reflectors) {
        let matrix = &reflectors.matrix;
        let update = |builder: &mut Self, panel: &Range, rest: &Range| {
            builder.reflect_by(reflectors, panel, &matrix.raw_slice(&matrix.whole()[0], rest), true);
        };
        let factor = |builder: &mut Self, panel: &Range, rest: &Range| {
            for column in 0..builder.grain.longest() {
                builder.when(Condition::positive(&panel.extent.len - column), |builder| {
                    builder.annihilate(reflectors, panel, column)
                });
            }
            update(builder, panel, rest);
        };
        self.panels(&matrix.columns.extent, factor, update);
    }

    /// Multiplies `target` by `Q`, or by its transpose.
    pub(super) fn reflect(&mut self, reflectors: &Reflectors, target: &View, transposed: bool) {
        let grain = if self.is_large { Grain::Panel } else { self.grain };
        self.each_block(&reflectors.matrix.columns.extent, grain, !transposed, |builder, [_, panel, _]| {
            builder.reflect_by(reflectors, &panel, target, transposed);
        });
    }

    /// Sets `scale` to the largest magnitude in `view`, or to the nearest number that is safe to divide by.
    fn largest_magnitude(&mut self, scale: &View, view: &View) {
        let value = Formula::Read(view.clone()).map(Map::Abs);
        self.basic(Basic::Reduce { target: scale.clone(), reduction: Reduction::Max, value, shape: view.shape() });
        let at_least_tiny = Formula::Read(scale.clone()).zip(Zip::Max, Formula::Constant(Constant::Tiny));
        self.assign(scale.clone(), at_least_tiny.zip(Zip::Min, Formula::Constant(Constant::Huge)));
    }

    /// A number that is computed once.
    fn number(&mut self, value: Formula) -> Formula {
        let view = self.names.buffers.scalar();
        self.assign(view.clone(), value);
        Formula::Scalar(view)
    }

    /// Finds the reflection that zeroes one column `(α, a)` of a panel below the diagonal, and applies it to the
    /// panel. With `σ = ‖(α, a)‖` and `d = α + sign(α)*σ`, it has `v = (1, a/d)` and `τ = |d|/σ`.
    fn annihilate(&mut self, Reflectors { matrix, gram, weights, .. }: &Reflectors, panel: &Range, column: i64) {
        let at = Range::unit(&panel.start + column);
        let below = Range::rest(&at.start + 1, &matrix.rows.extent);
        let (tail, body, top) =
            (matrix.raw_slice(&below, &at), matrix.raw_slice(&below, panel), matrix.raw_slice(&at, panel));
        let alpha = Formula::Scalar(matrix.raw_slice(&at, &at));

        // One pass gives the column's inner products with the whole panel, its own among them.
        let buffers = &mut self.names.buffers;
        let (products, squares, scale) =
            (buffers.scratch(&Dim::ONE.into(), &panel.extent), buffers.scalar(), buffers.scalar());
        let measure = |builder: &mut Self| {
            builder.assign(products.clone(), Formula::product(tail.t(), body.clone(), false));
            let own = Formula::Scalar(products.raw_slice(&Range::unit(0), &Range::unit(column)));
            builder.assign(squares.clone(), own.plus(alpha.clone().times(alpha.clone())));
        };
        measure(self);
        self.assign(scale.clone(), Formula::number(1.0));
        self.when(is_safe_square(&squares).negated(), |builder| {
            let whole = matrix.raw_slice(&Range::rest(&at.start, &matrix.rows.extent), &at);
            builder.largest_magnitude(&scale, &whole);
            builder.assign(whole.clone(), Formula::Read(whole).zip(Zip::Divide, Formula::Scalar(scale.clone())));
            measure(builder);
        });

        // A column of zeros gets `v = (1, 0)` and `τ = 2`.
        let sigma = self.number(Formula::Scalar(squares).map(Map::Sqrt));
        let signed = self.number(alpha.clone().map(Map::Sign).times(sigma.clone()));
        let d = self.number(alpha.plus(signed.clone()).map(Map::NonZero));
        let reciprocal = self.number(Formula::number(1.0).zip(Zip::Divide, d.clone()));
        let weight = weights.raw_slice(&Range::unit(0), &at);
        self.assign(weight.clone(), d.map(Map::Abs).zip(Zip::Divide, sigma).zip(Zip::Min, Formula::number(2.0)));

        // `v^T` times the panel. Its elements before `column` are those of `V^T*V`.
        let projection = gram.raw_slice(&at, &Range::from(panel.extent.clone()));
        self.assign(
            projection.clone(),
            Formula::Read(top.clone()).plus(Formula::Read(products).times(reciprocal.clone())),
        );
        let change = Formula::Read(projection).times(Formula::Scalar(weight));
        let v = Formula::Read(tail.t()).spread(Axis::Rows).times(reciprocal);
        self.sweep_column(&body, column, v, change.clone());
        let (old, diagonal) = (Formula::Read(top.clone()), signed.times(Formula::Scalar(scale)).map(Map::Negate));
        self.assign(top, old.clone().until_column(column, diagonal.until_column(column + 1, old.minus(change))));
    }

    /// The lower half of `V^T*V` for a wide panel, from the two parts of `V`. Only a quad's own is kept.
    fn gram(&mut self, parts: [&View; 2]) -> View {
        let side = &parts[0].columns.extent;
        let gram = self.names.buffers.scratch(side, side);
        let value = Formula::sum(parts.map(|v| (false, Formula::product(v.t(), v.clone(), false))));
        self.assign(gram.seen_as(Structure::Symmetric { stored: Some(Half::Lower) }), value);
        gram
    }

    /// Applies the reflections of one panel to `target`, which has all the rows of the factored matrix.
    fn reflect_by(&mut self, reflectors: &Reflectors, panel: &Range, target: &View, transposed: bool) {
        let Reflectors { matrix, gram, weights, source } = reflectors;
        let (below, [_, columns]) = (Range::rest(panel.end(), &matrix.rows.extent), target.whole());
        let side = Range::from(panel.extent.clone());
        let head = self.names.buffers.scratch(&side.extent, &side.extent);
        self.assign(head.clone(), Formula::Read(matrix.raw_slice(panel, panel).seen_as(Structure::UNIT_LOWER)));
        let parts = [
            (head, target.raw_slice(panel, &columns)),
            (matrix.raw_slice(&below, panel), target.raw_slice(&below, &columns)),
        ];

        let form = Structure::triangular(if transposed { Half::Lower } else { Half::Upper });
        let reciprocals = Some(weights.raw_slice(&Range::unit(0), panel));
        let gram =
            if self.is_large { self.gram(parts.each_ref().map(|(v, _)| v)) } else { gram.raw_slice(panel, &side) };
        let coefficient = Operand { view: gram.t_if(!transposed), reciprocals };
        let projections =
            Formula::sum(parts.iter().map(|(v, rows)| (false, Formula::product(v.t(), rows.clone(), false))));
        let weighted = self.names.buffers.scratch(&side.extent, &columns.extent);
        self.solve(Equation::triangular(coefficient, form, weighted.clone(), projections, source.clone()), &[]);
        for (v, rows) in parts {
            self.assign(rows.clone(), Formula::Read(rows).minus(Formula::product(v, weighted.clone(), false)));
        }
    }
}

/// Whether a sum of squares is far from underflow and overflow.
fn is_safe_square(squares: &View) -> Condition {
    let bounds = [(Relation::Greater, Constant::LeastSafeSquare), (Relation::Less, Constant::GreatestSafeSquare)];
    let within =
        |(relation, bound)| Condition::compare(Number::Element(squares.clone()), relation, Number::Constant(bound));
    Condition::Join(Junction::And, bounds.map(within).into())
}
