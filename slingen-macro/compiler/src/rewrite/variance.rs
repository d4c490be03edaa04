//! Keeps a variance from going negative by rounding.
//!
//! The covariance after a measurement, `P - P*H^T*(H*P*H^T + R)^-1*H*P`, is semidefinite. When a state is measured far
//! more precisely than it was known, its variance is the difference of two numbers that agree in every digit. Two
//! things protect it. A definite matrix that divides a matrix is factored without roots, as `U^T*D*U`: a quotient
//! `p/s` with `p ≤ s` is then at most 1, which `(p/√s)²/p` need not be. And a variance that is left with no correct digit
//! is raised to the bound on its rounding error. That outweighs the errors in its row, which would otherwise make the
//! covariance indefinite and a later step fail. Where the true variance can be zero, it is only kept from going below.

use super::Rewriter;
use super::graph::{Graph, Link, Node, Ref};
use crate::check::{self, Action, Expr, Kind, Program, Unary, walk};
use crate::ir::{Collect, Condition, Constant, Control, Formula, Number, Relation};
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

/// The covariance before a measurement.
struct Prior {
    covariance: Ref,
    /// Whether the measurement's noise is definite, so that no positive variance becomes zero.
    has_noise: bool,
}

/// The rounding error of a variance after a measurement, in units of ε times the variance before it.
const ROUNDING_ERROR: f64 = 3.0;

impl Graph {
    /// `value` without the promises of its declaration.
    fn unpromised(&self, mut value: Ref) -> Ref {
        while let Node::Signed(of, _) | Node::Part(of, Structure::Symmetric { .. }) = self[value].node {
            value = of;
        }
        value
    }

    /// The factors that define `value`.
    fn defining_links(&self, value: Ref) -> Vec<Link> {
        match &self[value].node {
            Node::Chain(links) if value.transposed => self.mirrored(links),
            Node::Chain(links) => links.clone(),
            _ => vec![value.into()],
        }
    }

    /// The matrix that `link` is the inverse of.
    fn inverted(&self, link: Link) -> Option<Ref> {
        match self[link.of].node {
            _ if link.inverted => Some(self.unpromised(link.of)),
            Node::Inverse(of) => Some(self.unpromised(of)),
            _ => None,
        }
    }

    /// `a` and `b`, if `value` is `a - b`.
    fn as_difference(&self, value: Ref) -> Option<[Ref; 2]> {
        let Node::Sum(terms) = &self[value].node else { return None };
        let ([(false, a), (true, b)] | [(true, b), (false, a)]) = terms[..] else { return None };
        Some([a, b].map(|term| self.t_if(term, value.transposed)))
    }

    /// `P` and the factors of `C`, if `value` is `P - C`, or `(I - M)*P` with `C = M*P`.
    fn as_correction(&self, value: Ref) -> Option<(Ref, Vec<Link>)> {
        if let Some([prior, correction]) = self.as_difference(value) {
            return Some((prior, self.defining_links(correction)));
        }
        let [Link { of: factor, inverted: false }, prior @ Link { inverted: false, .. }] =
            self.defining_links(value)[..]
        else {
            return None;
        };
        let [identity, product] = self.as_difference(factor)?;
        matches!(self[identity].node, Node::Identity(_))
            .then(|| (prior.of, [self.defining_links(product), vec![prior]].concat()))
    }

    /// `P`, if `value` is `P - P*H^T*S^-1*H*P`, where `S` is `H*P*H^T` plus semidefinite terms and `P` is semidefinite.
    /// That is a Schur complement in the semidefinite `[P, P*H^T; H*P, S]`.
    fn prior_of(&self, value: Ref) -> Option<Prior> {
        let is_semidefinite = |value: Ref| self[value].facts.definiteness > Definiteness::Unknown;
        let (prior, mut links) = self.as_correction(self.unpromised(value))?;
        let (prior_links, middle) = (self.defining_links(prior), links.len() / 2);
        // `G*S*G^T` has `S^-1*S*S^-1` in the middle.
        if links.len() > 2
            && links.len() % 2 == 1
            && links[middle - 1] == links[middle + 1]
            && !links[middle].inverted
            && self.inverted(links[middle - 1]) == Some(self.unpromised(links[middle].of))
        {
            links.drain(middle..middle + 2);
        }
        let (middle, after) = (links[links.len() / 2], &links[links.len() / 2 + 1..]);
        let innovation = self.inverted(middle)?;
        let (Some(observation), Node::Sum(parts)) = (after.strip_suffix(&prior_links[..]), &self[innovation].node)
        else {
            return None;
        };
        let predicted = [observation, &prior_links, &self.mirrored(observation)].concat();
        let is_posterior = is_semidefinite(prior)
            && self.mirrored(&links) == links
            && parts.iter().all(|(negated, part)| !negated && is_semidefinite(*part))
            && parts.iter().any(|(_, part)| self.defining_links(*part) == predicted);
        let is_noise = |(_, part): &(bool, Ref)| {
            self[*part].facts.definiteness == Definiteness::Definite && self.defining_links(*part) != predicted
        };
        is_posterior.then(|| Prior { covariance: prior, has_noise: parts.iter().any(is_noise) })
    }
}

impl Rewriter<'_> {
    /// If `value` is a covariance after a measurement, computes it and raises the variances that rounding has lost.
    pub(super) fn clamp_variances(&mut self, value: Ref) {
        let Some(Prior { covariance, has_noise }) = self
            .graph
            .prior_of(value)
            .filter(|_| !self.known.has(value) && !self.known.has(self.graph.unpromised(value)))
        else {
            return;
        };
        let index = self.names.index("i");
        let (at, [side, _]) = (Range::unit(index), self.graph.shape(value));
        let floor = has_noise.then(|| {
            let (floors, error) =
                (self.row_beside(&side), Formula::number(ROUNDING_ERROR).times(Formula::Constant(Constant::Epsilon)));
            let variances = self.diagonal(covariance);
            self.assign(&floors, error.times(variances));
            floors.raw_slice(&Range::unit(0), &at)
        });
        let variance = self.whole(value).raw_slice(&at, &at);
        let is_lost = Condition::compare(
            Number::Element(variance.clone()),
            Relation::Less,
            floor.clone().map_or(Number::Constant(0.0.into()), Number::Element),
        );
        let rows = Control::For { index, start: 0.into(), end: side.len, step: 1, reversed: false };
        self.nest(rows, |rewriter| rewriter.when(is_lost, |rewriter| rewriter.assign(&variance, Formula::read(floor))));
    }
}
