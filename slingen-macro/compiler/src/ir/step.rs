//! Control flow, which is the same in every stage.

use super::{Condition, Names, View};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim, Extent, IndexId, Range};
use crate::walk::preorder;
use std::rc::Rc;

/// A statement of type `L`, or control flow around such statements.
#[derive(Clone, Debug)]
pub enum Step<L> {
    /// A statement.
    Do(L),
    /// A condition that later steps rest on.
    Require(Requirement),
    /// Steps that run as often as the control says.
    Nest(Control, Vec<Step<L>>),
    /// The steps for when the condition holds, and those for when it does not.
    If(Condition, [Vec<Step<L>>; 2]),
    /// Leaves the body that it ends.
    Jump(Jump),
}

/// Where a [`Step::Jump`] goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Jump {
    /// Out of the innermost [`Control::For`] or [`Control::Loop`].
    Break,
    /// To the next iteration of that loop.
    Continue,
    /// Out of the kernel, with an error.
    Fail(Pivot),
}

/// The kind of a numerical failure, as the runtime's `ErrorKind` has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Failure {
    /// A pivot cannot be divided by.
    Singular,
    /// A pivot under a root is not positive.
    NotPositiveDefinite,
    /// An iteration has not converged, or has met a number that is not finite.
    NoConvergence,
}

/// What a numerical failure reports.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pivot {
    /// Its kind.
    pub failure: Failure,
    /// The user's statement.
    pub statement: Rc<str>,
    /// Its row.
    pub row: Affine,
    /// Whether the failing lane is added to the row.
    pub by_lane: bool,
}

/// A condition on sizes and indices that the macro cannot decide.
///
/// Outside loops, one on sizes alone is a compile error if it fails. Any other panics.
#[derive(Clone, Debug)]
pub struct Requirement {
    /// Must be zero if `exact`, and otherwise not negative.
    pub value: Affine,
    /// See `value`.
    pub exact: bool,
    /// The text of the error or the panic.
    pub message: String,
}

/// The user's statement that a pivot belongs to.
#[derive(Clone, Debug)]
pub struct Source {
    /// Its tokens.
    pub location: Location,
    /// How a failure quotes it.
    pub text: Rc<str>,
    /// Where the block that is being factored starts in the user's matrix.
    pub first_row: Affine,
}

impl Source {
    /// The statement at `location`.
    pub fn new(location: &Location, text: &str) -> Self {
        Self { location: location.clone(), text: text.into(), first_row: 0.into() }
    }

    /// The pivot in `row` of the block.
    pub fn pivot(&self, is_root: bool, row: &Affine, by_lane: bool) -> Pivot {
        let failure = if is_root { Failure::NotPositiveDefinite } else { Failure::Singular };
        Pivot { failure, statement: self.text.clone(), row: &self.first_row + row, by_lane }
    }
}

/// How often a [`Step::Nest`] runs, and with which indices.
#[derive(Clone, Debug)]
pub enum Control {
    /// For `index = start, start + step, …` below `end`.
    For {
        /// The loop index.
        index: IndexId,
        /// The lowest value.
        start: Affine,
        /// The bound.
        end: Affine,
        /// At least 1.
        step: i64,
        /// Whether the values are taken from the highest down.
        reversed: bool,
    },
    /// For each block of a length.
    Blocks(Blocks),
    /// Until a [`Jump`] leaves it.
    Loop,
    /// Only if the flag in the view is zero, which it then sets. The results outlast the loop around it.
    Once(View),
    /// Once, on a path that is seldom taken.
    Rare,
    /// Once, with `index` at the first element of largest magnitude in a column that is not empty.
    Largest(IndexId, View),
    /// Once, with `index` set to the one entry of a permutation that the view holds.
    Entry(IndexId, View),
}

/// A loop that cuts `0..extent` into blocks. Only the block at the far end may be short.
#[derive(Clone, Debug)]
pub struct Blocks {
    /// Where the block starts.
    pub start: IndexId,
    /// How long it is, at least 1.
    pub len: IndexId,
    /// What is cut.
    pub extent: Extent,
    /// The length of a whole block.
    pub grain: Grain,
    /// Whether the blocks are taken from the last one down.
    pub reversed: bool,
}

/// The length of a whole block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grain {
    /// One, for a program that is computed element by element.
    One,
    /// Four: the rows of a register tile.
    Quad,
    /// ν, the lanes of one register.
    Register,
    /// 32: the columns that are factored, a quad at a time, before the rest of a large matrix is updated.
    Panel,
    /// 128: three squares of that side fit the second-level cache.
    Cache,
}

impl Grain {
    /// The longest block on any back end.
    pub fn longest(self) -> i64 {
        match self {
            Self::One => 1,
            Self::Quad => 4,
            Self::Register => 16,
            Self::Panel => 32,
            Self::Cache => 128,
        }
    }

    /// [`Grain::longest`], as the bound of a length.
    pub fn bound(self) -> Dim {
        Dim::Literal(self.longest())
    }

    /// Whether a block fits a side of a tile.
    pub fn fits_tile(self) -> bool {
        matches!(self, Self::Quad | Self::Register)
    }
}

impl Blocks {
    /// A loop with new indices.
    pub fn new(names: &mut Names, extent: &Extent, grain: Grain, reversed: bool) -> Self {
        let (start, len) = match grain {
            Grain::One | Grain::Quad => ("i", "b"),
            Grain::Register => ("j", "w"),
            Grain::Panel | Grain::Cache => ("I", "B"),
        };
        Self { start: names.index(start), len: names.index(len), extent: extent.clone(), grain, reversed }
    }

