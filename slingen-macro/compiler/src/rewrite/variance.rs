//! Keeps a covariance from becoming indefinite by rounding.
//!
//! The covariance after a measurement, `P - P*H^T*(H*P*H^T + R)^-1*H*P`, is semidefinite. When a state is measured far
//! more precisely than it was known, its variance is the difference of two numbers that agree in every digit. Three
//! things protect it:
//!
//! - A definite matrix that divides a matrix is factored without roots, as `U^T*D*U`. A quotient `p/s` with `p ≤ s` is
//!   then at most 1, which `(p/√s)²/p` need not be.
//! - A variance that is left with no correct digit is raised by the bound on its rounding error. That outweighs the
//!   errors in its row. Where the true variance can be zero, it is only kept from going below.
//! - If a mixture of states is measured, the digits are lost along that mixture, and no single variance shows it. But the
//!   noise of the measurement is then below the rounding error of its prediction, and all variances gain their bounds.

use super::Rewriter;
use super::factor::Factors;
use super::graph::{Graph, Link, Node, Ref};
use crate::check::{self, Action, Expr, Kind, Program, Unary, walk};
use crate::ir::{Collect, Condition, Constant, Control, Formula, Number, Relation, View, Zip};
use crate::math::{Definiteness, Extent, Range, Structure};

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

/// The parts of `P - P*H^T*S^-1*H*P`.
struct Update {
    /// `P`, the covariance before the measurement.
    prior: Ref,
    /// The factors of what is subtracted.
    correction: Vec<Link>,
    /// `S`.
    innovation: Ref,
    /// A definite term of `S` beside `H*P*H^T`. With one, no positive variance becomes zero.
    noise: Option<Ref>,
}

/// The bound on the rounding error of what is computed from these `variances`.
fn rounding_error(variances: Formula) -> Formula {
    const EPSILONS: f64 = 3.0;
    Formula::number(EPSILONS).times(Formula::Constant(Constant::Epsilon)).times(variances)
}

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

    /// The parts, if `value` is `P - P*H^T*S^-1*H*P`, where `S` is `H*P*H^T` plus semidefinite terms and `P` is semidefinite.
    /// That is a Schur complement in the semidefinite `[P, P*H^T; H*P, S]`.
    fn update_of(&self, value: Ref) -> Option<Update> {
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
        let is_noise = |part: &Ref| {
            self[*part].facts.definiteness == Definiteness::Definite && self.defining_links(*part) != predicted
        };
        let noise = parts.iter().map(|(_, part)| *part).find(is_noise);
        is_posterior.then_some(Update { prior, correction: links, innovation, noise })
    }
}

impl Rewriter<'_> {
    /// If `value` is a covariance after a measurement, computes it and makes up for what rounding may have taken.
    pub(super) fn clamp_variances(&mut self, value: Ref) {
        let plain = self.graph.unpromised(value);
        let Some(update) = self.graph.update_of(value).filter(|_| !self.known.has(value) && !self.known.has(plain))
        else {
            return;
        };
        let [side, _] = self.graph.shape(value);
        let errors = update.noise.map(|_| {
            let (errors, variances) = (self.row_beside(&side), self.diagonal(update.prior));
            self.assign(&errors, rounding_error(variances));
            errors
        });
        let limits = errors.as_ref().map(|errors| self.limits(errors, &update));
        let posterior = self.posterior(value, &update);
        self.each(&side, &mut |rewriter, at| {
            let (variance, element) = (posterior.raw_slice(at, at), |row: &View| row.raw_slice(&Range::unit(0), at));
            let limit = limits.as_ref().map(element).map_or(Number::Constant(0.0.into()), Number::Element);
            let is_lost = Condition::compare(Number::Element(variance.clone()), Relation::Less, limit);
            let kept = Formula::Read(variance.clone()).zip(Zip::Max, Formula::ZERO);
            let raised = kept.plus(Formula::read(errors.as_ref().map(element)));
            rewriter.when(is_lost, |rewriter| rewriter.assign(&variance, raised));
        });
    }

    /// For each variance, the value below which it gains its error: that error, or any value if a noise is lost. Deciding
    /// this apart from the covariance leaves that in registers.
    fn limits(&mut self, errors: &View, update: &Update) -> View {
        let Some(excess) = self.excess_over_noise(update) else { return errors.clone() };
        let limits = self.row_beside(&errors.columns.extent);
        self.names.buffers[limits.buffer].is_variable = true;
        self.assign(&limits, Formula::Read(errors.clone()));
        self.each(&excess.columns.extent, &mut |rewriter, at| {
            let excess = Number::Element(excess.raw_slice(&Range::unit(0), at));
            let is_lost = Condition::compare(excess, Relation::Greater, Number::Constant(0.0.into()));
            rewriter.when(is_lost, |rewriter| rewriter.assign(&limits, Formula::Constant(Constant::Huge)));
        });
        limits
    }

    /// Computes `value`, the result of `update`. One half of `(I - G*H)*P` keeps the unsymmetric error of `G*H`, so that
    /// is computed as `P - G*H*P`.
    fn posterior(&mut self, value: Ref, update: &Update) -> View {
        let plain = self.graph.unpromised(value);
        let is_current = |link: &Link| self.graph.open(link.of).is_some();
        if self.graph.as_difference(plain).is_none()
            && self.graph.structure(value).is_symmetric()
            && update.correction.iter().all(is_current)
        {
            let correction = self.graph.chain(&update.correction);
            let difference = self.graph.sum(&[(false, update.prior), (true, correction)]);
            if self.graph.structure(difference).is_symmetric() && !self.known.has(difference) {
                let view = self.whole(difference);
                self.known.place(value, &view);
            }
        }
        self.whole(value)
    }

    /// For each measurement, the rounding error of its predicted variance less its noise, if both are still at hand.
    fn excess_over_noise(&mut self, &Update { innovation, noise, .. }: &Update) -> Option<View> {
        let noise = noise.filter(|noise| self.graph.open(*noise).is_some())?;
        let predicted = match self.known.factors.get(&innovation.id) {
            Some(&Factors::RootFree([_, pivots])) => pivots,
            _ if self.known.has(innovation) && self.graph.open(innovation).is_some() => innovation,
            _ => return None,
        };
        let (predicted, noise) = (self.diagonal(predicted), self.diagonal(noise));
        let excess = self.row_beside(&self.graph.shape(innovation)[0]);
        self.assign(&excess, rounding_error(predicted).minus(noise));
        Some(excess)
    }

    /// A loop over the elements of `side`.
    fn each(&mut self, side: &Extent, build: &mut dyn FnMut(&mut Self, &Range)) {
        let index = self.names.index("i");
        let control = Control::For { index, start: 0.into(), end: side.len.clone(), step: 1, reversed: false };
        self.nest(control, |rewriter| build(rewriter, &Range::unit(index)));
    }
}
