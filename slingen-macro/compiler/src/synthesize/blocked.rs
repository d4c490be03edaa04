//! Applies derived algorithms to an equation's operands, until only sBLACs and equations of one tile are left.
//!
//! A block's updates are not applied on their own: they become the right side of its sub-equation, and so reach
//! the tile that solves it. That tile is then loaded once and stored once.

use super::Builder;
use super::algorithm::{Algorithm, Work};
use super::cache::is_long;
use super::pme::{Block, BlockTerm, Part, Position};
use crate::ir::{Axis, Blocks, Collect, Equation, Factor, Formula, Grain, Hlac, Operand, Statement, View};
use crate::math::collections::prelude::*;
use crate::math::{Dim, Extent, Half, Range, Structure};

/// Whether the rows, and the columns, of an equation are one block.
type Blocked = [bool; 2];

/// An equation inside the loop of one of its algorithms.
struct Iteration<'a> {
    equation: &'a Equation,
    parts: [Range; 3],
    grain: Grain,
    reversed: bool,
    /// The products of two factors that longer ones have needed so far.
    partial: Vec<([View; 2], View)>,
}

/// Whether a tile can solve along the lanes of a register: no term has more than a last triangle on its right.
fn solves_along_lanes(hlac: &Hlac) -> bool {
    let scales = |factor: &Factor| hlac.structure(*factor) == Structure::Diagonal;
    hlac.terms.iter().all(|term| hlac.side(term, Axis::Columns).iter().rev().skip(1).all(scales))
}

