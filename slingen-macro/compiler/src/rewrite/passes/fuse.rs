//! Fusion: a temporary that one statement reads once, element by element, is computed there, in registers.
//!
//! Only the part that the reader uses is then computed, such as the half that a factorization reads.

use super::sink::sink_readers;
use crate::ir::{Basic, BufferId, Buffers, Formula, Home, Operation, Plan, Step, Use, View, remove_marked};
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use crate::math::{Arena, Half, Structure};

/// The most leaves that fusion lets a formula have, so that a tile stays small.
const MOST_LEAVES: usize = 24;

/// The deepest formula that fusion moves into another, so that a long chain of statements needs little stack.
const MOST_LEVELS: usize = 64;

/// Fuses wherever the result is the same.
pub fn fuse(plan: &mut Plan<Operation>) {
    let mut counts = plan.use_counts();
    sink_readers(&mut plan.body, &mut counts);
    block(&mut plan.body, &counts, &plan.names.buffers);
}

/// A statement that may still move into its one reader.
struct Candidate {
    at: usize,
    target: View,
    value: Formula,
}

fn block(steps: &mut Vec<Step<Operation>>, counts: &Arena<BufferId, usize>, buffers: &Buffers) {
    let mut candidates: HashMap<BufferId, Candidate> = HashMap::new();
    let mut last_write: HashMap<BufferId, usize> = HashMap::new();
    let mut is_fused = vec![false; steps.len()];
    for (at, step) in steps.iter_mut().enumerate() {
        step.bodies_mut().iter_mut().for_each(|body| block(body, counts, buffers));
        if let Step::Do(operation) = step {
            for source in inline_candidates(operation, &candidates, &last_write) {
                is_fused[source] = true;
            }
            if let Operation::Basic(Basic::Assign { target, value }) = operation
                && let buffer = &buffers[target.buffer]
                && counts[target.buffer] == 2
                && buffer.home == Home::Scratch
                && !buffer.is_variable
                && levels(value) <= MOST_LEVELS
            {
                candidates.insert(target.buffer, Candidate { at, target: target.clone(), value: value.clone() });
            }
        }
        last_write
            .add_all(step.uses().into_iter().filter(|(_, role)| role.writes()).map(|(view, _)| (view.buffer, at)));
    }
    remove_marked(steps, is_fused);
}

fn levels(formula: &Formula) -> usize {
    formula.parts().into_iter().map(levels).max().map_or(0, |deepest| deepest + 1)
}

/// Moves into `operation` the candidates that it reads and can take, and returns where they stood.
fn inline_candidates(
    operation: &mut Operation,
    candidates: &HashMap<BufferId, Candidate>,
    last_write: &HashMap<BufferId, usize>,
) -> Vec<usize> {
    let written: Vec<View> =
        operation.uses().into_iter().filter(|(_, role)| role.writes()).map(|(view, _)| view.clone()).collected();
    let takes_products = !matches!(operation, Operation::Basic(Basic::Reduce { .. }));
    let half = match operation {
        Operation::Basic(Basic::Assign { target, .. }) => target.structure.half(),
        Operation::Solve(equation) => equation.hlac.half(),
        _ => None,
    };
    let Some(formula) = operation.formula_mut() else { return Vec::new() };
    let (mut leaves, mut sources) = (formula.leaves().len(), Vec::new());
    *formula = formula.with_leaves(&mut |leaf| {
        let Formula::Read(view) = leaf else { return leaf.clone() };
        let fused = candidates.get(&view.buffer).and_then(|candidate| {
            let inlined = candidate.seen_through(view, half)?;
            let is_current = |read: &View| last_write.get(&read.buffer).is_none_or(|write| *write < candidate.at);
            let is_safe =
                inlined.uses().into_iter().all(|(read, role)| is_current(read) && can_read(&written, read, role));
            let fits = leaves + inlined.leaves().len() <= MOST_LEAVES && (takes_products || !inlined.has_products());
            (is_safe && fits).then_some((candidate.at, inlined))
        });
        let Some((source, inlined)) = fused else { return leaf.clone() };
        sources.push(source);
        leaves += inlined.leaves().len();
        inlined
    });
    sources
}

/// Whether a statement that writes `written` can read `read` as it goes.
fn can_read(written: &[View], read: &View, role: Use) -> bool {
    written.iter().filter(|written| written.buffer == read.buffer).all(|written| {
        let is_in_place = role == Use::Element && read.raw() == written.raw() && !read.structure.is_symmetric();
        is_in_place || read.is_apart_from(written) || written.is_scalar()
    })
}

impl Candidate {
    /// The formula for what `view` reads of the temporary, in a statement that computes only `half`, if any.
    ///
    /// The formula of a triangle may read memory that exists only in its half, so its reader must stay there too.
    fn seen_through(&self, view: &View, half: Option<Half>) -> Option<Formula> {
        let own = self.target.t_if(view.transposed != self.target.transposed).structure;
        let is_triangle = matches!(own, Structure::Triangular { .. } | Structure::Diagonal);
        if matches!(view.structure, Structure::Symmetric { .. })
            || is_triangle && !(view.is_principal() && half == own.half() && own != Structure::Diagonal)
        {
            return None;
        }
        let whole =
            self.value.clone().masked(self.target.structure, &0.into()).t_if(view.transposed != self.target.transposed);
        let part = whole.slice(&view.rows, &view.columns);
        Some(if view.filled { part } else { part.masked(view.structure, &view.diagonal_offset()) })
    }
}
