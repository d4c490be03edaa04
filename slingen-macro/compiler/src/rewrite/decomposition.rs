//! Eigenvalues, singular values and the functions that rest on them. The library has their algorithms.

use super::Rewriter;
use super::graph::{Node, Ref};
use super::polynomial::{Monomial, Piece};
use crate::check::{Access, Decomposition, Spectral, Unary};
use crate::library::Function;
use crate::math::{Definiteness, Dim, Extent, Structure};

impl Rewriter<'_> {
    /// `function` of `matrix`, whose value has `shape`.
    pub(super) fn spectral(&mut self, function: Spectral, matrix: Ref, shape: [Extent; 2]) -> Ref {
        match function {
            Spectral::Eigenvalues => self.eigenproblem(matrix)[0],
            Spectral::RealParts | Spectral::ImaginaryParts => {
                let parts: [Ref; 2] = self.iterate(Function::Eigenvalues, &[matrix]);
                parts[usize::from(function == Spectral::ImaginaryParts)]
            }
            Spectral::SingularValues => self.singular_value_decomposition(matrix, &shape[0])[0],
            Spectral::Condition => {
                let [condition] = self.iterate(Function::Condition, &[matrix]);
                condition
            }
            Spectral::Exponential => {
                let [exponential] = self.iterate(Function::Exponential, &[matrix]);
                match self.graph.structure(matrix) {
                    Structure::Triangular { half, .. } => self.graph.part(exponential, Structure::triangular(half)),
                    Structure::General => exponential,
                    _ => self.graph.part(exponential, Structure::UPPER_SYMMETRIC),
                }
            }
            Spectral::Root => {
                let matrix = self.graph.part(matrix, Structure::UPPER_SYMMETRIC);
                let [root] = self.iterate(Function::Root, &[matrix]);
                let root = self.graph.part(root, Structure::UPPER_SYMMETRIC);
                self.graph.signed(root, Definiteness::Semidefinite)
            }
        }
    }

    /// The results of a function that reads each of its `arguments` several times, so that they are stored first.
    pub(super) fn iterate<const N: usize>(&mut self, function: Function, arguments: &[Ref]) -> [Ref; N] {
        for argument in arguments {
            self.whole(*argument);
        }
        self.library_results(function, arguments)
    }

    /// `d` and `V` in `V*diag(d)*V^T = matrix`, from its upper half.
    fn eigenproblem(&mut self, matrix: Ref) -> [Ref; 2] {
        let matrix = self.graph.part(matrix, Structure::UPPER_SYMMETRIC);
        self.iterate(Function::SymmetricEigenproblem, &[matrix])
    }

    /// `s`, `U` and `V` in `U*diag(s)*V^T = matrix`, whose shorter side is `len`.
    fn singular_value_decomposition(&mut self, matrix: Ref, len: &Extent) -> [Ref; 3] {
        self.whole(matrix);
        let of_that_length = self.graph.zeros([len.clone(), Dim::ONE.into()]);
        self.library_results(Function::SingularValueDecomposition, &[matrix, of_that_length])
    }

    pub(super) fn rank(&mut self, matrix: Ref, threshold: Ref) -> Ref {
        let [rank] = self.iterate(Function::Rank, &[matrix, threshold]);
        rank
    }

    /// A product of two factors, so that `pinv(A)*b` forms no inverse.
    pub(super) fn pseudoinverse(&mut self, matrix: Ref, threshold: Ref) -> Ref {
        let factors: [Ref; 2] = self.iterate(Function::Pseudoinverse, &[matrix, threshold]);
        self.graph.product(&factors)
    }

    /// The `unknowns` of `terms = right`, if the only term is the product `found`.
    pub(super) fn decompose(
        &mut self,
        found: Decomposition<'_>,
        unknowns: &[Access],
        terms: &[Monomial],
        right: Ref,
    ) -> Option<Vec<Ref>> {
        let factors = [(found.left, false), (found.values, false), (found.right, true)];
        let pieces = factors.map(|(index, transposed)| Piece::Unknown { index, transposed }).into();
        let is_general = |at: usize| self.written_structure(&unknowns[at]) == Structure::General;
        let is_plain = terms == [Monomial { pieces, ..Monomial::default() }]
            && is_general(found.left)
            && is_general(found.right)
            && self.may_be(&unknowns[found.values], Structure::Diagonal);
        if !is_plain {
            return None;
        }
        let middle = found.middle();
        let [mut values, left, right] = if found.left == found.right {
            let [values, vectors] = self.eigenproblem(right);
            [values, vectors, vectors]
        } else {
            self.singular_value_decomposition(right, &middle.rows)
        };
        if middle.children().is_empty() {
            values =
                self.graph.add(Node::Call(Unary::DiagonalMatrix, values), [middle.rows.clone(), middle.rows.clone()]);
        }
        let mut results = vec![values; unknowns.len()];
        (results[found.left], results[found.right]) = (left, right);
        Some(results)
    }
}
