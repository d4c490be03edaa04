//! What decides whether a program runs on single elements: the shapes that it holds, and in a batch its work.

use crate::ir::element::Statement;
use crate::ir::{
    Basic, BufferId, Condition, Control, Formula, Home, Map, Operation, Plan, Relation, Step, View, Zip, walk,
};
use crate::math::collections::prelude::*;
use crate::math::collections::{SortedMap, SortedSet};
use crate::math::{Affine, Dim, Symbol};
use crate::rewrite::MAX_CLOSED_FORM;
use crate::walk::preorder;
use slingen_target::lanes::{Footprint, Intensity, MAX_FEW_PRODUCTS, Work};

/// The passes that a loop counts for.
const NOMINAL_PASSES: usize = 4;

/// The most passes that a nest of loops counts for.
const MAX_PASSES: usize = 64;

/// Work that each problem does.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Piece {
    /// Its kind.
    pub work: Work,
    /// The rows of its result, its inner length, and the columns.
    pub sides: [Dim; 3],
    /// The sizes at which it is done.
    pub guard: Guard,
}

/// A condition on the sizes. The default always holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guard {
    /// Must be zero if `is_exact`, and otherwise not negative.
    pub value: Affine,
    /// See `value`.
    pub is_exact: bool,
}

impl Guard {
    /// How its value must compare with zero.
    pub fn relation(&self) -> Relation {
        if self.is_exact { Relation::Equal } else { Relation::GreaterOrEqual }
    }
}

/// The operations of `steps`, but for those in a fallback and in the work that a batch does once.
fn usual_operations(steps: &[Step<Operation>]) -> Vec<&Operation> {
    Vec::of(steps.iter().flat_map(|step| match step {
        Step::Do(operation) => vec![operation],
        Step::Nest(Control::Once(_) | Control::Rare, _) => Vec::new(),
        Step::If(_, [usual, _]) if step.is_choice() => usual_operations(usual),
        _ => Vec::of(step.bodies().iter().flat_map(|body| usual_operations(body))),
    }))
}

pub(super) fn intensity(steps: &[Step<Operation>]) -> Intensity {
    let operations = usual_operations(steps);
    let has_pivots = |it: &&Operation| matches!(it, Operation::Solve(_) | Operation::Lu { .. } | Operation::Qr(_));
    match operations.iter().map(|operation| operation.matrix_products()).sum() {
        0 if operations.iter().any(has_pivots) => Intensity::Pivots,
        0 => Intensity::Light,
        1..=MAX_FEW_PRODUCTS => Intensity::FewProducts,
        _ => Intensity::ManyProducts,
    }
}

/// A [`Footprint`] in terms of the sizes.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The heaviest kind of work that the program does.
    pub intensity: Intensity,
    /// How many operands and temporaries have each shape.
    pub shapes: SortedMap<[Dim; 2], usize>,
    /// How often each piece of work is done. It is empty unless the program is that of a batch.
    pub pieces: SortedMap<Piece, usize>,
}

impl Summary {
    /// The footprint, given the length of each side that is not a literal.
    pub fn at(&self, len: impl Fn(Dim) -> usize) -> Footprint {
        let len = |side: Dim| if let Dim::Literal(literal) = side { literal as usize } else { len(side) };
        let size = |symbol: Symbol| Affine::from(symbol).dim().map_or(0, len) as i64;
        let mut footprint = Footprint::new(self.intensity);
        for ([rows, columns], count) in self.shapes.iter() {
            footprint = footprint.with(*count, len(*rows), len(*columns));
        }
        for (piece, count) in
            self.pieces.iter().filter(|(piece, _)| piece.guard.relation().holds(piece.guard.value.evaluate(size), 0))
        {
            footprint = footprint.with_work(piece.work, *count, piece.sides.map(len).into());
        }
        footprint
    }

    /// Adds the caller's operands, and the temporaries that `plan` uses. The flags of a batch do not count.
    pub(super) fn add_shapes(&mut self, Plan { names, body }: &Plan<Statement>) {
        let mut used: SortedSet<BufferId> =
            names.buffers.ids().filter(|it| matches!(names.buffers[*it].home, Home::Argument { .. })).collected();
        for step in walk(body) {
            if let Step::Do(statement) = step {
                used.add_all(statement.targets().iter().map(|place| place.buffer));
            }
        }
        used.into_iter().for_each(|buffer| *self.shapes.entry(names.buffers[buffer].shape).or_default() += 1);
    }

