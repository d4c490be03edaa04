//! Inverses as factorizations. Each value is factored once.

use super::Rewriter;
use super::facts::Facts;
use super::graph::{Graph, Link, Node, Ref};
use crate::ir::{Axis, Basic, Collect, Formula, Map, Operation, Reflectors, View};
use crate::library::Function;
use crate::math::{Definiteness, Dim, Extent, Range, Structure};

#[derive(Clone, Copy)]
pub enum Factors {
    /// `U` in `U^T*U`.
    Cholesky(Ref),
    /// `U`, with a unit diagonal, and `D` in `U^T*D*U`.
    RootFree([Ref; 2]),
    /// `P`, `L` and `U` in `P*A = L*U`.
    Lu([Ref; 3]),
}

impl Factors {
    /// The factors of the inverse.
    pub fn inverse(self, graph: &Graph) -> Vec<Link> {
        let inverted = |of| Link { of, inverted: true };
        match self {
            Self::Cholesky(upper) => vec![inverted(upper), inverted(graph.t(upper))],
            Self::RootFree([upper, pivots]) => vec![inverted(upper), inverted(pivots), inverted(graph.t(upper))],
            Self::Lu([rows, lower, upper]) => vec![inverted(upper), inverted(lower), rows.into()],
        }
    }

    /// The factor whose diagonal holds the pivots.
    pub fn pivots(self) -> Ref {
        let (Self::Cholesky(factor) | Self::RootFree([_, factor]) | Self::Lu([_, _, factor])) = self;
        factor
    }
}

