//! Lets temporaries share scratch when their lives do not overlap, which keeps it in cache.

use crate::ir::{BufferId, Buffers, Home, Operation, Plan, Step};
use crate::math::Dim;
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, SortedMap, SortedSet};

/// The first and the last step, in the order of the text, at which a buffer's contents matter.
type Lives = SortedMap<BufferId, [usize; 2]>;

/// Gives each temporary the memory of one that died before it.
pub fn share(plan: &mut Plan<Operation>) {
    let buffers = &mut plan.names.buffers;
    let lives = lives(&plan.body, &mut 0, buffers);
    let mut lives: Vec<_> = lives
        .into_iter()
        .filter(|(buffer, _)| buffers[*buffer].home == Home::Scratch && !buffers[*buffer].holds_indices)
        .filter(|(buffer, _)| !buffers[*buffer].is_confined)
        .collected();
    lives.order_by_key(|(_, [first, _])| *first);
    let mut pools: HashMap<Option<[Dim; 2]>, SortedSet<(usize, BufferId)>> = HashMap::new();
    for (buffer, [first, last]) in lives {
        // A vector or a few numbers share only with their like, so that they can still be kept in registers.
        let own = &buffers[buffer];
        let slots = pools.entry((own.is_line() || own.is_tiny()).then(|| own.lines())).or_default();
        // The slot that is most alike is the one least likely to grow.
        let likeness = |(_, owner): &(usize, BufferId)| {
            let (ours, theirs) = (buffers[buffer].lines(), buffers[*owner].lines());
            usize::from(ours == theirs) + ours.iter().filter(|side| theirs.contains(side)).count()
        };
        let free = slots.iter().take_while(|(end, _)| *end < first).copied().max_by_key(likeness);
        let owner = free.map_or(buffer, |slot| {
            slots.remove(&slot);
            buffers[buffer].home = Home::Shared(slot.1);
            slot.1
        });
        slots.insert((last, owner));
    }
}

/// A buffer that a nest has in common with the steps around it, or with its next iteration, lives through it.
fn lives(steps: &[Step<Operation>], clock: &mut usize, buffers: &Buffers) -> Lives {
    let mut own = Lives::new();
    let mut spans: HashMap<BufferId, [usize; 2]> = HashMap::new();
    for step in steps {
        *clock += 1;
        let start = *clock;
        let mut inner = Lives::new();
        for (buffer, [first, last]) in step.bodies().iter().flat_map(|body| lives(body, clock, buffers)) {
            inner.entry(buffer).or_insert([first, last])[1] = last;
        }
        step.controlling_views().iter().for_each(|view| _ = inner.remove(&buffers.owner(view.buffer)));
        for (view, _) in step.uses() {
            let owner = buffers.owner(view.buffer);
            let span = spans.entry(owner).or_insert([start, *clock]);
            span[1] = *clock;
            let is_confined = span[0] == start && !buffers[owner].is_variable;
            own.insert(owner, inner.get(&owner).copied().filter(|_| is_confined).unwrap_or(*span));
        }
    }
    own
}
