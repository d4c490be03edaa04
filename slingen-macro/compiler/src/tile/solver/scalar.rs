//! The bottom of every derivation: scalar equations, solved for all the lanes of a row at once.

use super::operands::{Matrix, Place};
use super::{Columns, Problem, Solver};
use crate::ir::tile::{Instruction, Pivot, Value, Width};
use crate::ir::{Map, Term, Zip};
use crate::math::Range;
use crate::math::collections::prelude::*;
use crate::synthesize::{ScalarEquation, scalar_unknowns, solve_scalar};
use crate::tile::builder::guard;

impl Solver<'_, '_> {
    /// Solves a problem of one row whose columns do not depend on each other.
    pub(super) fn solve_elements(&mut self, problem: &Problem<'_>) {
        let (row, columns) = (problem.rows.start, &problem.columns);
        let (slot, is_root) = match solve_scalar(problem.hlac) {
            Ok(ScalarEquation::Linear(slot)) => (slot, false),
            Ok(ScalarEquation::Quadratic(slot)) => (slot, true),
            Ok(ScalarEquation::Trivial) => return,
            Err(_) => return self.builder.report("a scalar equation is neither linear nor a square"),
        };
        let (terms, known): (Vec<&Term>, Vec<&Term>) =
            problem.hlac.terms.iter().partition(|term| scalar_unknowns(problem.hlac, term).count() > 0);
        let mut right = self.get(self.right, row, columns);
        if let Some(late) = self.late.get(row) {
            right = self.builder.zip(Zip::Add, right, *late);
        }
        if let Some(known) = self.sum_of_coefficients(problem, &known) {
            right = self.builder.zip(Zip::Subtract, right, known);
        }
        let quotient = self.divide(problem, &terms, right);
        let unknown = &problem.operands[slot];
        let Place::Cell { cell, .. } = unknown.place else {
            return self.builder.report("an unknown is not in registers");
        };
        let is_pivot = problem.hlac.is_tied() && unknown.reciprocals.is_some();
        let (value, reciprocal) = if is_root {
            // The reciprocal is `√a/a`, so that the division need not wait for the root.
            let (square, one) = (self.padded(problem, quotient), self.builder.constant(Width::One, 1.0));
            let (inverse, root) = (self.builder.zip(Zip::Divide, one, square), self.builder.map(Map::Sqrt, square));
            let reciprocal = self.builder.zip(Zip::Multiply, root, inverse);
            let pivot = self.pivot(problem, true);
            self.builder.tile.body.push(Instruction::Test(square, pivot));
            (root, Some(reciprocal))
        } else if is_pivot && self.equation.is_definite {
            let (pivots, one, pivot) =
                (self.padded(problem, quotient), self.builder.constant(Width::One, 1.0), self.pivot(problem, true));
            self.builder.tile.body.push(Instruction::Test(pivots, pivot));
            (quotient, Some(self.builder.zip(Zip::Divide, one, pivots)))
        } else {
            (quotient, is_pivot.then(|| self.tested_reciprocal(problem, quotient)))
        };
        self.put(cell, row, columns, value);
        if let Some(reciprocal) = reciprocal {
            self.keep_reciprocal(unknown, row, reciprocal);
        }
    }

    fn keep_reciprocal(&mut self, unknown: &Matrix, row: usize, reciprocal: Value) {
        if let (Place::Cell { reciprocals, .. }, Some(memory)) = (&unknown.place, &unknown.reciprocals) {
            self.put(*reciprocals, 0, &Columns::Some(row..row + 1), reciprocal);
            let window = self.window.number(row);
            self.builder.store(&memory.raw_slice(&Range::unit(0), &Range::unit(row as i64)), &window, &[reciprocal]);
        }
    }

