//! The checked program: what every later stage may rely on.

use super::{Access, Expr, Operand, OperandId, Storage};
use crate::diagnostic::Location;
use crate::ir::{Condition, Element, Failure, Index, Names, Requirement, Size, StorageId};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Arena, DerivedId, DerivedSize, IndexId, SizeId};
use crate::walk::preorder;

/// A program with no mistake that the check stage can see.
///
/// Sizes that must be equal are one [`SizeId`] or literal, or else are tied by a [`Requirement`]. No local is
/// read before a statement has written it or a part of it.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The sizes that only rustc knows.
    pub sizes: Arena<SizeId, Size>,
    /// The sizes that follow from those.
    pub derived: Arena<DerivedId, DerivedSize>,
    /// Loop indices and Rust `usize` variables.
    pub indices: Arena<IndexId, Index>,
    /// All memory.
    pub storages: Arena<StorageId, Storage>,
    /// All names. A `let` that shadows a name is another operand.
    pub operands: Arena<OperandId, Operand>,
    /// The statements. Each part of the tail is an assignment to a [`Home::Tail`](super::Home::Tail) at the end.
    pub body: Vec<Statement>,
}

impl Program {
    /// Whether it reaches the elements of a sequence, which takes a call site.
    pub fn has_sequences(&self) -> bool {
        self.storages.values().any(|storage| storage.is_sequence)
    }

    /// Its sizes and indices, with no buffers yet.
    pub fn names(&self) -> Names {
        let (sizes, derived, indices) = (self.sizes.clone(), self.derived.clone(), self.indices.clone());
        Names { sizes, derived, indices, ..Names::default() }
    }
}

/// A statement with its source.
#[derive(Clone, Debug)]
pub struct Statement {
    /// What it does.
    pub action: Action,
    /// Its tokens.
    pub location: Location,
    /// How a run-time failure quotes it, such as `U^T*U = S`.
    pub text: String,
}

/// What a statement does.
#[derive(Clone, Debug)]
pub enum Action {
    /// `target = value`; also `let`, and `+=` and `-=` written out. The two sides have the same shape.
    Assign {
        /// What is written.
        target: Access,
        /// What it gets.
        value: Expr,
    },
    /// `left = right`, where each unknown stands at least once as [`Node::Unknown`](super::Node::Unknown).
    ///
    /// Both sides have the same shape. So has each unknown, or its transpose where that is how it stands; but
    /// beside an `Orth` unknown the other one is square, and the factors of a decomposition have its shapes.
    Solve {
        /// What is written.
        unknowns: Vec<Access>,
        /// The left side.
        left: Expr,
        /// The right side.
        right: Expr,
    },
    /// A loop over an index.
    For(Loop),
    /// A loop that only a `break` ends. That of a `while` starts with `if !condition { break; }`.
    Loop(Block),
    /// A branch, with the block for when the condition holds and the one for when it does not.
    If(Condition<Expr>, [Block; 2]),
    /// Leaves the innermost loop.
    Break,
    /// Starts the next pass of the innermost loop.
    Continue,
    /// Fails as a pivot in this row does. Only the library has it.
    Fail(Failure, Affine),
    /// Reads an entry of a permutation as an index. A `usize` from a sequence is fetched as a permutation's one entry.
    Lookup(Lookup),
    /// Copies an element of a sequence to a new local.
    Fetch(Element, Access),
    /// Writes an element of a sequence.
    Put {
        /// Which one.
        element: Element,
        /// What it gets.
        value: Expr,
        /// Whether a later failure restores it.
        is_undoable: bool,
    },
    /// A condition that the statements after it rest on, for memory safety too.
    Require(Requirement),
}

impl Action {
    /// What it writes, outside its blocks.
    pub fn targets(&self) -> &[Access] {
        match self {
            Self::Assign { target, .. } | Self::Fetch(_, target) => std::slice::from_ref(target),
            Self::Solve { unknowns, .. } => unknowns,
            _ => &[],
        }
    }

