//! Keeps a variance from going negative by rounding.
//!
//! The covariance after a measurement, `P - P*H^T*(H*P*H^T + R)^-1*H*P`, is semidefinite. When a state is measured far
//! more precisely than it was known, its variance is the difference of two numbers that agree in every digit. Two
//! things protect it. A definite matrix that divides a matrix is factored without roots, as `U^T*D*U`: a quotient
//! `p/s` with `p ≤ s` is then at most 1, which `(p/√s)²/p` need not be. And a variance that is negative all the same is
//! set to zero, which is nearer to its true value.

use super::Rewriter;
use super::graph::{Graph, Link, Node, Ref};
use crate::check::{self, Action, Expr, Kind, Program, Unary, walk};
use crate::ir::{Collect, Condition, Control, Formula, Number, Relation};
use crate::math::{Definiteness, Range, Structure};

/// Whether `program` may form a gain: it has an inverse or an equation whose result is more than a vector.
pub fn divides_matrices(program: &Program) -> bool {
    walk(&program.body).into_iter().any(|statement| match &statement.action {
        Action::Solve { left, .. } if left.kind == Kind::Matrix => true,
        action => action.expressions().into_iter().any(|expr| has_matrix_quotient(expr, false)),
    })
}

/// `is_thin` says that `expr` is a factor of a product that is a vector, a row or a scalar.
fn has_matrix_quotient(expr: &Expr, is_thin: bool) -> bool {
    let is_thin = match expr.node {
        check::Node::Unary(Unary::Inverse, _) if !is_thin => return true,
        check::Node::Product(_) => is_thin || expr.kind != Kind::Matrix,
        check::Node::Unary(Unary::Transpose, _) | check::Node::Negate(_) => is_thin,
        _ => false,
    };
    expr.children().iter().any(|child| has_matrix_quotient(child, is_thin))
}

impl Graph {
    /// `value` without the promise of a sign.
    fn unsigned(&self, mut value: Ref) -> Ref {
        while let Node::Signed(of, _) = self[value].node {
            value = of;
        }
        value
    }

    /// The factors that define `value`.
    fn defining_links(&self, value: Ref) -> Vec<Link> {
        match &self[value].node {
            Node::Chain(links) => links.clone(),
            _ => vec![value.into()],
        }
    }

    /// Whether `value` is `P - P*H^T*S^-1*H*P`, where `S` is `H*P*H^T` plus semidefinite terms and `P` is semidefinite.
    /// That is a Schur complement in the semidefinite `[P, P*H^T; H*P, S]`.
    fn is_posterior_covariance(&self, value: Ref) -> bool {
        let is_semidefinite = |value: Ref| self[value].facts.definiteness > Definiteness::Unknown;
        let Node::Sum(terms) = &self[self.unsigned(value)].node else { return false };
        let ([(false, prior), (true, correction)] | [(true, correction), (false, prior)]) = terms[..] else {
            return false;
        };
        let (prior_links, links) = (self.defining_links(prior), self.defining_links(correction));
        let (middle, after) = (links[links.len() / 2], &links[links.len() / 2 + 1..]);
        let innovation = match self[middle.of].node {
            _ if middle.inverted => middle.of,
            Node::Inverse(of) => of,
            _ => return false,
        };
        let (Some(observation), Node::Sum(parts)) =
            (after.strip_suffix(&prior_links[..]), &self[self.unsigned(innovation)].node)
        else {
            return false;
        };
        let predicted = [observation, &prior_links, &self.mirrored(observation)].concat();
        is_semidefinite(prior)
            && self.mirrored(&links) == links
            && parts.iter().all(|(negated, part)| !negated && is_semidefinite(*part))
            && parts.iter().any(|(_, part)| self.defining_links(*part) == predicted)
    }
}

impl Rewriter<'_> {
    /// If `value` is a covariance after a measurement, computes it and sets its negative variances to zero.
    pub(super) fn clamp_variances(&mut self, value: Ref) {
        if self.known.has(value) || !self.graph.is_posterior_covariance(value) {
            return;
        }
        let (matrix, index) = (self.whole(value).seen_as(Structure::General), self.names.index("i"));
        let variance = matrix.raw_slice(&Range::unit(index), &Range::unit(index));
        let is_negative =
            Condition::compare(Number::Element(variance.clone()), Relation::Less, Number::Constant(0.0.into()));
        let rows = Control::For { index, start: 0.into(), end: matrix.rows.extent.len, step: 1, reversed: false };
        self.nest(rows, |rewriter| rewriter.when(is_negative, |rewriter| rewriter.assign(&variance, Formula::ZERO)));
    }
}