    /// The known factors of a term, each with the columns of its diagonal that meet the problem's elements.
    fn coefficients(problem: &Problem<'_>, term: &Term) -> Vec<(Matrix, Columns)> {
        let unknown = problem.hlac.unknowns_in(term).next().unwrap_or(0);
        let meeting =
            |at: usize| if at < unknown { Columns::Some(problem.rows.clone()) } else { problem.columns.clone() };
        let known = term.factors.iter().enumerate().filter(|(_, factor)| !problem.hlac.slots[factor.slot].unknown);
        known
            .map(|(at, factor)| (problem.factor(*factor), meeting(at)))
            .filter(|(matrix, _)| !matrix.structure.is_unit())
            .collected()
    }

    fn sum_of_coefficients(&mut self, problem: &Problem<'_>, terms: &[&Term]) -> Option<Value> {
        let mut sum = None;
        for term in terms {
            let mut product = self.scale(term);
            for (matrix, columns) in Self::coefficients(problem, term) {
                let factor = self.diagonal(&matrix, &columns);
                product = self.times(product, factor);
            }
            let product = product.unwrap_or_else(|| self.builder.constant(Width::One, 1.0));
            sum = Some(match sum {
                Some(sum) => self.builder.zip(if term.negated { Zip::Subtract } else { Zip::Add }, sum, product),
                None if term.negated => self.builder.map(Map::Negate, product),
                None => product,
            });
        }
        sum
    }

    /// `right` over the coefficient of the unknown, by the reciprocals that are kept or else by a new one.
    fn divide(&mut self, problem: &Problem<'_>, terms: &[&Term], right: Value) -> Value {
        if let [term @ Term { scale: None, .. }] = terms {
            let coefficients = Self::coefficients(problem, term);
            let kept: Option<Vec<Value>> =
                coefficients.iter().map(|(matrix, columns)| self.reciprocals(matrix, columns)).collected();
            if let Some(kept) = kept {
                let right = if term.negated { self.builder.map(Map::Negate, right) } else { right };
                return kept
                    .into_iter()
                    .fold(right, |value, reciprocal| self.builder.zip(Zip::Multiply, reciprocal, value));
            }
        }
        let Some(pivot) = self.sum_of_coefficients(problem, terms) else { return right };
        let reciprocal = self.tested_reciprocal(problem, pivot);
        self.builder.zip(Zip::Multiply, reciprocal, right)
    }

    fn tested_reciprocal(&mut self, problem: &Problem<'_>, pivots: Value) -> Value {
        let (pivots, pivot) = (self.padded(problem, pivots), self.pivot(problem, false));
        self.builder.tested_reciprocal(pivots, pivot)
    }

    /// Pivots with 1 wherever the problem has no element.
    fn padded(&mut self, problem: &Problem<'_>, mut pivots: Value) -> Value {
        let (lanes, columns) = (problem.columns.lanes(), &self.window.columns);
        let mut guards = self.window.guards_of(problem.rows.start);
        if self.builder.width(pivots) == Width::One {
            guards.add_all(guard(columns, lanes.start));
        } else {
            let one = self.builder.constant(self.width(&problem.columns), 1.0);
            if let Columns::Some(_) = problem.columns {
                pivots = self.builder.splice(pivots, one, lanes.end as i64);
                pivots = self.builder.splice(one, pivots, lanes.start as i64);
            }
            pivots = self.builder.splice(pivots, one, &columns.len);
        }
        guards.dedup();
        guards.into_iter().fold(pivots, |pivots, guard| self.builder.guarded(pivots, guard, 1.0))
    }

    /// The row of the user's unknown that the problem's element lies in.
    fn pivot(&self, problem: &Problem<'_>, is_root: bool) -> Pivot {
        let (unknown, lanes) = (self.equation.unknown(), problem.columns.lanes());
        let (row, by_lane) = match unknown.transposed {
            false => (&unknown.rows.start + problem.rows.start as i64, false),
            true if lanes.len() == 1 => (&unknown.columns.start + lanes.start as i64, false),
            true => (unknown.columns.start.clone(), true),
        };
        self.equation.source.pivot(is_root, &row, by_lane)
    }
}
