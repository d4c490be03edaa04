//! Removes the values that nothing stores or tests.

use crate::ir::tile::{Instruction, Op, Tile, Value, Width};
use crate::math::Arena;
use crate::math::collections::prelude::*;

pub fn remove(tile: &mut Tile) {
    let mut is_used = tile.values.map(|_| false);
    sweep(&mut tile.body, &tile.values, &mut is_used);
}

/// Walks backwards, so that each value's uses are known when it is reached. A loop is kept or dropped whole.
fn sweep(body: &mut Vec<Instruction>, values: &Arena<Value, (Width, Op)>, is_used: &mut Arena<Value, bool>) {
    body.reverse();
    body.retain_mut(|instruction| {
        let reads = match instruction {
            Instruction::Let(value) if !is_used[*value] => return false,
            Instruction::Let(value) => values[*value].1.operands(),
            Instruction::Store(_, value)
            | Instruction::StoreQuads(.., value)
            | Instruction::Put(.., value)
            | Instruction::Test(value, _) => vec![*value],
            Instruction::Loop(inner) if inner.carried.iter().all(|[carried, _]| !is_used[*carried]) => return false,
            Instruction::Loop(inner) => {
                for phase in &mut inner.phases {
                    phase.next.iter().for_each(|next| is_used[*next] = true);
                    sweep(&mut phase.body, values, is_used);
                }
                inner.carried.iter().map(|[_, initial]| *initial).collected()
            }
        };
        reads.into_iter().for_each(|value| is_used[value] = true);
        true
    });
    body.reverse();
}
