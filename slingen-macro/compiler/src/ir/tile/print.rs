//! The printed form of tiles.

use super::{Access, Instruction, Op, Statement, Stride, Tile, Value};
use crate::ir::{Basic, Control, Formula, Names, Print};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Id};
use std::fmt::{self, Formatter};

fn list(values: &[Value]) -> String {
    values.iter().map(|value| format!("v{}", value.index())).collected::<Vec<_>>().join(", ")
}

fn affines(names: &Names, affines: &[Affine]) -> String {
    affines.iter().map(|affine| names.show(affine).to_string()).collected::<Vec<_>>().join(", ")
}

impl Print for Access {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let direction = ["across", "down", "diagonally"][(self.step[0] * (1 + self.step[1])) as usize];
        write!(
            f,
            "{}({}), {} {direction}",
            names.show(&self.buffer),
            affines(names, &self.origin),
            names.show(&self.len)
        )?;
        f.write_str(if self.is_padded { ", padded" } else { "" })?;
        if self.guards.is_empty() { Ok(()) } else { write!(f, " if {} > 0", affines(names, &self.guards)) }
    }
}

impl Print for Op {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let operands = list(&self.operands());
        match self {
            Self::Constant(constant) => Formula::Constant(*constant).print(names, f),
            Self::Integer(value) => value.print(names, f),
            Self::Load(access) => write!(f, "load {}", names.show(access)),
            Self::LoadQuads(access, steps) => {
                write!(f, "load quads {} within {}", names.show(access), names.show(steps))
            }
            Self::Get(cell, row, lanes) => write!(f, "c{}[{row}][{lanes:?}]", cell.index()),
            Self::GetLane(cell, row, lane) => write!(f, "c{}[{row}][{lane}]", cell.index()),
            Self::Carried => f.write_str("carried"),
            Self::Splat(_) => write!(f, "splat({operands})"),
            Self::Lane(_, at) | Self::Row(_, at) => write!(f, "{operands}[{at}]"),
            Self::Broadcast(_, lane) => write!(f, "splat({operands}[{}])", names.show(lane)),
            Self::Head(_) => write!(f, "head({operands})"),
            Self::WithHead(_) => write!(f, "with_head({operands})"),
            Self::Fold(_) => write!(f, "fold({operands})"),
            Self::Transpose(_) => write!(f, "transpose({operands})"),
            Self::Stack(_) => write!(f, "stack({operands})"),
            Self::Unstack(_) => write!(f, "unstack({operands})"),
            Self::AddOuterProduct([sums, row, scales @ ..], negated, _) => {
                write!(f, "v{} {} ({})*v{}", sums.index(), if *negated { '-' } else { '+' }, list(scales), row.index())
            }
            Self::Splice(_, at) => write!(f, "splice({operands}) at {}", names.show(at)),
            Self::Seal(_) => write!(f, "seal({operands})"),
            Self::Pin(_) => write!(f, "pin({operands})"),
            Self::Map(function, _) => write!(f, "{}({operands})", format!("{function:?}").to_lowercase()),
            Self::Zip(function, _) => write!(f, "{}({operands})", format!("{function:?}").to_lowercase()),
            Self::AddProduct([sum, a, b], negated) => {
                write!(f, "v{} {} v{}*v{}", sum.index(), if *negated { '-' } else { '+' }, a.index(), b.index())
            }
        }
    }
}

impl Tile {
    fn print_body(&self, body: &[Instruction], depth: usize, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let line = format!("\n{}", "    ".repeat(depth));
        for instruction in body {
            match instruction {
                Instruction::Let(value) => {
                    let (width, op) = &self.values[*value];
                    write!(f, "{line}v{}: {width:?} = {}", value.index(), names.show(op))?;
                }
                Instruction::Store(access, value) => {
                    write!(f, "{line}store v{} to {}", value.index(), names.show(access))?
                }
                Instruction::StoreQuads(access, steps, value) => {
                    write!(
                        f,
                        "{line}store quads v{} to {} within {}",
                        value.index(),
                        names.show(access),
                        names.show(steps)
                    )?;
                }
                Instruction::Put(cell, row, lanes, value) => {
                    write!(f, "{line}c{}[{row}][{lanes:?}] = v{}", cell.index(), value.index())?
                }
                Instruction::Test(value, pivot) => {
                    write!(f, "{line}test v{} for pivot {}", value.index(), names.show(&pivot.row))?
                }
                Instruction::Loop(inner) => {
                    let [carried, initial] =
                        [0, 1].map(|at| list(&inner.carried.iter().map(|pair| pair[at]).collected::<Vec<_>>()));
                    let (index, starts, ends) =
                        (&names.indices[inner.index].name, affines(names, &inner.starts), affines(names, &inner.ends));
                    write!(f, "{line}{carried} = {initial}")?;
                    for phase in &inner.phases {
                        let stride = match phase.stride {
                            Stride::Count(count) => count.to_string(),
                            Stride::CountIf(count, [least, end]) => format!("{count}, if {least}..{end} registers"),
                            Stride::Lanes(width, _) => format!("{width:?}"),
                            Stride::Rest(_) => "the rest".to_owned(),
                        };
                        write!(f, "{line}for {index} in ({starts})..({ends}) by {stride}:")?;
                        self.print_body(&phase.body, depth + 1, names, f)?;
                        write!(f, "{line}    {carried} = {}", list(&phase.next))?;
                    }
                }
            }
        }
        Ok(())
    }
}

impl Print for Statement {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tile(tile) => {
                f.write_str("tile:")?;
                tile.print_body(&tile.body, 1, names, f)
            }
            Self::Sweep(sweep) => {
                let [start, len] = [sweep.start, sweep.len].map(|index| &names.indices[index].name);
                if let Some(head) = &sweep.head {
                    write!(f, "first tile 0:{len}:")?;
                    head.print_body(&head.body, 1, names, f)?;
                    f.write_str("\n")?;
                }
                write!(f, "for each tile {start}:{start}+{len} in 0:{}:", names.show(&sweep.extent.len))?;
                if let Some(rows) = &sweep.rows {
                    write!(f, " {}:", names.show(&Control::Blocks(rows.clone())))?;
                }
                sweep.tile.print_body(&sweep.tile.body, 1, names, f)
            }
            Self::Transfer(transfer) => Basic::Transfer(transfer.clone()).print(names, f),
            Self::Indices(indices) => Basic::Indices(indices.clone()).print(names, f),
        }
    }
}
