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
mod declare;
mod equation;
mod expression;
mod finish;
mod flow;
mod function;
mod index;
mod kinds;
mod loops;
mod names;
mod permutation;
mod product;
mod program;
mod prove;
mod shapes;
mod sizes;
mod statement;
pub mod suggest;
#[cfg(test)]
mod tests;

pub use crate::ir::{Index, Requirement, Size, StorageId};
pub use bindings::*;
pub use program::*;

use crate::diagnostic::{Diagnostic, Location};
use crate::math::{Affine, Arena, IndexId};
use crate::syntax::{self, Tree};
use std::collections::HashSet;

/// Checks a parsed program.
///
/// # Errors
/// Every mistake, those of the parser first.
pub fn check(tree: &Tree) -> Result<(Program, Bindings), Vec<Diagnostic>> {
    let mut checker = Checker::new(tree);
    checker.declare_all(&tree.body);
    checker.statements(&tree.body);
    checker.tail(tree.tail.as_ref());
    checker.check_outputs();
    finish::finish(checker)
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
    sizes: sizes::Sizes,
    names: names::Names,
    operands: Arena<OperandId, names::Entry>,
    memories: Arena<StorageId, names::Memory>,
    indices: Arena<IndexId, Index>,
    /// A bound on the value of each index.
    magnitudes: Arena<IndexId, i128>,
    /// The loops around the current statement, outermost first.
    loops: Vec<flow::LoopFrame>,
    /// The names on the left of an `=` anywhere in the outermost of those loops.
    assigned_in_loop: HashSet<&'a str>,
    /// The statements of the current block so far.
    body: Vec<Statement>,
    bindings: Bindings,
}

impl<'a> Checker<'a> {
    fn new(tree: &'a Tree) -> Self {
        Self {
            tree,
            errors: tree.errors.clone(),
            spoiled: HashSet::new(),
            suspected: HashSet::new(),
            sizes: sizes::Sizes::default(),
            names: names::Names::default(),
            operands: Arena::default(),
            memories: Arena::default(),
            indices: Arena::default(),
            magnitudes: Arena::default(),
            loops: Vec::new(),
            assigned_in_loop: HashSet::new(),
            body: Vec::new(),
            bindings: Bindings { files: tree.files.clone(), ..Bindings::default() },
        }
    }

    fn report(&mut self, location: &Location, message: impl Into<String>) {
        self.errors.push(Diagnostic::new(location, message));
    }

    fn fail<T>(&mut self, location: &Location, message: impl Into<String>) -> Option<T> {
        self.report(location, message);
        None
    }

    /// Makes what follows rest on `value` not being negative.
    fn require(&mut self, value: Affine, location: &Location, message: &str) -> Option<()> {
        match self.sizes.resolve(&value).literal() {
            Some(..0) => return self.fail(location, message),
            Some(_) => {}
            None => self.push_requirement(Requirement { value, exact: false, message: message.to_owned() }, location),
        }
        Some(())
    }

    fn push_requirement(&mut self, requirement: Requirement, location: &Location) {
        let text = requirement.message.clone();
        self.body.push(Statement { action: Action::Require(requirement), location: location.clone(), text });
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
