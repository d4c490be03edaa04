//! Makes the work of a batch on shared operands alone run only once, for the first problem that reaches it.
//!
//! Each run of such steps stands under a flag. The flags, and the results that other steps read, are in memory that the
//! call site keeps from one problem to the next. It clears the flags at the start, and again after any failure.

use crate::ir::{BufferId, Buffers, Control, Home, Names, Operation, Plan, Roles, Step, Variance, View, walk};
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, HashSet};
use crate::math::{Dim, Range};

/// The memory that the call site keeps.
#[derive(Clone, Debug, Default)]
pub struct Persistent {
    /// The shape of each buffer, in the order in which a kernel takes them, and whether it holds indices.
    pub buffers: Vec<([Dim; 2], bool)>,
    /// How many flags the last of them has.
    pub flags: usize,
    /// The sizes that their shapes refer to.
    pub names: Names,
}

/// Puts each run of shared work under its flag.
pub fn share_work(plan: &mut Plan<Operation>, roles: &Roles) -> Persistent {
    let (variance, counts) = (variance(plan, roles), plan.use_counts());
    let buffers = &mut plan.names.buffers;
    let row = buffers.scalar();
    let flags = row.buffer;
    let mut sharing = Sharing { variance: &variance, buffers, counts: &|buffer| counts[buffer], flags: row, runs: 0 };
    sharing.guard(&mut plan.body);
    let runs = sharing.runs;
    (buffers[flags].home, buffers[flags].by_columns) = (Home::Persistent, false);
    buffers[flags].shape[1] = Dim::Literal(runs as i64);
    let persistent = buffers.values().filter(|buffer| buffer.home == Home::Persistent);
    let buffers = persistent.map(|buffer| (buffer.shape, buffer.holds_indices)).collected();
    Persistent { buffers, flags: runs, names: Names { derived: plan.names.derived.clone(), ..Names::default() } }
}

/// What differs from one problem to the next.
fn variance(plan: &Plan<Operation>, roles: &Roles) -> Variance {
    let buffers = &plan.names.buffers;
    let is_own = |buffer: &BufferId| match buffers[*buffer].home {
        // Of the caller's memory, only a sequence is a variable.
        Home::Argument { storage, .. } => roles.varies(storage) || buffers[*buffer].is_variable,
        _ => false,
    };
    // The call site reads even a shared index anew for each problem, so nothing that is kept may rest on it.
    let indices = Vec::of(plan.names.indices.iter().filter(|(_, index)| index.is_argument).map(|(id, _)| id));
    let mut changing: HashSet<BufferId> = buffers.ids().filter(is_own).collected();
    loop {
        let (variance, before) = (Variance::spread_from(indices.clone(), changing.clone(), &plan.body), changing.len());
        changing.add_all(rewritten_between_readers(&plan.body, &variance, buffers));
        if changing.len() == before {
            return variance;
        }
    }
}

/// The buffers that have no single value to keep: those that are written again after a varying step has read them, and
/// those that only some problems write again.
fn rewritten_between_readers(body: &[Step<Operation>], variance: &Variance, buffers: &Buffers) -> Vec<BufferId> {
    let (mut read, mut defined, mut found) = (HashSet::new(), HashSet::new(), Vec::new());
    for step in walk(body) {
        let (varies, uses) = (variance.varies(step), step.uses());
        let written = uses.iter().filter(|(_, role)| role.writes()).map(|(view, _)| view.buffer);
        if let Step::Do(_) = step {
            found.add_all(written.clone().filter(|buffer| read.contains(buffer)));
            defined.add_all(written);
            read.add_all(uses.iter().filter(|_| varies).map(|(view, _)| view.buffer));
        } else if varies {
            found.add_all(written.filter(|buffer| buffers[*buffer].is_variable || defined.contains(buffer)));
            read.add_all(step.controlling_views().iter().map(|view| view.buffer));
        }
    }
    found
}

struct Sharing<'a> {
    variance: &'a Variance,
    buffers: &'a mut Buffers,
    /// How often the whole plan uses a buffer.
    counts: &'a dyn Fn(BufferId) -> usize,
    /// The first flag.
    flags: View,
    runs: usize,
}

impl Sharing<'_> {
    fn guard(&mut self, steps: &mut Vec<Step<Operation>>) {
        // A requirement stays outside, where rustc can test it.
        let variance = self.variance;
        let is_shared = |step: &Step<Operation>| {
            !variance.varies(step) && walk(std::slice::from_ref(step)).iter().any(|inner| matches!(inner, Step::Do(_)))
        };
        let mut rest = std::mem::take(steps).into_iter().peekable();
        while rest.peek().is_some() {
            let run = Vec::of(std::iter::from_fn(|| rest.next_if(is_shared)));
            if !run.is_empty() {
                steps.push(self.once(run));
            }
            if let Some(mut step) = rest.next() {
                if let Step::If(_, arms) = &mut step {
                    arms.iter_mut().for_each(|arm| self.guard(arm));
                }
                steps.push(step);
            }
        }
    }

    fn once(&mut self, run: Vec<Step<Operation>>) -> Step<Operation> {
        let mut inside: HashMap<BufferId, usize> = HashMap::new();
        run.iter().flat_map(Step::uses).for_each(|(view, _)| *inside.entry(view.buffer).or_default() += 1);
        for (view, _) in run.iter().flat_map(Step::uses).filter(|(_, role)| role.writes()) {
            if inside[&view.buffer] < (self.counts)(view.buffer) {
                self.buffers[view.buffer].home = Home::Persistent;
            }
        }
        let flag = self.flags.raw_slice(&Range::unit(0), &Range::unit(self.runs as i64));
        self.runs += 1;
        Step::Nest(Control::Once(flag), run)
    }
}
