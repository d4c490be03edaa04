//! Removes a copy by computing its source in the memory of its target, where that destroys nothing that is
//! still read and nothing that a failure must preserve.

use crate::ir::{
    Basic, BufferId, Buffers, Control, Formula, Home, Indices, Operation, Plan, Step, Use, View, remove_marked,
};
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use crate::math::{Arena, Dim, Range, Structure};

/// Later copies go first, so that a result reaches the caller's memory through a whole chain of them.
pub fn coalesce(plan: &mut Plan<Operation>) {
    let counts = plan.use_counts();
    block(&mut plan.body, &counts, &mut plan.names.buffers);
}

/// One use of a buffer, by the step at `at` of a block.
#[derive(Clone)]
struct Touch {
    at: usize,
    view: View,
    role: Use,
}

fn block(steps: &mut Vec<Step<Operation>>, counts: &Arena<BufferId, usize>, buffers: &mut Buffers) {
    let mut touches: HashMap<BufferId, Vec<Touch>> = HashMap::new();
    for (at, step) in steps.iter().enumerate() {
        for (view, role) in step.uses() {
            touches.entry(buffers.owner(view.buffer)).or_default().push(Touch { at, view: view.clone(), role });
        }
    }
    let failures: Vec<usize> = (0..steps.len()).filter(|at| steps[*at].can_fail()).collected();
    let jumps: Vec<usize> = (0..steps.len()).filter(|at| steps[*at].can_jump()).collected();
    let mut is_removed = vec![false; steps.len()];
    for at in (0..steps.len()).rev() {
        let Some([target, source]) = plain_copy(&steps[at], buffers) else { continue };
        let (owner, moved) = (buffers.owner(target.buffer), source.buffer);
        if buffers.owner(moved) != owner {
            let (Some(ours), Some(theirs)) = (touches.get(&moved), touches.get(&owner)) else { continue };
            let is_preserved = matches!(buffers[owner].home, Home::Argument { preserved: true, .. });
            let first = ours.iter().map(|touch| touch.at).min().unwrap_or(at);
            let is_between =
                |exits: &[usize]| exits.get(exits.partition_point(|exit| *exit < first)).is_some_and(|exit| *exit < at);
            let is_movable = buffers[moved].home == Home::Scratch
                && !matches!(steps[first], Step::Nest(Control::Once(_), _))
                && !(buffers[moved].is_line() && is_reread_product(ours, [first, at], &steps[first]))
                && ours.iter().filter(|touch| touch.view.buffer == moved).count() == counts[moved]
                && !(is_preserved && is_between(&failures) || is_between(&jumps))
                && can_overlap(ours, theirs, [first, at], &steps[first], buffers);
            if !is_movable {
                continue;
            }
            buffers[moved].home = Home::Shared(owner);
            let ours = touches.remove(&moved).unwrap_or_default();
            touches.entry(owner).or_default().add_all(ours);
        }
        is_removed[at] = true;
        touches.entry(owner).or_default().retain(|touch| touch.at != at);
    }
    remove_marked(steps, is_removed);
    steps.iter_mut().flat_map(Step::bodies_mut).for_each(|body| block(body, counts, buffers));
}

/// Whether `writer`, at `first`, computes a product that is read again before its copy at `copy`.
///
/// A short vector of that kind stays in a register only if it has memory of its own: in the caller's memory, LLVM
/// cannot tell that the stores in between leave it alone. Beside the product, the copy costs nothing.
fn is_reread_product(touches: &[Touch], [first, copy]: [usize; 2], writer: &Step<Operation>) -> bool {
    let is_product = matches!(writer, Step::Do(own) if own.formula().is_some_and(Formula::has_products));
    is_product && touches.iter().any(|touch| first < touch.at && touch.at < copy)
}

/// The target and the source of a step that copies one whole buffer to another, leaving each element at its offset.
fn plain_copy<'a>(step: &'a Step<Operation>, buffers: &Buffers) -> Option<[&'a View; 2]> {
    let (target, source) = match step {
        Step::Do(Operation::Basic(Basic::Assign { target, value: Formula::Read(source) })) => (target, source),
        Step::Do(Operation::Basic(Basic::Indices(Indices::Copy([target, source])))) => (target, source),
        _ => return None,
    };
    let is_whole = |view: &View| {
        let plain = view.t_if(view.transposed);
        view.filled && [plain.rows, plain.columns] == buffers[view.buffer].shape.map(Range::from)
    };
    let is_same_way = buffers.has_contiguous_rows(target) == buffers.has_contiguous_rows(source)
        || source.structure == Structure::SYMMETRIC
        || buffers[target.buffer].lines() == [Dim::ONE; 2];
    let is_plain = is_whole(target) && is_whole(source) && target.structure == Structure::General && is_same_way;
    (is_plain && buffers[target.buffer].lines() == buffers[source.buffer].lines()).then_some([target, source])
}

/// Whether a buffer that is first written at `first` and copied at `copy` can live in the copy's target.
fn can_overlap(
    ours: &[Touch],
    theirs: &[Touch],
    [first, copy]: [usize; 2],
    writer: &Step<Operation>,
    buffers: &Buffers,
) -> bool {
    let last = ours.iter().map(|touch| touch.at).max().unwrap_or(copy);
    let in_memory = |view: &View| view.t_if(!buffers.has_contiguous_rows(view));
    // A statement may overwrite what it reads only element by element, and in the same order.
    let is_in_place = |read: &Touch| {
        let allows = match writer {
            Step::Do(Operation::Solve(equation)) => equation.hlac.unknowns().count() == 1,
            Step::Do(Operation::Basic(Basic::Assign { .. } | Basic::Mirror { .. })) => true,
            _ => false,
        };
        let is_aligned = |written: &Touch| {
            let (a, b) = (in_memory(&written.view), in_memory(&read.view));
            let is_same_way = buffers.has_contiguous_rows(&written.view) == buffers.has_contiguous_rows(&read.view);
            (a.rows, a.columns) == (b.rows, b.columns) && (is_same_way || buffers[read.view.buffer].is_line())
        };
        let mut written = ours.iter().filter(|touch| touch.at == first);
        allows && written.all(|written| written.view.is_scalar() || read.role == Use::Element && is_aligned(written))
    };
    let is_harmless = |touch: &Touch| match touch.at {
        at if at < first || at == copy || at > last => true,
        at if at == first => !touch.role.writes() && is_in_place(touch),
        at => at > copy && !touch.role.writes(),
    };
    theirs.iter().all(is_harmless) && !ours.iter().any(|touch| touch.at > copy && touch.role.writes())
}
