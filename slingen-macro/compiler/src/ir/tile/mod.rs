//! The code of one register tile: straight-line operations on registers, and loops that carry registers.

#[cfg(feature = "tools")]
mod print;

pub use super::Pivot;
use crate::ir::{Blocks, BufferId, Constant, Indices, Map, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Arena, Extent, IndexId, id};
use crate::tuning::Choice;
use slingen_target::Target;
use slingen_target::tiles::Tiling;
use std::ops::Range;

id! {
    /// A register. It is assigned once, unless a [`Loop`] carries it.
    Value
}

id! {
    /// Four rows of memory that are private to a tile, and zero at first.
    CellId
}

/// More lanes than any tile has: a condition on a whole row is a splice that moves this far for each step.
pub(crate) const BEYOND_ALL_LANES: i64 = 64;

/// A statement of the tiled program.
#[derive(Clone, Debug)]
pub enum Statement {
    /// One tile.
    Tile(Tile),
    /// The tiles of a row of blocks.
    Sweep(Sweep),
    /// Work on a permutation.
    Indices(Indices),
    /// Work on a sequence.
    Transfer(super::Transfer),
}

/// A loop over tiles of the width that suits the back end. Only the last may have lanes to spare.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// The tile's first column.
    pub start: IndexId,
    /// How many columns it has, at least 1.
    pub len: IndexId,
    /// What is cut into tiles.
    pub extent: Extent,
    /// Whether tiles are one register wide, because wider ones would gain nothing.
    pub is_slim: bool,
    /// The blocks of rows that are run for each tile's columns, if there are several. The columns of a right
    /// factor then stay in the first-level cache.
    pub rows: Option<Blocks>,
    /// The first tile, if it differs from the others.
    pub head: Option<Tile>,
    /// The tile.
    pub tile: Tile,
}

impl Sweep {
    /// The limits on its tiles in an optimized kernel, where its unit has this `choice`.
    pub fn tiling(&self, choice: Choice, target: Target) -> Tiling {
        if self.is_slim { Choice { vectors: Some(1), ..choice } } else { choice }.tiling(target)
    }
}

/// The type of a [`Value`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    /// One number.
    One,
    /// Four lanes.
    Quad,
    /// One register.
    Wide,
    /// As wide as the enclosing [`Sweep`] or loop over registers makes it.
    Tile,
    /// Four rows of that width, as a product sums them.
    Stack,
}

/// See the module.
#[derive(Clone, Debug, Default)]
pub struct Tile {
    /// What defines each value.
    pub values: Arena<Value, (Width, Op)>,
    /// The width of each cell's rows.
    pub cells: Arena<CellId, Width>,
    /// The instructions.
    pub body: Vec<Instruction>,
}

/// Elements of a buffer along a line.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    /// The memory.
    pub buffer: BufferId,
    /// The row and the column of lane 0.
    pub origin: [Affine; 2],
    /// The rows and columns from one lane to the next.
    pub step: [i64; 2],
    /// How many lanes.
    pub len: Affine,
    /// Unless all these are positive nothing is touched, and a load gives zeros.
    pub guards: Vec<Affine>,
    /// Whether it may go on to the end of its last quad, where memory holds zeros and is left with zeros.
    pub is_padded: bool,
}

/// The definition of a [`Value`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// One number in every lane.
    Constant(Constant),
    /// An integer as a number, in every lane.
    Integer(Affine),
    /// The loader: lanes from memory, and zeros after them.
    Load(Access),
    /// Each quad from the access, moved by four more steps across it, for as many steps as there are.
    LoadQuads(Access, Affine),
    /// A row of a cell, of which only these lanes matter. All four stand for every lane.
    Get(CellId, usize, Range<usize>),
    /// One lane of a cell's row.
    GetLane(CellId, usize, usize),
    /// Assigned by a [`Loop`].
    Carried,
    /// A number in every lane.
    Splat(Value),
    /// One of the first four lanes.
    Lane(Value, usize),
    /// One lane in every lane.
    Broadcast(Value, Affine),
    /// The first quad.
    Head(Value),
    /// The first value, with the second as its first quad.
    WithHead([Value; 2]),
    /// The sum of the quads.
    Fold(Value),
    /// Four rows with each 4×4 block transposed in its place. Only [`Op::Row`] uses it.
    Transpose([Value; 4]),
    /// Four rows as one value.
    Stack([Value; 4]),
    /// The rows of a stack. Only [`Op::Row`] uses it.
    Unstack(Value),
    /// One row of an [`Op::Transpose`] or an [`Op::Unstack`].
    Row(Value, usize),
    /// The lanes before an index from the first value, and the others from the second.
    Splice([Value; 2], Affine),
    /// The same value, with nothing of an unread half in any lane, whether or not that lane's result is stored.
    Seal(Value),
    /// The same value, computed before any later loop starts.
    Pin(Value),
    /// A function of each lane.
    Map(Map, Value),
    /// A function of each pair of lanes.
    Zip(Zip, [Value; 2]),
    /// `sum + a*b`, or `sum - a*b` if negated, for `[sum, a, b]`.
    AddProduct([Value; 3], bool),
    /// An [`Op::AddProduct`] on each row of a stack, for the stack, a vector and a number for each row. The vector is
    /// zero outside the given range of lanes.
    AddOuterProduct([Value; 6], bool, [Affine; 2]),
}

