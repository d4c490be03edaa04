//! Decides [`Requirement`]s from the bounds of the loops around them.
//!
//! An affine function of a loop index is lowest at one end of the index's range. Putting that end in for each
//! index, from the innermost loop out, leaves a lower bound in sizes and arguments, none of which is negative.
//!
//! A requirement under a condition, or in a loop with a jump, may not be reached. It stays where it is, and it is no
//! error even if it cannot hold.

use super::{Action, Expr, Lookup, Loop, Requirement, Statement};
use crate::diagnostic::Diagnostic;
use crate::ir::{Condition, Junction};
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use crate::math::{Affine, IndexId, Symbol};

/// Drops the requirements that hold, gives an error for those that cannot, and moves the others out of loops
/// where that changes nothing but how early they fail.
pub(super) fn settle(body: Vec<Statement>) -> (Vec<Statement>, Vec<Diagnostic>) {
    let mut prover = Prover::default();
    let body = prover.block(body, Vec::new());
    // One slice may break several requirements, whose messages start alike.
    prover.errors.dedup_by(|later, earlier| later.message.starts_with(&earlier.message));
    (body, prover.errors)
}

#[derive(Default)]
struct Prover {
    /// The blocks around the current statement, outermost first, each with its index if it has one.
    ranges: Vec<Option<IndexRange>>,
    /// How many of those are around, or are, the innermost one whose statements may not be reached.
    conditional: usize,
    /// The program, and each of those blocks.
    blocks: Vec<Block>,
    errors: Vec<Diagnostic>,
}

#[derive(Default)]
struct Block {
    statements: Vec<Statement>,
    /// For each sum of terms, the lowest constant that it has been required with.
    required: HashMap<Vec<(Symbol, i64)>, i64>,
}

struct IndexRange {
    index: IndexId,
    first: Affine,
    /// No value is above this.
    last: Affine,
    /// Whether the index takes the value `last` whenever the loop runs.
    takes_last: bool,
}

impl IndexRange {
    fn of(inner: &Loop) -> Self {
        let (last, takes_last) = match (&inner.end - &inner.start).literal() {
            Some(length @ 1..) => (&inner.start + (length - 1) / inner.step * inner.step, true),
            _ => (&inner.end - 1, inner.step == 1),
        };
        Self { index: inner.index, first: inner.start.clone(), last, takes_last }
    }

    /// Not negative exactly when the loop runs.
    fn runs(&self) -> Affine {
        &self.last - &self.first
    }

    /// A lower bound on `value` over the range, and whether it is reached.
    fn lowest(&self, value: Affine) -> (Affine, bool) {
        let Some(&(_, slope)) = value.terms().iter().find(|term| term.0 == Symbol::Index(self.index)) else {
            return (value, true);
        };
        let end = if slope > 0 { &self.first } else { &self.last };
        (value + (end - self.index) * slope, slope > 0 || self.takes_last)
    }
}

impl Prover {
    /// Settles a block in which none of `facts` is negative.
    fn block(&mut self, body: Vec<Statement>, facts: Vec<Affine>) -> Vec<Statement> {
        self.blocks.push(Block::default());
        facts.into_iter().for_each(|fact| self.record(fact, self.ranges.len()));
        for mut statement in body {
            let depth = match &mut statement.action {
                Action::Require(requirement) => match self.decide(requirement) {
                    Verdict::Holds => continue,
                    Verdict::CheckAt(depth) => depth,
                    Verdict::Fails => {
                        self.errors.push(Diagnostic::new(&statement.location, &*requirement.message));
                        continue;
                    }
                },
                action => {
                    self.within(action);
                    self.ranges.len()
                }
            };
            self.blocks[depth].statements.push(statement);
        }
        self.blocks.pop().unwrap_or_default().statements
    }

    /// Settles the blocks of `action`.
    fn within(&mut self, action: &mut Action) {
        let outer = self.conditional;
        let (range, facts, is_conditional) = match &*action {
            Action::For(inner) => (Some(IndexRange::of(inner)), Default::default(), inner.body.can_jump()),
            Action::Lookup(Lookup { index, len, .. }) => (
                Some(IndexRange { index: *index, first: 0.into(), last: len - 1, takes_last: false }),
                Default::default(),
                true,
            ),
            Action::If(condition, _) => (None, [true, false].map(|holds| implied(condition, holds)), true),
            _ => (None, Default::default(), true),
        };
        self.ranges.push(range);
        if is_conditional {
            self.conditional = self.ranges.len();
        }
        for (block, facts) in action.blocks_mut().iter_mut().zip(facts) {
            block.statements = self.block(std::mem::take(&mut block.statements), facts);
        }
        self.ranges.pop();
        self.conditional = outer;
    }