    /// What it evaluates, outside its blocks.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Assign { value, .. } | Self::Put { value, .. } => vec![value],
            Self::Solve { left, right, .. } => vec![left, right],
            Self::If(condition, _) => condition.numbers().collected(),
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on each of its [`Action::expressions`], to change it.
    pub fn visit_expressions(&mut self, visit: &mut dyn FnMut(&mut Expr)) {
        match self {
            Self::Assign { value, .. } | Self::Put { value, .. } => visit(value),
            Self::Solve { left, right, .. } => [left, right].into_iter().for_each(visit),
            Self::If(condition, _) => condition.visit_mut(&mut |comparison| {
                if let Condition::Numbers(_, pair) = comparison {
                    pair.iter_mut().for_each(&mut *visit);
                }
            }),
            _ => {}
        }
    }

    /// The blocks directly within it.
    pub fn blocks(&self) -> &[Block] {
        match self {
            Self::For(Loop { body, .. }) | Self::Loop(body) | Self::Lookup(Lookup { body, .. }) => {
                std::slice::from_ref(body)
            }
            Self::If(_, arms) => arms,
            _ => &[],
        }
    }

    /// As [`Action::blocks`].
    pub fn blocks_mut(&mut self) -> &mut [Block] {
        match self {
            Self::For(Loop { body, .. }) | Self::Loop(body) | Self::Lookup(Lookup { body, .. }) => {
                std::slice::from_mut(body)
            }
            Self::If(_, arms) => arms,
            _ => &mut [],
        }
    }

    /// Whether it is a loop of either form.
    pub fn is_loop(&self) -> bool {
        matches!(self, Self::For(_) | Self::Loop(_))
    }

    /// Whether it holds a `break` or a `continue` of a loop around it.
    pub fn can_jump(&self) -> bool {
        matches!(self, Self::Break | Self::Continue) || !self.is_loop() && self.blocks().iter().any(Block::can_jump)
    }

    /// Whether the statement after it can be reached.
    pub fn falls_through(&self) -> bool {
        match self {
            Self::Break | Self::Continue | Self::Fail(..) => false,
            Self::If(_, arms) => arms.iter().any(Block::falls_through),
            Self::Lookup(lookup) => lookup.body.falls_through(),
            _ => true,
        }
    }
}

/// The body of a loop, or an arm of a branch.
#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The storages that are declared in it. Each time that it runs they are new, and zero.
    pub locals: Vec<StorageId>,
    /// The statements. All but the last fall through.
    pub statements: Vec<Statement>,
}

impl Block {
    /// Whether some path reaches its end.
    pub fn falls_through(&self) -> bool {
        self.statements.last().is_none_or(|last| last.action.falls_through())
    }

    /// Whether it holds a `break` or a `continue` of a loop around it.
    pub fn can_jump(&self) -> bool {
        self.statements.iter().any(|statement| statement.action.can_jump())
    }
}

/// All statements at any depth, in order; each comes before those in its blocks.
pub fn walk(statements: &[Statement]) -> Vec<&Statement> {
    preorder(statements, |statement| statement.action.blocks().iter().flat_map(|block| &block.statements))
}

/// `let index = permutation(position);`, with the statements after it.
#[derive(Clone, Debug)]
pub struct Lookup {
    /// The index that gets the entry.
    pub index: IndexId,
    /// The permutation.
    pub permutation: OperandId,
    /// Its length, which the entry is below.
    pub len: Affine,
    /// Which entry.
    pub position: Affine,
    /// The statements that see the index.
    pub body: Block,
}

/// `index` takes the values `start, start + step, …` below `end`.
#[derive(Clone, Debug)]
pub struct Loop {
    /// The loop index.
    pub index: IndexId,
    /// The lowest value; a [`Requirement`] keeps it from being negative.
    pub start: Affine,
    /// The bound. There is no iteration unless it is above `start`.
    pub end: Affine,
    /// At least 1.
    pub step: i64,
    /// Whether the same values are taken from the highest down.
    pub reversed: bool,
    /// The statements.
    pub body: Block,
}
