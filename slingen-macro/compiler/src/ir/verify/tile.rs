//! The code of a tile: each value is defined before it is used, and has the width that its operation takes.

use super::control::in_scope;
use super::unit::Scope;
use super::{Checked, Stage, ensure};
use crate::ir::tile::{Instruction, Loop, Op, Statement, Tile, Value, Width};
use crate::ir::{Basic, Use};
use crate::math::collections::prelude::*;
use crate::math::{Arena, Id};

pub(super) fn check(statement: &Statement, stage: Stage, scope: &mut Scope<'_>) -> Checked {
    let tiles = match statement {
        Statement::Tile(tile) => vec![tile],
        Statement::Sweep(sweep) => {
            in_scope([&sweep.extent.len], &scope.indices, scope.names)?;
            scope.indices.add_all([sweep.start, sweep.len]);
            scope.indices.add_all(sweep.rows.iter().flat_map(|rows| [rows.start, rows.len]));
            sweep.head.iter().chain([&sweep.tile]).collected()
        }
        Statement::Transfer(transfer) => {
            transfer.uses().into_iter().for_each(|(view, role)| scope.record(view.buffer, role));
            in_scope(transfer.indices(), &scope.indices, scope.names)?;
            Vec::new()
        }
        Statement::Indices(indices) => {
            Basic::Indices(indices.clone()).uses().into_iter().for_each(|(view, role)| scope.record(view.buffer, role));
            Vec::new()
        }
    };
    let allows_cells = stage != Stage::Optimize { forwarding: true };
    tiles.into_iter().try_for_each(|tile| {
        Walk { tile, scope, is_defined: tile.values.map(|_| false), allows_cells }.instructions(&tile.body)
    })
}

struct Walk<'a, 's> {
    tile: &'a Tile,
    scope: &'a mut Scope<'s>,
    is_defined: Arena<Value, bool>,
    allows_cells: bool,
}

impl Walk<'_, '_> {
    fn instructions(&mut self, body: &[Instruction]) -> Checked {
        for instruction in body {
            match instruction {
                Instruction::Let(value) => self.definition(*value)?,
                Instruction::Store(access, value) | Instruction::StoreQuads(access, _, value) => {
                    in_scope(access.affines(), &self.scope.indices, self.scope.names)?;
                    self.scope.record(access.buffer, Use::Write);
                    self.used(*value)?;
                }
                Instruction::Put(.., value) => self.cell().and_then(|()| self.used(*value))?,
                Instruction::Test(value, _) => self.used(*value)?,
                Instruction::Loop(inner) => self.repeat(inner)?,
            }
        }
        Ok(())
    }

    fn cell(&self) -> Checked {
        ensure(self.allows_cells, || "load/store analysis has left an access to a cell".to_owned())
    }

    fn used(&self, value: Value) -> Checked {
        ensure(self.is_defined[value], || format!("v{} is read before it is written", value.index()))
    }

    fn has_width(&self, value: Value, width: Width) -> Checked {
        let own = self.tile.values[value].0;
        ensure(own == width, || format!("v{} has the wrong shape: {own:?} stands for {width:?}", value.index()))
    }

    fn definition(&mut self, value: Value) -> Checked {
        let (width, op) = &self.tile.values[value];
        in_scope(op.affines(), &self.scope.indices, self.scope.names)?;
        op.operands().into_iter().try_for_each(|operand| self.used(operand))?;
        match op {
            Op::Load(access) | Op::LoadQuads(access, _) => self.scope.record(access.buffer, Use::Read),
            Op::Get(..) | Op::GetLane(..) => self.cell()?,
            Op::Carried => return Err(format!("the carried v{} is computed", value.index())),
            Op::Splice(..) | Op::Map(..) | Op::Zip(..) | Op::AddProduct(..) | Op::Transpose(_) | Op::Broadcast(..) => {
                op.operands().into_iter().try_for_each(|operand| self.has_width(operand, *width))?;
            }
            _ => {}
        }
        ensure(!std::mem::replace(&mut self.is_defined[value], true), || format!("v{} is defined twice", value.index()))
    }

    fn repeat(&mut self, inner: &Loop) -> Checked {
        in_scope(inner.starts.iter().chain(&inner.ends), &self.scope.indices, self.scope.names)?;
        for &[carried, initial] in &inner.carried {
            self.used(initial)?;
            self.has_width(initial, self.tile.values[carried].0)?;
            self.is_defined[carried] = true;
        }
        for phase in &inner.phases {
            let (outer, before) = (self.scope.indices.len(), self.is_defined.clone());
            self.scope.indices.add_all(phase.stride.index().into_iter().chain([inner.index]));
            self.instructions(&phase.body)?;
            phase.next.iter().try_for_each(|next| self.used(*next))?;
            self.scope.indices.truncate(outer);
            self.is_defined = before;
        }
        Ok(())
    }
}
