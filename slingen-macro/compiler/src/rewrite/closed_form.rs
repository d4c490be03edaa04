//! Determinants and inverses of tiny matrices, for which the library has a formula behind a test that it is safe.

use super::Rewriter;
use super::graph::Ref;
use crate::check::{Access, Action, Expr, Home, Node, Program, Unary, walk};
use crate::library::Function;
use crate::math::collections::prelude::*;
use crate::math::{Definiteness, Dim, Structure};

/// The longest side that has a closed form.
pub const MAX_CLOSED_FORM: i64 = 4;

/// The expressions of a program, at any depth.
fn parts(program: &Program) -> Vec<&Expr> {
    walk(&program.body)
        .into_iter()
        .flat_map(|statement| statement.action.expressions())
        .flat_map(Expr::parts)
        .collected()
}

/// The matrix that `target = value` inverts, if the inverse is only a result. One that is a factor somewhere is never
/// formed, because solving is more accurate.
fn inverted<'a>(program: &Program, target: &Access, value: &'a Expr) -> Option<&'a Expr> {
    let (Node::Unary(Unary::Inverse, matrix), storage) = (&value.node, program.operands[target.operand].storage) else {
        return None;
    };
    let reads = |parts: Vec<&Expr>| {
        let is_read = |part: &&&Expr| matches!(&part.node, Node::Read(access) if program.operands[access.operand].storage == storage);
        parts.iter().filter(is_read).count()
    };
    let is_result = program.storages[storage].home != Home::Local;
    (is_result && reads(parts(program)) == reads(value.parts())).then_some(matrix)
}

/// Whether a closed form may change how `program` is rewritten.
pub fn has_closed_forms(program: &Program) -> bool {
    let inverts = |action: &Action| matches!(action, Action::Assign { target, value } if inverted(program, target, value).is_some());
    parts(program).iter().any(|part| matches!(part.node, Node::Unary(Unary::Det, _)))
        || walk(&program.body).iter().any(|statement| inverts(&statement.action))
}

impl Rewriter<'_> {
    /// `function` of `matrix`, if that is full, may be tiny, and has not been factored.
    pub(super) fn by_cofactors(&mut self, function: Function, matrix: Ref) -> Option<Ref> {
        let [side, _] = self.graph.shape(matrix);
        let is_suited = self.shared.has_closed_forms
            && self.calls.is_empty()
            && side
                .len
                .dim()
                .is_some_and(|side| !matches!(side, Dim::Literal(len) if !(2..=MAX_CLOSED_FORM).contains(&len)))
            && self.graph.structure(matrix) == Structure::General
            && self.graph[matrix].facts.definiteness == Definiteness::Unknown
            && !self.graph[matrix].facts.is_permutation
            && !self.known.factors.contains_key(&matrix.id)
            && self.blocks(matrix).is_none();
        if !is_suited {
            return None;
        }
        self.whole(matrix);
        self.call_library(function, &[matrix]).pop()
    }

    /// The value of `target = value`.
    pub(super) fn assigned_value(&mut self, target: &Access, value: &Expr) -> Ref {
        let Some(matrix) = self.shared.has_closed_forms.then(|| inverted(self.program, target, value)).flatten() else {
            return self.value(value);
        };
        let matrix = self.value(matrix);
        self.by_cofactors(Function::InverseByCofactors, matrix).unwrap_or_else(|| self.inverse(matrix))
    }
}
