//! The functions that reduce a matrix to a number.

use super::Rewriter;
use super::factor::Factors;
use super::graph::Ref;
use crate::check::Unary;
use crate::ir::{Basic, Collect, Control, Formula, Indices, Map, Reduction, View, Zip};
use crate::math::{Definiteness, Dim, Extent};

impl Rewriter<'_> {
    /// Computes `sum`, `norm`, `trace`, `det` or `logdet`.
    pub(super) fn call(&mut self, function: Unary, of: Ref) -> View {
        match function {
            Unary::Norm => self.norm(of),
            Unary::Trace => self.over_diagonal(Reduction::Sum, of, |diagonal| diagonal),
            Unary::Det | Unary::LogDet => self.determinant(of.untransposed(), function == Unary::LogDet),
            _ => {
                let value = self.formula(of, None);
                self.reduce(Reduction::Sum, value, self.graph.shape(of))
            }
        }
    }

    fn reduce(&mut self, reduction: Reduction, value: Formula, shape: [Extent; 2]) -> View {
        let target = self.names.buffers.scalar();
        self.basic(Basic::Reduce { target: target.clone(), reduction, value, shape });
        target
    }

    fn over_diagonal(&mut self, reduction: Reduction, of: Ref, change: impl FnOnce(Formula) -> Formula) -> View {
        let [side, _] = self.graph.shape(of);
        let diagonal = self.diagonal(of);
        self.reduce(reduction, change(diagonal), [Dim::ONE.into(), side])
    }

    /// The plain sum of squares, and a second, scaled one where that may have overflowed or underflowed.
    fn norm(&mut self, of: Ref) -> View {
        let (view, result) = (self.whole(of), self.names.buffers.scalar());
        let square = |formula: Formula| formula.clone().times(formula);
        let squares = self.reduce(Reduction::Sum, square(Formula::Read(view.clone())), view.shape());
        self.assign(&result, Formula::Read(squares.clone()).map(Map::Sqrt));
        self.nest(Control::UnlessModerate(squares), |rewriter| {
            let scale = rewriter.names.buffers.scalar();
            Basic::measure(&scale, &view).into_iter().for_each(|basic| rewriter.basic(basic));
            let scaled = Formula::Read(view.clone()).zip(Zip::Divide, Formula::Scalar(scale.clone()));
            let squares = rewriter.reduce(Reduction::Sum, square(scaled), view.shape());
            rewriter.assign(&result, Formula::Read(squares).map(Map::Sqrt).times(Formula::Read(scale)));
        });
        result
    }

    fn determinant(&mut self, of: Ref, is_logarithm: bool) -> View {
        let is_definite = self.graph[of].facts.definiteness == Definiteness::Definite;
        let factors = (is_definite || !self.is_triangular(of)).then(|| self.factors(of, is_definite));
        let triangle = factors.map_or(of, Factors::upper);
        let pivots = match is_logarithm {
            true => self.over_diagonal(Reduction::Sum, triangle, |diagonal| diagonal.map(Map::Abs).map(Map::Ln)),
            false => self.over_diagonal(Reduction::Product, triangle, |diagonal| diagonal),
        };
        let other = match factors {
            Some(Factors::Cholesky(_)) if is_logarithm => Formula::number(2.0),
            Some(Factors::Cholesky(_)) => Formula::Read(pivots.clone()),
            Some(Factors::Lu([rows, ..])) if !is_logarithm => {
                let (sign, rows) = (self.names.buffers.scalar(), self.locate(rows));
                self.basic(Basic::Indices(Indices::Sign([sign.clone(), rows])));
                Formula::Read(sign)
            }
            _ => return pivots,
        };
        let result = self.names.buffers.scalar();
        self.assign(&result, Formula::Read(pivots).times(other));
        result
    }
}