impl Builder<'_> {
    /// Solves an equation whose families are in the database. `variants` picks the algorithms, outermost first.
    pub(super) fn solve(&mut self, equation: Equation, variants: &[Option<usize>]) {
        let by_columns = self.names.buffers.is_written_by_columns(equation.unknown());
        let equation = equation.t_if(by_columns);
        if self.database.derive(&equation.hlac).is_err() {
            self.fault = Some("an equation has an algorithm, and its transpose has none");
        } else {
            let is_block =
                |extent: Extent| extent.is_one() || self.blocks.iter().flatten().any(|len| extent.len == (*len).into());
            let blocked = equation.shape().map(is_block);
            self.refine(equation, blocked, variants);
        }
    }

    /// Partitions an equation along its next side that is not yet one block, or else leaves it to the tile stage.
    fn refine(&mut self, equation: Equation, blocked: Blocked, variants: &[Option<usize>]) {
        let [rows, columns] = equation.shape();
        let cuts_for_cache = self.is_large && blocked == [false; 2];
        let is_one_block = cuts_for_cache && !is_long(&rows) && !is_long(&columns);
        let has_long_sums = equation.right.products().any(|product| is_long(&product.left.columns.extent));
        let equation = if is_one_block && has_long_sums { self.with_stored_right(equation) } else { equation };
        let hlac = &equation.hlac;
        let (axis, extent, grain) = match blocked {
            _ if cuts_for_cache && is_long(&rows) => (Axis::Rows, rows, Grain::Cache),
            _ if cuts_for_cache && is_long(&columns) => (Axis::Columns, columns, Grain::Cache),
            [false, _] => (Axis::Rows, rows, self.grain),
            [true, false] if !hlac.is_tied() && rows.is_one() => (Axis::Columns, columns, self.grain),
            [true, false] if !hlac.is_tied() && !hlac.is_free(Axis::Columns) => {
                (Axis::Columns, columns, if solves_along_lanes(hlac) { Grain::Register } else { Grain::Quad })
            }
            _ => return self.push(Statement::Solve(Box::new(equation))),
        };
        let Some(family) = self.database.family(hlac, axis) else {
            self.fault = Some("a sub-equation has not been derived");
            return;
        };
        let algorithm = family.algorithm(variants.first().copied().flatten());
        // Updates that do not wait for the lanes are made first, in tiles of the full width.
        let has_wide_work = grain == Grain::Register && equation.right.has_products();
        let equation =
            if algorithm.stores_updates() || has_wide_work { self.with_stored_right(equation) } else { equation };
        let blocks = Blocks::new(self.names, &extent, grain, algorithm.invariant.reversed);
        let mut iteration = Iteration {
            equation: &equation,
            parts: blocks.parts(),
            grain,
            reversed: blocks.reversed,
            partial: Vec::new(),
        };
        self.repeat(blocks, |builder| {
            builder.iterate(&mut iteration, algorithm, blocked, variants.get(1..).unwrap_or_default())
        });
    }

    /// The same equation with its right side in memory that may be updated: the unknown's, if there is only one.
    fn with_stored_right(&mut self, equation: Equation) -> Equation {
        let [rows, columns] = equation.shape();
        let is_alone = equation.hlac.unknowns().count() == 1;
        let work = if is_alone { equation.unknown().raw() } else { self.names.buffers.scratch(&rows, &columns) };
        if equation.right != Formula::Read(work.clone()) {
            self.assign(covered(&work, equation.hlac.half()), equation.right.clone());
        }
        Equation { right: Formula::Read(work), ..equation }
    }

    /// The body of the loop of `algorithm`.
    fn iterate(
        &mut self,
        iteration: &mut Iteration<'_>,
        algorithm: &Algorithm,
        blocked: Blocked,
        variants: &[Option<usize>],
    ) {
        let equation = iteration.equation;
        if equation.hlac.is_tied() {
            self.clear_row(iteration);
        }
        for Work { position, updates, solve } in &algorithm.body {
            let [rows, columns] = iteration.ranges(*position, equation.unknown());
            let base = equation.right.slice(&rows, &columns);
            let updates: Vec<(bool, Formula)> = updates.iter().map(|term| self.update(iteration, term)).collected();
            let right = Formula::sum([(false, base.clone())].into_iter().chain(updates));
            let Some(own) = solve else {
                let is_halved =
                    position[0] == position[1] && (position[0] != Some(1) || iteration.grain == Grain::Cache);
                match base {
                    Formula::Read(work) => {
                        self.assign(covered(&work, equation.hlac.half().filter(|_| is_halved)), right)
                    }
                    _ => self.fault = Some("an update has no memory to be stored in"),
                }
                continue;
            };
            let mut operands: Vec<Operand> = own.operands.iter().map(|block| iteration.operand(block)).collected();
            let is_off_diagonal = equation.hlac.is_tied() && position[0] != position[1];
            let is_mirrored = is_off_diagonal && operands[0].view.structure == Structure::SYMMETRIC;
            if is_off_diagonal {
                operands[0] = Operand { view: operands[0].view.raw(), reciprocals: None };
            }
            let solved = operands[0].view.clone();
            let inner = Equation {
                hlac: own.hlac.clone(),
                operands,
                right,
                scales: equation.scales.clone(),
                is_definite: equation.is_definite,
                source: equation.source.clone(),
            };
            let is_block = |part: u8| part == 1 && iteration.grain != Grain::Cache;
            self.refine(inner, [0, 1].map(|side| position[side].map_or(blocked[side], is_block)), variants);
            if is_mirrored {
                self.assign(View { transposed: solved.transposed, ..solved.t() }, Formula::Read(solved.t()));
            }
        }
    }

    /// Writes the zeros of the unknowns' present rows, so that later iterations can read them without a mask.
    fn clear_row(&mut self, iteration: &Iteration<'_>) {
        let equation = iteration.equation;
        // A unit triangle whose diagonal holds another unknown is read through a mask, but its rows are loaded whole.
        let is_cleared =
            |slot: &usize| equation.operands[*slot].view.filled || equation.hlac.slots[*slot].structure.is_unit();
        for slot in equation.hlac.unknowns().filter(is_cleared) {
            for part in [0, 2].into_iter().filter(|part| equation.hlac.slots[slot].structure.is_zero_at(1, *part)) {
                self.assign(
                    equation.operands[slot].view.raw_slice(&iteration.parts[1], &iteration.parts[part]),
                    Formula::ZERO,
                );
            }
        }
    }

    /// A term as it is added to a right side. All but its last product go to temporaries, the smallest first.
    fn update(&mut self, iteration: &mut Iteration<'_>, term: &BlockTerm) -> (bool, Formula) {
        let mut factors: Vec<View> = term.blocks.iter().map(|block| iteration.operand(block).view).collected();
        while factors.len() > 2 {
            let size = |at: &usize| weight(&factors[*at].rows.extent) * weight(&factors[at + 1].columns.extent);
            let at = (0..factors.len() - 1).min_by_key(size).unwrap_or(0);
            let pair = [factors[at].clone(), factors.remove(at + 1)];
            factors[at] = self.partial_product(iteration, pair);
        }
        let product = match <[View; 2]>::try_from(factors) {
            Ok([left, right]) => Formula::product(left, right, iteration.reversed),
            Err(mut alone) => Formula::read(alone.pop()),
        };
        let form = &iteration.equation.hlac.terms[term.term];
        (
            !form.negated,
            form.scale.map_or(product.clone(), |scale| iteration.equation.scales[scale].clone().times(product)),
        )
    }

    fn partial_product(&mut self, iteration: &mut Iteration<'_>, pair: [View; 2]) -> View {
        if let Some((_, product)) = iteration.partial.iter().find(|(factors, _)| *factors == pair) {
            return product.clone();
        }
        let product = self.names.buffers.scratch(&pair[0].rows.extent, &pair[1].columns.extent);
        self.assign(product.clone(), Formula::product(pair[0].clone(), pair[1].clone(), iteration.reversed));
        iteration.partial.push((pair, product.clone()));
        product
    }
}

/// A measure of a length that puts a block below anything symbolic.
fn weight(extent: &Extent) -> i64 {
    match extent.bound {
        Dim::Literal(bound) => bound.min(1 << 10),
        Dim::Size(_) | Dim::Derived(_) => 1 << 10,
    }
}

/// `view` as the target of an assignment that need only compute `half`.
fn covered(view: &View, half: Option<Half>) -> View {
    half.map_or(view.clone(), |half| view.seen_as(Structure::Symmetric { stored: Some(half) }))
}

impl Iteration<'_> {
    fn ranges(&self, position: Position, of: &View) -> [Range; 2] {
        let range = |part: Part, whole: Range| part.map_or(whole, |part| self.parts[usize::from(part)].clone());
        let [rows, columns] = of.whole();
        [range(position[0], rows), range(position[1], columns)]
    }

    fn operand(&self, block: &Block) -> Operand {
        let Operand { view, reciprocals } = &self.equation.operands[block.slot];
        let [rows, columns] = self.ranges(block.position, view);
        let part = view.slice(&rows, &columns).unwrap_or_else(|| view.raw_slice(&rows, &columns));
        let reciprocals = reciprocals.as_ref().map(|row| row.raw_slice(&Range::unit(0), &columns));
        Operand { view: part.t_if(block.transposed), reciprocals }
    }
}
