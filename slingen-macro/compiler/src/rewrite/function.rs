//! The functions that reduce a matrix to a number.

use super::Rewriter;
use super::factor::Factors;
use super::facts::Facts;
use super::graph::{Node, Ref};
use crate::check::Unary;
use crate::ir::{Basic, Formula, Indices, Map, Reduction, View};
use crate::library::Function;
use crate::math::{Definiteness, Dim, Extent};

impl Rewriter<'_> {
    /// Computes `sum`, `min`, `max`, `norm`, `max_abs`, `trace`, `det` or `logdet`.
    pub(super) fn call(&mut self, function: Unary, of: Ref) -> View {
        match function {
            Unary::Norm => self.norm(of),
            Unary::LargestMagnitude => {
                let value = self.formula(of, None).map(Map::Abs);
                self.reduce(Reduction::Max, value, self.graph.shape(of))
            }
            Unary::Trace => self.over_diagonal(Reduction::Sum, of, |diagonal| diagonal),
            Unary::Det | Unary::LogDet => self.determinant(of.untransposed(), function == Unary::LogDet),
            _ => {
                let reduction = match function {
                    Unary::Least => Reduction::Least,
                    Unary::Greatest => Reduction::Greatest,
                    _ => Reduction::Sum,
                };
                let value = self.formula(of, None);
                self.reduce(reduction, value, self.graph.shape(of))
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

    fn norm(&mut self, of: Ref) -> View {
        self.whole(of);
        let norm = self.library_number(Function::Norm, &[of]);
        self.locate(norm)
    }

    fn determinant(&mut self, of: Ref, is_logarithm: bool) -> View {
        if let Some(determinant) = self.determinant_by_blocks(of, is_logarithm) {
            return self.locate(determinant);
        }
        if !is_logarithm && let Some(determinant) = self.by_cofactors(Function::DetByCofactors, of) {
            return self.locate(determinant);
        }
        let is_definite = self.graph[of].facts.definiteness == Definiteness::Definite;
        let factors = (is_definite || !self.is_triangular(of)).then(|| self.factors(of, is_definite));
        let triangle = factors.map_or(of, Factors::pivots);
        let pivots = match is_logarithm {
            true => self.over_diagonal(Reduction::Sum, triangle, |diagonal| diagonal.map(Map::Abs).map(Map::Ln)),
            false => self.over_diagonal(Reduction::Product, triangle, |diagonal| diagonal),
        };
        match factors {
            Some(Factors::Cholesky(_)) if is_logarithm => self.times(pivots, Formula::number(2.0)),
            Some(Factors::Cholesky(_)) => self.times(pivots.clone(), Formula::Read(pivots)),
            Some(Factors::Lu(factors)) => self.pivoted_determinant(of, factors, pivots, is_logarithm),
            Some(Factors::RootFree(_)) | None => pivots,
        }
    }

    /// The determinant of `of` or its logarithm, from its LU `factors` and from what their `pivots` give.
    fn pivoted_determinant(&mut self, of: Ref, factors: [Ref; 3], mut pivots: View, is_logarithm: bool) -> View {
        let ([rows, lower, upper], mut singular) = (factors, self.graph.constant(0.0));
        if is_logarithm {
            singular = self.graph.add(Node::Map(Map::Ln, singular), self.graph.shape(singular));
        } else {
            let (sign, rows) = (self.names.buffers.scalar(), self.locate(rows));
            self.basic(Basic::Indices(Indices::Sign([sign.clone(), rows])));
            pivots = self.times(pivots, Formula::Read(sign));
        }
        let regular = self.stored(&pivots, Facts::default());
        let mut value = self.library_number(Function::UnlessSingular, &[of, rows, lower, upper, regular, singular]);
        if is_logarithm && !self.calls.contains(&Function::LogdetWithoutOverflow) {
            value = self.library_number(Function::LogdetWithoutOverflow, &[of, value]);
        }
        self.locate(value)
    }

    fn times(&mut self, number: View, other: Formula) -> View {
        let product = self.names.buffers.scalar();
        self.assign(&product, Formula::Read(number).times(other));
        product
    }
}
