//! From the syntax tree to a [`Program`] whose kinds, sizes, properties and unknowns are all resolved.
//!
//! One pass over the statements gives every expression a shape in *size variables*, unifies those that must
//! agree, and tracks which names hold a value. Sizes are final only at its end, so a second pass replaces the
//! variables and decides the [`Requirement`]s.
//!
//! A function here that returns `None` has reported why, or has met a name that an earlier mistake spoiled.
//!
//! Two things follow from slices for later stages. A local whose first write is not to the whole of it may be read
//! where nothing was written, so it must start as zeros. And a local whose shape is not a pair of
//! [`Dim`](crate::math::Dim)s, as in `let v = x(0:i)`, is a slice of a storage as large as its bounds.

mod attributes;
mod bindings;
mod blocks;
mod branch;
mod call;
mod call_graph;
mod condition;
mod constructor;
mod declare;
mod decomposition;
mod equation;
mod expression;
mod finish;
mod flow;
mod function;
mod index;
mod item;
mod kinds;
mod linear;
mod loops;
mod mismatch;
mod names;
mod node;
mod operand;
mod partition;
mod paths;
mod permutation;
mod primitive;
mod product;
mod program;
mod prove;
mod readings;
mod resolve;
mod roles;
mod rust_call;
mod sequence;
mod shapes;
mod sizes;
mod split;
mod state;
mod statement;
mod subscripts;
mod substitute;
pub mod suggest;
#[cfg(test)]
mod tests;

pub use crate::ir::{Element, Index, Requirement, Size, StorageId};
pub use bindings::*;
pub use decomposition::Decomposition;
pub use node::*;
pub use operand::*;
pub use program::*;
pub use readings::{Readings, likeliest, readings};
pub(crate) use subscripts::lies_in;
pub(crate) use substitute::Substitution;

use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::{HashMap, HashSet};
use crate::math::{Affine, Arena, IndexId, SizeId};
use crate::syntax::{self, Function, Tree, limits};

/// Checks a parsed program, in which each undeclared name has the kind of its spelling.
///
/// # Errors
/// Every mistake, those of the parser first.
pub fn check(tree: &Tree) -> Result<(Program, Bindings), Vec<Diagnostic>> {
    Checker::new(tree).program(&tree.block, &[])
}

/// Checks a function of the compiler's library, as a program whose caller's operands are the parameters.
pub(crate) fn check_library(tree: &Tree, function: &Function) -> Result<(Program, Bindings), Vec<Diagnostic>> {
    Checker { is_library: true, ..Checker::new(tree) }.program(&function.body, &function.parameters)
}

/// Parses and checks the text of a program, for tests and tools. Included files start at the current directory.
///
/// # Errors
/// As [`check`].
pub fn check_text(text: &str) -> Result<Program, Vec<Diagnostic>> {
    check(&syntax::parse_text("program", text, ".".as_ref())).map(|(program, _)| program)
}

/// The state of the first pass. In it, a `SizeId` is a variable of `sizes`.
struct Checker<'a> {
    tree: &'a Tree,
    errors: Vec<Diagnostic>,
    /// The names that a mistake left in an unknown state.
    spoiled: HashSet<String>,
    /// The undeclared names that an error has already offered a declaration for.
    suspected: HashSet<String>,
    trace: readings::Trace,
    sizes: sizes::Sizes,
    partitions: partition::Partitions,
    inner_sizes: Vec<decomposition::InnerSize>,
    sequences: sequence::Sequences,
    /// Whether the sides of an `=` are being checked.
    is_in_equation: bool,
    /// The unknowns that a literal has made vectors.
    widened: Vec<OperandId>,
    /// The `let` names of values for which [`Checker::is_form`] holds.
    forms: Vec<OperandId>,
    names: names::Names,
    operands: Arena<OperandId, names::Entry>,
    memories: Arena<StorageId, names::Memory>,
    indices: Arena<IndexId, Index>,
    /// A bound on the value of each index.
    magnitudes: Arena<IndexId, i128>,
    /// The loops around the current statement, outermost first.
    loops: Vec<paths::LoopFrame>,
    /// The names on the left of an `=` anywhere in the outermost of those loops.
    assigned_in_loop: HashSet<String>,
    /// The current block so far.
    block: Block,
    /// How many blocks are around it.
    nesting: usize,
    /// How many blocks, calls and operations are around what is being checked.
    depth: usize,
    /// Each change of an operand's state, with the state before it.
    journal: Vec<(OperandId, state::Flow)>,
    /// Counts writes and the starts of loops, to tell which came first.
    clock: usize,
    /// Whether a path leads to the current statement.
    is_reachable: bool,
    /// Whether a condition or a jump may keep the program from reaching it.
    is_conditional: bool,
    /// As [`Tree::has_control_flow`].
    has_control_flow: bool,
    roles: roles::Roles<'a>,
    functions: call_graph::Functions<'a>,
    /// The functions that have been reported to recurse.
    recursive: HashSet<&'a str>,
    /// The messages of the mistakes within calls. Another call of the function would repeat them.
    reported_in_calls: HashSet<String>,
    /// For a parameter whose argument is just a name, the operand that the program calls so.
    passed_operands: HashMap<OperandId, OperandId>,
    /// The Rust constants that are sizes, wherever they were first named.
    constants: HashMap<String, SizeId>,
    /// The functions that are being expanded, outermost first.
    calls: Vec<String>,
    /// The sizes that were in scope at the outermost of those calls.
    program_sizes: Option<HashMap<String, SizeId>>,
    /// The tokens of all calls so far.
    expanded_tokens: usize,
    /// Whether the [primitives](primitive) are in scope.
    is_library: bool,
    bindings: Bindings,
}

