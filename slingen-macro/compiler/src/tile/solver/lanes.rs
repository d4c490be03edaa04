//! An equation whose columns depend on each other, on a tile that is a whole register wide.
//!
//! This is the algorithm that, column by column, solves and then updates the columns still to come. A column's
//! equation is solved in all lanes at once, which costs no more than in one and is right in every lane whose
//! updates are complete. So the last step gives the whole result, and nothing has to be blended in on the way.

use super::operands::Place;
use super::{Columns, Problem, Solver};
use crate::ir::tile::{Op, Stride, Value};
use crate::ir::{Axis, Formula, Term, Zip};
use crate::math::{Affine, Range};

impl Solver<'_, '_> {
    pub(super) fn along_lanes(&mut self, problem: &Problem<'_>, right: &[Value]) {
        let family = self.database.family(problem.hlac, Axis::Columns);
        let Some(algorithm) = family.iter().flat_map(|it| &it.algorithms).find(|it| it.stores_updates()) else {
            return self.builder.report("an equation has no eager algorithm along its columns");
        };
        let (index, last) = (self.builder.names.index("l"), &self.window.columns.len - 1);
        let reversed = algorithm.invariant.reversed;
        let lane = if reversed { &last - index } else { index.into() };
        let (database, equation, window, cell) = (self.database, self.equation, self.window, self.right);
        // Each row waits only for itself from one lane to the next, if the rows above are summed without it.
        let nothing = vec![self.builder.constant(window.width, -0.0); right.len()];
        let right = self.builder.repeat(
            index,
            [vec![0.into()], vec![last]],
            right,
            &[Stride::Count(1)],
            |builder, _, right| {
                let mut solver = Solver { builder, database, equation, window, right: cell, late: right };
                solver.solve_for(problem, &nothing);
                let mut right = right.to_vec();
                for update in algorithm.body.iter().flat_map(|work| &work.updates) {
                    solver.update_from_lane(problem, &problem.hlac.terms[update.term], &lane, reversed, &mut right);
                }
                right
            },
        );
        Solver { builder: self.builder, database, equation, window, right: cell, late: &right }
            .solve_for(problem, &nothing);
    }

    /// Subtracts from the lanes still to come what the column in `lane` adds to them through `term`.
    fn update_from_lane(
        &mut self,
        problem: &Problem<'_>,
        term: &Term,
        lane: &Affine,
        reversed: bool,
        right: &mut [Value],
    ) {
        let (before, after) = (problem.hlac.side(term, Axis::Rows), problem.hlac.side(term, Axis::Columns));
        let Some((triangle, diagonals)) = after.split_last() else {
            return self.builder.report("an update along the lanes has no factor on its right");
        };
        let Place::Memory(triangle) = problem.factor(*triangle).place else {
            return self.builder.report("a coefficient along the lanes is not in memory");
        };
        let row = Formula::Read(triangle.raw_slice(&Range::unit(lane), &triangle.whole()[1]));
        let row = self.line(&if reversed {
            row.until_column(lane, Formula::ZERO)
        } else {
            Formula::ZERO.until_column(lane + 1, row)
        });
        let unknown = problem.factor(term.factors[before.len()]);
        for (at, sum) in right.iter_mut().enumerate() {
            let mut weights = vec![(at, self.scale(term))];
            for factor in before {
                weights = self.through(&weights, &problem.factor(*factor), problem.rows.clone());
            }
            let mut column: Option<Value> = None;
            for (inner, weight) in weights {
                let solved = self.row(&unknown, inner, &Columns::All);
                let term = self.times(weight, solved);
                column = column.into_iter().chain(term).reduce(|a, b| self.builder.zip(Zip::Add, a, b));
            }
            for factor in diagonals {
                let scale = self.diagonal(&problem.factor(*factor), &Columns::All);
                column = self.times(column, scale);
            }
            if let Some(column) = column {
                let column = self.builder.push(self.window.width, Op::Broadcast(column, lane.clone()));
                *sum = self.builder.add_product(*sum, row, column, !term.negated);
            }
        }
    }
}
