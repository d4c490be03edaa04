//! The instructions of one tile.

use super::memory::Place;
use super::register::{Lane, value_of};
use super::target::Registers;
use super::{Halt, Simulator, ensure};
use slingen_compiler::ir::Zip;
use slingen_compiler::ir::tile::{Access, CellId, Instruction, Loop, Op, Phase, Stride, Tile, Value, Width};
use slingen_compiler::math::{Affine, Arena};
use slingen_target::tiles::spans_registers;

/// A tile as it runs.
struct Frame<'s, 'a> {
    simulator: &'s mut Simulator<'a>,
    tile: &'s Tile,
    /// Empty while a value is not in scope. A transposition or a stack holds its four rows one after another.
    values: Arena<Value, Vec<Lane>>,
    cells: Arena<CellId, [Vec<Lane>; 4]>,
}

impl Simulator<'_> {
    pub(super) fn tile(&mut self, tile: &Tile) -> Result<(), Halt> {
        let row = |width: &Width| vec![Lane::constant(0.0); if *width == Width::Quad { 4 } else { 64 }];
        let cells = tile.cells.map(|width| std::array::from_fn(|_| row(width)));
        Frame { simulator: self, tile, values: tile.values.map(|_| Vec::new()), cells }.instructions(&tile.body)
    }
}

impl Frame<'_, '_> {
    fn integer(&self, affine: &Affine) -> i64 {
        self.simulator.integers.of(affine)
    }

    /// Fails if the emitted arithmetic for `affine` overflows where `isize` has 32 bits.
    fn check_32_bits(&self, affine: &Affine) -> Result<(), Halt> {
        let mut fits = i32::try_from(self.integer(affine)).is_ok();
        if !self.simulator.ranges.can_overflow(affine) {
            let mut sum = 0;
            for &(symbol, factor) in affine.terms() {
                let term = self.simulator.integers.value(symbol) * factor;
                sum += term;
                fits &= i32::try_from(term).is_ok() && i32::try_from(sum).is_ok();
            }
        }
        ensure(fits, "an index overflows 32 bits")
    }

    fn registers(&self, width: Width) -> Result<Registers, Halt> {
        match width {
            Width::One => Ok(Registers::one(1)),
            Width::Quad => Ok(Registers::one(4)),
            Width::Wide => Ok(Registers::one(self.simulator.unit_target().lanes() as i64)),
            Width::Tile | Width::Stack => {
                self.simulator.registers.ok_or_else(|| Halt::Fault("a tile's width outside any loop".into()))
            }
        }
    }

    fn lanes(&self, value: Value) -> Result<&[Lane], Halt> {
        ensure(!self.values[value].is_empty(), "a value is used outside its scope")?;
        Ok(&self.values[value])
    }

    /// The lanes of values that must have the type `width`.
    fn typed<const N: usize>(&self, values: [Value; N], width: Width) -> Result<[&[Lane]; N], Halt> {
        for value in values {
            ensure(self.tile.values[value].0 == width, "an operand has another type than its operation")?;
            self.lanes(value)?;
        }
        Ok(values.map(|value| &self.values[value][..]))
    }

    fn instructions(&mut self, body: &[Instruction]) -> Result<(), Halt> {
        for instruction in body {
            match instruction {
                Instruction::Let(value) => {
                    let (mut lanes, mut flops) = (std::mem::take(&mut self.values[*value]), 0);
                    lanes.clear();
                    self.compute(*value, &mut lanes, &mut flops)?;
                    self.values[*value] = lanes;
                    self.simulator.flops += flops;
                }
                Instruction::Store(access, value) => {
                    self.store(access, self.registers(self.tile.values[*value].0)?, 0, *value)?
                }
                Instruction::StoreQuads(access, steps, value) => {
                    ensure(access.guards.is_empty(), "a store of quads has a guard")?;
                    for across in self.quads(steps, self.registers(self.tile.values[*value].0)?) {
                        let spare = &self.lanes(*value)?[across as usize..][self.integer(&access.len) as usize..4];
                        ensure(spare.iter().all(|lane| lane.value == 0.0), "a stored quad does not end in zeros")?;
                        self.store(access, Registers::one(4), across, *value)?;
                    }
                }
                Instruction::Put(cell, row, range, value) => {
                    let lanes = self.lanes(*value)?.to_vec();
                    for at in if range.len() == 4 { 0..lanes.len() } else { range.clone() } {
                        self.cells[*cell][*row][at] = lanes[at % lanes.len()];
                    }
                }
                Instruction::Test(value, pivot) => {
                    let is_fit =
                        |lane: &Lane| lane.value > 0.0 && lane.value.is_finite() && lane.value.recip().is_finite();
                    if let Some(lane) = self.lanes(*value)?.iter().position(|lane| !is_fit(lane)) {
                        let row = self.integer(&pivot.row) + if pivot.by_lane { lane as i64 } else { 0 };
                        return Err(Halt::Failure { kind: pivot.failure, pivot: row });
                    }
                }
                Instruction::Loop(inner) => self.repeat(inner)?,
            }
        }
        Ok(())
    }

