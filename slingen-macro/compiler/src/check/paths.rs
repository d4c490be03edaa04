//! Follows the operands' states along the paths of branches and loops.
//!
//! Every change of a state goes into a journal. A path is the changes since it forked, and undoing them leads back to
//! the fork. So a branch costs what it writes, however many operands there are.

use super::state::{Flow, Value};
use super::{Checker, OperandId};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::collections::{SortedMap, SortedSet};
use crate::math::{Affine, Id, IndexId};

/// The state at the end of a path, of each operand that the path has changed.
pub(super) type Path = SortedMap<OperandId, Flow>;

/// What the body of a loop has done so far.
pub(super) struct LoopFrame {
    /// The length of the journal at its start.
    fork: usize,
    /// How many storages there were at its start.
    outer_storages: usize,
    /// The clock at its start.
    pub start: usize,
    /// The operands that it may read before it writes them: the next iteration reads what this one leaves.
    pub exposed: SortedMap<OperandId, Location>,
    breaks: Vec<Path>,
    continues: Vec<Path>,
}

impl LoopFrame {
    pub fn has_break(&self) -> bool {
        !self.breaks.is_empty()
    }

    pub fn has_jump(&self) -> bool {
        self.has_break() || !self.continues.is_empty()
    }
}

impl Checker<'_> {
    pub(super) fn set_flow(&mut self, operand: OperandId, flow: Flow) {
        let before = std::mem::replace(&mut self.operands[operand].flow, flow);
        self.journal.push((operand, before));
    }

    /// The operands whose state has changed since `fork`, a length of the journal.
    fn changed_since(&self, fork: usize) -> impl Iterator<Item = OperandId> {
        self.journal[fork..].iter().map(|(operand, _)| *operand)
    }

    /// The path that has changed `operands` and ends here.
    fn path_of(&self, operands: impl Iterator<Item = OperandId>) -> Path {
        let mut path = Path::new();
        for operand in operands {
            path.entry(operand).or_insert_with(|| self.operands[operand].flow.clone());
        }
        path
    }

    /// Goes back to `fork`, and returns the path from there to here, if here can be reached.
    pub(super) fn back_to(&mut self, fork: usize) -> Option<Path> {
        let path = std::mem::replace(&mut self.is_reachable, true).then(|| self.path_of(self.changed_since(fork)));
        for (operand, before) in self.journal.drain(fork..).rev() {
            self.operands[operand].flow = before;
        }
        path
    }

    /// The one path that stands for all of `paths`, which fork here. In a loop, other passes write other slices.
    fn merged(&self, paths: &[Path], is_in_loop: bool) -> Path {
        let changed: SortedSet<OperandId> = paths.iter().flat_map(Path::keys).copied().collected();
        let merge = |operand: OperandId| {
            let ends = paths.iter().map(|path| path.get(&operand).unwrap_or(&self.operands[operand].flow).clone());
            let may_skip_slices = is_in_loop || self.memory(operand).place.is_none();
            Some((operand, ends.reduce(|a, b| a.join(&b, may_skip_slices))?))
        };
        changed.into_iter().filter_map(merge).collected()
    }

    /// Goes on from where `paths` meet.
    pub(super) fn join_paths(&mut self, paths: &[Path]) {
        self.is_reachable = !paths.is_empty();
        for (operand, flow) in self.merged(paths, !self.loops.is_empty()) {
            self.set_flow(operand, flow);
        }
    }

    pub(super) fn start_loop(&mut self) {
        self.clock += 1;
        let (fork, outer_storages, start) = (self.journal.len(), self.memories.len(), self.clock);
        self.loops.push(LoopFrame {
            fork,
            outer_storages,
            start,
            exposed: SortedMap::new(),
            breaks: Vec::new(),
            continues: Vec::new(),
        });
    }

    /// Ends the path at a `break`, or else at a `continue`. Returns `None` outside a loop.
    pub(super) fn leave_pass(&mut self, is_break: bool) -> Option<()> {
        let frame = self.loops.last()?;
        // The locals of the loop end with the pass. With them, a loop of many jumps would take quadratic time.
        let outlives_pass = |operand: &OperandId| {
            self.operands[*operand].operand.storage.index() < frame.outer_storages
                || self.memory(*operand).place.is_some()
                || frame.exposed.contains_key(operand)
        };
        let path = self.path_of(self.changed_since(frame.fork).filter(outlives_pass));
        let frame = self.loops.last_mut()?;
        if is_break { &mut frame.breaks } else { &mut frame.continues }.push(path);
        (self.is_reachable, self.is_conditional) = (false, true);
        Some(())
    }

    /// Leaves the innermost loop. One over an index comes with it, and with what is not negative if the loop runs.
    pub(super) fn end_loop(&mut self, counted: Option<(IndexId, Affine)>) {
        let Some(LoopFrame { fork, exposed, mut breaks, mut continues, .. }) = self.loops.pop() else { return };
        continues.add_all(self.back_to(fork));
        let repeated = self.merged(&continues, true);
        self.check_next_pass(exposed, &repeated);
        let Some((index, runs)) = counted else {
            for (operand, flow) in self.merged(&breaks, true) {
                self.set_flow(operand, flow);
            }
            // A later pass can reach a `break` with what an earlier one has overwritten, has written in part, or
            // has written for the first time.
            for (operand, flow) in repeated {
                let is_missing = self.operands[operand].flow.value == Value::Missing;
                if is_missing || matches!(flow.value, Value::Replaced(_) | Value::Part) {
                    self.set_flow(operand, flow.join(&self.operands[operand].flow, true));
                }
            }
            return;
        };
        breaks.append(&mut continues);
        let runs = Some(&runs).filter(|runs| !self.sizes.resolve(runs).is_at_least(0));
        for (operand, at_end) in self.merged(&breaks, true) {
            self.set_flow(operand, self.operands[operand].flow.after_loop(&at_end, index, runs));
        }
    }

    /// Reports what a pass reads early and the pass before it, which ends as `repeated`, has not left a value in.
    fn check_next_pass(&mut self, exposed: SortedMap<OperandId, Location>, repeated: &Path) {
        for (operand, location) in exposed {
            let before = self.operands[operand].flow.clone();
            let at_end = repeated.get(&operand).unwrap_or(&before).clone();
            let is_last_chance = self.memory(operand).depth >= self.loops.len();
            if matches!(at_end.value, Value::Replaced(_)) || at_end.value == Value::Missing && is_last_chance {
                self.operands[operand].flow = at_end;
                self.unreadable::<()>(operand, &location);
                self.operands[operand].flow = before;
            }
        }
    }
}