    /// Adds the work of a batch, whose problems each have the buffers `own`.
    pub(super) fn add_batch(&mut self, plan: &Plan<Operation>, own: &[BufferId]) {
        let always = Guard::default();
        let uses = Vec::of(plan.body.iter().flat_map(Step::uses));
        for buffer in own {
            let roles = || uses.iter().filter(|(view, _)| view.buffer == *buffer).map(|(_, role)| role);
            let copies = usize::from(roles().any(|role| role.reads())) + usize::from(roles().any(|role| role.writes()));
            let [rows, columns] = plan.names.buffers[*buffer].shape;
            self.add(Work::Copy, [rows, Dim::ONE, columns], (&always, copies));
        }
        self.add_steps(&plan.body, (&always, 1));
    }

    fn add(&mut self, work: Work, sides: [Dim; 3], (guard, count): (&Guard, usize)) {
        *self.pieces.entry(Piece { work, sides, guard: guard.clone() }).or_default() += count;
    }

    fn add_steps(&mut self, steps: &[Step<Operation>], how_often @ (guard, count): (&Guard, usize)) {
        for step in steps {
            match step {
                Step::Do(operation) => self.add_operation(operation, how_often),
                Step::Nest(Control::Once(_), _) => {}
                // A fallback counts only at the sides that have no closed form.
                Step::Nest(Control::Rare, body) => {
                    let side = |step: &Step<Operation>| match step {
                        Step::Do(Operation::Lu { matrix, .. }) => Some(matrix.rows.extent.bound),
                        _ => None,
                    };
                    if let Some(side) = body.iter().find_map(side) {
                        self.add_steps(
                            body,
                            (&Guard { value: Affine::from(side) - (MAX_CLOSED_FORM + 1), is_exact: false }, count),
                        );
                    }
                }
                Step::Nest(control, body) if control.is_loop() => {
                    self.add_steps(body, (guard, MAX_PASSES.min(count * NOMINAL_PASSES)))
                }
                Step::If(Condition::Integer(Relation::Equal, value), [then, otherwise]) if value.is_static() => {
                    self.add_steps(then, (&Guard { value: value.clone(), is_exact: true }, count));
                    self.add_steps(otherwise, how_often);
                }
                Step::If(_, [usual, _]) if step.is_choice() => self.add_steps(usual, how_often),
                _ => step.bodies().iter().for_each(|body| self.add_steps(body, how_often)),
            }
        }
    }

    fn add_operation(&mut self, operation: &Operation, how_often: (&Guard, usize)) {
        let sides = |view: &View| view.shape().map(|extent| extent.bound);
        let mut factor = |[rows, columns]: [Dim; 2], inner: Dim| {
            self.add(Work::Product, [rows, inner, columns], how_often);
            self.add(Work::Pivots, [inner, Dim::ONE, Dim::ONE], how_often);
        };
        let [rows, columns] = match operation {
            Operation::Solve(equation) => {
                let shape @ [rows, columns] = sides(equation.unknown());
                factor(shape, if rows == Dim::ONE { columns } else { rows });
                shape
            }
            Operation::Lu { matrix, .. } => {
                let shape @ [side, _] = sides(matrix);
                factor(shape, side);
                return self.add(Work::Exchanges, [side; 3], how_often);
            }
            Operation::Qr(reflectors) => return factor(sides(&reflectors.matrix), sides(&reflectors.matrix)[1]),
            Operation::Reflect { reflectors, target, .. } => {
                return factor(sides(target), sides(&reflectors.matrix)[1]);
            }
            Operation::Basic(Basic::Invert { target, .. }) => {
                return self.add(Work::Division, [Dim::ONE, Dim::ONE, sides(target)[1]], how_often);
            }
            Operation::Basic(Basic::Reduce { shape, .. }) => shape.each_ref().map(|extent| extent.bound),
            Operation::Basic(Basic::Assign { target, .. }) => sides(target),
            _ => return,
        };
        for part in operation.formula().map(|formula| preorder([formula], Formula::parts)).unwrap_or_default() {
            let (work, inner) = match part {
                Formula::Product(product) => (Work::Product, product.left.columns.extent.bound),
                Formula::Zip(Zip::Divide, _) | Formula::Map(Map::Sqrt, _) => (Work::Division, Dim::ONE),
                Formula::Zip(..) | Formula::Map(..) | Formula::Sum(_) => (Work::Elementwise, Dim::ONE),
                _ => continue,
            };
            self.add(work, [rows, inner, columns], how_often);
        }
    }
}
