//! From formulas to the statements that an expert would write for them.
//!
//! Expressions become values in a graph that finds common subexpressions and proves properties (`graph`,
//! `prove`). A value is computed when a statement needs it (`locate`), products in their cheapest order
//! (`chain`, and `choice` where the sizes decide) and inverses by factoring and solving (`factor`) or by dividing
//! (`diagonal`). Passes then drop, hoist and fuse statements.

mod advice;
mod assemble;
mod asymmetry;
mod batch;
mod block_solve;
mod blocks;
mod call;
mod chain;
mod choice;
mod closed_form;
mod control;
mod decomposition;
mod diagonal;
mod equation;
mod expression;
mod factor;
mod facts;
mod function;
mod graph;
mod grid;
mod hlac;
mod kronecker;
mod locate;
mod node;
mod orders;
mod passes;
mod patterns;
mod polynomial;
mod power;
mod prove;
mod riccati;
mod sequence;
mod statement;
mod storage;
mod submatrix;
mod sylvester;
mod update;
mod usage;
mod variance;

pub(crate) use closed_form::{MAX_CLOSED_FORM, has_closed_forms};
pub use passes::Persistent;
pub(crate) use passes::hoist;

use crate::check::{Program, StorageId};
use crate::diagnostic::{Diagnostic, Location};
use crate::ir::{Basic, Collect, Formula, Names, Operation, Plan, Roles, Source, Step, View};
use crate::library::{Function, Library};
use crate::math::Arena;
use crate::math::collections::{HashMap, HashSet};
use graph::{Graph, ValueId};

/// Rewrites a checked program. With `fuse` off, every operation of a formula is a statement of its own.
pub fn rewrite(program: &Program, fuse: bool) -> Result<Plan<Operation>, Vec<Diagnostic>> {
    rewrite_with(program, fuse, Shared::default())
}

/// What a program is rewritten for, where that is not tiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// One tiny problem, which gains from closed forms.
    Inlined,
    /// One problem to a lane, which gains from those too, and from factoring without roots.
    Lanes,
}

/// As [`rewrite`], for a program that is computed element by element.
pub fn rewrite_as(program: &Program, fuse: bool, style: Style) -> Result<Plan<Operation>, Vec<Diagnostic>> {
    rewrite_with(
        program,
        fuse,
        Shared { has_closed_forms: true, is_root_free: style == Style::Lanes, ..Shared::default() },
    )
}

/// As [`rewrite`], for a batch whose operands have these `roles`, and which runs `in_lanes` or else in tiles.
pub fn rewrite_batch(
    program: &Program,
    fuse: bool,
    roles: &Roles,
    in_lanes: bool,
) -> Result<(Plan<Operation>, Persistent), Vec<Diagnostic>> {
    let shared =
        Shared { has_closed_forms: in_lanes, is_root_free: in_lanes, roles: Some(roles.clone()), ..Shared::default() };
    let mut plan = rewrite_with(program, false, shared)?;
    // Fusion would move shared work into the statement of one problem that reads it.
    let persistent = passes::share_work(&mut plan, roles);
    if fuse {
        passes::fuse(&mut plan);
    }
    Ok((plan, persistent))
}

/// As [`rewrite`], as if each block matrix were a dense one. It shows what the known zeros save.
pub fn rewrite_densely(program: &Program) -> Result<Plan<Operation>, Vec<Diagnostic>> {
    rewrite_with(program, true, Shared { is_dense: true, ..Shared::default() })
}

fn rewrite_with(program: &Program, fuse: bool, shared: Shared) -> Result<Plan<Operation>, Vec<Diagnostic>> {
    let shared = Shared { is_root_free: shared.is_root_free || variance::divides_matrices(program), ..shared };
    let mut pass = Rewriter::run(program, Graph::default(), shared)?;
    let shadowed = asymmetry::with_shadows(program, &pass.shared.asymmetric);
    let program = shadowed.as_ref().unwrap_or(program);
    if shadowed.is_some() {
        pass = Rewriter::run(
            program,
            Graph::default(),
            Shared { is_same_in_batch: HashMap::new(), solved: HashSet::new(), needed: HashSet::new(), ..pass.shared },
        )?;
    }
    // The best order of a product can depend on matrices that only a later statement computes.
    if !pass.shared.solved.is_empty() || pass.shared.has_choice {
        let foreseen = std::mem::take(&mut pass.shared.solved);
        let needed_before = Some(std::mem::take(&mut pass.shared.needed));
        pass = Rewriter::run(program, pass.graph.reused(), Shared { foreseen, needed_before, ..pass.shared })?;
    }
    let mut plan = pass.plan;
    passes::drop_unread(&mut plan);
    hoist(&mut plan);
    if fuse {
        passes::fuse(&mut plan);
    }
    Ok(plan)
}

