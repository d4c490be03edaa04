//! What a `Sym`, `PD` or `PSD` operand holds while it passes through a value that is not symmetric.

use super::{Interpreter, Stop};
use crate::Matrix;
use slingen_compiler::check::{Access, Expr, Home, StorageId};
use slingen_compiler::math::Structure;
use std::ops::Range;

impl Interpreter<'_> {
    fn storage(&self, access: &Access) -> StorageId {
        self.program.operands[access.operand].storage
    }

    pub(super) fn is_lopsided(&self, matrix: &Matrix) -> bool {
        matrix.zip(&matrix.t(), |a, b| a - b).largest() > self.noise.slack() * matrix.largest()
    }

    /// The elements that a read of a symmetric operand sees. Only the statement that updates the operand sees a value
    /// that is not symmetric. Where the language leaves it open whether an element has been mirrored, it is NaN.
    pub(super) fn symmetric_contents(&mut self, access: &Access) -> Result<Matrix, Stop> {
        let id = self.storage(access);
        let mirrored = self.results.memory[id].clone();
        let plain = self.plain[id].clone().unwrap_or_else(|| mirrored.clone());
        let spans = |target: &Access| self.ranges(target).contains(&(0..mirrored.rows));
        let is_written_whole = |range: &slingen_compiler::math::Range| *range == self.program.storages[id].rows.into();
        let either = plain.zip(&mirrored, |a, b| if a == b { a } else { f64::NAN });
        match &self.target {
            Some(target @ Access { operand, slice: Some(ranges) }) if *operand == access.operand => {
                if target == access || ranges.iter().any(is_written_whole) {
                    return Ok(plain);
                }
                if spans(target) || self.ranges(target) == self.ranges(access) {
                    return Ok(either);
                }
            }
            Some(target) if target.operand == access.operand => {
                if plain == mirrored {
                    return Ok(plain);
                }
            }
            target => {
                let may_feed =
                    target.as_ref().is_none_or(|it| self.program.storages[self.storage(it)].home == Home::Local);
                self.plain[id] = Some(either.clone());
                if may_feed && access.slice.is_some() && !self.is_lopsided(&mirrored) {
                    return Ok(either);
                }
            }
        }
        if self.is_lopsided(&mirrored) { Err(Stop::Unspecified) } else { Ok(mirrored) }
    }

    /// Keeps up what a plain array would hold, before `value` is written to a slice. A slice that is computed from the
    /// operand itself is not mirrored there.
    pub(super) fn write_plain(&mut self, access: &Access, value: &Matrix, sources: &[&Expr]) {
        let (id, structure) = (self.storage(access), self.program.operands[access.operand].properties.structure);
        if structure != Structure::SYMMETRIC || access.slice.is_none() {
            self.plain[id] = None;
            return;
        }
        let reads = Vec::from_iter(sources.iter().flat_map(|it| it.parts()).filter_map(Expr::access));
        let is_update = reads.iter().any(|read| read.operand == access.operand);
        let may_be_update = reads.iter().any(|read| self.program.storages[self.storage(read)].home == Home::Local);
        let [rows, columns] = self.ranges(access);
        let mut plain = self.plain[id].take().unwrap_or_else(|| self.results.memory[id].clone());
        let elements = |rows: Range<usize>| rows.flat_map(|row| columns.clone().map(move |column| (row, column)));
        let at = |(row, column): (usize, usize)| value[(row - rows.start, column - columns.start)];
        for (row, column) in elements(rows.clone()).filter(|_| !is_update) {
            plain[(column, row)] = if may_be_update { f64::NAN } else { at((row, column)) };
        }
        elements(rows.clone()).for_each(|element| plain[element] = at(element));
        self.plain[id] = Some(plain);
    }
}
