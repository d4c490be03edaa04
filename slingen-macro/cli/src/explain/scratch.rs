//! The memory that a kernel needs beside its operands.

use super::case::Case;
use crate::host;
use slingen_compiler::ir::tile::{Instruction, Op, Statement, Tile};
use slingen_compiler::ir::{BufferId, Home, Step, walk};
use slingen_compiler::tuning::Backend;
use std::collections::BTreeSet;

/// The bytes of the temporaries, with each row padded as the runtime pads it. The few blocks that live within one
/// step, mostly in registers, are left out.
pub fn bytes(case: &Case<'_>) -> u64 {
    let buffers = &case.plan.names.buffers;
    let mut used = BTreeSet::new();
    for step in walk(&case.plan.body) {
        let Step::Do(unit) = step else { continue };
        used.extend(
            unit.operation.uses().iter().map(|(view, _)| view.buffer).filter(|buffer| buffers[*buffer].holds_indices),
        );
        for version in &unit.versions {
            let touched = walk(&version.body).into_iter().flat_map(tiles).flat_map(touched);
            used.extend(touched.filter(|buffer| !version.locals.contains(buffer)));
        }
    }
    let alignment = match case.backend {
        Backend::Neon => 16,
        Backend::Portable if !cfg!(target_arch = "x86_64") => 1,
        _ => 64,
    };
    let size = |owner: BufferId| {
        let element =
            if buffers[owner].holds_indices { size_of::<usize>() as u64 } else { host::bytes(case.element) as u64 };
        let shapes = buffers.shapes_in(owner).into_iter().map(|shape| shape.map(|side| case.sizes.dim(side) as u64));
        shapes.map(|[lines, len]| lines.saturating_mul((len * element).next_multiple_of(alignment))).max().unwrap_or(0)
    };
    let owners: BTreeSet<BufferId> = used.into_iter().map(|buffer| buffers.owner(buffer)).collect();
    owners.into_iter().filter(|owner| buffers[*owner].home == Home::Scratch).map(size).fold(0, u64::saturating_add)
}

fn tiles(step: &Step<Statement>) -> Vec<&Tile> {
    match step {
        Step::Do(Statement::Tile(tile)) => vec![tile],
        Step::Do(Statement::Sweep(sweep)) => sweep.head.iter().chain([&sweep.tile]).collect(),
        _ => Vec::new(),
    }
}

fn touched(tile: &Tile) -> Vec<BufferId> {
    let (mut buffers, mut pending) = (Vec::new(), Vec::from_iter(&tile.body));
    while let Some(instruction) = pending.pop() {
        match instruction {
            Instruction::Let(value) => {
                if let Op::Load(access) | Op::LoadQuads(access, _) = &tile.values[*value].1 {
                    buffers.push(access.buffer);
                }
            }
            Instruction::Store(access, _) | Instruction::StoreQuads(access, ..) => buffers.push(access.buffer),
            Instruction::Loop(inner) => pending.extend(inner.phases.iter().flat_map(|phase| &phase.body)),
            _ => {}
        }
    }
    buffers
}
