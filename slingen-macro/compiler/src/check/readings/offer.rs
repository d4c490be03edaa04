//! Which readings a program is offered in: the most plausible, as many as its length affords.

use super::assignment::{Assignment, NameSet, members};
use super::search::{Run, Search};
use super::trace::Hints;
use super::{MAX_READINGS, Readings};
use crate::check::{Bindings, Home, Program};
use crate::diagnostic::Diagnostic;
use crate::math::collections::prelude::*;
use crate::syntax::Tree;

/// The parts of expressions that the search checks, in all its runs, before it gives up on finding a reading.
const MAX_WORK: usize = 40_000;

/// As many again as this go into finding other readings.
const MAX_FURTHER_WORK: usize = 12_000;

/// Up to this many parts, a program is short: a kernel for an unlikely reading adds little to a build.
const MAX_SHORT_PARTS: usize = 60;

/// How much more than the best reading another may cost, in a program that is not short: about one more changed name.
const SLACK: u32 = 5;

/// The readings of a program whose first guess has a fault.
pub(super) fn offer(tree: &Tree) -> Result<Readings, Vec<Diagnostic>> {
    let (mut search, guess) = (Search::new(tree), Assignment::default());
    let Run { result: first, faults } = search.run(guess);
    let suspects = faults.iter().fold(0, |names, fault| names | fault.names);
    let others = match search.mend(guess, 0, u32::MAX, MAX_WORK) {
        Some(best) => alternatives(&mut search, best, suspects),
        None if first.is_ok() => Vec::new(),
        None => return Err(unmended(tree, &search, first.err().unwrap_or_default())),
    };
    let mut take = |kinds: &Assignment| search.found.iter_mut().find(|(found, _)| found == kinds)?.1.take();
    let mut offered = Vec::of(others.iter().filter_map(&mut take));
    // A first guess that holds if some size is 1 is always offered, and decides what the program writes.
    let (first, mut first_guess) = (first.ok(), Vec::new());
    let model = first.as_ref().or(offered.first()).map(interface);
    offered.retain(|reading| Some(interface(reading)) == model);
    offered.truncate(MAX_READINGS);
    offered.extend(first);
    for fault in faults {
        let names = members(fault.names).map(|name| search.names[name].place.text.clone());
        first_guess.extend(fault.error.map(|error| (error, names.collected())));
    }
    Ok(Readings { offered, first_guess })
}

/// `best` and the readings that one other kind for a name leads to, from it and from each other, the cheapest first.
fn alternatives(search: &mut Search<'_>, best: Assignment, suspects: NameSet) -> Vec<Assignment> {
    let (max_work, is_short) = (search.work + MAX_FURTHER_WORK, search.parts <= MAX_SHORT_PARTS);
    let (mut pending, mut explored) = (vec![best], Vec::new());
    while explored.len() < MAX_READINGS {
        let least = pending.iter().chain(&explored).map(|kinds| search.cost(kinds)).min().unwrap_or_default();
        let max_cost = if is_short { u32::MAX - 1 } else { least + SLACK };
        pending.retain(|kinds| search.cost(kinds) <= max_cost && !search.is_needless(kinds));
        let Some(next) = (0..pending.len()).min_by_key(|at| search.cost(&pending[*at])) else { break };
        let base = pending.remove(next);
        explored.push(base);
        let unchanged = if is_short { suspects & !base.changed() } else { 0 };
        for name in members(base.changed()).chain(members(unchanged)) {
            for change in search.changes(&base, name) {
                let start = base.with(name, change.kind);
                let bound = (max_cost + 1).saturating_sub(search.cost(&start));
                let found = (bound > 0).then(|| search.mend(start, 1 << name, bound, max_work)).flatten();
                pending.extend(found.filter(|kinds| !explored.contains(kinds) && !pending.contains(kinds)));
            }
        }
    }
    explored.retain(|kinds| !search.is_needless(kinds));
    explored.order_by_key(|kinds| search.cost(kinds));
    explored
}

/// What all readings must share, since the call site borrows each place and reads each index once.
fn interface((program, bindings): &(Program, Bindings)) -> (Vec<String>, Vec<String>) {
    let is_written = |home| matches!(home, Home::Caller { written: true, .. });
    let written = program.storages.values().filter(|storage| is_written(storage.home));
    let mut written = Vec::of(written.map(|storage| storage.name.clone()));
    written.order();
    (written, bindings.arguments.iter().map(|place| place.text.clone()).collected())
}

/// The errors of a program that has no reading, given those of its `first` guess. Those that another kind for some
/// name would mend are left out, since they may be no mistakes.
fn unmended(tree: &Tree, search: &Search<'_>, first: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let hints = if search.work < MAX_WORK { Hints::Futile } else { Hints::Offered };
    let errors = |kinds: &Assignment| search.checker(kinds, hints).program(&tree.block, &[]).err().unwrap_or_default();
    let (of_guess, nearest) = (errors(&Assignment::default()), search.nearest.1);
    let mut left = errors(&nearest);
    // An error that only the other kinds have caused would puzzle the user.
    let changed = Vec::of(members(nearest.changed()).map(|name| format!("`{}`", search.names[name].place.text)));
    left.retain(|error| {
        first.iter().any(|own| own.message == error.message) || !changed.iter().any(|name| error.message.contains(name))
    });
    if left.is_empty() { of_guess } else { left }
}
