//! The algorithms of every equation met so far, so that each is derived once.

use super::Obstacle;
use super::algorithm::Algorithm;
use super::invariant::LoopInvariant;
use super::pme::Pme;
use crate::ir::{Axis, Hlac, Term};
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, SortedSet};
use std::rc::Rc;

/// All algorithms that come from one way of partitioning an equation.
#[derive(Debug)]
pub struct Family {
    /// The equation, cut in two.
    pub pme: Pme,
    /// One for each feasible loop invariant; there is at least one.
    pub algorithms: Vec<Algorithm>,
    /// The one that the cost model picks.
    pub cheapest: usize,
}

impl Family {
    /// The algorithm numbered `variant`, or the cheapest if there is none such.
    pub fn algorithm(&self, variant: Option<usize>) -> &Algorithm {
        variant.and_then(|variant| self.algorithms.get(variant)).unwrap_or(&self.algorithms[self.cheapest])
    }
}

/// Families by equation and partitioned dimension.
#[derive(Debug, Default)]
pub struct Database {
    families: HashMap<(Hlac, Option<Axis>), Rc<Family>>,
}

impl Database {
    /// Derives all families of an equation and of its sub-equations, down to scalars.
    pub fn derive(&mut self, hlac: &Hlac) -> Result<(), Obstacle> {
        for axis in axes(hlac) {
            if self.families.contains_key(&(hlac.clone(), axis)) {
                continue;
            }
            let (pme, fine) = (Pme::new(hlac, axis, 2)?, Pme::new(hlac, axis, 3)?);
            solve_scalar(hlac)?;
            for cell in pme.cells.iter().filter(|cell| cell.own.hlac != *hlac) {
                self.derive(&cell.own.hlac)?;
            }
            let invariants = LoopInvariant::all(hlac, &pme).into_iter();
            let algorithms: Vec<Algorithm> =
                invariants.filter_map(|invariant| Algorithm::new(hlac, &fine, invariant)).collected();
            let cheapest =
                (0..algorithms.len()).min_by_key(|at| algorithms[*at].penalty(hlac)).ok_or(Obstacle::Coupled)?;
            self.families.insert((hlac.clone(), axis), Rc::new(Family { pme, algorithms, cheapest }));
        }
        Ok(())
    }

    /// The family that partitions `axis` of an equation that has been derived, or both if they are tied.
    pub fn family(&self, hlac: &Hlac, axis: Axis) -> Option<Rc<Family>> {
        self.families.get(&(hlac.clone(), (!hlac.is_tied()).then_some(axis))).cloned()
    }
}

fn axes(hlac: &Hlac) -> Vec<Option<Axis>> {
    if hlac.is_tied() { vec![None] } else { vec![Some(Axis::Rows), Some(Axis::Columns)] }
}

/// The equation on 1×1 operands, where an unknown with a unit diagonal is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScalarEquation {
    /// Nothing is left to solve for.
    Trivial,
    /// `pivot * x = right`, for the unknown in this slot.
    Linear(usize),
    /// `coefficient * x * x = right`; the positive root is taken.
    Quadratic(usize),
}

/// The unknowns in a term, as often as they occur, but for those with a unit diagonal.
pub fn scalar_unknowns<'a>(hlac: &'a Hlac, term: &'a Term) -> impl Iterator<Item = usize> + 'a {
    term.factors
        .iter()
        .map(|factor| factor.slot)
        .filter(|slot| hlac.slots[*slot].unknown && !hlac.slots[*slot].structure.is_unit())
}

/// The only equations that the synthesizer knows how to solve.
pub fn solve_scalar(hlac: &Hlac) -> Result<ScalarEquation, Obstacle> {
    let slots: SortedSet<usize> = hlac.terms.iter().flat_map(|term| scalar_unknowns(hlac, term)).collected();
    let degrees: SortedSet<usize> =
        hlac.terms.iter().map(|term| scalar_unknowns(hlac, term).count()).filter(|degree| *degree > 0).collected();
    match (Vec::of(slots).as_slice(), Vec::of(degrees).as_slice()) {
        ([], _) => Ok(ScalarEquation::Trivial),
        ([slot], [1]) => Ok(ScalarEquation::Linear(*slot)),
        ([slot], [2]) => Ok(ScalarEquation::Quadratic(*slot)),
        ([_], _) => Err(Obstacle::Nonlinear),
        _ => Err(Obstacle::SharedDiagonal),
    }
}
