//! Flops as a textbook counts them: nothing for a zero that the structure implies, or for a mirrored element.

use super::trace::{Counted, Trace};
use slingen_compiler::ir::{Axis, Basic, Equation, Factor, Formula, Map, Operation, Term, View};
use slingen_compiler::math::{Half, Structure};
use std::ops::Range;

/// The flops of one run of `operation`.
pub fn of(operation: &Operation, trace: &mut Trace<'_>) -> Counted<u64> {
    let shape = |trace: &Trace<'_>, view: &View| view.shape().map(|side| trace.of(&side.len).max(0));
    match operation {
        Operation::Basic(Basic::Assign { target, value } | Basic::AssignTransposed { target, value, .. }) => {
            let structure = match target.structure {
                Structure::Symmetric { stored: Some(half) } => Structure::triangular(half),
                structure => structure,
            };
            let computed = View { structure, ..target.clone() };
            each_element(shape(trace, target), trace, |trace, [row, column]| {
                if nonzero(&computed, Axis::Rows, row, trace).contains(&column) {
                    element(value, [row, column], trace)
                } else {
                    0
                }
            })
        }
        Operation::Basic(Basic::Reduce { value, shape, .. }) => {
            let shape = shape.each_ref().map(|side| trace.of(&side.len).max(0));
            each_element(shape, trace, |trace, at| element(value, at, trace) + i64::from(at != [0, 0]))
        }
        Operation::Basic(Basic::Invert { target, pivots, .. }) => {
            each_element(shape(trace, target), trace, |trace, at| element(pivots, at, trace) + 1)
        }
        Operation::Solve(equation) => {
            each_element(shape(trace, equation.unknown()), trace, |trace, at| unknown(equation, at, trace))
        }
        // An element is updated once for each pivot before it, and is then divided if it is one of `L`.
        Operation::Lu { matrix, .. } => {
            each_element(shape(trace, matrix), trace, |_, [row, column]| 2 * row.min(column) + i64::from(row > column))
        }
        // A reflection costs four flops on each element that it reaches.
        Operation::Qr(reflectors) => {
            each_element(shape(trace, &reflectors.matrix), trace, |_, [row, column]| 4 * (row.min(column) + 1))
        }
        Operation::Reflect { reflectors, target, .. } => {
            let [_, count] = shape(trace, &reflectors.matrix);
            each_element(shape(trace, target), trace, |_, [row, _]| 4 * count.min(row + 1))
        }
        Operation::Basic(_) | Operation::Permute { .. } => Ok(0),
    }
}

fn each_element(
    [rows, columns]: [i64; 2],
    trace: &mut Trace<'_>,
    flops: impl Fn(&Trace<'_>, [i64; 2]) -> i64,
) -> Counted<u64> {
    trace.spend(rows.saturating_mul(columns).saturating_mul(8))?;
    let elements = (0..rows * columns).map(|at| [at / columns, at % columns]);
    Ok(elements.map(|at| flops(trace, at).max(0) as u64).sum())
}

/// The flops of one element of a formula.
fn element(formula: &Formula, [row, column]: [i64; 2], trace: &Trace<'_>) -> i64 {
    let parts = || formula.parts().into_iter().map(|part| element(part, [row, column], trace)).sum::<i64>();
    match formula {
        Formula::Product(product) => (2 * products(&product.left, &product.right, [row, column], trace) - 1).max(0),
        Formula::Sum(terms) => terms.len() as i64 - 1 + parts(),
        Formula::Map(Map::Negate, _) => parts(),
        Formula::Map(..) | Formula::Zip(..) => 1 + parts(),
        Formula::Spread(Axis::Rows, line) if column == 0 => element(line, [0, row], trace),
        Formula::Spread(Axis::Columns, line) if row == 0 => element(line, [0, column], trace),
        Formula::Splice(splice) => {
            let is_low = splice.slope[0] * row + splice.slope[1] * column < trace.of(&splice.at);
            element(if is_low { &splice.low } else { &splice.high }, [row, column], trace)
        }
        _ => 0,
    }
}

/// The flops of one element of an equation. Each product on its left is a multiplication and a subtraction, but
/// for that of the unknown itself, which is one division or root.
fn unknown(equation: &Equation, at @ [row, column]: [i64; 2], trace: &Trace<'_>) -> i64 {
    let hlac = &equation.hlac;
    if !hlac.unknowns().any(|slot| hlac.covers(slot, row, column)) {
        return 0;
    }
    let [rows, columns] =
        [&equation.unknown().rows, &equation.unknown().columns].map(|side| trace.of(&side.extent.len));
    let term = |term: &Term| {
        let (factors, first) = (term.factors.as_slice(), hlac.unknowns_in(term).next().unwrap_or(0));
        let inner = if first > 0 { rows } else { columns };
        let on_left = |factor: &Factor, len| band(hlac.structure(*factor), 0, Axis::Rows, row, len);
        let on_right = |factor: &Factor, len| band(hlac.structure(*factor), 0, Axis::Columns, column, len);
        match factors {
            [left, .., right] if factors.len() == 2 || hlac.unknowns_in(term).count() > 1 => {
                2 * overlap(on_left(left, inner), on_right(right, inner))
            }
            [_] => 1,
            // The unknown is multiplied by one factor at a time.
            _ => {
                let left = factors[..first].iter().map(|factor| on_left(factor, rows));
                let right = factors[first + 1..].iter().map(|factor| on_right(factor, columns));
                left.chain(right).map(|line| 2 * (line.end - line.start)).sum()
            }
        }
    };
    hlac.terms.iter().map(term).sum::<i64>() - 1 + element(&equation.right, at, trace)
}

/// The products that are not zero in one element of `left * right`.
fn products(left: &View, right: &View, [row, column]: [i64; 2], trace: &Trace<'_>) -> i64 {
    overlap(nonzero(left, Axis::Rows, row, trace), nonzero(right, Axis::Columns, column, trace))
}

/// Where one of the rows, or of the columns, of `view` is not zero.
fn nonzero(view: &View, axis: Axis, index: i64, trace: &Trace<'_>) -> Range<i64> {
    let offset = trace.of(&view.rows.start) - trace.of(&view.columns.start);
    let along = if axis == Axis::Rows { &view.columns } else { &view.rows };
    band(view.structure, offset, axis, index, trace.of(&along.extent.len))
}

/// The same for lines of `len` elements of a `structure` whose diagonal starts in column `offset`.
fn band(structure: Structure, offset: i64, axis: Axis, index: i64, len: i64) -> Range<i64> {
    let (structure, diagonal) =
        if axis == Axis::Rows { (structure, index + offset) } else { (structure.transposed(), index - offset) };
    let start = if structure.is_zero_outside(Half::Upper) { diagonal.max(0) } else { 0 };
    start..if structure.is_zero_outside(Half::Lower) { len.min(diagonal + 1) } else { len }
}

fn overlap(a: Range<i64>, b: Range<i64>) -> i64 {
    (a.end.min(b.end) - a.start.max(b.start)).max(0)
}