    /// What lies before the block, the block, and what lies after it.
    pub fn parts(&self) -> [Range; 3] {
        let len = if self.grain == Grain::One { Affine::from(1) } else { self.len.into() };
        let (start, end) = (Affine::from(self.start), &len + self.start);
        let range = |start, len, bound| Range { start, extent: Extent { len, bound } };
        [
            range(0.into(), start.clone(), self.extent.bound),
            range(start, len, self.grain.bound()),
            range(end.clone(), &self.extent.len - end, self.extent.bound),
        ]
    }
}

impl Control {
    /// The view that decides how the steps run.
    pub fn view(&self) -> Option<&View> {
        match self {
            Self::Once(view) | Self::Largest(_, view) | Self::Entry(_, view) => Some(view),
            Self::For { .. } | Self::Loop | Self::Blocks(_) | Self::Rare => None,
        }
    }

    /// Whether it is a loop that a [`Jump::Break`] can leave.
    pub fn is_loop(&self) -> bool {
        matches!(self, Self::For { .. } | Self::Loop)
    }

    /// The indices that it binds.
    pub fn indices(&self) -> Vec<IndexId> {
        match self {
            Self::For { index, .. } | Self::Largest(index, _) | Self::Entry(index, _) => vec![*index],
            Self::Blocks(blocks) => vec![blocks.start, blocks.len],
            Self::Loop | Self::Once(_) | Self::Rare => Vec::new(),
        }
    }
}

impl<L> Step<L> {
    /// `body`, if `condition` holds.
    pub fn when(condition: Condition, body: Vec<Self>) -> Self {
        Self::If(condition, [body, Vec::new()])
    }

    /// Whether it is a branch on which order of a product the sizes make cheapest.
    pub fn is_choice(&self) -> bool {
        matches!(self, Self::If(Condition::Cheapest(_), _))
    }

    /// The lists of steps directly within this one.
    pub fn bodies(&self) -> &[Vec<Self>] {
        match self {
            Self::Nest(_, body) => std::slice::from_ref(body),
            Self::If(_, arms) => arms,
            Self::Do(_) | Self::Require(_) | Self::Jump(_) => &[],
        }
    }

    /// As [`Step::bodies`].
    pub fn bodies_mut(&mut self) -> &mut [Vec<Self>] {
        match self {
            Self::Nest(_, body) => std::slice::from_mut(body),
            Self::If(_, arms) => arms,
            Self::Do(_) | Self::Require(_) | Self::Jump(_) => &mut [],
        }
    }

    /// The views that decide how its bodies run.
    pub fn controlling_views(&self) -> Vec<&View> {
        match self {
            Self::Nest(control, _) => control.view().into_iter().collected(),
            Self::If(condition, _) => condition.views().collected(),
            Self::Do(_) | Self::Require(_) | Self::Jump(_) => Vec::new(),
        }
    }

    /// Whether it holds a `break` or a `continue` of a loop around it.
    pub fn can_jump(&self) -> bool {
        match self {
            Self::Jump(jump) => !matches!(jump, Jump::Fail(_)),
            Self::Nest(control, _) if control.is_loop() => false,
            _ => self.bodies().iter().flatten().any(Self::can_jump),
        }
    }

    /// Replaces each statement by any number of steps.
    pub fn expand<M>(steps: Vec<Self>, change: &mut dyn FnMut(L) -> Vec<Step<M>>) -> Vec<Step<M>> {
        let expand = |step| match step {
            Self::Do(statement) => change(statement),
            Self::Require(requirement) => vec![Step::Require(requirement)],
            Self::Nest(control, body) => vec![Step::Nest(control, Self::expand(body, change))],
            Self::If(condition, arms) => vec![Step::If(condition, arms.map(|arm| Self::expand(arm, change)))],
            Self::Jump(jump) => vec![Step::Jump(jump)],
        };
        steps.into_iter().flat_map(expand).collected()
    }
}

/// What appends steps to a body.
pub trait Collect<L>: Sized {
    /// The innermost body that is open.
    fn body(&mut self) -> &mut Vec<Step<L>>;

    /// Appends a statement.
    fn push(&mut self, statement: L) {
        self.body().push(Step::Do(statement));
    }

    /// The steps that `build` appends, kept apart from the body.
    fn collect(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Step<L>> {
        let outer = std::mem::take(self.body());
        build(self);
        std::mem::replace(self.body(), outer)
    }

    /// Appends the steps of `build` under `control`.
    fn nest(&mut self, control: Control, build: impl FnOnce(&mut Self)) {
        let steps = self.collect(build);
        self.body().push(Step::Nest(control, steps));
    }

    /// Appends the steps of `build`, to run if `condition` holds.
    fn when(&mut self, condition: Condition, build: impl FnOnce(&mut Self)) {
        let steps = self.collect(build);
        self.body().push(Step::when(condition, steps));
    }
}

/// All steps at any depth, in order; a nest comes before its body.
pub fn walk<L>(steps: &[Step<L>]) -> Vec<&Step<L>> {
    preorder(steps, |step| step.bodies().iter().flatten())
}

/// Whether some path through `steps` reaches their end.
pub fn falls_through<L>(steps: &[Step<L>]) -> bool {
    match steps.last() {
        Some(Step::Jump(_)) => false,
        Some(Step::If(_, arms)) => arms.iter().any(|arm| falls_through(arm)),
        _ => true,
    }
}

/// Removes each step whose mark is `true`.
pub fn remove_marked<L>(steps: &mut Vec<Step<L>>, marks: Vec<bool>) {
    let mut marks = marks.into_iter();
    steps.retain(|_| marks.next() == Some(false));
}
