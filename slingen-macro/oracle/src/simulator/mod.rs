//! Runs the compiler's final plan as its emitted code would run, and stops at whatever that code must not do.

mod element;
mod memory;
mod register;
mod target;
mod tile;
mod transfer;

pub use target::Target;

use crate::instance::{Instance, Integers, Memory};
use memory::{Place, Store};
use slingen_compiler::check::{Program, Requirement};
use slingen_compiler::element::Elements;
use slingen_compiler::emit::Ranges;
use slingen_compiler::ir::Failure;
use slingen_compiler::ir::Unit;
use slingen_compiler::ir::tile::{Statement, Sweep};
use slingen_compiler::ir::{Blocks, Condition, Control, Grain, Indices, Jump, Number, Plan, Step, View};
use slingen_compiler::math::{Dim, Extent, IndexId};
use slingen_compiler::tuning::Choice;
use slingen_target::{QUAD, tiles};
use target::{Block, Length, Registers};

/// More passes than any `while` of a test takes.
const MOST_PASSES: usize = 100_000;

/// What the compiler emits.
pub type Kernel = Plan<Unit<Statement>>;

/// Why a kernel did not reach its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// A pivot failed.
    Failure {
        /// Its kind.
        kind: Failure,
        /// Its row.
        pivot: i64,
    },
    /// A requirement does not hold.
    Panic,
    /// The kernel is wrong: it would not compile, or its behaviour would be undefined.
    Fault(String),
}

/// One run of a kernel.
#[derive(Clone, Debug)]
pub struct Run {
    /// How it ended.
    pub outcome: Result<(), Halt>,
    /// The caller's operands and the tail, afterwards.
    pub memory: Memory,
    /// The arithmetic on lanes that hold data. A multiply-add counts as two.
    pub flops: u64,
}

/// Runs the kernel of `program`.
pub fn simulate(program: &Program, kernel: &Kernel, instance: &Instance, target: Target) -> Run {
    run(program, kernel, instance, target, Simulator::unit, element::Unmasked::new())
}

/// Runs `program` as it has been lowered to single elements. If it is `in_lanes`, its neighbours take every other path.
pub fn simulate_elements(
    program: &Program,
    elements: &Elements,
    instance: &Instance,
    target: Target,
    in_lanes: bool,
) -> Run {
    let unmasked = if in_lanes { element::unmasked(&elements.plan) } else { element::Unmasked::new() };
    run(program, &elements.plan, instance, target, Simulator::on_elements, unmasked)
}

fn run<'a, L>(
    program: &'a Program,
    kernel: &'a Plan<L>,
    instance: &Instance,
    target: Target,
    statement: Runner<Simulator<'a>, L>,
    unmasked: element::Unmasked,
) -> Run {
    let (integers, buffers) = (instance.integers.clone(), &kernel.names.buffers);
    let mut simulator = Simulator {
        store: Store::new(program, buffers, instance, target.real()),
        integers,
        ranges: Ranges::of(&kernel.body),
        target,
        choice: Choice::default(),
        registers: None,
        flops: 0,
        sequences: instance.memory.clone(),
        journal: Vec::new(),
        unmasked,
    };
    let outcome = simulator.steps(&kernel.body, statement).map(drop);
    let mut memory = simulator.undo();
    let returned = simulator.store.hand_back(&mut memory, outcome.is_ok());
    Run { outcome: outcome.and(returned), memory, flops: simulator.flops }
}

struct Simulator<'a> {
    store: Store<'a>,
    integers: Integers,
    ranges: Ranges,
    target: Target,
    /// That of the running unit.
    choice: Choice,
    /// The vector type of the innermost loop over blocks or tiles.
    registers: Option<Registers>,
    flops: u64,
    /// What the sequences hold.
    sequences: Memory,
    /// The writes to them that are not committed.
    journal: Vec<transfer::Overwritten>,
    unmasked: element::Unmasked,
}

fn ensure(holds: bool, fault: &str) -> Result<(), Halt> {
    if holds { Ok(()) } else { Err(Halt::Fault(fault.to_owned())) }
}

/// Runs a statement of type `L`.
type Runner<S, L> = fn(&mut S, &L) -> Result<(), Halt>;

