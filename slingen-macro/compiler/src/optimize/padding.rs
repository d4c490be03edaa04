//! Rounds the edges of scratch up to whole quads.
//!
//! An edge of one to three lanes takes several instructions to load or store, and they lie on the chain from one
//! statement to the next. Lines of scratch have room to spare. So if every store to a buffer can also write zeros
//! after the end of a line, then every load from it can read them. An assignment to a part of a buffer need not write
//! them, if one to the whole has done so before.

use crate::ir::tile::{Access, Instruction, Op, Statement, Stride, Tile, Width};
use crate::ir::{Basic, BufferId, Buffers, Control, Home, Operation, Step, Unit, View};
use crate::math::collections::HashSet;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim, IndexId, Structure, Symbol};

/// Marks the accesses that are [padded](Access::is_padded).
pub fn pad(program: &mut [Step<Unit<Statement>>], buffers: &Buffers) {
    let mut walk =
        Walk { buffers, cuts: Vec::new(), exact: HashSet::new(), filled: Vec::new(), patched: None, is_marking: false };
    for is_marking in [false, true] {
        walk.is_marking = is_marking;
        walk.units(program);
    }
}

/// A loop that cuts `0..total` into pieces. The length of each but the last is a multiple of 4.
struct Cut {
    start: IndexId,
    len: IndexId,
    total: Affine,
}

struct Walk<'a> {
    buffers: &'a Buffers,
    /// The open loops, outermost first.
    cuts: Vec<Cut>,
    /// The owners of memory that some store cannot pad.
    exact: HashSet<BufferId>,
    /// The buffers that have been assigned as a whole, on every path to here.
    filled: Vec<BufferId>,
    /// The one of them that this unit assigns a part of.
    patched: Option<BufferId>,
    /// Whether `exact` is complete.
    is_marking: bool,
}

