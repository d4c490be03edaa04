//! The second lowering: from operations to loops over single elements.
//!
//! Tiles put one problem across the lanes, which wastes most of them when it is small. Code on single elements is
//! generic over a *lane type* instead: one number, for a tiny problem that is inlined into its caller, or a register
//! with one problem of a batch to each lane.
//!
//! The algorithms are those of the synthesizer, with blocks of 1. What is left of them is sBLACs (`formula`), scalar
//! equations (`equation`) and work on permutations (`permutation`).

pub mod divergence;
mod equation;
mod footprint;
mod formula;
mod permutation;

pub use footprint::{Guard, Piece, Summary};

use crate::diagnostic::Diagnostic;
use crate::ir::element::{Scalar, Statement};
use crate::ir::{
    self, Basic, Blocks, BufferId, Collect, Condition, Control, Grain, Home, Map, Names, Number, Operation, Plan,
    Roles, Step, View, Zip, walk,
};
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use crate::math::{Extent, Half, Range, Structure};
use crate::synthesize::{self, Database};

/// The most operations of a program that is computed element by element, all in one function.
const MAX_OPERATIONS: usize = 256;

/// A program on single elements.
pub struct Elements {
    /// The program.
    pub plan: Plan<Statement>,
    /// What decides whether it runs.
    pub footprint: Summary,
}

/// Lowers a rewritten program, unless it is long or reaches the elements of a sequence. That of a batch has `roles`.
pub fn lower(
    plan: Plan<Operation>,
    roles: Option<&Roles>,
    database: &mut Database,
) -> Result<Option<Elements>, Vec<Diagnostic>> {
    let operations =
        Vec::of(walk(&plan.body).into_iter().filter_map(|step| if let Step::Do(it) = step { Some(it) } else { None }));
    if operations.len() > MAX_OPERATIONS
        || operations.iter().any(|it| matches!(it, Operation::Basic(Basic::Transfer(_))))
    {
        return Ok(None);
    }
    let mut footprint = Summary { intensity: footprint::intensity(&plan.body), ..Summary::default() };
    if let Some(roles) = roles {
        let is_own = |buffer: &BufferId| matches!(plan.names.buffers[*buffer].home, Home::Argument { storage, .. } if roles.slot(storage).is_some());
        footprint.add_batch(&plan, &Vec::of(plan.names.buffers.ids().filter(is_own)));
    }
    let Plan { mut names, body } = plan;
    let mut lowering = Lowering {
        names: &mut names,
        database,
        lookups: Vec::new(),
        permutation_lengths: HashMap::new(),
        out: Vec::new(),
        fault: None,
        errors: Vec::new(),
    };
    lowering.steps(body, &Lowering::operation);
    let Lowering { out: body, errors, .. } = lowering;
    let plan = Plan { names, body };
    footprint.add_shapes(&plan);
    if errors.is_empty() { Ok(Some(Elements { plan, footprint })) } else { Err(errors) }
}

struct Lowering<'a> {
    names: &'a mut Names,
    database: &'a mut Database,
    /// The entries of permutations that stand as indices here.
    lookups: Vec<permutation::Lookup>,
    /// The length of each permutation that a factorization has written.
    permutation_lengths: HashMap<BufferId, Extent>,
    out: Vec<Step<Statement>>,
    /// An invariant that was found broken in the current operation.
    fault: Option<&'static str>,
    errors: Vec<Diagnostic>,
}

impl Collect<Statement> for Lowering<'_> {
    fn body(&mut self) -> &mut Vec<Step<Statement>> {
        &mut self.out
    }
}

