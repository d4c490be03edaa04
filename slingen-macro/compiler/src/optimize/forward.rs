//! Load/store analysis. It knows which register each lane of a cell came from, so a store and its reload
//! become nothing, a shuffle, or a blend.

use super::numbering::Numbering;
use crate::ir::tile::{CellId, Op, Value, Width};
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use std::ops::Range;

/// For each row of each cell, the value that was put in each lane last.
#[derive(Default)]
pub struct Cells(HashMap<(CellId, usize), [Option<Value>; 4]>);

impl Cells {
    pub fn put(&mut self, cell: CellId, row: usize, lanes: Range<usize>, value: Value) {
        self.0.entry((cell, row)).or_default()[lanes].fill(Some(value));
    }

    /// A value of `width` that is right in `lanes`.
    pub fn get(&self, code: &mut Numbering, cell: CellId, row: usize, lanes: Range<usize>, width: Width) -> Value {
        let sources = self.0.get(&(cell, row)).copied().unwrap_or_default();
        let mut piece = |lane: usize| match sources[lane] {
            None => code.simplified(width, Op::Constant(0.0.into())),
            Some(value) if code.width(value) == width => value,
            Some(value) if width == Width::One => code.simplified(width, Op::Lane(value, lane)),
            Some(value) => code.simplified(width, Op::Splat(value)),
        };
        let first = piece(lanes.start);
        let changes = (lanes.start + 1..lanes.end).filter(|lane| sources[*lane] != sources[lane - 1]);
        let pieces: Vec<(usize, Value)> = changes.map(|lane| (lane, piece(lane))).collected();
        pieces
            .into_iter()
            .fold(first, |low, (lane, high)| code.simplified(width, Op::Splice([low, high], (lane as i64).into())))
    }
}
