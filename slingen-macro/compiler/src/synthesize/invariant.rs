//! *Loop invariants*: the parts of a 2×2 PME that can be true before and after every iteration.

use super::pme::{BlockTerm, Pme, Position};
use crate::ir::Hlac;
use crate::math::collections::SortedSet;
use crate::math::collections::prelude::*;

/// One step of evaluating a PME.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Task {
    /// Subtract from a position's right side the terms whose unknown blocks are at just these positions.
    Update(Position, SortedSet<Position>),
    /// Solve for a position's unknown blocks.
    Solve(Position),
}

/// The tasks that are done, as the boundary between the parts moves through the operands.
#[derive(Clone, Debug)]
pub struct LoopInvariant {
    /// Whether the boundary moves from the end to the start.
    pub reversed: bool,
    /// The tasks, each with all that it needs.
    pub done: Vec<Task>,
}

/// The tasks of a PME, each with those that it needs, which come before it.
fn tasks(hlac: &Hlac, pme: &Pme) -> Vec<(Task, Vec<Task>)> {
    let mut tasks = Vec::new();
    for cell in &pme.cells {
        let mut before_solve: Vec<Task> = cell.coefficients(hlac).map(Task::Solve).collected();
        for needs in SortedSet::<SortedSet<Position>>::of(cell.updates.iter().map(|term| term.needs(hlac).collected()))
        {
            let update = Task::Update(cell.position, needs.clone());
            before_solve.push(update.clone());
            tasks.push((update, needs.into_iter().map(Task::Solve).collected()));
        }
        tasks.push((Task::Solve(cell.position), before_solve));
    }
    tasks
}

impl LoopInvariant {
    /// Every set of tasks that is closed under its needs, that costs nothing while one part is empty, and that
    /// solves the equation once that part is everything.
    pub fn all(hlac: &Hlac, pme: &Pme) -> Vec<Self> {
        let mut closed: Vec<Vec<Task>> = vec![Vec::new()];
        for (task, needs) in &tasks(hlac, pme) {
            let is_ready = |done: &&Vec<Task>| needs.iter().all(|need| done.contains(need));
            let extended: Vec<_> =
                closed.iter().filter(is_ready).map(|done| [done, std::slice::from_ref(task)].concat()).collected();
            closed.add_all(extended);
        }
        let solves = |done: &[Task], part: u8| {
            done.iter()
                .any(|task| matches!(task, Task::Solve(position) if position.iter().flatten().all(|own| *own == part)))
        };
        let mut invariants: Vec<Self> = closed
            .into_iter()
            .filter(|done| solves(done, 0) != solves(done, 1))
            .map(|done| Self { reversed: solves(&done, 1), done })
            .collected();
        invariants.order_by_key(|invariant| (invariant.reversed, invariant.done.len()));
        invariants
    }

    /// What the invariant says of a 3×3 partition whose middle part has, or has not yet, crossed the boundary.
    pub fn state(&self, has_crossed: bool) -> State<'_> {
        State { invariant: self, middle: u8::from(has_crossed == self.reversed) }
    }
}

/// A [`LoopInvariant`] before or after an iteration.
pub struct State<'a> {
    invariant: &'a LoopInvariant,
    /// The part of the 2×2 partition that holds the middle part of the 3×3 one.
    middle: u8,
}

impl State<'_> {
    fn coarse(&self, position: Position) -> Position {
        position.map(|part| part.map(|part| [0, self.middle, 1][usize::from(part)]))
    }

    /// Whether the unknown blocks at `position` are final.
    pub fn is_solved(&self, position: Position) -> bool {
        self.invariant.done.contains(&Task::Solve(self.coarse(position)))
    }

    /// Whether `term` has been subtracted from the right side at `position`.
    pub fn is_applied(&self, hlac: &Hlac, position: Position, term: &BlockTerm) -> bool {
        let task = Task::Update(self.coarse(position), term.needs(hlac).map(|need| self.coarse(need)).collected());
        self.is_solved(position) || self.invariant.done.contains(&task)
    }
}
