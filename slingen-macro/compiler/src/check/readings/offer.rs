//! Which readings a program is offered in: the most plausible, as many as its length affords.

use super::assignment::{Assignment, NameSet, members};
use super::family::Family;
use super::search::{Run, Search};
use super::trace::Hints;
use super::{MAX_READINGS, Readings};
use crate::check::{Bindings, Expr, Home, Kind, Node, Program, walk};
use crate::diagnostic::Diagnostic;
use crate::math::collections::prelude::*;
use crate::syntax::Tree;

/// The parts of expressions that the search checks, in all its runs, before it gives up on finding a reading.
const MAX_WORK: usize = 40_000;

/// As many again as this go into finding other readings.
const MAX_FURTHER_WORK: usize = 12_000;

/// Up to this many parts, a program is short: a kernel for an unlikely reading adds little to a build.
const MAX_SHORT_PARTS: usize = 32;

/// How much more than the best reading another may cost: about one more changed name. A short program affords twice
/// as much, and one of half that length three times.
const SLACK: u32 = 5;

/// The readings of a program whose first guess has a fault. Unless it `merges`, none has ambiguous products.
pub(super) fn offer(tree: &Tree, merges: bool) -> Result<Readings, Vec<Diagnostic>> {
    let (mut search, guess) = (Search::new(tree), Assignment::default());
    let Run { result: first, faults, .. } = search.run(guess);
    let suspects = faults.iter().fold(0, |names, fault| names | fault.names);
    let families = match search.mend(guess, 0, u32::MAX, MAX_WORK) {
        Some(best) => families(&mut search, best, suspects),
        None if first.is_ok() => Vec::new(),
        None => return Err(unmended(tree, &search, first.err().unwrap_or_default())),
    };
    let mut offered = programs(&search, &families, merges);
    // A first guess that holds if some size is 1 is offered too, and decides what the program writes. But nobody means
    // the blocks of `[I, dt*I; 0, I]` to be 1 by 1, so that is not worth a long program's second kernel.
    let is_worthless = |program: &Program| search.parts > MAX_SHORT_PARTS && !offered.is_empty() && has_blocks(program);
    let (first, mut first_guess) = (first.ok().filter(|(program, _)| !is_worthless(program)), Vec::new());
    let model = first.as_ref().or(offered.first()).map(interface);
    offered.retain(|reading| Some(interface(reading)) == model);
    offered.truncate(MAX_READINGS);
    offered.add_all(first);
    for fault in faults {
        let names = members(fault.names).map(|name| search.names[name].place.text.clone());
        first_guess.add_all(fault.error.map(|error| (error, names.collected())));
    }
    Ok(Readings { offered, first_guess })
}

/// `best` and the readings that one other kind for a name leads to, from it and from each other, the cheapest first.
fn families(search: &mut Search<'_>, best: Assignment, suspects: NameSet) -> Vec<Family> {
    let (max_work, is_short) = (search.work + MAX_FURTHER_WORK, search.parts <= MAX_SHORT_PARTS);
    let (mut pending, mut families, mut least) = (vec![best], Vec::<Family>::new(), u32::MAX);
    while families.len() < MAX_READINGS {
        least = pending.iter().map(|kinds| search.cost(kinds)).fold(least, u32::min);
        let max_cost = least + SLACK * (1 + u32::from(is_short) + u32::from(search.parts <= MAX_SHORT_PARTS / 2));
        let is_new = |kinds: &Assignment| !families.iter().any(|family| family.covers(search, kinds));
        pending.retain(|kinds| search.cost(kinds) <= max_cost && !search.is_needless(kinds) && is_new(kinds));
        let Some(next) = (0..pending.len()).min_by_key(|at| search.cost(&pending[*at])) else { break };
        let base = pending.remove(next);
        let (mut family, max_member_cost) = (Family::new(base), search.cost(&base) + SLACK);
        let unchanged = if is_short { suspects & !base.changed() } else { 0 };
        for name in members(base.changed()).chain(members(unchanged)) {
            for change in search.changes(&base, name) {
                // A narrower type is accepted as it is, so such a reading could only change the kind of the value.
                let is_narrower = change.kind == Some(Kind::Scalar) || search.kind(&base, name) == Kind::Matrix;
                if base.get(name).is_none() && is_narrower && search.tree.block.value.is_none() {
                    continue;
                }
                let start = base.with(name, change.kind);
                let bound = (max_cost.max(max_member_cost) + 1).saturating_sub(search.cost(&start));
                let found = (bound > 0).then(|| search.mend(start, 1 << name, bound, max_work)).flatten();
                let is_known = |kinds: &Assignment| {
                    family.others.contains(kinds) || families.iter().any(|other| other.covers(search, kinds))
                };
                let Some(kinds) = found.filter(|kinds| !is_known(kinds) && !search.is_needless(kinds)) else {
                    continue;
                };
                if search.cost(&kinds) > max_member_cost || !family.admit(search, kinds) {
                    pending.push(kinds);
                }
            }
        }
        families.push(family);
    }
    families.retain(|family| !search.is_needless(&family.base) || !family.others.is_empty());
    families.order_by_key(|family| search.cost(&family.base));
    families
}

/// The checked program of each reading. A branch within a kernel hides what is known of a product, so a short program
/// with few readings has a kernel for each.
fn programs(search: &Search<'_>, families: &[Family], merges: bool) -> Vec<(Program, Bindings)> {
    let count: usize = families.iter().map(|family| 1 + family.others.len()).sum();
    let are_few = search.parts <= MAX_SHORT_PARTS && count <= MAX_READINGS && families.iter().all(Family::is_listed);
    let alone = |kinds: &Assignment| search.found(kinds).map(|found| found.reading.clone());
    let (mut programs, mut unmerged) = (Vec::new(), Vec::new());
    for family in families {
        let merged = (merges && !are_few && !family.others.is_empty()).then(|| family.merged(search)).flatten();
        unmerged.add_all(family.others.iter().filter(|_| merged.is_none()).copied());
        programs.add_all(merged.or_else(|| alone(&family.base)));
    }
    unmerged.order_by_key(|kinds| search.cost(kinds));
    programs.add_all(unmerged.iter().take(MAX_READINGS).filter_map(alone));
    programs
}

fn has_blocks(program: &Program) -> bool {
    let values = walk(&program.body).into_iter().flat_map(|statement| statement.action.expressions());
    values.flat_map(Expr::parts).any(|part| matches!(part.node, Node::Concat(..)))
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