/// What one pass over the program leaves.
struct Pass {
    plan: Plan<Operation>,
    graph: Graph,
    shared: Shared,
}

/// What a pass has in common with the functions of the library that it expands, and hands on to the next pass.
#[derive(Default)]
struct Shared {
    library: Library,
    /// Whether definite matrices are factored without roots: see [`variance`].
    is_root_free: bool,
    /// Whether small determinants and inverses are tried by cofactors: see [`closed_form`].
    has_closed_forms: bool,
    /// Those of the operands, if this is a batch.
    roles: Option<Roles>,
    /// Whether each value that has been asked about is the same in every problem of that batch.
    is_same_in_batch: HashMap<ValueId, bool>,
    /// Whether block matrices are stored, and their zeros forgotten.
    is_dense: bool,
    /// The matrices that this pass got by triangular solves, and those that the pass before it did.
    solved: HashSet<ValueId>,
    foreseen: HashSet<ValueId>,
    /// The products that this pass needs whatever the sizes are, and those that the pass before it did. Only a pass that
    /// knows the latter lets the sizes choose an order.
    needed: HashSet<ValueId>,
    needed_before: Option<HashSet<ValueId>>,
    /// Whether the order of some product depends on the sizes.
    has_choice: bool,
    /// Whether the parts of a product are being computed.
    is_multiplying: bool,
    /// The assignments to a symmetric operand whose value is not proved to be symmetric.
    asymmetric: HashSet<asymmetry::StatementKey>,
    errors: Vec<Diagnostic>,
}

/// The state of one pass over the program, or over a function of the library.
struct Rewriter<'a> {
    program: &'a Program,
    usage: &'a Arena<StorageId, usage::Usage>,
    graph: Graph,
    names: Names,
    /// The steps of the innermost open block.
    out: Vec<Step<Operation>>,
    /// What has been computed, and can still be used here.
    known: locate::Known,
    storages: Arena<StorageId, storage::State>,
    /// The statement being rewritten.
    source: Source,
    /// The longest run of `let` names that the statement reads and that are not computed yet.
    deferred: usize,
    /// The storages that the innermost open loop carries from one pass to the next.
    carried: Vec<StorageId>,
    /// The functions of the library that are being expanded.
    calls: Vec<Function>,
    shared: Shared,
}

impl<'a> Rewriter<'a> {
    fn new(program: &'a Program, usage: &'a Arena<StorageId, usage::Usage>) -> Self {
        Self {
            program,
            usage,
            graph: Graph::default(),
            names: Names::default(),
            out: Vec::new(),
            known: locate::Known::default(),
            storages: program.storages.map(|_| storage::State::default()),
            source: Source::new(&Location::at(proc_macro2::Span::call_site()), ""),
            deferred: 0,
            carried: Vec::new(),
            calls: Vec::new(),
            shared: Shared::default(),
        }
    }

    fn run(program: &Program, graph: Graph, shared: Shared) -> Result<Pass, Vec<Diagnostic>> {
        let usage = usage::of(program);
        let names = program.names();
        let mut rewriter = Rewriter { graph, names, shared, ..Rewriter::new(program, &usage) };
        rewriter.enter();
        rewriter.statements(&program.body);
        rewriter.leave();
        let Rewriter { graph, names, out: body, shared, .. } = rewriter;
        if shared.errors.is_empty() {
            Ok(Pass { plan: Plan { names, body }, graph, shared })
        } else {
            Err(shared.errors)
        }
    }

    fn internal_error(&mut self, fault: &str) {
        self.shared.errors.push(Diagnostic::internal(&self.source.location, fault));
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