    fn repeat(&mut self, inner: &Loop) -> Result<(), Halt> {
        for [carried, initial] in &inner.carried {
            self.values[*carried] = self.lanes(*initial)?.to_vec();
        }
        let mut index = inner.starts.iter().map(|start| self.integer(start)).max().unwrap_or(0);
        let end = inner.ends.iter().map(|end| self.integer(end)).min().unwrap_or(0);
        for phase in &inner.phases {
            let stride = match phase.stride {
                Stride::Count(count) => count,
                Stride::CountIf(count, [min, max]) => {
                    let (target, lanes) = (self.simulator.unit_target(), self.registers(Width::Tile)?.lanes);
                    if spans_registers(target, lanes as isize, min as isize, max as isize) { count } else { continue }
                }
                Stride::Lanes(width, _) => self.registers(width)?.lanes,
                Stride::Rest(_) => (end - index).max(1),
            };
            while index + stride <= end {
                self.simulator.integers.bind(inner.index, Some(index));
                phase.stride.index().into_iter().for_each(|len| self.simulator.integers.bind(len, Some(stride)));
                self.iterate(inner, phase)?;
                index += stride;
            }
            phase.stride.index().into_iter().chain([inner.index]).for_each(|at| self.simulator.integers.bind(at, None));
        }
        Ok(())
    }

    fn iterate(&mut self, inner: &Loop, phase: &Phase) -> Result<(), Halt> {
        self.instructions(&phase.body)?;
        // One after another, as the emitted assignments are.
        for ([carried, _], next) in inner.carried.iter().zip(&phase.next) {
            self.values[*carried] = self.typed([*next], self.tile.values[*carried].0)?[0].to_vec();
        }
        for instruction in &phase.body {
            if let Instruction::Let(value) = instruction {
                self.values[*value].clear();
            }
        }
        Ok(())
    }

    /// How many lanes an access touches.
    fn len(&self, access: &Access, registers: Registers) -> Result<i64, Halt> {
        access.origin.iter().chain([&access.len]).try_for_each(|affine| self.check_32_bits(affine))?;
        if access.guards.iter().any(|guard| self.integer(guard) <= 0) {
            return Ok(0);
        }
        let len = self.integer(&access.len);
        ensure(registers.whole < len && len <= registers.lanes, "an access does not end in the last register")?;
        Ok(len)
    }

    /// The element `along` steps along an access and `across` steps across it.
    fn place(&self, access: &Access, along: i64, across: i64) -> Place {
        let coordinate =
            |at: usize| self.integer(&access.origin[at]) + along * access.step[at] + across * access.step[1 - at];
        (access.buffer, [0, 1].map(coordinate))
    }

    fn load(&self, access: &Access, registers: Registers, across: i64, out: &mut Vec<Lane>) -> Result<(), Halt> {
        let (end, (buffer, first)) = (out.len() + registers.lanes as usize, self.place(access, 0, across));
        for lane in 0..self.len(access, registers)? {
            out.push(Lane::data(
                self.simulator.store.load((buffer, [0, 1].map(|at| first[at] + lane * access.step[at])))?,
            ));
        }
        self.simulator.store.expect_zeros(self.padding(access, registers, across)?)?;
        out.resize(end, Lane::PADDING);
        Ok(())
    }

    /// The elements after an access that it may touch.
    fn padding(&self, access: &Access, registers: Registers, across: i64) -> Result<Vec<Place>, Halt> {
        let len = if access.is_padded { self.len(access, registers)? } else { 0 };
        Ok((len..(len + 3) & !3).map(|lane| self.place(access, lane, across)).collect())
    }

    /// Stores the lanes of `value` that start at `across`.
    fn store(&mut self, access: &Access, registers: Registers, across: i64, value: Value) -> Result<(), Halt> {
        (0..self.len(access, registers)?).try_for_each(|lane| {
            let (place, number) =
                (self.place(access, lane, across), self.lanes(value)?[(across + lane) as usize].value);
            self.simulator.store.store(place, number)
        })?;
        self.simulator.store.clear(self.padding(access, registers, across)?)
    }

