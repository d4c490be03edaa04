//! Statements on single elements, for one problem.

use super::memory::Place;
use super::register::{Lane, value_of};
use super::{Halt, Simulator};
use slingen_compiler::element::divergence;
use slingen_compiler::ir::element::{self, Fold, Scalar, Statement};
use slingen_compiler::ir::{BufferId, Condition, Indices, Plan, Step, walk};
use std::collections::HashMap;

/// The largest number whose reciprocal overflows.
const UNINVERTIBLE: f64 = f64::MIN_POSITIVE / 4.0;

/// For each body that only some lanes run, by its address, the buffers that it writes in all of them.
pub type Unmasked = HashMap<usize, Vec<BufferId>>;

/// Those of `plan`, where any condition on numbers may part the lanes.
pub fn unmasked(plan: &Plan<Statement>) -> Unmasked {
    let diverges = |condition: &Condition| condition.views().next().is_some();
    let (merged, mut unmasked) = (divergence::merged(plan, &diverges), Unmasked::new());
    for step in walk(&plan.body) {
        if divergence::is_divergent_loop(step) || matches!(step, Step::If(condition, _) if diverges(condition)) {
            for body in step.bodies() {
                let written = divergence::writes(body).into_iter().map(|(buffer, _)| buffer);
                unmasked.insert(body.as_ptr().addr(), written.filter(|buffer| !merged.contains(buffer)).collect());
            }
        }
    }
    unmasked
}

impl Simulator<'_> {
    pub(super) fn on_elements(&mut self, statement: &Statement) -> Result<(), Halt> {
        match statement {
            Statement::Store(place, value) => {
                let value = self.scalar(value, None)?.value;
                self.store.store(self.place(place), value)
            }
            Statement::Swap(places, condition) => {
                let [first, second] = places.each_ref().map(|place| self.place(place));
                let (a, b) = (self.store.load(first)?, self.store.load(second)?);
                let [a, b] = if self.is_true(condition, None)? { [b, a] } else { [a, b] };
                self.store.store(first, a).and_then(|()| self.store.store(second, b))
            }
            Statement::Test(value, pivot) => match self.scalar(value, None)?.value {
                value if value > UNINVERTIBLE && value.is_finite() => Ok(()),
                _ => Err(Halt::Failure { kind: pivot.failure, pivot: self.integers.of(&pivot.row) }),
            },
            Statement::Validate(view, name) => self.indices(&Indices::Validate(view.clone(), name.clone())),
        }
    }

    fn place(&self, place: &element::Place) -> Place {
        (place.buffer, place.at.each_ref().map(|at| self.integers.of(at)))
    }

    fn is_true(&mut self, condition: &Condition<Scalar>, total: Option<Lane>) -> Result<bool, Halt> {
        let numbers = condition.map(&mut |number| self.scalar(number, total));
        numbers.numbers().try_for_each(|number| number.clone().map(drop))?;
        Ok(numbers
            .evaluate(&|number| number.as_ref().ok().map(|lane| lane.value), &|value| Some(self.integers.of(value)))
            == Some(true))
    }

    /// `total` is the result so far of the innermost fold.
    fn scalar(&mut self, value: &Scalar, total: Option<Lane>) -> Result<Lane, Halt> {
        Ok(match value {
            Scalar::Constant(constant) => Lane::constant(value_of(*constant)),
            Scalar::Integer(value) => Lane::constant(self.integers.of(value) as f64),
            Scalar::Load(place) => Lane::data(self.store.load(self.place(place))?),
            Scalar::Map(function, inner) => self.scalar(inner, total)?.map(*function, &mut self.flops),
            Scalar::Zip(function, pair) => {
                self.scalar(&pair[0], total)?.zip(*function, self.scalar(&pair[1], total)?, &mut self.flops)
            }
            Scalar::AddProduct(negated, parts) => {
                let factors = [self.scalar(&parts[1], total)?, self.scalar(&parts[2], total)?];
                self.scalar(&parts[0], total)?.add_product(factors, *negated, self.target.has_fma(), &mut self.flops)
            }
            Scalar::Choose(condition, pair) => {
                let chosen = usize::from(!self.is_true(condition, total)?);
                // A choice by numbers is a blend, so the other side must be sound too.
                if condition.numbers().next().is_some() {
                    self.scalar(&pair[1 - chosen], total)?;
                }
                self.scalar(&pair[chosen], total)?
            }
            Scalar::Fold(fold) => self.fold(fold, total)?,
            Scalar::Total => total.ok_or_else(|| Halt::Fault("a total outside a fold".to_owned()))?,
        })
    }

    fn fold(
        &mut self,
        Fold { index, starts, ends, reversed, first, next }: &Fold,
        outer: Option<Lane>,
    ) -> Result<Lane, Halt> {
        let start = starts.iter().map(|bound| self.integers.of(bound)).max().unwrap_or(0);
        let end = ends.iter().map(|bound| self.integers.of(bound)).min().unwrap_or(0);
        let mut total = first.as_ref().map_or(Ok(Lane::constant(0.0)), |first| self.scalar(first, outer))?;
        for pass in start..end {
            self.integers.bind(*index, Some(if *reversed { start + end - 1 - pass } else { pass }));
            total = self.scalar(next, Some(total))?;
        }
        self.integers.bind(*index, None);
        Ok(total)
    }
}
