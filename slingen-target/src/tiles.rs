//! How a length is cut into blocks and register tiles.
//!
//! A *tile* is up to four rows of one to four registers. A *sweep* covers a row with tiles from left to right. Each
//! shape of tile is a Rust type for which the tile's code is instantiated, so a sweep uses as few shapes as it can.

use crate::{Backend, QUAD, Target};

/// The most registers in a row of a tile.
pub const MAX_VECTORS: isize = 4;

/// The most whole blocks that can be unrolled.
pub const MAX_UNROLL: isize = 4;

/// Stands for a choice that the tuning table leaves to the cost model.
pub const UNTUNED: isize = -1;

/// The limits on the tiles and blocks of one operation.
#[derive(Clone, Copy, Debug)]
pub struct Tiling {
    /// The registers that it uses.
    pub target: Target,
    /// The registers in a row of the widest tile.
    pub vectors: isize,
    /// A loop of up to this many whole blocks is unrolled.
    pub unroll: isize,
    /// Unoptimized code gains nothing from more shapes or from unrolling, and would take longer to build.
    pub is_optimized: bool,
}

impl Tiling {
    /// The tiling for the choices of the tuning table, each of which may be [`UNTUNED`].
    pub const fn new(target: Target, vectors: isize, unroll: isize, is_optimized: bool) -> Self {
        let vectors = match (vectors, target.backend) {
            (_, Backend::Portable) => 1,
            (_, Backend::Avx512) if !is_optimized => 1,
            (1..=MAX_VECTORS, _) if is_optimized => vectors,
            // The four rows of a tile then fill half of the registers.
            (_, Backend::Avx512) => 4,
            _ => 2,
        };
        let unroll = match (unroll, target.backend) {
            _ if !is_optimized => 1,
            (0..=MAX_UNROLL, _) => unroll,
            // A block is four times as many instructions here.
            (_, Backend::Portable) => 1,
            _ => 2,
        };
        Self { target, vectors, unroll, is_optimized }
    }

    /// The lanes of the widest tile.
    pub const fn max_lanes(self) -> isize {
        self.vectors * self.target.lanes()
    }
}

/// The lanes of a whole block in a loop that goes register by register over at most `bound` elements.
pub const fn register_block(target: Target, bound: isize) -> isize {
    if bound <= QUAD { QUAD } else { target.lanes() }
}

/// Whether a row of `lanes` spans `min..max` whole registers. A quad of portable code counts as two.
pub const fn spans_registers(target: Target, lanes: isize, min: isize, max: isize) -> bool {
    let registers = if target.backend.is(Backend::Portable) { 2 } else { lanes / target.lanes() };
    min <= registers && registers < max
}

/// The distance from a tile to the next, when `left` lanes remain. A last tile of one register cannot hide the FMA
/// latency, so the tile before it shrinks by one register.
#[inline(always)]
pub const fn tile_step(left: isize, max_lanes: isize, register_lanes: isize) -> isize {
    let leaves_one_register = max_lanes < left && left <= max_lanes + register_lanes;
    if leaves_one_register && max_lanes > 2 * register_lanes { max_lanes - register_lanes } else { max_lanes }
}

/// The last register of a tile's row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Four lanes.
    Quad,
    /// At most 256 bits.
    Narrow,
    /// The widest.
    Wide,
}

/// The registers in a row of a tile. Only the last may be partly used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// How many of the widest registers come before the last.
    pub leading: isize,
    /// The last.
    pub end: End,
}

impl Shape {
    /// All, from the narrowest.
    pub const ALL: [Self; 9] = [
        Self { leading: 0, end: End::Quad },
        Self { leading: 0, end: End::Narrow },
        Self { leading: 0, end: End::Wide },
        Self { leading: 1, end: End::Narrow },
        Self { leading: 1, end: End::Wide },
        Self { leading: 2, end: End::Narrow },
        Self { leading: 2, end: End::Wide },
        Self { leading: 3, end: End::Narrow },
        Self { leading: 3, end: End::Wide },
    ];

    /// The lanes of all registers but the last.
    pub const fn leading_lanes(self, target: Target) -> isize {
        self.leading * target.lanes()
    }

    /// The lanes of all registers.
    pub const fn lanes(self, target: Target) -> isize {
        let end = match self.end {
            End::Quad => QUAD,
            End::Narrow => target.narrow().lanes(),
            End::Wide => target.lanes(),
        };
        self.leading_lanes(target) + end
    }
}