/// A step of a [`Tile`].
#[derive(Clone, Debug)]
pub enum Instruction {
    /// Computes a value.
    Let(Value),
    /// The storer. No later load of the tile reads what it writes.
    Store(Access, Value),
    /// The storer that undoes an [`Op::LoadQuads`]. In each quad the lanes after the access are zero.
    StoreQuads(Access, Affine, Value),
    /// Writes some lanes of a cell's row: from the same lanes of a vector, or one lane from a number.
    Put(CellId, usize, Range<usize>, Value),
    /// Fails unless every lane is positive and finite, and has a finite reciprocal.
    Test(Value, Pivot),
    /// A loop.
    Loop(Loop),
}

/// A loop whose index runs from the largest start to the smallest end, through each phase in turn.
#[derive(Clone, Debug)]
pub struct Loop {
    /// The index.
    pub index: IndexId,
    /// At least one.
    pub starts: Vec<Affine>,
    /// At least one.
    pub ends: Vec<Affine>,
    /// Each value that the loop updates, with what it is at first. After the loop it is what it became.
    pub carried: Vec<[Value; 2]>,
    /// The bodies.
    pub phases: Vec<Phase>,
}

/// A body of a [`Loop`], which runs for as long as its stride fits.
#[derive(Clone, Debug)]
pub struct Phase {
    /// How far one iteration goes.
    pub stride: Stride,
    /// The instructions.
    pub body: Vec<Instruction>,
    /// What each carried value becomes.
    pub next: Vec<Value>,
}

/// How far one iteration of a [`Phase`] goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    /// So many.
    Count(i64),
    /// So many, in tiles whose whole registers number from the first bound to below the second. Any other tile
    /// skips the phase, and leaves its work to the later ones.
    CountIf(i64, [i64; 2]),
    /// The lanes of a width; the index is set to their number.
    Lanes(Width, IndexId),
    /// To the end, if it has not been reached; the index is set to the distance.
    Rest(IndexId),
}

impl Access {
    /// The integers that it depends on.
    pub fn affines(&self) -> impl Iterator<Item = &Affine> {
        self.origin.iter().chain([&self.len]).chain(&self.guards)
    }
}

impl Op {
    /// The values that it reads.
    pub fn operands_mut(&mut self) -> &mut [Value] {
        match self {
            Self::Constant(_)
            | Self::Integer(_)
            | Self::Load(_)
            | Self::LoadQuads(..)
            | Self::Get(..)
            | Self::GetLane(..)
            | Self::Carried => &mut [],
            Self::Splat(a)
            | Self::Lane(a, _)
            | Self::Broadcast(a, _)
            | Self::Head(a)
            | Self::Fold(a)
            | Self::Unstack(a)
            | Self::Row(a, _)
            | Self::Seal(a)
            | Self::Pin(a)
            | Self::Map(_, a) => std::slice::from_mut(a),
            Self::WithHead(pair) | Self::Splice(pair, _) | Self::Zip(_, pair) => pair,
            Self::AddProduct(three, _) => three,
            Self::Transpose(four) | Self::Stack(four) => four,
            Self::AddOuterProduct(six, ..) => six,
        }
    }

    /// As [`Op::operands_mut`].
    pub fn operands(&self) -> Vec<Value> {
        match self {
            Self::Load(_) | Self::LoadQuads(..) => Vec::new(),
            _ => self.clone().operands_mut().to_vec(),
        }
    }

    /// The integers that it depends on.
    pub fn affines(&self) -> Vec<&Affine> {
        match self {
            Self::Load(access) => access.affines().collected(),
            Self::LoadQuads(access, steps) => access.affines().chain([steps]).collected(),
            Self::Integer(at) | Self::Broadcast(_, at) | Self::Splice(_, at) => vec![at],
            Self::AddOuterProduct(.., lanes) => lanes.iter().collected(),
            _ => Vec::new(),
        }
    }
}

impl Stride {
    /// The index that holds the stride.
    pub fn index(self) -> Option<IndexId> {
        match self {
            Self::Count(_) | Self::CountIf(..) => None,
            Self::Lanes(_, index) | Self::Rest(index) => Some(index),
        }
    }
}

impl Statement {
    /// The same statement with `change` applied to each of its tiles.
    pub fn with_tiles(self, change: impl Fn(Tile) -> Tile) -> Self {
        match self {
            Self::Tile(tile) => Self::Tile(change(tile)),
            Self::Sweep(sweep) => {
                Self::Sweep(Sweep { head: sweep.head.map(&change), tile: change(sweep.tile), ..sweep })
            }
            Self::Indices(_) | Self::Transfer(_) => self,
        }
    }
}
