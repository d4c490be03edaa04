//! Permutations. One is kept as indices where it multiplies a matrix or a vector, and where its name alone is
//! assigned to another permutation or returned. Anywhere else it stands for its matrix of zeros and ones, `P*I`.

use super::{Checker, Expr, Node, Unary};
use crate::diagnostic::Location;
use crate::syntax;

impl Checker<'_> {
    /// Whether `value` is a permutation, or the transpose of one.
    pub(super) fn is_permutation(&self, value: &Expr) -> bool {
        match &value.node {
            Node::Read(access) => self.memory(access.operand).is_permutation,
            Node::Unary(Unary::Transpose, inner) => self.is_permutation(inner),
            _ => false,
        }
    }

    /// Whether `value` is just the name of a permutation.
    pub(super) fn is_indices(&self, value: &Expr) -> bool {
        value.access().is_some() && self.is_permutation(value)
    }

    /// `value`, or its matrix if it is a permutation.
    pub(super) fn numbers(&self, value: Expr) -> Expr {
        if !self.is_permutation(&value) {
            return value;
        }
        let (identity, location) = (Expr::identity(value.columns.clone(), &value.location), value.location.clone());
        value.wrap(&location, |permutation| Node::Product(vec![*permutation, identity]))
    }

    /// Reports a write of numbers to the permutation `target`.
    pub(super) fn not_indices<T>(&mut self, target: &syntax::Expr, at: &Location) -> Option<T> {
        let message = format!(
            "`{0}` is a `Perm`, so it can only be assigned the name of another, or be the unknown of `{0}*A = L*U`; \
             for a matrix of zeros and ones, leave out the `Perm`",
            target.quote()
        );
        self.fail(at, message)
    }
}