/// What is known at compile time of one tile of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// It belongs to an exact sweep, and has this length.
    Exact(isize),
    /// Its length is known only at run time.
    Variable,
    /// As `Variable`, and it is the first tile of a factorization's row, which does most of the work.
    Head,
}

/// The shapes for which a tile is instantiated, by their places in [`Shape::ALL`]. At run time it takes the first that
/// holds its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shapes {
    /// Whether each is one of them.
    pub includes: [bool; Shape::ALL.len()],
    /// The widest, which holds any length that the tile can have. `None` if the tile is empty.
    pub last: Option<usize>,
}

/// A loop over the tiles of a row.
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    /// The limits on its tiles.
    pub tiling: Tiling,
    /// The length of the row is at most this.
    pub bound: isize,
    /// Whether the length is `bound`.
    pub is_exact: bool,
}

impl Sweep {
    /// [`tile_step`] for this sweep.
    pub const fn step(self, left: isize) -> isize {
        tile_step(left, self.tiling.max_lanes(), self.tiling.target.lanes())
    }

    /// The lengths of the last two tiles of an exact sweep that is not empty. The first is 0 unless that tile has
    /// shrunk. All tiles before them are the widest.
    pub const fn last_lens(self) -> [isize; 2] {
        let widest = self.tiling.max_lanes();
        let rest = (self.bound - 1) % widest + 1;
        let before = if self.bound > widest { self.step(widest + rest) } else { widest };
        if before == widest { [0, rest] } else { [before, widest + rest - before] }
    }

    /// The shapes of the tile in `slot`. rustc interprets this for every sweep of every kernel, so it makes few calls.
    pub const fn shapes(self, slot: Slot) -> Shapes {
        let Tiling { target, vectors, is_optimized, .. } = self.tiling;
        let (wide, narrow) = (target.lanes(), target.narrow().lanes());
        let longest = match slot {
            Slot::Exact(len) => len,
            _ if self.bound < vectors * wide => self.bound,
            _ => vectors * wide,
        };
        // A choice of ends doubles the code. That pays only for a head, and only while it has no other edges.
        let may_end_narrow = matches!(slot, Slot::Head) && narrow < wide && self.bound % QUAD == 0 && is_optimized;
        let (mut includes, mut at) = ([false; Shape::ALL.len()], 0);
        if longest <= 0 {
            return Shapes { includes, last: None };
        }
        // The widest shape holds `MAX_VECTORS` registers, so this returns.
        loop {
            let Shape { leading, end } = Shape::ALL[at];
            let lanes = leading * wide + [QUAD, narrow, wide][end as usize];
            includes[at] = match (slot, end) {
                (Slot::Exact(len), _) => len <= lanes,
                (_, End::Wide) => true,
                (_, End::Narrow) if may_end_narrow => true,
                (_, End::Narrow | End::Quad) => leading == 0 && self.bound <= lanes,
            };
            if includes[at] && longest <= lanes {
                return Shapes { includes, last: Some(at) };
            }
            at += 1;
        }
    }

    /// The widest shape for which a tile is instantiated. `None` if the row is empty.
    pub fn widest_shape(self) -> Option<Shape> {
        let slot = if self.is_exact { Slot::Exact(self.step(self.bound).min(self.bound)) } else { Slot::Variable };
        self.shapes(slot).last.map(|at| Shape::ALL[at])
    }

    /// The tiles of a row of `len` elements, which is at most `bound`.
    pub fn tiles(self, len: isize, has_head: bool) -> impl Iterator<Item = Tile> {
        let tile = move |start: isize| {
            let len = Some(self.step(len - start).min(len - start)).filter(|len| *len > 0)?;
            let slot = match (self.is_exact, has_head && start == 0) {
                (true, _) => Slot::Exact(len),
                (false, true) => Slot::Head,
                (false, false) => Slot::Variable,
            };
            let mut shapes = Shape::ALL.into_iter().zip(self.shapes(slot).includes);
            let (shape, _) =
                shapes.find(|(shape, is_included)| *is_included && len <= shape.lanes(self.tiling.target))?;
            Some(Tile { start, len, shape })
        };
        core::iter::successors(tile(0), move |previous| tile(previous.start + previous.len))
    }
}

/// One iteration of a [`Sweep`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tile {
    /// Its first column.
    pub start: isize,
    /// How many columns it has.
    pub len: isize,
    /// The registers that hold them.
    pub shape: Shape,
}
