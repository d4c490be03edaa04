//! The functions of a matrix's eigenvalues and singular values.

use super::Passed;
use crate::check::item::Item;
use crate::check::names::Origin;
use crate::check::{Binary, Checker, Expr, Kind, Node, Spectral, Unary};
use crate::diagnostic::Location;
use crate::ir::Constant;
use crate::math::{Dim, Extent};
use crate::syntax::{self, Argument, Place};

fn vector(function: Spectral, matrix: Expr, len: Extent, at: &Location) -> Expr {
    let node = Node::Unary(Unary::Spectral(function), Box::new(matrix));
    Expr { node, kind: Kind::Vector, rows: len, columns: Dim::ONE.into(), location: at.clone() }
}

impl Checker<'_> {
    pub(super) fn spectral(&mut self, function: Spectral, only: Passed<'_>, at: &Location) -> Option<Expr> {
        let (name, operation) = (function.name(), |matrix| Node::Unary(Unary::Spectral(function), matrix));
        match function {
            Spectral::Exponential | Spectral::Root => Some(self.square_argument(name, only)?.wrap(at, operation)),
            Spectral::Eigenvalues => {
                let matrix = self.square_argument(name, only)?;
                Some(vector(function, matrix.clone(), matrix.rows, at))
            }
            Spectral::Condition => {
                Some(Expr::scalar(operation(Box::new(self.argument(name, only, &[Kind::Matrix])?.1)), at))
            }
            Spectral::SingularValues => {
                let (source, matrix) = self.argument(name, only, &[Kind::Matrix])?;
                let len = self.new_inner_size(&source.quote(), [&matrix.rows, &matrix.columns], at)?;
                Some(vector(function, matrix, len, at))
            }
            Spectral::RealParts | Spectral::ImaginaryParts => {
                let call = format!("eigvals({})", only.0.quote());
                let advice = format!("write `let (re, im) = {call};`, or `eigvalsh` for a symmetric matrix");
                self.fail(at, format!("`{call}` is a tuple of the real and the imaginary parts: {advice}"))
            }
        }
    }

    /// The one argument of `place(…)`, if that calls `eigvals`.
    pub(in crate::check) fn argument_of_eigvals<'s>(
        &self,
        place: &Place,
        arguments: &'s [Argument],
    ) -> Option<&'s syntax::Expr> {
        let is_hidden = self.names.operand(&place.text).is_some_and(|it| self.operands[it].origin != Origin::Use);
        match arguments {
            [Argument::Value(only)] if place.text == Spectral::RealParts.name() && !is_hidden => Some(only),
            _ => None,
        }
    }

    /// The value of `eigvals(source)`.
    pub(in crate::check) fn eigenvalues(&mut self, source: &syntax::Expr, at: &Location) -> Option<Item> {
        let value = self.factor(source)?;
        let matrix = self.square_argument(Spectral::RealParts.name(), (source, value))?;
        self.read_all(&matrix)?;
        let part = |function| Item::Numbers(vector(function, matrix.clone(), matrix.rows.clone(), at));
        Some(Item::Tuple(vec![part(Spectral::RealParts), part(Spectral::ImaginaryParts)]))
    }

    /// `rank` or `pinv`. The threshold is the longer side times ε, unless one is given.
    pub(super) fn truncated(
        &mut self,
        (function, name): (Binary, &str),
        matrix: Passed<'_>,
        threshold: Option<Passed<'_>>,
        at: &Location,
    ) -> Option<Expr> {
        let (_, matrix) = self.argument(name, matrix, &[Kind::Matrix])?;
        let (rows, columns) = (matrix.columns.clone(), matrix.rows.clone());
        let threshold = match threshold {
            Some(given) => self.argument(name, given, &[Kind::Scalar])?.1,
            None => {
                let sides = [&rows, &columns].map(|side| Expr::scalar(Node::Integer(side.len.clone()), at));
                let factors = [Node::Binary(Binary::Max, Box::new(sides)), Node::Constant(Constant::Epsilon)];
                Expr::scalar(Node::Product(factors.map(|factor| Expr::scalar(factor, at)).into()), at)
            }
        };
        let node = Node::Binary(function, Box::new([matrix, threshold]));
        Some(match function {
            Binary::Rank => Expr::scalar(node, at),
            _ => Expr { node, kind: Kind::Matrix, rows, columns, location: at.clone() },
        })
    }
}
