//! The instructions that the tiled program runs, by the part of the processor that they keep busy.

use super::trace::{Counted, Trace};
use slingen_compiler::ir::tile::{Access, Instruction, Loop, Op, Statement, Stride, Sweep, Tile, Value, Width};
use slingen_compiler::ir::{Buffers, Map, Step, Zip};
use slingen_compiler::math::Id;
use slingen_compiler::tuning::Choice;
use slingen_target::{Target, tiles};

/// Counts of instructions, each on one register.
#[derive(Clone, Copy, Debug, Default)]
pub struct Instructions {
    /// Divisions and roots, and each lane of a logarithm or an exponential.
    pub divisions: u64,
    /// Multiplications and additions, fused or not.
    pub arithmetic: u64,
    pub loads: u64,
    pub stores: u64,
}

impl std::ops::AddAssign for Instructions {
    fn add_assign(&mut self, other: Self) {
        self.divisions += other.divisions;
        self.arithmetic += other.arithmetic;
        self.loads += other.loads;
        self.stores += other.stores;
    }
}

/// Counts the instructions of one unit.
pub struct Counter<'a> {
    pub buffers: &'a Buffers,
    pub choice: Choice,
    /// The registers of the unit.
    pub target: Target,
    pub total: Instructions,
}

/// One run of a tile. It is followed from its end, since LLVM drops what no store needs: the rows beyond an edge.
struct Run<'a> {
    tile: &'a Tile,
    /// The lanes of [`Width::Tile`].
    lanes: i64,
    is_needed: Vec<bool>,
}

