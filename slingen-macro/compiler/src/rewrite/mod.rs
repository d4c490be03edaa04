//! From formulas to the statements that an expert would write for them.
//!
//! Expressions become values in a graph that finds common subexpressions and proves properties (`graph`,
//! `facts`). A value is computed when a statement needs it (`locate`), products in their cheapest order
//! (`chain`) and inverses by factoring and solving (`factor`) or by dividing (`diagonal`). Passes then drop, hoist
//! and fuse statements.

mod advice;
mod chain;
mod diagonal;
mod equation;
mod expression;
mod factor;
mod facts;
mod function;
mod graph;
mod hlac;
mod locate;
mod passes;
mod patterns;
mod polynomial;
mod statement;
mod usage;

pub(crate) use passes::hoist;

use crate::check::{Program, StorageId};
use crate::diagnostic::{Diagnostic, Location};
use crate::ir::{Basic, Collect, Formula, Names, Operation, Plan, Source, Step, View};
use crate::math::Arena;
use graph::{Graph, ValueId};
use std::collections::HashSet;

/// Rewrites a checked program. With `fuse` off, every operation of a formula is a statement of its own.
pub fn rewrite(program: &Program, fuse: bool) -> Result<Plan<Operation>, Vec<Diagnostic>> {
    let usage = usage::of(program);
    let mut rewriter = Rewriter::run(program, &usage, Graph::default(), HashSet::new())?;
    // The best order of a product can depend on matrices that only a later statement computes.
    if !rewriter.solved.is_empty() {
        rewriter = Rewriter::run(program, &usage, rewriter.graph.reused(), rewriter.solved)?;
    }
    let mut plan = Plan { names: rewriter.names, body: rewriter.out };
    passes::drop_unread(&mut plan);
    hoist(&mut plan);
    if fuse {
        passes::fuse(&mut plan);
    }
    Ok(plan)
}

/// The state of one pass over the program.
struct Rewriter<'a> {
    program: &'a Program,
    usage: &'a Arena<StorageId, usage::Usage>,
    graph: Graph,
    names: Names,
    /// The steps of the innermost open loop.
    out: Vec<Step<Operation>>,
    /// What has been computed, and can still be used here.
    known: locate::Known,
    storages: Arena<StorageId, statement::State>,
    /// The statement being rewritten.
    source: Source,
    /// The longest run of `let` names that the statement reads and that are not computed yet.
    deferred: usize,
    /// The matrices that this pass got by triangular solves, and those that the pass before it did.
    solved: HashSet<ValueId>,
    foreseen: HashSet<ValueId>,
    errors: Vec<Diagnostic>,
}

impl<'a> Rewriter<'a> {
    fn run(
        program: &'a Program,
        usage: &'a Arena<StorageId, usage::Usage>,
        graph: Graph,
        foreseen: HashSet<ValueId>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let mut rewriter = Self {
            program,
            usage,
            graph,
            names: Names { sizes: program.sizes.clone(), indices: program.indices.clone(), ..Names::default() },
            out: Vec::new(),
            known: locate::Known::default(),
            storages: program.storages.map(|_| statement::State::default()),
            source: Source { location: Location::at(proc_macro2::Span::call_site()), text: "".into() },
            deferred: 0,
            solved: HashSet::new(),
            foreseen,
            errors: Vec::new(),
        };
        rewriter.enter();
        rewriter.statements(&program.body);
        rewriter.leave();
        if rewriter.errors.is_empty() { Ok(rewriter) } else { Err(rewriter.errors) }
    }

    fn basic(&mut self, basic: Basic) {
        self.push(Operation::Basic(basic));
    }

    fn assign(&mut self, target: &View, value: Formula) {
        self.push(Operation::assign(target.clone(), value));
    }
}

impl Collect<Operation> for Rewriter<'_> {
    fn body(&mut self) -> &mut Vec<Step<Operation>> {
        &mut self.out
    }
}