impl Rewriter<'_> {
    /// A new value for what `view` holds.
    pub(super) fn stored(&mut self, view: &View, facts: Facts) -> Ref {
        let [rows, columns] = view.shape();
        let value = self.graph.stored([rows.clone(), if facts.is_permutation { rows } else { columns }], facts);
        self.known.place(value, view);
        value
    }

    /// Whether a value can be solved with as it is.
    pub(super) fn is_triangular(&self, value: Ref) -> bool {
        matches!(self.graph.structure(value), Structure::Triangular { .. } | Structure::Diagonal)
    }

    /// The inverse of a square value, whose pivots are tested here.
    pub(super) fn inverse(&mut self, value: Ref) -> Ref {
        let facts = self.graph[value].facts;
        if facts.is_permutation {
            return self.graph.t(value);
        }
        if let Some(inverse) = self.inverse_by_blocks(value) {
            return inverse;
        }
        let is_definite = facts.definiteness > Definiteness::Unknown;
        if self.is_triangular(value) {
            // A definite matrix that happens to be 1×1 fails as it does at any other size. Only the test is used.
            if is_definite && self.graph.is_scalar(value) && !self.graph[value].is_always_diagonal {
                self.factors(value, true);
            }
            return self.inverse_by_substitution(value);
        }
        let plain = value.untransposed();
        let factors = self.factors(plain, is_definite);
        self.test_pivots(plain, factors);
        let inverse = self.graph.add(Node::Inverse(plain), self.graph.shape(plain));
        self.graph.t_if(inverse, value.transposed)
    }

    /// Tests the pivots of the `factors` of `value`, unless that has been done.
    pub(super) fn test_pivots(&mut self, value: Ref, factors: Factors) {
        if let Factors::Lu([rows, lower, upper]) = factors
            && !self.known.reciprocals.contains_key(&upper.id)
        {
            self.call_library(Function::TestPivots, &[value, rows, lower, upper]);
        }
        self.reciprocals(factors.pivots());
    }

    /// The tested reciprocals of the diagonal of a triangular value, unless that is all ones.
    pub(super) fn reciprocals(&mut self, value: Ref) -> Option<View> {
        if self.graph.structure(value).is_unit() {
            return None;
        }
        if !self.known.reciprocals.contains_key(&value.id) {
            let (pivots, target) = (self.diagonal(value), self.row_beside(&self.graph.shape(value)[0]));
            self.basic(Basic::Invert { target: target.clone(), pivots, source: self.source.clone() });
            self.known.reciprocals.insert(value.id, target);
        }
        self.known.reciprocals.get(&value.id).cloned()
    }

    /// New memory for one number a row of a matrix.
    pub(super) fn row_beside(&mut self, side: &Extent) -> View {
        self.names.buffers.scratch(&Dim::ONE.into(), side)
    }

    /// The factors of a value that does not stand transposed: those at hand, or else Cholesky's or LU's.
    pub(super) fn factors(&mut self, value: Ref, is_definite: bool) -> Factors {
        if let Some(factors) = self.known.factors.get(&value.id) {
            return *factors;
        }
        let factors = match is_definite {
            true if self.shared.is_root_free && !self.is_triangular(value) => {
                Factors::RootFree(self.root_free_cholesky(value))
            }
            true => Factors::Cholesky(self.cholesky(value)),
            false => Factors::Lu(self.lu(value)),
        };
        self.known.factors.insert(value.id, factors);
        factors
    }

    /// `L` in `L*L^T = value`, from the lower half. Inverses of a symmetric value share the factor.
    pub(super) fn lower_cholesky(&mut self, value: Ref) -> Ref {
        let is_shared = self.graph.structure(value).is_symmetric() && !self.shared.is_root_free;
        let upper = match is_shared.then(|| self.factors(value, true)) {
            Some(Factors::Cholesky(upper)) => upper,
            _ => self.cholesky(self.graph.t(value)),
        };
        self.graph.t(upper)
    }

    /// `P`, `L` and `U` in `P*value = L*U`.
    pub(super) fn lu(&mut self, value: Ref) -> [Ref; 3] {
        let matrix = self.working_copy(value);
        let permutation = self.indices(&matrix.rows.extent);
        self.push(Operation::Lu {
            matrix: matrix.clone(),
            permutation: permutation.clone(),
            source: self.source.clone(),
        });
        let mut part = |structure: Structure| {
            let whole = self.stored(&matrix, Facts::default());
            self.graph.part(whole, structure)
        };
        let (lower, upper) = (part(Structure::UNIT_LOWER), part(Structure::UPPER));
        [self.stored(&permutation, Facts { is_permutation: true, ..Facts::default() }), lower, upper]
    }

    fn indices(&mut self, len: &Extent) -> View {
        let view = self.names.buffers.scratch(len, &Dim::ONE.into());
        self.names.buffers[view.buffer].holds_indices = true;
        view
    }

    /// A copy of a value, to be overwritten.
    fn working_copy(&mut self, value: Ref) -> View {
        let (formula, copy) = (self.formula(value, None), self.temporary(&self.graph.shape(value), Structure::General));
        self.assign(&copy, formula);
        copy
    }

    fn reflectors(&mut self, value: Ref) -> Reflectors {
        if let Some(reflectors) = self.known.reflectors.get(&value) {
            return reflectors.clone();
        }
        let matrix = self.working_copy(value);
        let side = &matrix.columns.extent;
        let (gram, weights) = (self.names.buffers.scratch(side, &Dim::Literal(4).into()), self.row_beside(side));
        let reflectors = Reflectors { matrix, gram, weights, source: self.source.clone() };
        self.push(Operation::Qr(reflectors.clone()));
        self.known.reflectors.insert(value, reflectors.clone());
        reflectors
    }

    /// `Q` and `R` in the thin `Q*R = value`, where the diagonal of `R` is not negative.
    pub(super) fn qr(&mut self, value: Ref) -> [Ref; 2] {
        let reflectors = self.reflectors(value);
        let (top, upper) = (top_of(&reflectors.matrix, &reflectors), Structure::UPPER);
        let signs = self.row_beside(&top.rows.extent);
        self.assign(&signs, Formula::Diagonal(top.clone()).map(Map::Sign));
        let r = self.temporary(&top.shape(), upper);
        self.assign(&r, Formula::Read(signs.clone()).spread(Axis::Rows).times(Formula::Read(top)));
        let q = self.temporary(&reflectors.matrix.shape(), Structure::General);
        self.assign(&q, Formula::Read(signs).spread(Axis::Columns).masked(Structure::Diagonal, &0.into()));
        self.push(Operation::Reflect { reflectors, target: q.clone(), transposed: false });
        [self.stored(&q, Facts::default()), self.stored(&r, upper.into())]
    }

    /// `R^-1*Q^T*right`.
    pub(super) fn least_squares(&mut self, matrix: Ref, right: Ref) -> Ref {
        let reflectors = self.reflectors(matrix);
        let top = self.stored(&top_of(&reflectors.matrix, &reflectors), Facts::default());
        let r = self.graph.part(top, Structure::UPPER);
        self.call_library(Function::TestRank, &[matrix, r]);
        let inverse = self.inverse(r);
        let target = self.working_copy(right);
        let projected = self.stored(&top_of(&target, &reflectors), Facts::default());
        self.push(Operation::Reflect { reflectors, target, transposed: true });
        let solution = self.graph.product(&[inverse, projected]);
        self.locate(solution);
        self.call_library(Function::TestSolution, &[solution, right]);
        solution
    }
}

/// As many rows of `view` as the factored matrix has columns.
fn top_of(view: &View, reflectors: &Reflectors) -> View {
    view.raw_slice(&Range::from(reflectors.matrix.columns.extent.clone()), &view.whole()[1])
}