    /// The first lane of each quad that is moved. Those of all registers but the last always are.
    fn quads(&self, steps: &Affine, registers: Registers) -> impl Iterator<Item = i64> + use<> {
        (0..self.integer(steps).max(registers.whole).min(registers.lanes)).step_by(4)
    }

    fn compute(&self, value: Value, out: &mut Vec<Lane>, flops: &mut u64) -> Result<(), Halt> {
        let (width, op) = (self.tile.values[value].0, &self.tile.values[value].1);
        let registers = self.registers(width)?;
        let (count, is_fused) = (registers.lanes as usize, self.simulator.target.has_fma());
        match op {
            Op::Constant(constant) => out.resize(count, Lane::constant(value_of(*constant))),
            Op::Integer(value) => out.resize(count, Lane::constant(self.integer(value) as f64)),
            Op::Load(access) => self.load(access, registers, 0, out)?,
            Op::LoadQuads(access, steps) => {
                for across in self.quads(steps, registers) {
                    self.load(access, Registers::one(4), across, out)?;
                }
                out.resize(count, Lane::PADDING);
            }
            Op::Get(cell, row, _) => out.extend(&self.cells[*cell][*row][..count]),
            Op::GetLane(cell, row, lane) => out.resize(count, self.cells[*cell][*row][*lane]),
            Op::Carried => return Err(Halt::Fault("a carried value is computed".into())),
            Op::Splat(number) => out.resize(count, self.lanes(*number)?[0]),
            Op::Lane(vector, lane) => out.resize(count, self.lanes(*vector).map(|lanes| lanes[lane % lanes.len()])?),
            Op::Broadcast(vector, lane) => {
                let lane = self.typed([*vector], width)?[0].get(self.integer(lane) as usize);
                out.resize(count, *lane.ok_or_else(|| Halt::Fault("a broadcast of no lane".into()))?);
            }
            Op::Head(vector) => out.extend(&self.lanes(*vector)?[..4]),
            Op::WithHead([vector, head]) => {
                out.extend(self.typed([*head], Width::Quad)?[0].iter().chain(&self.typed([*vector], width)?[0][4..]));
            }
            Op::Fold(vector) => {
                let lanes = self.lanes(*vector)?;
                let column =
                    |at: usize| lanes[at..].iter().step_by(4).copied().reduce(|a, b| a.zip(Zip::Add, b, flops));
                out.extend((0..4).filter_map(column));
            }
            Op::Transpose(rows) => {
                let rows = self.typed(*rows, width)?;
                out.extend((0..4).flat_map(|row| (0..count).map(move |at| rows[at % 4][at / 4 * 4 + row])));
            }
            Op::Stack(rows) => out.extend(self.typed(*rows, Width::Tile)?.concat()),
            Op::Unstack(stack) => out.extend(self.typed([*stack], Width::Stack)?[0]),
            Op::AddOuterProduct([sums, row, scales @ ..], negated, lanes) => {
                let ([sums], [row]) = (self.typed([*sums], Width::Stack)?, self.typed([*row], Width::Tile)?);
                let (scales, lanes) =
                    (self.typed(*scales, Width::One)?, self.integer(&lanes[0])..self.integer(&lanes[1]));
                out.extend(sums.iter().enumerate().map(|(at, sum)| match lanes.contains(&((at % count) as i64)) {
                    true => sum.add_product([scales[at / count][0], row[at % count]], *negated, is_fused, flops),
                    false => *sum,
                }));
            }
            Op::Row(block, row) => out.extend(&self.typed([*block], width)?[0][row * count..][..count]),
            Op::Splice(pair, at) => {
                let ([low, high], at) =
                    (self.typed(*pair, width)?, self.integer(at).clamp(0, registers.lanes) as usize);
                out.extend(low[..at].iter().chain(&high[at..]));
            }
            Op::Seal(value) | Op::Pin(value) => out.extend(self.typed([*value], width)?[0]),
            Op::Map(function, of) => {
                out.extend(self.typed([*of], width)?[0].iter().map(|lane| lane.map(*function, flops)))
            }
            Op::Zip(function, pair) => {
                let [a, b] = self.typed(*pair, width)?;
                out.extend(a.iter().zip(b).map(|(a, b)| a.zip(*function, *b, flops)));
            }
            Op::AddProduct(operands, negated) => {
                let [sum, a, b] = self.typed(*operands, width)?;
                out.extend((0..count).map(|at| sum[at].add_product([a[at], b[at]], *negated, is_fused, flops)));
            }
        }
        Ok(())
    }
}
