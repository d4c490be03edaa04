//! The paper's stage 3, on the unrolled code of each tile.
//!
//! One walk rebuilds a tile. It replaces cells by registers (`forward`), simplifies (`simplify`), computes equal
//! values once and outside the loops that they do not depend on (`numbering`); then what is unused goes
//! (`unused`), and roots share an instruction (`roots`). Last, edges of scratch become whole quads (`padding`).
//! Loops over blocks are unrolled later, by the runtime's `blocks`, since only rustc knows their lengths.

mod forward;
mod numbering;
mod padding;
mod roots;
mod simplify;
mod unused;

use crate::ir::Unit;
use crate::ir::tile::{Instruction, Loop, Op, Phase, Statement, Tile, Value};
use crate::ir::{Plan, Step};
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use forward::Cells;
use numbering::Numbering;

/// Optimizes every tile. With `forward` off, cells stay in memory.
pub fn optimize(Plan { names, body }: Plan<Unit<Statement>>, forward: bool) -> Plan<Unit<Statement>> {
    let statement = |statement: Statement| vec![Step::Do(statement.with_tiles(|tile| optimize_tile(&tile, forward)))];
    let mut body =
        Step::expand(body, &mut |unit| vec![Step::Do(unit.map(|steps| Step::expand(steps, &mut { statement })))]);
    padding::pad(&mut body, &names.buffers);
    Plan { names, body }
}

fn optimize_tile(old: &Tile, forward: bool) -> Tile {
    let mut rebuild =
        Rebuild { old, new: Numbering::default(), cells: forward.then(Cells::default), renamed: HashMap::new() };
    rebuild.body(&old.body);
    let (values, body) = rebuild.new.finish();
    let mut tile = Tile { values, body, cells: if forward { Default::default() } else { old.cells.clone() } };
    unused::remove(&mut tile);
    roots::pair(&mut tile);
    tile
}

struct Rebuild<'a> {
    old: &'a Tile,
    new: Numbering,
    cells: Option<Cells>,
    renamed: HashMap<Value, Value>,
}

impl Rebuild<'_> {
    fn body(&mut self, body: &[Instruction]) {
        for instruction in body {
            match instruction {
                Instruction::Let(value) => {
                    let renamed = self.value(*value);
                    self.renamed.insert(*value, renamed);
                }
                Instruction::Store(access, value) => {
                    self.new.store(access.buffer, Instruction::Store(access.clone(), self.renamed[value]));
                }
                Instruction::StoreQuads(access, steps, value) => {
                    self.new.store(
                        access.buffer,
                        Instruction::StoreQuads(access.clone(), steps.clone(), self.renamed[value]),
                    );
                }
                Instruction::Put(cell, row, lanes, value) => match &mut self.cells {
                    Some(cells) => cells.put(*cell, *row, lanes.clone(), self.renamed[value]),
                    None => self.new.append(Instruction::Put(*cell, *row, lanes.clone(), self.renamed[value])),
                },
                Instruction::Test(value, pivot) => self.new.test(self.renamed[value], pivot),
                Instruction::Loop(inner) => self.repeat(inner),
            }
        }
    }

    fn value(&mut self, value: Value) -> Value {
        let (width, mut op) = self.old.values[value].clone();
        op.operands_mut().iter_mut().for_each(|operand| *operand = self.renamed[operand]);
        match (&op, &self.cells) {
            (Op::Get(cell, row, lanes), Some(cells)) => cells.get(&mut self.new, *cell, *row, lanes.clone(), width),
            (Op::GetLane(cell, row, lane), Some(cells)) => {
                cells.get(&mut self.new, *cell, *row, *lane..lane + 1, width)
            }
            (Op::Get(..) | Op::GetLane(..), None) => self.new.unique(width, op),
            _ => self.new.simplified(width, op),
        }
    }

    fn repeat(&mut self, inner: &Loop) {
        let mut carry = |[carried, initial]: &[Value; 2]| {
            let renamed = self.new.carried(self.old.values[*carried].0);
            self.renamed.insert(*carried, renamed);
            [renamed, self.renamed[initial]]
        };
        let carried: Vec<[Value; 2]> = inner.carried.iter().map(&mut carry).collected();
        let mut phase = |phase: &Phase| {
            self.new.enter([inner.index].into_iter().chain(phase.stride.index()).collected());
            self.body(&phase.body);
            Phase {
                stride: phase.stride,
                next: phase.next.iter().map(|next| self.renamed[next]).collected(),
                body: self.new.leave(),
            }
        };
        let phases = inner.phases.iter().map(&mut phase).collected();
        self.new.close(Loop {
            index: inner.index,
            starts: inner.starts.clone(),
            ends: inner.ends.clone(),
            carried,
            phases,
        });
    }
}
