//! `diag`. That of a matrix is a vector, but where only a matrix fits it is the diagonal part, as in `H + mu*diag(H)`.

use super::Passed;
use crate::check::{Binary, Checker, Expr, Kind, Node, Unary};
use crate::diagnostic::Location;
use crate::math::Dim;

impl Expr {
    /// The transpose of a row, and any other value as it is.
    pub(super) fn into_column(self) -> Self {
        let location = self.location.clone();
        if self.kind == Kind::Row { self.transposed(&location) } else { self }
    }

    /// The diagonal matrix of this vector.
    fn diagonal_matrix(self, at: &Location) -> Self {
        let matrix = self.wrap(at, |inner| Node::Unary(Unary::DiagonalMatrix, inner));
        Self { kind: Kind::Matrix, columns: matrix.rows.clone(), ..matrix }
    }

    /// Whether it is the `diag` of a matrix, or a sum of multiples of such vectors.
    fn is_diagonal(&self) -> bool {
        let mut arrays = self.children().iter().filter(|child| child.kind != Kind::Scalar);
        match &self.node {
            _ if self.kind != Kind::Vector => false,
            Node::Unary(Unary::DiagonalOf, _) => true,
            Node::Binary(Binary::Divide, pair) => pair[1].kind == Kind::Scalar && pair[0].is_diagonal(),
            Node::Negate(_) | Node::Sum(_) | Node::Product(_) => arrays.all(Self::is_diagonal),
            _ => false,
        }
    }

    /// This value for a place where only a matrix fits.
    pub(in crate::check) fn matrix_if_diagonal(mut self) -> Self {
        if !self.is_diagonal() {
            return self;
        }
        if let Node::Unary(Unary::DiagonalOf, _) = self.node {
            let location = self.location.clone();
            return self.diagonal_matrix(&location);
        }
        // The scalars stay outside, so that the signs of the diagonal can be proved.
        self.children_mut().iter_mut().for_each(|child| *child = child.clone().matrix_if_diagonal());
        Self { kind: Kind::Matrix, columns: self.rows.clone(), ..self }
    }
}

impl Checker<'_> {
    pub(super) fn diag(&mut self, (source, value): Passed<'_>, at: &Location) -> Option<Expr> {
        if value.kind != Kind::Matrix {
            return Some(value.into_column().diagonal_matrix(at));
        }
        let diagonal = self.square_argument("diag", (source, value))?.wrap(at, |it| Node::Unary(Unary::DiagonalOf, it));
        Some(Expr { kind: Kind::Vector, columns: Dim::ONE.into(), ..diagonal })
    }

    /// Whether `value` is a square matrix that is not known to be 1 by 1, so that no vector goes with it. Any other
    /// matrix may have one column.
    pub(in crate::check) fn is_square(&self, value: &Expr) -> bool {
        let [rows, columns] = [&value.rows, &value.columns].map(|side| self.sizes.resolve(&side.len));
        value.kind == Kind::Matrix && rows == columns && !rows.is(1)
    }
}
