//! From expressions to values.

use super::Rewriter;
use super::facts::Facts;
use super::graph::{Node, Ref};
use crate::check::{self, Access, Binary, Expr, Kind, Operand, Unary};
use crate::ir::{Map, Zip};
use crate::math::Structure;
use crate::math::collections::prelude::*;

impl Rewriter<'_> {
    /// The value of an expression without unknowns. Factorizations and calls of the library are emitted at once,
    /// so that their failures name this statement; all else waits until it is needed.
    pub(super) fn value(&mut self, expr: &Expr) -> Ref {
        let value = self.operation(expr);
        if !self.shared.is_dense || !self.graph[value].may_have_blocks {
            return value;
        }
        let (view, facts) = (self.whole(value).raw(), self.graph[value].facts);
        let structure = if facts.structure.is_symmetric() { Structure::SYMMETRIC } else { Structure::General };
        let view = self.snapshot(&view).filled_as(structure);
        self.stored(&view, Facts::new(structure, facts.definiteness))
    }

    fn operation(&mut self, expr: &Expr) -> Ref {
        let shape = [expr.rows.clone(), expr.columns.clone()];
        match &expr.node {
            check::Node::Read(access) => self.read(access),
            check::Node::Literal(value) => self.graph.constant(*value),
            check::Node::Constant(constant) => self.graph.add(Node::Constant(*constant), shape),
            check::Node::Integer(value) => self.graph.add(Node::Integer(value.clone()), shape),
            check::Node::Identity => self.graph.identity(&expr.rows),
            check::Node::Unknown(_) => {
                self.internal_error("an unknown is read as a value");
                self.graph.zeros(shape)
            }
            check::Node::Sum(terms) => {
                let terms: Vec<(bool, Ref)> = terms.iter().map(|term| (false, self.value(term))).collected();
                self.graph.sum(&terms)
            }
            check::Node::Negate(inner) => {
                let inner = self.value(inner);
                self.graph.negated_if(inner, true)
            }
            check::Node::Product(factors) => self.product(factors),
            check::Node::Concat(axis, blocks) => {
                let blocks = Vec::of(blocks.iter().map(|block| self.value(block)));
                self.graph.concat(*axis, &blocks, shape)
            }
            check::Node::Unary(function, inner) => {
                let inner = self.value(inner);
                let node = match function {
                    Unary::Transpose => return self.graph.t(inner),
                    Unary::Inverse => return self.inverse(inner),
                    Unary::Skew => return self.skew(inner),
                    Unary::Fill => return self.graph.fill(inner, shape),
                    Unary::Power(count) => return self.matrix_power(inner, *count),
                    Unary::Cholesky => return self.lower_cholesky(inner),
                    Unary::Spectral(function) => return self.spectral(*function, inner, shape),
                    Unary::SignOrOne => Node::Map(Map::Sign, inner),
                    Unary::Sign => Node::Map(Map::Signum, inner),
                    Unary::Sin => Node::Map(Map::Sin, inner),
                    Unary::Cos => Node::Map(Map::Cos, inner),
                    Unary::Tan => Node::Map(Map::Tan, inner),
                    Unary::Asin => Node::Map(Map::Asin, inner),
                    Unary::Acos => Node::Map(Map::Acos, inner),
                    Unary::Atan => Node::Map(Map::Atan, inner),
                    Unary::Tanh => Node::Map(Map::Tanh, inner),
                    Unary::Sqrt => Node::Map(Map::Sqrt, inner),

                    Unary::Abs => Node::Map(Map::Abs, inner),
                    Unary::Ln => Node::Map(Map::Ln, inner),
                    Unary::Exp => Node::Map(Map::Exp, inner),
                    _ => Node::Call(*function, inner),
                };
                let value = self.graph.add(node, shape);
                if matches!(function, Unary::Det | Unary::LogDet | Unary::Norm) {
                    self.locate(value);
                }
                value
            }
            check::Node::Binary(function, pair) => {
                let [a, b] = [self.value(&pair[0]), self.value(&pair[1])];
                let function = match function {
                    Binary::LeastSquares => return self.least_squares(a, b),
                    Binary::Kronecker => return self.kronecker([a, b], shape),
                    Binary::Rank => return self.rank(a, b),
                    Binary::Pseudoinverse => return self.pseudoinverse(a, b),
                    Binary::Update => return self.updated_factor(a, b, &pair[1].location),
                    Binary::Multiply => Zip::Multiply,
                    Binary::Divide => Zip::Divide,
                    Binary::Min => Zip::Min,
                    Binary::Max => Zip::Max,
                    Binary::AtLeast => Zip::AtLeast,
                    Binary::AtMost => Zip::AtMost,
                    Binary::Atan2 => Zip::Atan2,
                    Binary::Power => return self.power(a, b),
                };
                self.graph.zip(function, [a, b])
            }
        }
    }

    fn product(&mut self, factors: &[Expr]) -> Ref {
        let (mut scalar, mut matrices) = (None, Vec::new());
        for (at, factor) in factors.iter().enumerate() {
            let value = self.value(factor);
            if factor.kind != Kind::Scalar {
                matrices.push(value);
                continue;
            }
            let product = scalar.map_or(value, |scalar| self.graph.scaled(scalar, value));
            scalar = Some(product);
            // A long product of scalars would otherwise be one deeply nested formula.
            if at % 16 == 15 {
                self.locate(product);
            }
        }
        let matrix = (!matrices.is_empty()).then(|| self.graph.product(&matrices));
        match (scalar, matrix) {
            (Some(scalar), Some(matrix)) => self.graph.scaled(scalar, matrix),
            (Some(only), None) | (None, Some(only)) => only,
            (None, None) => self.graph.constant(1.0),
        }
    }

    /// What an operand or a slice holds.
    pub(super) fn read(&mut self, access: &Access) -> Ref {
        let operand = &self.program.operands[access.operand];
        let held = self.held(operand.storage);
        self.deferred = self.deferred.max(self.storages[operand.storage].deferred);
        let structure = match operand.properties.structure {
            // A symmetric variable is kept right in its upper half: see `write_slice`.
            Structure::SYMMETRIC if self.usage[operand.storage].is_written_in_slices => Structure::UPPER_SYMMETRIC,
            structure => structure,
        };
        let value = self.promised(held, structure, operand);
        let slice = access.slice.as_ref().filter(|_| !self.usage[operand.storage].is_one_block());
        match slice {
            Some(ranges) if self.graph[value].may_have_blocks || self.graph.is_zero(value) => self.block(value, ranges),
            Some(ranges) => self.graph.slice(value, ranges),
            None => value,
        }
    }

    /// `value` through `structure`, with the sign that `operand` declares.
    pub(super) fn promised(&mut self, value: Ref, structure: Structure, operand: &Operand) -> Ref {
        let value = self.graph.part(value, structure);
        self.graph.signed(value, operand.properties.definiteness)
    }
}
