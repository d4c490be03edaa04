//! Kinds for the undeclared names, and the cheapest ones that avoid all that is known to fail.

use crate::check::Kind;
use crate::math::collections::prelude::*;

/// The kinds that a Rust place can have.
pub(super) const KINDS: [Kind; 3] = [Kind::Scalar, Kind::Vector, Kind::Matrix];

/// A set of undeclared names, one to a bit.
pub(in crate::check) type NameSet = u128;

/// The most partial assignments that one call of [`Solver::cheapest`] visits.
const MAX_VISITS: usize = 200;

/// The positions of the bits of `set`.
pub(super) fn members(mut set: NameSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// For each of [`KINDS`], the names that have it in place of their first guess.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Assignment([NameSet; 3]);

impl Assignment {
    /// The kind of a name, unless that is its first guess.
    pub fn get(&self, name: usize) -> Option<Kind> {
        (0..KINDS.len()).find(|at| self.0[*at] >> name & 1 == 1).map(|at| KINDS[at])
    }

    /// This assignment with another result of [`Self::get`] for one name.
    pub fn with(mut self, name: usize, kind: Option<Kind>) -> Self {
        for (set, own) in self.0.iter_mut().zip(KINDS) {
            *set = *set & !(1 << name) | NameSet::from(kind == Some(own)) << name;
        }
        self
    }

    /// The names to which the two give different kinds.
    pub fn difference(&self, other: &Self) -> NameSet {
        (self.0[0] ^ other.0[0]) | (self.0[1] ^ other.0[1]) | (self.0[2] ^ other.0[2])
    }

    /// The names that do not have their first guess.
    pub fn changed(&self) -> NameSet {
        self.difference(&Self::default())
    }
}

/// A combination of kinds that fails, whatever the other names are: a *nogood*, in the words of constraint solving.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Nogood {
    pub names: NameSet,
    pub kinds: Assignment,
}

impl Nogood {
    pub fn excludes(&self, assignment: &Assignment) -> bool {
        self.kinds.difference(assignment) & self.names == 0
    }
}

/// A way to change one name, and what it adds to the cost of a reading.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub kind: Option<Kind>,
    pub cost: u32,
}

/// Branch and bound over the names of the nogoods that an assignment still meets.
pub(super) struct Solver<'s> {
    nogoods: &'s [Nogood],
    /// For each name, its two other kinds, the cheaper first.
    changes: Vec<[Change; 2]>,
    /// What a solution must cost less than.
    bound: u32,
    best: Option<Assignment>,
    visits: usize,
}

impl<'s> Solver<'s> {
    /// The cheapest assignment that no nogood excludes, which has the kinds of `start` for the names in `fixed` and
    /// costs less than `bound` to reach from it. Where [`MAX_VISITS`] ends the search, it may not be the cheapest.
    pub fn cheapest(
        nogoods: &'s [Nogood],
        changes: Vec<[Change; 2]>,
        (start, fixed): (Assignment, NameSet),
        bound: u32,
    ) -> Option<Assignment> {
        let mut solver = Self { nogoods, changes, bound, best: None, visits: 0 };
        solver.visit(start, fixed, 0);
        solver.best
    }

    /// A lower bound on what mending `assignment` costs, and the fewest names of which one has to change. There is
    /// none if it cannot be mended.
    fn outlook(&self, assignment: &Assignment, fixed: NameSet) -> Option<(u32, NameSet)> {
        let (mut cost, mut counted, mut fewest) = (0, 0, 0 as NameSet);
        for nogood in self.nogoods {
            if !nogood.excludes(assignment) {
                continue;
            }
            let free = nogood.names & !fixed;
            // Nogoods without a name in common need a change each.
            if free & counted == 0 {
                cost += members(free).map(|name| self.changes[name][0].cost).min()?;
                counted |= free;
            }
            if fewest == 0 || free.count_ones() < fewest.count_ones() {
                fewest = free;
            }
        }
        Some((cost, fewest))
    }

    fn visit(&mut self, assignment: Assignment, mut fixed: NameSet, cost: u32) {
        self.visits += 1;
        let Some((_, names)) = self.outlook(&assignment, fixed) else { return };
        if names == 0 {
            (self.best, self.bound) = (Some(assignment), cost);
            return;
        }
        let mut steps = Vec::new();
        for name in members(names) {
            // The steps of the names before this one cover all assignments that change those.
            fixed |= 1 << name;
            for change in self.changes[name] {
                let (next, cost) = (assignment.with(name, change.kind), cost + change.cost);
                steps.add_all(self.outlook(&next, fixed).map(|(rest, _)| (cost + rest, next, fixed, cost)));
            }
        }
        steps.order_by_key(|(least, ..)| *least);
        for (least, next, fixed, cost) in steps {
            if least < self.bound && self.visits < MAX_VISITS {
                self.visit(next, fixed, cost);
            }
        }
    }
}
