//! Follows the control flow of a plan for given sizes, without its numbers.

use crate::sizes::Sizes;
use slingen_compiler::ir::{Blocks, Control, Grain, Step};
use slingen_compiler::math::{Affine, Id, IndexId, Symbol};

/// The steps of counting after which it is given up: a few seconds' worth.
const PATIENCE: i64 = 300_000_000;

/// Counting would take too long. It is also what the counts are kept from overflowing by.
pub struct TooLong;

pub type Counted<T = ()> = Result<T, TooLong>;

/// The values of the sizes, and of the indices at one point of a run.
pub struct Trace<'a> {
    sizes: &'a Sizes,
    indices: Vec<i64>,
    /// ν, for a loop over blocks of one register.
    pub lanes: i64,
    patience: i64,
}

impl<'a> Trace<'a> {
    /// For a plan that has `indices` indices.
    pub fn new(sizes: &'a Sizes, indices: usize) -> Self {
        let mut values: Vec<i64> = sizes.indices.values().copied().collect();
        values.resize(indices, 0);
        Self { sizes, indices: values, lanes: 4, patience: PATIENCE }
    }

    pub fn of(&self, affine: &Affine) -> i64 {
        affine.evaluate(|symbol| match symbol {
            Symbol::Size(size) => self.sizes.sizes[size].value,
            Symbol::Index(index) => self.indices[index.index()],
        })
    }

    pub fn bind(&mut self, index: IndexId, value: i64) {
        self.indices[index.index()] = value;
    }

    pub fn spend(&mut self, steps: i64) -> Counted {
        self.patience -= steps.clamp(1, PATIENCE + 1);
        if self.patience < 0 { Err(TooLong) } else { Ok(()) }
    }

    /// Calls `visit` each time that a statement runs. Data is taken to be moderate, and to need no exchange of rows.
    pub fn steps<L>(&mut self, steps: &[Step<L>], visit: &mut dyn FnMut(&mut Self, &L) -> Counted) -> Counted {
        for step in steps {
            self.spend(1)?;
            match step {
                Step::Do(statement) => visit(self, statement)?,
                Step::Require(_) => {}
                Step::Nest(control, body) => self.nest(control, &mut |trace| trace.steps(body, visit))?,
            }
        }
        Ok(())
    }

    fn nest(&mut self, control: &Control, body: &mut dyn FnMut(&mut Self) -> Counted) -> Counted {
        match control {
            Control::For { index, start, end, step, .. } => {
                (self.of(start)..self.of(end)).step_by(*step as usize).try_for_each(|value| {
                    self.bind(*index, value);
                    self.spend(1).and_then(|()| body(self))
                })
            }
            Control::Blocks(blocks) => self.blocks(blocks, body),
            Control::If(value) if self.of(value) > 0 => body(self),
            Control::If(_) | Control::UnlessModerate(_) => Ok(()),
            Control::Largest(index, _) | Control::Entry(index, _) => {
                self.bind(*index, 0);
                body(self)
            }
        }
    }

    pub fn blocks(&mut self, blocks: &Blocks, body: &mut dyn FnMut(&mut Self) -> Counted) -> Counted {
        let grain = if blocks.grain == Grain::Quad { 4 } else { self.lanes };
        self.cut([blocks.start, blocks.len], self.of(&blocks.extent.len), grain, body)
    }

    /// Runs `body` for each piece of `0..total`, with its start and its length bound.
    pub fn cut(
        &mut self,
        [start, len]: [IndexId; 2],
        total: i64,
        grain: i64,
        body: &mut dyn FnMut(&mut Self) -> Counted,
    ) -> Counted {
        (0..total).step_by(grain as usize).try_for_each(|at| {
            self.bind(start, at);
            self.bind(len, grain.min(total - at));
            self.spend(1).and_then(|()| body(self))
        })
    }
}
