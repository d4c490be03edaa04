//! The version of an operation for operands that outgrow the cache.
//!
//! It has one more level of blocks. An equation gets it from the same derived algorithms, applied once more, and a
//! product is cut along all three of its dimensions.

use super::Builder;
use crate::ir::{Basic, Formula, Grain, Operation, View, Zip};
use crate::math::{Dim, Extent, Range, Structure};

/// Whether a length can be more than one block of the cache.
pub fn is_long(extent: &Extent) -> bool {
    match (extent.bound, Grain::Cache.bound()) {
        (Dim::Literal(bound), Dim::Literal(block)) => bound > block,
        _ => true,
    }
}

/// Whether an operation does cubic work on operands that can be that large.
pub fn gains(operation: &Operation) -> bool {
    let is_cubic = match operation {
        Operation::Basic(Basic::Assign { target, value } | Basic::AssignTransposed { target, value, .. }) => {
            !target.is_line() && value.has_products()
        }
        Operation::Solve(equation) => !equation.unknown().is_line(),
        Operation::Lu { .. } | Operation::Qr(_) => true,
        Operation::Reflect { target, .. } => !target.is_line(),
        _ => false,
    };
    is_cubic && operation.uses().iter().any(|(view, _)| view.shape().iter().all(is_long))
}

/// The size of an operand above which this version is the faster one. LU passes over its matrix for every quad, so
/// for it the first-level cache counts.
pub fn cached_bytes(operation: &Operation) -> usize {
    match operation {
        Operation::Lu { .. } => 40 << 10,
        Operation::Qr(_) | Operation::Reflect { .. } => 512 << 10,
        _ => 2 << 20,
    }
}

/// The inner length of a term that is a product, or a number times one.
fn inner_extent(term: &Formula) -> Option<&Extent> {
    match term {
        Formula::Product(product) => Some(&product.left.columns.extent),
        Formula::Zip(Zip::Multiply, pair) if matches!(pair[0], Formula::Scalar(_) | Formula::Constant(_)) => {
            inner_extent(&pair[1])
        }
        _ => None,
    }
}

impl Builder<'_> {
    /// As [`Builder::each_block`], with blocks of the cache, and no loop if one will do.
    fn cache_blocks(&mut self, extent: &Extent, build: impl FnOnce(&mut Self, [Range; 3])) {
        if !is_long(extent) {
            let empty = Range::from(Dim::Literal(0));
            return build(self, [empty.clone(), extent.clone().into(), empty]);
        }
        self.each_block(extent, Grain::Cache, false, build);
    }

    /// An sBLAC with products, in blocks of the cache.
    pub(super) fn assign_in_blocks(&mut self, target: &View, value: &Formula) {
        let by_columns = self.names.buffers.is_written_by_columns(target);
        let (target, value) = (target.t_if(by_columns), value.t_if(by_columns));
        let [_, all] = target.whole();
        self.cache_blocks(&target.rows.extent, |builder, [before, rows, after]| {
            if target.structure == Structure::General {
                return builder.block_row(&target, &value, &rows, &all);
            }
            builder.accumulate(
                View { structure: target.structure, ..target.raw_slice(&rows, &rows) },
                value.slice(&rows, &rows),
            );
            for (part, columns) in
                [(0, before), (2, after)].into_iter().filter(|(_, columns)| !columns.extent.len.is(0))
            {
                if target.structure.is_zero_at(1, part) {
                    builder.assign(target.raw_slice(&rows, &columns), Formula::ZERO);
                } else if target.structure.half().is_some_and(|half| half.contains(1, part)) {
                    builder.block_row(&target, &value, &rows, &columns);
                }
            }
        });
    }

    fn block_row(&mut self, target: &View, value: &Formula, rows: &Range, columns: &Range) {
        self.cache_blocks(&columns.extent, |builder, [_, block, _]| {
            let columns = columns.slice(&block);
            builder.accumulate(target.raw_slice(rows, &columns), value.slice(rows, &columns));
        });
    }

    /// Computes one block of a result, adding each long product to it a block at a time.
    fn accumulate(&mut self, target: View, value: Formula) {
        let terms = if let Formula::Sum(terms) = value { terms } else { vec![(false, value)] };
        let (long, rest): (Vec<_>, Vec<_>) =
            terms.into_iter().partition(|(_, term)| inner_extent(term).is_some_and(is_long));
        let (rest, so_far) = (Formula::sum(rest), Formula::Read(target.raw()));
        if rest != so_far || long.is_empty() || target.structure != Structure::General {
            self.basic(Basic::Assign { target: target.clone(), value: rest });
        }
        for (negated, term) in long {
            let Some(inner) = inner_extent(&term) else { continue };
            self.cache_blocks(inner, |builder, [_, inner, _]| {
                let part = term.with_leaves(&mut |leaf| match leaf {
                    Formula::Product(product) => {
                        let ([rows, _], [_, columns]) = (product.left.whole(), product.right.whole());
                        let factors = product.left.slice(&rows, &inner).zip(product.right.slice(&inner, &columns));
                        factors.map_or(Formula::ZERO, |(left, right)| Formula::product(left, right, false))
                    }
                    other => other.clone(),
                });
                let value = Formula::sum([(false, so_far.clone()), (negated, part)]);
                builder.basic(Basic::Assign { target: target.clone(), value });
            });
        }
    }

    /// A product that is summed in memory is transposed only when it is complete.
    pub(super) fn assign_then_transpose(&mut self, target: &View, across: &View, is_kept: bool, value: &Formula) {
        let mut target = target.clone();
        if !is_kept {
            let is_transposed = self.names.buffers.is_written_by_columns(&target);
            let [rows, columns] = target.t_if(is_transposed).shape();
            target = self.names.buffers.scratch(&rows, &columns).t_if(is_transposed);
        }
        self.assign(target.clone(), value.clone());
        self.basic(match target.structure {
            Structure::General => Basic::Assign { target: across.clone(), value: Formula::Read(target) },
            _ => Basic::Mirror { target: target.filled_as(Structure::SYMMETRIC), source: target },
        });
    }
}