impl Lowering<'_> {
    /// Appends `steps`, with what `lower` makes of each statement.
    fn steps<L>(&mut self, steps: Vec<Step<L>>, lower: &dyn Fn(&mut Self, L)) {
        for step in steps {
            match step {
                Step::Do(statement) => lower(self, statement),
                Step::Require(requirement) => self.out.push(Step::Require(requirement)),
                Step::Jump(jump) => self.out.push(Step::Jump(jump)),
                Step::If(condition, arms) => {
                    let condition = self.with_plain_numbers(&condition);
                    let arms = arms.map(|arm| self.collect(|this| this.steps(arm, lower)));
                    self.out.push(Step::If(condition, arms));
                }
                Step::Nest(Control::Entry(index, entry), body) => {
                    self.looking_up(index, &entry, |this| this.steps(body, lower))
                }
                Step::Nest(Control::Largest(index, column), body) => {
                    self.at_largest(index, &column, |this| this.steps(body, lower))
                }
                Step::Nest(control, body) => self.nest(control, |this| this.steps(body, lower)),
            }
        }
    }

    /// The same condition, with each number whose address holds a looked-up index in memory of its own.
    fn with_plain_numbers(&mut self, condition: &Condition) -> Condition {
        condition.map(&mut |number| match number {
            Number::Element(view) if self.is_looked_up(&Scalar::load(view)) => {
                let plain = self.names.buffers.scalar();
                self.store(&plain, Scalar::load(view));
                Number::Element(plain)
            }
            other => other.clone(),
        })
    }

    fn operation(&mut self, operation: Operation) {
        match &operation {
            Operation::Permute { target, source, permutation, inverse } => {
                self.permute(target, source, permutation, *inverse)
            }
            _ => match synthesize::by_elements(&operation, self.names, self.database) {
                Ok(steps) => self.steps(steps, &Self::statement),
                Err(fault) => self.fault = Some(fault),
            },
        }
        let location = |fault| Diagnostic::internal(&operation.location(&self.names.buffers), fault);
        self.errors.add_all(self.fault.take().map(location));
    }

    fn statement(&mut self, statement: ir::Statement) {
        match statement {
            ir::Statement::Solve(equation) => self.solve(&equation),
            ir::Statement::Basic(basic) => self.basic(*basic),
        }
    }

    fn basic(&mut self, basic: Basic) {
        match basic {
            Basic::Assign { target, value } => {
                let half = if let Structure::Symmetric { stored } = target.structure { stored } else { None };
                let value = value.masked(target.structure, &0.into());
                self.each_element(&target, half, |this, rows, columns| {
                    let element = this.element(&value.slice(rows, columns));
                    this.store(&target.raw_slice(rows, columns), element);
                });
            }
            Basic::Mirror { target, source } => {
                self.each_element(&target, source.structure.half(), |this, rows, columns| {
                    for [to_rows, to_columns] in [[rows, columns], [columns, rows]] {
                        this.store(
                            &target.raw_slice(to_rows, to_columns),
                            Scalar::load(&source.raw_slice(rows, columns)),
                        );
                    }
                })
            }
            Basic::Reduce { target, reduction, value, shape } => {
                let total = self.reduce(reduction, &value, &shape);
                self.store(&target, total);
            }
            Basic::Invert { target, pivots, source } => self.each_element(&target, None, |this, rows, columns| {
                let pivot = this.element(&pivots.slice(rows, columns));
                let reciprocal = this.tested_reciprocal(pivot, source.pivot(false, &columns.start, false));
                this.store(&target.raw_slice(rows, columns), reciprocal);
            }),
            Basic::Exchange(rows) => self.exchange(&rows),
            Basic::Indices(indices) => self.indices(indices),
            Basic::AssignTransposed { .. } | Basic::Transfer(_) => {
                self.fault = Some("a statement has no form on elements")
            }
        }
    }

    /// Builds the steps for each index of `range`.
    fn each_index(&mut self, range: &Range, build: &mut dyn FnMut(&mut Self, &Range)) {
        if range.extent.is_one() {
            return build(self, range);
        }
        let blocks = Blocks::new(self.names, &range.extent, Grain::One, false);
        let index = Range::unit(&range.start + blocks.start);
        self.nest(Control::Blocks(blocks), |this| build(this, &index));
    }

    /// Builds the steps for the row and the column of each element of `view`, or of each in one `half` of it.
    fn each_element(&mut self, view: &View, half: Option<Half>, mut build: impl FnMut(&mut Self, &Range, &Range)) {
        let [rows, columns] = view.whole();
        self.each_index(&rows, &mut |this, row| {
            let columns = match half {
                None => columns.clone(),
                Some(Half::Upper) => Range::rest(&row.start, &columns.extent),
                Some(Half::Lower) => Extent::new(row.end(), columns.extent.bound).into(),
            };
            this.each_index(&columns, &mut |this, column| build(this, row, column));
        });
    }

    /// Writes the one element of `target`.
    fn store(&mut self, target: &View, value: Scalar) {
        let value = self.resolve_lookups(value);
        if self.is_looked_up(&Scalar::load(target)) {
            self.fault = Some("an element is written at an index that depends on data");
        }
        self.push(Statement::Store(target.into(), value));
    }

    /// `value`, computed once and here.
    fn keep(&mut self, value: Scalar) -> Scalar {
        let memory = self.names.buffers.scalar();
        self.store(&memory, value);
        Scalar::load(&memory)
    }

    /// `1/value`, after a test that fails for zero, for what is not finite, and for what has no finite reciprocal.
    fn tested_reciprocal(&mut self, value: Scalar, pivot: ir::Pivot) -> Scalar {
        let value = self.keep(value);
        self.push(Statement::Test(value.clone().map(Map::Abs), pivot));
        Scalar::number(1.0).zip(Zip::Divide, value)
    }
}
