//! The names of algorithms. A tuning table holds them, so they follow from the loop invariant and never change.

use super::{Database, Family, LoopInvariant, Position, Task};
use crate::ir::{Axis, Buffers, Operation};
use crate::math::collections::SortedSet;
use crate::math::collections::prelude::*;
use std::rc::Rc;

impl Family {
    /// The name of the algorithm at `variant`.
    ///
    /// Along one dimension it is `lazy` or `eager`. Along both it says which quadrants the invariant has solved,
    /// and which others it has updated: `solve TL TR, update BR`.
    pub fn name(&self, variant: usize) -> String {
        let LoopInvariant { reversed, done } = &self.algorithms[variant].invariant;
        let is_solved = |position: &Position| done.contains(&Task::Solve(*position));
        let (mut solved, mut updated) = (SortedSet::new(), SortedSet::new());
        for task in done {
            match task {
                Task::Solve(position) => solved.add_all([*position]),
                Task::Update(position, needs) if !is_solved(position) => updated.add_all([(position, needs)]),
                Task::Update(..) => {}
            }
        }
        if self.pme.axis.is_some() {
            let is_either_way = self.algorithms.iter().any(|other| other.invariant.reversed != *reversed);
            let way = if *reversed && is_either_way { ", backwards" } else { "" };
            return format!("{}{way}", if updated.is_empty() { "lazy" } else { "eager" });
        }
        let mut name = format!("solve {}", quadrants(&solved));
        for (position, needs) in updated {
            name += &format!(", update {}", quadrant(position));
            if self.has_other_update(position, needs) {
                name += &format!(" by {}", quadrants(needs));
            }
        }
        name
    }

    /// The place of the algorithm that has this [name](Self::name).
    pub fn variant(&self, name: &str) -> Option<usize> {
        (0..self.algorithms.len()).find(|variant| self.name(*variant) == name)
    }

    fn has_other_update(&self, position: &Position, needs: &SortedSet<Position>) -> bool {
        let mut tasks = self.algorithms.iter().flat_map(|algorithm| &algorithm.invariant.done);
        tasks.any(|task| matches!(task, Task::Update(at, other) if at == position && other != needs))
    }
}

fn quadrant(position: &Position) -> &'static str {
    let [row, column] = position.map(|part| usize::from(part == Some(1)));
    [["TL", "TR"], ["BL", "BR"]][row][column]
}

fn quadrants(positions: &SortedSet<Position>) -> String {
    positions.iter().map(quadrant).collected::<Vec<_>>().join(" ")
}

impl Database {
    /// The family of the outer loop of `operation`, as it runs along memory, if it is an equation.
    pub fn outer_family(&mut self, operation: &Operation, buffers: &Buffers) -> Option<Rc<Family>> {
        let Operation::Solve(equation) = operation else { return None };
        let by_columns = buffers.is_written_by_columns(equation.unknown());
        let hlac = equation.hlac_along_memory(buffers);
        let is_row = equation.shape()[usize::from(by_columns)].is_one();
        self.derive(&hlac).ok()?;
        self.family(&hlac, if is_row { Axis::Columns } else { Axis::Rows })
    }
}
