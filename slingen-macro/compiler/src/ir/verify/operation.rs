//! The shapes and structures of one statement, and the forms that a stage must have removed.

use super::control::{in_scope, integers};
use super::unit::Scope;
use super::{Checked, Stage, ensure};
use crate::ir::{
    Axis, Basic, Equation, Formula, Home, Indices, Names, Operation, Plan, Statement, Step, Transfer, View, walk,
};
use crate::math::collections::prelude::*;
use crate::math::{Dim, Extent, Structure};

/// The rows of a tile.
const BLOCK_ROWS: i64 = 4;

pub(super) struct Checker<'a> {
    names: &'a Names,
    stage: Stage,
    /// Whether a requirement can make two lengths equal that are spelled differently.
    has_equations: bool,
}

impl<'a> Checker<'a> {
    pub fn new<L>(plan: &'a Plan<L>, stage: Stage) -> Self {
        let mut required = Vec::new();
        for step in walk(&plan.body) {
            if let Step::Require(requirement) = step {
                required.push(requirement);
            }
        }
        // An arm of an ambiguous product states each of its equations as two inequalities.
        let has_equations =
            required.iter().any(|it| it.exact || required.iter().any(|other| (&it.value + &other.value).is(0)));
        Self { names: &plan.names, stage, has_equations }
    }

    pub fn operation(&self, operation: &Operation) -> Checked {
        for (view, _) in operation.uses() {
            let is_shared = matches!(self.names.buffers[view.buffer].home, Home::Shared(_));
            ensure(self.stage != Stage::Rewrite || !is_shared, || "a buffer already shares memory".to_owned())?;
        }
        match operation {
            Operation::Basic(basic) => self.basic(basic),
            Operation::Solve(equation) => self.equation(equation),
            Operation::Permute { target, source, permutation, .. } => {
                self.shape(source, &target.shape())?;
                self.permutation(permutation, &target.rows.extent)
            }
            Operation::Lu { matrix, permutation, .. } => {
                self.square(matrix)?;
                self.permutation(permutation, &matrix.rows.extent)
            }
            Operation::Qr(q) => self.shape(&q.weights, &[Dim::ONE.into(), q.matrix.columns.extent.clone()]),
            Operation::Reflect { reflectors, target, .. } => {
                self.same(target, &target.rows.extent, &reflectors.matrix.rows.extent)
            }
        }
    }

    pub fn statement(&self, statement: &Statement, scope: &mut Scope<'_>) -> Checked {
        let operation = match statement {
            Statement::Basic(basic) => Operation::Basic(Basic::clone(basic)),
            Statement::Solve(equation) => {
                let is_block = matches!(equation.shape()[0].bound, Dim::Literal(..=BLOCK_ROWS));
                ensure(is_block, || format!("`{}` is not cut into blocks", self.names.show(&**equation)))?;
                Operation::Solve(Equation::clone(equation))
            }
        };
        for (view, role) in operation.uses() {
            in_scope(integers(view), &scope.indices, self.names)?;
            scope.record(view.buffer, role);
        }
        self.operation(&operation)
    }

    fn same(&self, view: &View, ours: &Extent, wanted: &Extent) -> Checked {
        let differ = match (&ours.len - &wanted.len).literal() {
            Some(difference) => difference != 0,
            None => !self.has_equations && ours.len.dim().is_some() && wanted.len.dim().is_some(),
        };
        let (view, [ours, wanted]) = (self.names.show(view), [ours, wanted].map(|side| self.names.show(&side.len)));
        ensure(!differ, || format!("`{view}` has the wrong shape: a side of {ours} stands for one of {wanted}"))
    }

    fn shape(&self, view: &View, wanted: &[Extent; 2]) -> Checked {
        view.shape().iter().zip(wanted).try_for_each(|(ours, wanted)| self.same(view, ours, wanted))
    }

    fn square(&self, view: &View) -> Checked {
        self.same(view, &view.columns.extent, &view.rows.extent)
    }

    fn permutation(&self, view: &View, len: &Extent) -> Checked {
        ensure(self.names.buffers[view.buffer].holds_indices, || {
            format!("`{}` holds no indices", self.names.show(view))
        })?;
        self.same(view, &view.rows.extent, len)
    }