    fn decide(&mut self, requirement: &mut Requirement) -> Verdict {
        let (value, mut depth) = (&mut requirement.value, self.ranges.len());
        if self.holds(value, depth) && (!requirement.exact || self.holds(&-value.clone(), depth)) {
            return Verdict::Holds;
        }
        // Anything follows from the bounds of a loop that never runs, so they cannot show a fault.
        let running = self
            .ranges
            .iter()
            .take_while(|range| !range.as_ref().is_some_and(|range| (-range.runs() - 1).is_at_least(0)))
            .count();
        let is_positive = |value: Affine| self.is_evident(&(value - 1), running);
        let is_reached = self.conditional == 0 || requirement.exact && value.is_static();
        if is_reached && (is_positive(-value.clone()) || requirement.exact && is_positive(value.clone())) {
            return Verdict::Fails;
        }
        if requirement.exact {
            // Shapes that disagree do not compile, even in a loop that does not run.
            depth = if value.is_static() { 0 } else { depth };
            self.record(-value.clone(), depth);
        }
        while let Some(Some(range)) =
            self.ranges[self.conditional.min(depth)..depth].last().filter(|_| !requirement.exact)
        {
            let (lowest, true) = range.lowest(value.clone()) else { break };
            if is_reached && (-lowest.clone() - 1).is_at_least(0) {
                return Verdict::Fails;
            }
            // Before the loop, `lowest` says the same if the loop is sure to run, or if it holds when it does not.
            if !self.holds(&range.runs(), depth - 1) && !self.holds(&(&lowest + range.runs() + 1), depth - 1) {
                break;
            }
            (*value, depth) = (lowest, depth - 1);
        }
        if !requirement.exact && self.holds(value, depth) {
            return Verdict::Holds;
        }
        self.record(value.clone(), depth);
        Verdict::CheckAt(depth)
    }

    fn record(&mut self, value: Affine, depth: usize) {
        let constant = self.blocks[depth].required.entry(value.terms().to_vec()).or_insert(value.constant());
        *constant = value.constant().min(*constant);
    }

    /// Whether `value` is not negative inside the outermost `depth` loops, given the requirements so far.
    fn holds(&self, value: &Affine, depth: usize) -> bool {
        let is_implied =
            |block: &Block| block.required.get(value.terms()).is_some_and(|known| *known <= value.constant());
        self.blocks[..=depth].iter().any(is_implied) || self.is_evident(value, depth)
    }

    /// Whether the bounds of the outermost `depth` loops show that `value` is not negative inside them.
    fn is_evident(&self, value: &Affine, depth: usize) -> bool {
        /// How many of the innermost loops are used for the fact that they run.
        const WITNESSES: usize = 4;
        let ranges = &self.ranges[..depth];
        let bounded =
            |value| ranges.iter().flatten().rev().fold(value, |value, range| range.lowest(value).0).is_at_least(0);
        value.is_at_least(0)
            || bounded(value.clone())
            || ranges.iter().flatten().rev().take(WITNESSES).any(|range| bounded(value - range.runs()))
    }
}

/// The integers that are not negative where `condition` `holds`, or else where it does not.
fn implied(condition: &Condition<Expr>, holds: bool) -> Vec<Affine> {
    match condition {
        Condition::Numbers(..) | Condition::Cheapest(_) => Vec::new(),
        Condition::Not(inner) => implied(inner, !holds),
        Condition::Join(junction, parts) if holds == (*junction == Junction::And) => {
            parts.iter().flat_map(|part| implied(part, holds)).collected()
        }
        Condition::Join(..) => Vec::new(),
        Condition::Integer(relation, value) => {
            let [below, zero, above] = [-1, 0, 1].map(|sign| relation.holds(sign, 0) == holds);
            let bounds = [(!below).then(|| value.clone()), (!above).then(|| -value.clone())];
            bounds.into_iter().flatten().map(|bound| bound - i64::from(!zero)).collected()
        }
    }
}

enum Verdict {
    Holds,
    Fails,
    /// It must be checked inside this many of the blocks around it.
    CheckAt(usize),
}