impl Counter<'_> {
    pub fn steps(&mut self, steps: &[Step<Statement>], trace: &mut Trace<'_>) -> Counted {
        trace.lanes = self.target.lanes() as i64;
        trace.steps(steps, &mut |trace, statement| match statement {
            Statement::Tile(tile) => self.tile(tile, self.target.lanes() as i64, trace),
            Statement::Sweep(sweep) => self.sweep(sweep, trace),
            Statement::Indices(_) | Statement::Transfer(_) => Ok(()),
        })
    }

    fn sweep(&mut self, sweep: &Sweep, trace: &mut Trace<'_>) -> Counted {
        let ((bound, is_exact), tiling) = (trace.sizes.bound(&sweep.extent), sweep.tiling(self.choice, self.target));
        let len = trace.of(&sweep.extent.len) as isize;
        tiles::Sweep { tiling, bound, is_exact }.tiles(len, sweep.head.is_some()).try_for_each(|cut| {
            trace.spend(1)?;
            trace.bind(sweep.start, cut.start as i64);
            trace.bind(sweep.len, cut.len as i64);
            let tile = sweep.head.as_ref().filter(|_| cut.start == 0).unwrap_or(&sweep.tile);
            let lanes = cut.shape.lanes(self.target) as i64;
            match &sweep.rows {
                Some(rows) => trace.blocks(rows, &mut |trace| self.tile(tile, lanes, trace)),
                None => self.tile(tile, lanes, trace),
            }
        })
    }

    fn tile(&mut self, tile: &Tile, lanes: i64, trace: &mut Trace<'_>) -> Counted {
        trace.spend(tile.values.len() as i64)?;
        self.body(&tile.body, 1, &mut Run { tile, lanes, is_needed: vec![false; tile.values.len()] }, trace);
        Ok(())
    }

    fn body(&mut self, body: &[Instruction], times: u64, run: &mut Run<'_>, trace: &mut Trace<'_>) {
        for instruction in body.iter().rev() {
            match instruction {
                Instruction::Let(value) if run.is_needed[value.index()] => {
                    run.tile.values[*value].1.operands().into_iter().for_each(|operand| run.need(operand));
                    self.operation(*value, times, run, trace);
                }
                Instruction::Store(access, value) if is_reached(access, trace) => {
                    self.total.stores += times * self.moves(access, run.tile.values[*value].0, run, trace);
                    run.need(*value);
                }
                Instruction::StoreQuads(access, steps, value) if is_reached(access, trace) => {
                    self.total.stores += times * self.quads(trace.of(steps), run.tile.values[*value].0, run);
                    run.need(*value);
                }
                Instruction::Put(.., value) | Instruction::Test(value, _) => run.need(*value),
                Instruction::Loop(inner) => self.repeat(inner, times, run, trace),
                _ => {}
            }
        }
    }

    /// All iterations of a phase do the same work, so one is counted for them.
    fn repeat(&mut self, inner: &Loop, times: u64, run: &mut Run<'_>, trace: &mut Trace<'_>) {
        let mut at = inner.starts.iter().map(|start| trace.of(start)).max().unwrap_or(0);
        let end = inner.ends.iter().map(|end| trace.of(end)).min().unwrap_or(0);
        for phase in &inner.phases {
            let stride = match phase.stride {
                Stride::Count(count) => count,
                Stride::CountIf(count, [min, max]) => {
                    let applies = tiles::spans_registers(self.target, run.lanes as isize, min as isize, max as isize);
                    if applies { count } else { continue }
                }
                Stride::Lanes(width, _) => self.lanes(width, run),
                Stride::Rest(_) => (end - at).max(1),
            };
            let iterations = (end - at).max(0) / stride;
            trace.bind(inner.index, at);
            phase.stride.index().into_iter().for_each(|index| trace.bind(index, stride));
            for ([carried, first], next) in inner.carried.iter().zip(&phase.next) {
                if run.is_needed[carried.index()] {
                    run.need(*first);
                    run.need(*next);
                }
            }
            self.body(&phase.body, times * iterations as u64, run, trace);
            at += iterations * stride;
        }
    }

    fn operation(&mut self, value: Value, times: u64, run: &Run<'_>, trace: &Trace<'_>) {
        let (width, op) = &run.tile.values[value];
        let lanes = self.lanes(*width, run);
        let (registers, per_product) = (times * self.registers(lanes), if self.target.has_fma() { 1 } else { 2 });
        match op {
            Op::Load(access) if is_reached(access, trace) => {
                self.total.loads += times * self.moves(access, *width, run, trace)
            }
            Op::LoadQuads(access, steps) if is_reached(access, trace) => {
                self.total.loads += times * self.quads(trace.of(steps), *width, run);
            }
            Op::Map(Map::Sqrt, _) | Op::Zip(Zip::Divide, _) => self.total.divisions += registers,
            Op::Map(function, _) if function.is_transcendental() => self.total.divisions += times * lanes as u64,
            Op::Zip(Zip::Atan2 | Zip::Power, _) => self.total.divisions += times * lanes as u64,
            Op::AddProduct(..) => self.total.arithmetic += registers * per_product,
            Op::AddOuterProduct([_, _, scales @ ..], ..) => {
                let is_beyond_edge =
                    |scale| matches!(&run.tile.values[scale].1, Op::Load(it) if !is_reached(it, trace));
                let rows = scales.iter().filter(|scale| !is_beyond_edge(**scale)).count();
                self.total.arithmetic += rows as u64 * registers * per_product;
            }
            Op::Zip(..) => self.total.arithmetic += registers,
            _ => {}
        }
    }

    /// The loads or stores of an access: one for each register along memory, or for each element across it.
    fn moves(&self, access: &Access, width: Width, run: &Run<'_>, trace: &Trace<'_>) -> u64 {
        let len = trace.of(&access.len).clamp(0, self.lanes(width, run));
        let along = if self.buffers[access.buffer].by_columns { [1, 0] } else { [0, 1] };
        if access.step == along { self.registers(len) } else { len as u64 }
    }

    fn quads(&self, steps: i64, width: Width, run: &Run<'_>) -> u64 {
        (steps.clamp(0, self.lanes(width, run)) as u64).div_ceil(4) * self.registers(4)
    }

    fn lanes(&self, width: Width, run: &Run<'_>) -> i64 {
        match width {
            Width::One => 1,
            Width::Quad => 4,
            Width::Wide => self.target.lanes() as i64,
            Width::Tile | Width::Stack => run.lanes,
        }
    }

    fn registers(&self, lanes: i64) -> u64 {
        (lanes as u64).div_ceil(self.target.hardware_lanes() as u64)
    }
}

impl Run<'_> {
    fn need(&mut self, value: Value) {
        self.is_needed[value.index()] = true;
    }
}

fn is_reached(access: &Access, trace: &Trace<'_>) -> bool {
    access.guards.iter().all(|guard| trace.of(guard) > 0)
}