    fn basic(&self, basic: &Basic) -> Checked {
        match basic {
            Basic::AssignTransposed { .. } if self.stage == Stage::Rewrite => {
                Err("a result is already stored transposed".to_owned())
            }
            Basic::Assign { target, value } | Basic::AssignTransposed { target, value, .. } => {
                ensure(!self.names.buffers[target.buffer].holds_indices, || {
                    "numbers are assigned to indices".to_owned()
                })?;
                if target.structure != Structure::General {
                    self.square(target)?;
                }
                self.formula(value, &target.shape())?;
                self.is_packed(value, target)
            }
            Basic::Mirror { target, source } => {
                let has_half = matches!(source.structure, Structure::Symmetric { stored: Some(_) });
                ensure(has_half, || format!("`{}` is mirrored, but names no stored half", self.names.show(source)))?;
                self.square(source).and_then(|()| self.shape(target, &source.shape()))
            }
            Basic::Reduce { target, value, shape, .. } => {
                ensure(!value.has_products(), || "a reduction holds a product".to_owned())?;
                self.formula(value, shape).and_then(|()| self.shape(target, &[Dim::ONE.into(), Dim::ONE.into()]))
            }
            Basic::Transfer(
                Transfer::Fetch { sequence, target: matrix, .. } | Transfer::Put { sequence, source: matrix, .. },
            ) => {
                ensure(matrix.filled, || format!("`{}` is not all in memory", self.names.show(matrix)))?;
                self.shape(matrix, &sequence.shape())
            }
            Basic::Transfer(Transfer::Commit(_)) => Ok(()),
            Basic::Invert { target, pivots, .. } => self.formula(pivots, &target.shape()),
            Basic::Exchange([a, b]) | Basic::Indices(Indices::Swap([a, b]) | Indices::Copy([a, b])) => {
                self.shape(a, &b.shape())
            }
            Basic::Indices(Indices::Reset(view) | Indices::Validate(view, _) | Indices::Sign([_, view])) => {
                self.permutation(view, &view.rows.extent)
            }
        }
    }

    fn equation(&self, equation: &Equation) -> Checked {
        let (hlac, shape) = (&equation.hlac, equation.shape());
        ensure(hlac.slots.len() == equation.operands.len(), || "an equation lacks an operand".to_owned())?;
        for (slot, operand) in hlac.slots.iter().zip(&equation.operands) {
            if slot.unknown { self.shape(&operand.view, &shape) } else { self.square(&operand.view) }?;
        }
        for term in &hlac.terms {
            let views = Vec::of(term.factors.iter().map(|factor| equation.factor(*factor)));
            views.windows(2).try_for_each(|pair| self.same(&pair[1], &pair[1].rows.extent, &pair[0].columns.extent))?;
        }
        self.formula(&equation.right, &shape)?;
        self.is_packed(&equation.right, equation.unknown())
    }

    fn formula(&self, formula: &Formula, shape @ [rows, columns]: &[Extent; 2]) -> Checked {
        let one = Extent::from(Dim::ONE);
        match formula {
            Formula::Read(view) => self.shape(view, shape),
            Formula::Scalar(view) => self.shape(view, &[one.clone(), one]),
            Formula::Diagonal(view) => self.shape(view, &[columns.clone(), columns.clone()]),
            Formula::Spread(axis, line) => {
                self.formula(line, &[one, if *axis == Axis::Rows { rows } else { columns }.clone()])
            }
            Formula::Product(product) => {
                let inner = &product.left.columns.extent;
                self.shape(&product.left, &[rows.clone(), inner.clone()])?;
                self.shape(&product.right, &[inner.clone(), columns.clone()])
            }
            _ => formula.parts().into_iter().try_for_each(|part| self.formula(part, shape)),
        }
    }

    /// The layout stage leaves no factor of a matrix product that would have to be read through a mask.
    fn is_packed(&self, formula: &Formula, target: &View) -> Checked {
        let mut factors = formula.products().flat_map(|product| [&product.left, &product.right]);
        let masked = factors.find(|it| self.stage == Stage::Layout && !target.is_line() && !it.is_line() && !it.filled);
        masked.map_or(Ok(()), |factor| Err(format!("the factor `{}` is not packed", self.names.show(factor))))
    }
}
