//! Chooses for each temporary whether it is stored by rows or by columns.

use crate::ir::{Axis, Basic, BufferId, Buffers, Equation, Formula, Home, Operation, Plan, Step, Use, View, walk};
use crate::math::Structure;
use crate::math::collections::prelude::*;
use crate::math::collections::{SortedMap, SortedSet};

// Costs are in rough units of half a transposition of a matrix.
const TRANSPOSED_LOAD: u32 = 2;
const TRANSPOSED_COPY: u32 = 4;
/// A solve along the lanes of a register is a serial chain of shuffles.
const ALONG_LANES: u32 = 12;
/// A matrix that cannot be packed beforehand is gathered element by element in the innermost loop.
const GATHERED: u32 = 24;
/// A solve for one vector waits longer for inner products than for scaled rows.
const INNER_PRODUCTS: u32 = 1;

/// Changes the order of one temporary at a time for as long as that lowers the cost.
pub fn orient(plan: &mut Plan<Operation>) {
    let buffers = &mut plan.names.buffers;
    let operations: Vec<&Operation> = walk(&plan.body)
        .into_iter()
        .filter_map(|step| if let Step::Do(operation) = step { Some(operation) } else { None })
        .collected();
    let mut users: SortedMap<BufferId, Vec<usize>> = SortedMap::new();
    for (at, operation) in operations.iter().enumerate() {
        operation.uses().iter().for_each(|(view, _)| users.entry(view.buffer).or_default().push(at));
    }
    let groups = groups(&operations, buffers);
    for _ in 0..2 {
        for group in &groups {
            let affected: SortedSet<usize> = group.iter().flat_map(|buffer| &users[buffer]).copied().collected();
            let total = |buffers: &Buffers| affected.iter().map(|at| cost(operations[*at], buffers)).sum::<u32>();
            let toggle = |buffers: &mut Buffers| group.iter().for_each(|buffer| buffers[*buffer].by_columns ^= true);
            let before = total(buffers);
            if before > 0 {
                toggle(buffers);
                if total(buffers) >= before {
                    toggle(buffers);
                }
            }
        }
    }
}

/// The temporaries whose order is free. The unknowns of one equation have the same order.
fn groups(operations: &[&Operation], buffers: &Buffers) -> Vec<Vec<BufferId>> {
    let updated = operations.iter().flat_map(|operation| operation.uses()).filter(|(_, role)| *role == Use::Update);
    let mut seen: SortedSet<BufferId> = updated.map(|(view, _)| view.buffer).collected();
    let mut groups = Vec::new();
    for operation in operations.iter().filter(|operation| !matches!(operation, Operation::Qr(_))) {
        let written = operation.uses().into_iter().filter(|(_, role)| role.writes()).map(|(view, _)| view.buffer);
        let is_free = |buffer: &BufferId| buffers[*buffer].home == Home::Scratch && !buffers[*buffer].is_line();
        groups.push(written.filter(is_free).filter(|buffer| seen.insert(*buffer)).collected::<Vec<_>>());
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// Whether `view`, in a statement that is transposed if `by_columns`, cannot be loaded along its rows.
pub fn is_strided(view: &View, by_columns: bool, buffers: &Buffers) -> bool {
    view.structure != Structure::SYMMETRIC && buffers.has_contiguous_rows(view) == by_columns
}

fn cost(operation: &Operation, buffers: &Buffers) -> u32 {
    match operation {
        Operation::Basic(Basic::Assign { target, value }) if !target.is_line() => {
            // A plain copy that is not transposed is likely to go away.
            let weight = if matches!(value, Formula::Read(_)) { 2 } else { 1 };
            weight * formula_cost(value, buffers.is_written_by_columns(target), buffers)
        }
        Operation::Solve(equation) => equation_cost(equation, buffers),
        Operation::Permute { target, source, .. } if !target.is_line() => {
            [target, source].iter().map(|view| 2 * TRANSPOSED_COPY * u32::from(is_strided(view, false, buffers))).sum()
        }
        _ => 0,
    }
}

fn formula_cost(formula: &Formula, by_columns: bool, buffers: &Buffers) -> u32 {
    let cost = |leaf: &Formula| match leaf {
        Formula::Read(view) if is_strided(view, by_columns, buffers) => TRANSPOSED_LOAD,
        Formula::Product(product)
            if is_strided(if by_columns { &product.left } else { &product.right }, by_columns, buffers) =>
        {
            TRANSPOSED_COPY
        }
        _ => 0,
    };
    formula.leaves().into_iter().map(cost).sum()
}

fn equation_cost(equation: &Equation, buffers: &Buffers) -> u32 {
    let (hlac, by_columns) = (&equation.hlac, buffers.is_written_by_columns(equation.unknown()));
    let is_vector = equation.unknown().is_line();
    let mut cost = if is_vector { 0 } else { formula_cost(&equation.right, by_columns, buffers) };
    for term in &hlac.terms {
        for factor in
            term.loaded_factors(by_columns).iter().filter(|factor| hlac.structure(**factor) != Structure::Diagonal)
        {
            cost += match hlac.slots[factor.slot].unknown {
                _ if !is_strided(&equation.factor(*factor), by_columns, buffers) => 0,
                unknown if is_vector => u32::from(!unknown) * INNER_PRODUCTS,
                true => GATHERED,
                false => TRANSPOSED_COPY,
            };
        }
    }
    let along_lanes =
        !is_vector && !hlac.is_tied() && !hlac.is_free(if by_columns { Axis::Rows } else { Axis::Columns });
    cost + u32::from(along_lanes) * ALONG_LANES
}
