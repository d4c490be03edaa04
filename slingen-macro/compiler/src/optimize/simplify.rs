//! Rules on single operations. Most shorten the serial chain from one pivot to the next.

use super::numbering::Numbering;
use crate::ir::tile::{Access, Op, Value, Width};
use crate::ir::{Constant, Map, Zip};
use crate::math::Affine;
use crate::math::collections::prelude::*;

impl Numbering {
    /// The value of `op`, or of something simpler that is equal up to rounding.
    pub fn simplified(&mut self, width: Width, op: Op) -> Value {
        self.simpler(width, &op).unwrap_or_else(|| self.numbered(width, op))
    }

    fn is(&self, value: Value, number: f64) -> bool {
        *self.op(value) == Op::Constant(Constant::from(number))
    }

    fn simpler(&mut self, width: Width, op: &Op) -> Option<Value> {
        match *op {
            Op::Load(ref access) if access.guards.iter().any(|guard| (-guard.clone()).is_at_least(0)) => {
                Some(self.numbered(width, Op::Constant(0.0.into())))
            }
            Op::Splat(value) | Op::Head(value) if matches!(self.op(value), Op::Constant(_)) => {
                Some(self.numbered(width, self.op(value).clone()))
            }
            Op::Fold(value) if self.width(value) == Width::Quad => Some(value),
            // A row of a transposition stays sealed without its splice: its spare lanes could hold the other rows'.
            Op::Seal(value) if width == Width::One || matches!(self.op(value), Op::Constant(_) | Op::Load(_)) => {
                Some(value)
            }
            Op::Lane(value, lane) => self.lane(value, lane),
            Op::Splice([low, high], ref at) => match (at.literal(), width) {
                _ if low == high => Some(low),
                (Some(..=0), _) => Some(high),
                (Some(1..), Width::One) | (Some(4..), Width::Quad) => Some(low),
                _ => None,
            },
            Op::Zip(Zip::Multiply, [a, b] | [b, a]) if self.is(a, 1.0) => Some(b),
            Op::AddProduct([sum, a, b], negated) => {
                let ((first, a), (second, b)) = (self.over_root(a)?, self.over_root(b)?);
                (first == second).then(|| self.without_roots(sum, first, [a, b], negated))
            }
            _ => None,
        }
    }

    /// One lane of a vector, computed from numbers where that is sooner than waiting for the vector.
    fn lane(&mut self, value: Value, lane: usize) -> Option<Value> {
        let mut op = self.op(value).clone();
        let of = |code: &mut Self, value| code.simplified(Width::One, Op::Lane(value, lane));
        match op {
            Op::Constant(_) => {}
            Op::Splat(number) => return Some(number),
            Op::Head(vector) | Op::Seal(vector) => return Some(of(self, vector)),
            Op::Splice([low, high], ref at) if at.literal().is_some() => {
                return Some(of(self, if (lane as i64) < at.constant() { low } else { high }));
            }
            Op::Splice(pair, ref at) => op = Op::Splice(pair.map(|part| of(self, part)), at - lane as i64),
            Op::Load(access) if self.is_intact(access.buffer) => op = Op::Load(one_lane(access, lane as i64)),
            Op::Zip(Zip::Multiply, pair) if pair.iter().any(|factor| matches!(self.op(*factor), Op::Splat(_))) => {
                op = Op::Zip(Zip::Multiply, pair.map(|factor| of(self, factor)));
            }
            Op::Zip(Zip::Add | Zip::Subtract, _) | Op::AddProduct(..)
                if op.operands().iter().any(|part| self.is_assembled(*part)) =>
            {
                op.operands_mut().iter_mut().for_each(|part| *part = of(self, *part));
            }
            _ => return None,
        }
        Some(self.simplified(Width::One, op))
    }

    /// Whether a vector was blended from computed numbers, or is a sum with a term that was.
    fn is_assembled(&self, mut value: Value) -> bool {
        loop {
            match self.op(value) {
                Op::Splice(pair, at) if at.literal().is_some() => {
                    return pair.iter().any(|part| matches!(self.op(*part), Op::Splat(_)));
                }
                Op::AddProduct([_, _, vector], _) if self.is_assembled(*vector) => return true,
                Op::AddProduct([sum, ..], _) => value = *sum,
                _ => return false,
            }
        }
    }

    /// `1/a` and `x`, if `value` is `x*(√a*(1/a))` in every lane.
    fn over_root(&self, value: Value) -> Option<(Value, Value)> {
        let number = |value: Value| if let Op::Splat(number) = self.op(value) { *number } else { value };
        let Op::Zip(Zip::Multiply, [scale, rest]) = *self.op(number(value)) else { return None };
        let Op::Zip(Zip::Multiply, [root, inverse]) = *self.op(number(scale)) else { return None };
        let is_inverse_root = matches!(
            (self.op(root), self.op(inverse)),
            (Op::Map(Map::Sqrt, a), Op::Zip(Zip::Divide, [one, b])) if a == b && self.is(*one, 1.0)
        );
        is_inverse_root.then_some((inverse, rest))
    }

    /// `(x/√a)*(y/√a)` is `(x/a)*y`, which takes the root off the chain.
    fn without_roots(&mut self, sum: Value, inverse: Value, [x, y]: [Value; 2], negated: bool) -> Value {
        let widen = |code: &mut Self, value: Value, width: Width| match code.width(value) == width {
            true => value,
            false => code.numbered(width, Op::Splat(value)),
        };
        let width = self.width(sum);
        let inverse = widen(self, inverse, self.width(x));
        let multiplier = self.numbered(self.width(x), Op::Zip(Zip::Multiply, [inverse, x]));
        let [multiplier, y] = [multiplier, y].map(|value| widen(self, value, width));
        // A sign goes on the first factor, and must not lengthen the chain through the multiplier.
        self.numbered(width, Op::AddProduct([sum, y, multiplier], negated))
    }
}

/// The access to one lane of `access`, guarded if that may lie beyond its length.
fn one_lane(access: Access, lane: i64) -> Access {
    let room: Affine = &access.len - lane;
    let guard = (lane > 0 && !room.is_at_least(1)).then_some(room);
    let origin = [0, 1].map(|side| &access.origin[side] + access.step[side] * lane);
    Access { origin, len: 1.into(), guards: access.guards.into_iter().chain(guard).collected(), ..access }
}