impl Simulator<'_> {
    /// Runs steps, and returns the `break` or `continue` that has ended them, if any.
    fn steps<L>(&mut self, steps: &[Step<L>], run: Runner<Self, L>) -> Result<Option<Jump>, Halt> {
        for step in steps {
            let jump = match step {
                Step::Do(statement) => run(self, statement).map(|()| None)?,
                Step::Require(Requirement { value, exact, .. }) => match self.integers.of(value) {
                    0 => None,
                    1.. if !exact => None,
                    _ => return Err(Halt::Panic),
                },
                Step::Nest(control, body) => {
                    let jump = self.nest(control, &mut |simulator| simulator.steps(body, run))?;
                    self.run_other_lanes(body);
                    jump
                }
                Step::If(condition, [then, otherwise]) if self.holds(condition)? => {
                    let jump = self.steps(then, run)?;
                    self.run_other_lanes(otherwise);
                    jump
                }
                Step::If(_, [then, otherwise]) => {
                    self.run_other_lanes(then);
                    self.steps(otherwise, run)?
                }
                Step::Jump(Jump::Fail(pivot)) => {
                    return Err(Halt::Failure { kind: pivot.failure, pivot: self.integers.of(&pivot.row) });
                }
                Step::Jump(jump) => Some(jump.clone()),
            };
            if jump.is_some() {
                return Ok(jump);
            }
        }
        Ok(None)
    }

    /// Spoils what other lanes would overwrite if they ran `body` while this one does not.
    fn run_other_lanes<L>(&mut self, body: &[Step<L>]) {
        let buffers = self.unmasked.get(&body.as_ptr().addr()).filter(|_| !body.is_empty());
        buffers.into_iter().flatten().for_each(|buffer| self.store.forget(*buffer));
    }

    fn holds(&self, condition: &Condition) -> Result<bool, Halt> {
        condition.views().try_for_each(|view| self.store.load(self.entry(view, 0)).map(drop))?;
        let number = |number: &Number| match number {
            Number::Constant(constant) => Some(register::value_of(*constant)),
            Number::Element(view) => self.store.load(self.entry(view, 0)).ok(),
        };
        Ok(condition.evaluate(&number, &|value| Some(self.integers.of(value))) == Some(true))
    }

    fn nest(
        &mut self,
        control: &Control,
        body: &mut dyn FnMut(&mut Self) -> Result<Option<Jump>, Halt>,
    ) -> Result<Option<Jump>, Halt> {
        let (index, values) = match control {
            Control::For { index, start, end, step, reversed } => {
                (index, self.integers.steps(start, end, *step, *reversed))
            }
            Control::Blocks(blocks) => {
                return self.blocks(blocks, &mut |simulator| body(simulator).map(drop)).map(|()| None);
            }
            Control::Loop => {
                for _ in 0..MOST_PASSES {
                    if body(self)? == Some(Jump::Break) {
                        return Ok(None);
                    }
                }
                return Err(Halt::Fault("a loop does not end".to_owned()));
            }
            Control::Rare => return body(self),
            Control::Once(flag) if self.store.load(self.entry(flag, 0))? != 0.0 => return Ok(None),
            Control::Once(flag) => return self.fill(flag, [1.0]).and_then(|()| body(self)),
            Control::Largest(index, column) => {
                let elements = self.column(column)?;
                ensure(!elements.is_empty(), "a search in an empty column")?;
                let larger = |best: usize, at: usize| if elements[at].abs() > elements[best].abs() { at } else { best };
                (index, vec![(0..elements.len()).fold(0, larger) as i64])
            }
            Control::Entry(index, view) => (index, vec![self.store.load(self.entry(view, 0))? as i64]),
        };
        let mut jump = None;
        for value in values {
            self.integers.bind(*index, Some(value));
            jump = body(self)?;
            if jump == Some(Jump::Break) {
                break;
            }
        }
        self.integers.bind(*index, None);
        Ok(jump.filter(|_| !control.is_loop()))
    }

    fn unit(&mut self, unit: &Unit<Statement>) -> Result<(), Halt> {
        let largest = unit.sides.iter().map(|side: &Dim| self.integers.dim(*side)).max().unwrap_or(0);
        let (choice, version) = match unit.large.as_ref().filter(|_| self.target.cache.is_some()) {
            Some(large) => (Choice::default(), large),
            None => unit.choose(self.target.real(), largest),
        };
        self.choice = choice;
        version.locals.iter().for_each(|local| self.store.forget(*local));
        self.steps(&version.body, Self::statement).map(drop)
    }

    /// The registers of the running unit.
    fn unit_target(&self) -> slingen_target::Target {
        self.choice.tiling(self.target.real()).target
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), Halt> {
        match statement {
            Statement::Tile(tile) => self.tile(tile),
            Statement::Sweep(sweep) => self.sweep(sweep),
            Statement::Indices(indices) => self.indices(indices),
            Statement::Transfer(transfer) => self.transfer(transfer),
        }
    }

    fn length(&self, extent: &Extent) -> Result<Length, Halt> {
        let (len, is_exact) = (self.integers.of(&extent.len), extent.len.is_static());
        let bound = if is_exact { len } else { self.integers.dim(extent.bound) as i64 };
        ensure(len <= bound, "a loop is longer than its bound")?;
        Ok(Length { len, bound, is_exact })
    }

    fn blocks(&mut self, blocks: &Blocks, body: &mut dyn FnMut(&mut Self) -> Result<(), Halt>) -> Result<(), Halt> {
        let Length { len, bound, is_exact } = self.length(&blocks.extent)?;
        ensure(len >= 0 || is_exact, "a loop over blocks has a negative length")?;
        let is_unrolled_whole = blocks.grain != Grain::One || len <= self.integers.dim(blocks.extent.bound) as i64;
        ensure(is_unrolled_whole, "a loop over elements is longer than its bound")?;
        let lanes = match blocks.grain {
            Grain::Panel | Grain::Cache => self.target.cache.unwrap_or(bound.max(4)),
            Grain::Register => tiles::register_block(self.unit_target(), bound as isize) as i64,
            Grain::Quad => QUAD as i64,
            Grain::One => 1,
        };
        let all = target::blocks(len, lanes, blocks.reversed);
        all.into_iter().try_for_each(|block| self.block([blocks.start, blocks.len], &block, body))
    }

    fn sweep(&mut self, sweep: &Sweep) -> Result<(), Halt> {
        let (Length { len, bound, is_exact }, has_head) = (self.length(&sweep.extent)?, sweep.head.is_some());
        let tiling = sweep.tiling(self.choice, self.target.real());
        let tiles = target::tiles(tiles::Sweep { tiling, bound: bound as isize, is_exact }, len, has_head);
        ensure(!has_head || !tiles.is_empty() && !is_exact, "a sweep with a head is empty, or has a known length")?;
        tiles.into_iter().try_for_each(|block| {
            let tile = sweep.head.as_ref().filter(|_| block.start == 0).unwrap_or(&sweep.tile);
            let mut body = |simulator: &mut Self| {
                simulator.registers = Some(block.registers);
                simulator.tile(tile)
            };
            self.block([sweep.start, sweep.len], &block, &mut |simulator| match &sweep.rows {
                Some(rows) => simulator.blocks(rows, &mut body),
                None => body(simulator),
            })
        })
    }

    fn block(
        &mut self,
        [start, len]: [IndexId; 2],
        block: &Block,
        body: &mut dyn FnMut(&mut Self) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let outer = self.registers.replace(block.registers);
        self.integers.bind(start, Some(block.start));
        self.integers.bind(len, Some(block.len));
        body(self)?;
        [start, len].into_iter().for_each(|index| self.integers.bind(index, None));
        self.registers = outer;
        Ok(())
    }

    /// An element of a view's first column.
    fn entry(&self, view: &View, row: i64) -> Place {
        let (row, column) = (self.integers.of(&view.rows.start) + row, self.integers.of(&view.columns.start));
        (view.buffer, if view.transposed { [column, row] } else { [row, column] })
    }

    fn column(&self, view: &View) -> Result<Vec<f64>, Halt> {
        (0..self.integers.of(&view.rows.extent.len)).map(|row| self.store.load(self.entry(view, row))).collect()
    }

    fn fill(&mut self, view: &View, values: impl IntoIterator<Item = f64>) -> Result<(), Halt> {
        (0..).zip(values).try_for_each(|(row, value)| self.store.store(self.entry(view, row), value))
    }

    fn indices(&mut self, indices: &Indices) -> Result<(), Halt> {
        match indices {
            Indices::Reset(view) => self.fill(view, (0..self.integers.of(&view.rows.extent.len)).map(|row| row as f64)),
            Indices::Validate(view, _) => {
                let entries = self.column(view)?;
                if (0..entries.len()).all(|row| entries.contains(&(row as f64))) { Ok(()) } else { Err(Halt::Panic) }
            }
            Indices::Swap([a, b]) => {
                let (first, second) = (self.column(a)?, self.column(b)?);
                self.fill(a, second).and_then(|()| self.fill(b, first))
            }
            Indices::Copy([target, source]) => self.fill(target, self.column(source)?),
            Indices::Sign([target, source]) => {
                let entries = self.column(source)?;
                let inversions = |at: usize| entries[..at].iter().filter(|earlier| **earlier > entries[at]).count();
                self.fill(target, [[1.0, -1.0][(0..entries.len()).map(inversions).sum::<usize>() % 2]])
            }
        }
    }
}