impl<'a> Checker<'a> {
    fn new(tree: &'a Tree) -> Self {
        Self {
            tree,
            errors: tree.errors.clone(),
            spoiled: HashSet::new(),
            suspected: HashSet::new(),
            trace: readings::Trace::default(),
            sizes: sizes::Sizes::default(),
            partitions: partition::Partitions::default(),
            inner_sizes: Vec::new(),
            sequences: sequence::Sequences::default(),
            is_in_equation: false,
            widened: Vec::new(),
            forms: Vec::new(),
            names: names::Names::default(),
            operands: Arena::default(),
            memories: Arena::default(),
            indices: Arena::default(),
            magnitudes: Arena::default(),
            loops: Vec::new(),
            assigned_in_loop: HashSet::new(),
            block: Block::default(),
            nesting: 0,
            depth: 0,
            journal: Vec::new(),
            clock: 0,
            is_reachable: true,
            is_conditional: false,
            has_control_flow: tree.has_control_flow(),
            roles: roles::Roles::default(),
            recursive: HashSet::new(),
            reported_in_calls: HashSet::new(),
            passed_operands: HashMap::new(),
            constants: HashMap::new(),
            functions: HashMap::new(),
            calls: Vec::new(),
            program_sizes: None,
            expanded_tokens: 0,
            is_library: false,
            bindings: Bindings {
                files: tree.files.clone(),
                rust_expressions: tree.rust_expressions.clone(),
                ..Bindings::default()
            },
        }
    }

    fn program(
        mut self,
        body: &'a syntax::Block,
        parameters: &[syntax::Name],
    ) -> Result<(Program, Bindings), Vec<Diagnostic>> {
        self.statements_of(body, parameters);
        finish::finish(self)
    }

    /// The first pass.
    fn statements_of(&mut self, body: &'a syntax::Block, parameters: &[syntax::Name]) {
        self.sequences.bases = subscripts::sequence_bases(body);
        self.sequences.counts = subscripts::counts(self.tree);
        self.define_functions(body);
        self.declare_all(body);
        self.start_trace();
        parameters.iter().for_each(|parameter| _ = self.operand(&parameter.into()));
        self.statements(&body.statements);
        self.tail(body.value.as_ref());
        self.check_outputs();
        self.check_rust_expressions();
        sequence::nest_lookups(&mut self.block.statements);
    }

    /// Runs `check` one level deeper. The parser bounds the depth of each function, but not that of all calls.
    fn deeper<T>(&mut self, at: &Location, check: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth >= limits::TOTAL_NESTING && !self.calls.is_empty() {
            return self.fail(
                at,
                format!(
                    "with its calls this nests more than {} levels deep: shorten the chain of calls",
                    limits::TOTAL_NESTING
                ),
            );
        }
        self.depth += 1;
        let outer = self.trace.enter(at);
        let result = check(self);
        self.trace.leave(outer);
        self.depth -= 1;
        result
    }

    fn report(&mut self, location: &Location, message: impl Into<String>) {
        let error = Diagnostic::new(location, message);
        self.trace.error(&error);
        self.errors.push(error);
    }

    fn fail<T>(&mut self, location: &Location, message: impl Into<String>) -> Option<T> {
        self.report(location, message);
        None
    }

    /// Makes what follows rest on `value` not being negative.
    fn require(&mut self, value: Affine, location: &Location, message: &str) -> Option<()> {
        match self.sizes.resolve(&value).literal() {
            Some(..0) if !self.is_conditional => return self.fail(location, message),
            Some(0..) => {}
            _ => self.push_requirement(Requirement { value, exact: false, message: message.to_owned() }, location),
        }
        Some(())
    }

    fn push_requirement(&mut self, requirement: Requirement, location: &Location) {
        let text = requirement.message.clone();
        self.append(Action::Require(requirement), location, text);
    }

    fn append(&mut self, action: Action, location: &Location, text: String) {
        self.trace_action(&action);
        self.block.statements.push(Statement { action, location: location.clone(), text });
    }
}

/// Applies `check` to every item, even after one has failed, so that each reports its own mistakes.
fn all<T, U>(items: impl IntoIterator<Item = T>, mut check: impl FnMut(T) -> Option<U>) -> Option<Vec<U>> {
    // A plain loop: the checks recurse through here, and unoptimized adaptors would each add a frame.
    let (mut results, mut is_complete) = (Vec::new(), true);
    for item in items {
        match check(item) {
            Some(result) => results.push(result),
            None => is_complete = false,
        }
    }
    is_complete.then_some(results)
}
