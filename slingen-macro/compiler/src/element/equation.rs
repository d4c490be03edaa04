//! The bottom of every derivation: an equation of one element.

use super::Lowering;
use crate::ir::element::{Scalar, Statement};
use crate::ir::{Collect, Equation, Map, Operand, Pivot, Term, Zip};
use crate::math::collections::prelude::*;
use crate::synthesize::{ScalarEquation, scalar_unknowns, solve_scalar};

/// The known factors of a term, but for those with a unit diagonal.
fn coefficients<'a>(equation: &'a Equation, term: &Term) -> Vec<&'a Operand> {
    let counts = |slot: &usize| !equation.hlac.slots[*slot].unknown && !equation.hlac.slots[*slot].structure.is_unit();
    term.factors.iter().map(|factor| factor.slot).filter(counts).map(|slot| &equation.operands[slot]).collected()
}

fn pivot(equation: &Equation, is_root: bool) -> Pivot {
    let unknown = equation.unknown();
    equation.source.pivot(is_root, &unknown.t_if(unknown.transposed).rows.start, false)
}

impl Lowering<'_> {
    pub(super) fn solve(&mut self, equation: &Equation) {
        let hlac = &equation.hlac;
        for slot in hlac.unknowns().filter(|slot| hlac.slots[*slot].structure.is_unit()) {
            if equation.operands[slot].view.filled {
                self.store(&equation.operands[slot].view, Scalar::number(1.0));
            }
        }
        let (unknown, is_root) = match solve_scalar(hlac) {
            Ok(ScalarEquation::Linear(slot)) => (&equation.operands[slot], false),
            Ok(ScalarEquation::Quadratic(slot)) => (&equation.operands[slot], true),
            Ok(ScalarEquation::Trivial) => return,
            Err(_) => return self.fault = Some("a scalar equation is neither linear nor a square"),
        };
        let (terms, known): (Vec<&Term>, Vec<&Term>) =
            hlac.terms.iter().partition(|term| scalar_unknowns(hlac, term).count() > 0);
        let mut right = self.element(&equation.right);
        if let Some(known) = self.sum_of_coefficients(equation, &known) {
            right = right.zip(Zip::Subtract, known);
        }
        let quotient = self.divide(equation, &terms, right);
        self.store(&unknown.view, quotient);
        let value = Scalar::load(&unknown.view);
        let (is_pivot, inverse) =
            (hlac.is_tied() && unknown.reciprocals.is_some(), Scalar::number(1.0).zip(Zip::Divide, value.clone()));
        if is_root || is_pivot && equation.is_definite {
            self.push(Statement::Test(value.clone(), pivot(equation, true)));
        } else if is_pivot {
            self.push(Statement::Test(value.clone().map(Map::Abs), pivot(equation, false)));
        }
        if let Some(memory) = unknown.reciprocals.as_ref().filter(|_| is_root || is_pivot) {
            // The reciprocal of a root is `√a/a`, so that the division need not wait for the root.
            self.store(
                memory,
                if is_root { inverse.zip(Zip::Multiply, value.clone().map(Map::Sqrt)) } else { inverse },
            );
        }
        if is_root {
            self.store(&unknown.view, value.map(Map::Sqrt));
        }
    }

    fn sum_of_coefficients(&mut self, equation: &Equation, terms: &[&Term]) -> Option<Scalar> {
        let mut sum: Option<Scalar> = None;
        for term in terms {
            let scale = term.scale.map(|scale| self.element(&equation.scales[scale]));
            let factors = coefficients(equation, term).into_iter().map(|operand| Scalar::load(&operand.view));
            let product =
                scale.into_iter().chain(factors).reduce(|a, b| a.zip(Zip::Multiply, b)).unwrap_or(Scalar::number(1.0));
            sum = Some(match sum {
                Some(sum) => sum.zip(if term.negated { Zip::Subtract } else { Zip::Add }, product),
                None if term.negated => product.map(Map::Negate),
                None => product,
            });
        }
        sum
    }

    /// `right` over the coefficient of the unknown, by the reciprocals that are kept or else by a new one.
    fn divide(&mut self, equation: &Equation, terms: &[&Term], right: Scalar) -> Scalar {
        if let [term @ Term { scale: None, .. }] = terms {
            let kept: Option<Vec<Scalar>> = coefficients(equation, term)
                .iter()
                .map(|operand| operand.reciprocals.as_ref().map(Scalar::load))
                .collected();
            if let Some(kept) = kept {
                let right = if term.negated { right.map(Map::Negate) } else { right };
                return kept.into_iter().fold(right, |value, reciprocal| value.zip(Zip::Multiply, reciprocal));
            }
        }
        let Some(coefficient) = self.sum_of_coefficients(equation, terms) else { return right };
        right.zip(Zip::Multiply, self.tested_reciprocal(coefficient, pivot(equation, false)))
    }
}
