//! Decides [`Requirement`]s from the bounds of the loops around them.
//!
//! An affine function of a loop index is lowest at one end of the index's range. Putting that end in for each
//! index, from the innermost loop out, leaves a lower bound in sizes and arguments, none of which is negative.

use super::{Action, Loop, Requirement, Statement};
use crate::diagnostic::Diagnostic;
use crate::math::{Affine, IndexId, Symbol};
use std::collections::HashMap;

/// Drops the requirements that hold, gives an error for those that cannot, and moves the others out of loops
/// where that changes nothing but how early they fail.
pub(super) fn settle(body: Vec<Statement>) -> (Vec<Statement>, Vec<Diagnostic>) {
    let mut prover = Prover::default();
    let body = prover.block(body);
    // One slice may break several requirements, whose messages start alike.
    prover.errors.dedup_by(|later, earlier| later.message.starts_with(&earlier.message));
    (body, prover.errors)
}

#[derive(Default)]
struct Prover {
    /// The loops around the current statement, outermost first.
    ranges: Vec<IndexRange>,
    /// The program, and the body of each of those loops.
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
    fn block(&mut self, body: Vec<Statement>) -> Vec<Statement> {
        self.blocks.push(Block::default());
        for mut statement in body {
            let depth = match &mut statement.action {
                Action::For(inner) => {
                    self.ranges.push(IndexRange::of(inner));
                    inner.body = self.block(std::mem::take(&mut inner.body));
                    self.ranges.pop();
                    self.ranges.len()
                }
                Action::Require(requirement) => match self.decide(requirement) {
                    Verdict::Holds => continue,
                    Verdict::CheckAt(depth) => depth,
                    Verdict::Fails => {
                        self.errors.push(Diagnostic::new(&statement.location, &*requirement.message));
                        continue;
                    }
                },
                Action::Assign { .. } | Action::Solve { .. } => self.ranges.len(),
            };
            self.blocks[depth].statements.push(statement);
        }
        self.blocks.pop().unwrap_or_default().statements
    }

    fn decide(&mut self, requirement: &mut Requirement) -> Verdict {
        let (value, mut depth) = (&mut requirement.value, self.ranges.len());
        if self.holds(value, depth) && (!requirement.exact || self.holds(&-value.clone(), depth)) {
            return Verdict::Holds;
        }
        // Anything follows from the bounds of a loop that never runs, so they cannot show a fault.
        let running = self.ranges.iter().take_while(|range| !(-range.runs() - 1).is_at_least(0)).count();
        let is_positive = |value: Affine| self.is_evident(&(value - 1), running);
        if is_positive(-value.clone()) || requirement.exact && is_positive(value.clone()) {
            return Verdict::Fails;
        }
        if requirement.exact {
            // Shapes that disagree do not compile, even in a loop that does not run.
            depth = if value.is_static() { 0 } else { depth };
            self.record(-value.clone(), depth);
        }
        while let Some(range) = self.ranges[..depth].last().filter(|_| !requirement.exact) {
            let (lowest, true) = range.lowest(value.clone()) else { break };
            if (-lowest.clone() - 1).is_at_least(0) {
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
        let bounded = |value| ranges.iter().rev().fold(value, |value, range| range.lowest(value).0).is_at_least(0);
        value.is_at_least(0)
            || bounded(value.clone())
            || ranges.iter().rev().take(WITNESSES).any(|range| bounded(value - range.runs()))
    }
}

enum Verdict {
    Holds,
    Fails,
    /// It must be checked inside this many of the loops around it.
    CheckAt(usize),
}
