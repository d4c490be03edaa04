//! Packing: an operand that a matrix product would read across its rows, or through a mask, is copied first.
//! That costs O(n²) beside the product's O(n³), so products with a vector never pack.

use super::orient::is_strided;
use crate::ir::{Basic, Buffers, Equation, Formula, Home, Operation, Plan, Step, View};
use crate::math::Structure;
use crate::math::collections::HashMap;

/// Inserts the copies. One serves all later statements of its block.
pub fn pack(plan: &mut Plan<Operation>) {
    plan.body = block(std::mem::take(&mut plan.body), HashMap::new(), &mut plan.names.buffers);
}

struct Packer<'a> {
    buffers: &'a mut Buffers,
    /// Copies by rows, by what they are copies of.
    copies: HashMap<View, View>,
    out: Vec<Step<Operation>>,
}

fn block(steps: Vec<Step<Operation>>, copies: HashMap<View, View>, buffers: &mut Buffers) -> Vec<Step<Operation>> {
    let mut packer = Packer { buffers, copies, out: Vec::new() };
    for mut step in steps {
        for body in step.bodies_mut() {
            *body = block(std::mem::take(body), packer.copies.clone(), packer.buffers);
        }
        match &mut step {
            Step::Do(Operation::Basic(Basic::Assign { target, value })) if !target.is_line() => {
                packer.formula(value, target)
            }
            Step::Do(Operation::Solve(equation)) if !equation.unknown().is_line() => packer.equation(equation),
            _ => {}
        }
        packer.out.push(step);
    }
    packer.out
}

impl Packer<'_> {
    /// A copy of `view` whose rows are contiguous in a statement that is transposed if `by_columns`.
    fn copy(&mut self, view: &View, by_columns: bool) -> View {
        let source = view.t_if(by_columns);
        if let Some(copy) = self.copies.get(&source) {
            return copy.t_if(by_columns);
        }
        let mut copy = self.buffers.scratch(&source.rows.extent, &source.columns.extent);
        if source.is_principal() {
            copy = copy.filled_as(source.structure);
        }
        self.out.push(Step::Do(Operation::assign(copy.clone(), Formula::Read(source.clone()))));
        if !self.buffers[source.buffer].is_variable {
            self.copies.insert(source, copy.clone());
        }
        copy.t_if(by_columns)
    }

    /// `view`, fit to be a factor. Only one that is `loaded` as vectors needs contiguous rows.
    fn factor(&mut self, view: &View, by_columns: bool, loaded: bool) -> View {
        let across = is_strided(view, by_columns, self.buffers);
        match view.filled {
            _ if view.is_line() && !(loaded && across) => view.clone(),
            _ if loaded && across => self.copy(view, by_columns),
            false => self.copy(view, by_columns != across),
            true => view.clone(),
        }
    }

    fn formula(&mut self, formula: &mut Formula, target: &View) {
        let by_columns = self.buffers.is_written_by_columns(target);
        *formula = formula.with_leaves(&mut |leaf| match leaf {
            Formula::Product(product) => {
                // If one factor of a symmetric product must be copied, let it be one that is still in registers.
                let [broadcast, loaded] =
                    if by_columns { [&product.right, &product.left] } else { [&product.left, &product.right] };
                let is_ours = |view: &View| self.buffers[view.buffer].home == Home::Scratch;
                let swaps = product.is_symmetric
                    && is_strided(loaded, by_columns, self.buffers)
                    && is_ours(broadcast)
                    && !is_ours(loaded);
                let [left, right] = if swaps {
                    [product.right.t(), product.left.t()]
                } else {
                    [product.left.clone(), product.right.clone()]
                };
                let (left, right) =
                    (self.factor(&left, by_columns, by_columns), self.factor(&right, by_columns, !by_columns));
                Formula::product(left, right, product.reversed)
            }
            _ => leaf.clone(),
        });
    }

    /// An algorithm reads a triangular coefficient off its diagonal, with no mask, unless a third factor follows.
    fn equation(&mut self, equation: &mut Equation) {
        let unknown = equation.unknown().clone();
        self.formula(&mut equation.right, &unknown);
        let by_columns = self.buffers.is_written_by_columns(&unknown);
        for term in equation.hlac.terms.clone() {
            for &factor in term.loaded_factors(by_columns) {
                let (slot, view) = (equation.hlac.slots[factor.slot], equation.factor(factor));
                let is_needed = is_strided(&view, by_columns, self.buffers) || !view.filled && term.factors.len() > 2;
                if is_needed && !slot.unknown && matches!(slot.structure, Structure::Triangular { .. }) {
                    equation.operands[factor.slot].view = self.copy(&view, by_columns).t_if(factor.transposed);
                }
            }
        }
    }
}