impl Walk<'_> {
    fn units(&mut self, steps: &mut [Step<Unit<Statement>>]) {
        let before = self.filled.len();
        for step in steps {
            let Step::Do(unit) = step else {
                step.bodies_mut().iter_mut().for_each(|body| self.units(body));
                continue;
            };
            self.patched = None;
            if let Operation::Basic(Basic::Assign { target, .. }) = &unit.operation {
                if self.is_whole(target) {
                    self.filled.push(target.buffer);
                } else if self.filled.contains(&target.buffer) {
                    self.patched = Some(target.buffer);
                }
            }
            unit.versions.iter_mut().chain(&mut unit.large).for_each(|version| self.steps(&mut version.body));
        }
        self.filled.truncate(before);
    }

    /// Whether `view` is every element of its buffer.
    fn is_whole(&self, view: &View) -> bool {
        let plain = view.t_if(view.transposed);
        let mut sides = [&plain.rows, &plain.columns].into_iter().zip(self.buffers[view.buffer].shape);
        view.structure == Structure::General && sides.all(|(range, side)| range.extent.len == side.into())
    }

    fn within(&mut self, cut: Option<Cut>, visit: impl FnOnce(&mut Self)) {
        let open = self.cuts.len();
        self.cuts.add_all(cut);
        visit(self);
        self.cuts.truncate(open);
    }

    fn steps(&mut self, steps: &mut [Step<Statement>]) {
        for step in steps {
            match step {
                Step::Do(Statement::Tile(tile)) => self.tile(tile),
                Step::Do(Statement::Sweep(sweep)) => {
                    let rows = sweep.rows.as_ref().map(|rows| cut(rows.start, rows.len, &rows.extent.len));
                    self.within(Some(cut(sweep.start, sweep.len, &sweep.extent.len)), |walk| {
                        walk.within(rows, |walk| {
                            sweep.head.iter_mut().chain([&mut sweep.tile]).for_each(|it| walk.tile(it))
                        });
                    });
                }
                Step::Do(Statement::Transfer(transfer)) => {
                    let written = transfer.uses().into_iter().filter(|(_, role)| role.writes());
                    self.exact.add_all(written.map(|(view, _)| self.buffers.owner(view.buffer)));
                }
                Step::Do(Statement::Indices(indices)) => {
                    let basic = Basic::Indices(indices.clone());
                    self.exact.add_all(basic.uses().iter().map(|(view, _)| self.buffers.owner(view.buffer)));
                }
                Step::Nest(Control::Blocks(blocks), body) => {
                    self.within(Some(cut(blocks.start, blocks.len, &blocks.extent.len)), |walk| walk.steps(body));
                }
                _ => step.bodies_mut().iter_mut().for_each(|body| self.steps(body)),
            }
        }
    }

    fn tile(&mut self, tile: &mut Tile) {
        let mut body = std::mem::take(&mut tile.body);
        self.instructions(&mut body, tile);
        tile.body = body;
    }

    fn instructions(&mut self, body: &mut [Instruction], tile: &mut Tile) {
        for instruction in body {
            match instruction {
                Instruction::Let(value) if self.is_marking => {
                    if let (width, Op::Load(access) | Op::LoadQuads(access, _)) = &mut tile.values[*value] {
                        access.is_padded = self.can_pad(access, *width);
                    }
                }
                Instruction::Store(access, value) | Instruction::StoreQuads(access, _, value) => {
                    access.is_padded = self.can_pad(access, tile.values[*value].0);
                    if !access.is_padded && self.patched != Some(access.buffer) {
                        self.exact.insert(self.buffers.owner(access.buffer));
                    }
                }
                Instruction::Loop(inner) => {
                    for phase in &mut inner.phases {
                        let rest = match (phase.stride, inner.starts.as_slice(), inner.ends.as_slice()) {
                            (Stride::Rest(len), [start], [end]) if start.is(0) => Some(cut(inner.index, len, end)),
                            _ => None,
                        };
                        self.within(rest, |walk| walk.instructions(&mut phase.body, tile));
                    }
                }
                _ => {}
            }
        }
    }

    fn can_pad(&self, access: &Access, width: Width) -> bool {
        let (buffer, owner) = (&self.buffers[access.buffer], self.buffers.owner(access.buffer));
        let (along, [_, line]) = (usize::from(!buffer.by_columns), buffer.lines());
        let is_ours = self.buffers[owner].home == Home::Scratch && !self.exact.contains(&owner);
        let is_along_memory = access.step[along] == 1 && access.step[1 - along] == 0;
        let ends = [access.origin[along].clone(), &access.origin[along] + &access.len];
        is_ours && is_along_memory && width != Width::One && is_whole_quads(&self.cuts, ends.into(), line)
    }
}

fn cut(start: IndexId, len: IndexId, total: &Affine) -> Cut {
    Cut { start, len, total: total.clone() }
}

/// Whether, in each iteration of `cuts`, a range starts on a quad, and ends on one or at the end of its `line`.
/// `known` holds its start and its end, and then the totals of the loops within `cuts` that it lies in.
fn is_whole_quads(cuts: &[Cut], known: Vec<Affine>, line: Dim) -> bool {
    if known[2..].iter().any(|total| (-total.clone()).is_at_least(0)) {
        return true;
    }
    let Some((Cut { start, len, total }, outer)) = cuts.split_last() else {
        return known[0].is_multiple_of(4) && (known[1].is_multiple_of(4) || known[1] == line.into());
    };
    // From here on the two indices count quads.
    let first = Affine::from(*start) * 4;
    let depends_on_len = known.iter().flat_map(Affine::indices).any(|index| index == *len);
    [Affine::from(*len) * 4, total - &first][..1 + usize::from(depends_on_len)].iter().all(|piece| {
        let value = |symbol| match symbol {
            Symbol::Index(index) if index == *start => first.clone(),
            Symbol::Index(index) if index == *len => piece.clone(),
            other => other.into(),
        };
        let known = known.iter().map(|affine| affine.substitute(value)).chain([total.clone()]);
        is_whole_quads(outer, known.collected(), line)
    })
}
