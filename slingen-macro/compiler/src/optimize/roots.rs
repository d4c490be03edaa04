//! Takes the first two square roots of a tile with one instruction. A tiny factorization is bound by the divider,
//! and nothing waits for those two as it does for the later ones.

use crate::ir::Map;
use crate::ir::tile::{Instruction, Op, Tile, Value, Width};
use crate::math::collections::HashSet;
use crate::math::collections::prelude::*;

/// The instruction at `at`, which makes `value` the root of the number `square`.
struct Root {
    at: usize,
    value: Value,
    square: Value,
}

/// Computes both roots where the second stood, unless that one depends on the first.
pub fn pair(tile: &mut Tile) {
    let mut roots = tile.body.iter().enumerate().filter_map(|(at, instruction)| {
        let Instruction::Let(value) = *instruction else { return None };
        let (Width::One, Op::Map(Map::Sqrt, square)) = tile.values[value] else { return None };
        Some(Root { at, value, square })
    });
    let (Some(first), Some(second)) = (roots.next(), roots.next()) else { return };
    let Some([mut early, late]) = split(tile, &first, &second) else { return };
    let mut define = |op: Op| {
        let value = tile.values.push((Width::Quad, op));
        early.push(Instruction::Let(value));
        value
    };
    let squares = [first.square, second.square].map(|square| define(Op::Splat(square)));
    let squares = define(Op::Splice(squares, 1.into()));
    let both = define(Op::Map(Map::Sqrt, squares));
    tile.values[first.value].1 = Op::Lane(both, 0);
    tile.values[second.value].1 = Op::Lane(both, 1);
    tile.body.splice(first.at..=second.at, early.into_iter().chain(late));
}

/// The instructions from one root to the other: those that can go before both, and those that must follow.
fn split(tile: &Tile, first: &Root, second: &Root) -> Option<[Vec<Instruction>; 2]> {
    let mut waiting = HashSet::from([first.value, second.value]);
    let mut parts = [Vec::new(), Vec::new()];
    for instruction in &tile.body[first.at..=second.at] {
        let waits = match instruction {
            Instruction::Let(value) => {
                let is_dependent = tile.values[*value].1.operands().iter().any(|operand| waiting.contains(operand));
                waiting.add_all(is_dependent.then_some(*value));
                waiting.contains(value)
            }
            // No later load of a tile reads what it stores.
            Instruction::Store(..) | Instruction::StoreQuads(..) => true,
            Instruction::Test(value, _) if !waiting.contains(value) => false,
            _ => return None,
        };
        parts[usize::from(waits)].push(instruction.clone());
    }
    (!waiting.contains(&second.square)).then_some(parts)
}
