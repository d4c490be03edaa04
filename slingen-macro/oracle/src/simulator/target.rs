//! What the simulator runs on, and the iterations of its loops. `slingen_target` makes the cuts, as for a real kernel.
//!
//! The simulator takes its back end as given. A real kernel that is held to 256 bits is that of a narrower target.

use slingen_target::tiles::Sweep;
use slingen_target::{Backend, Element};

/// A back end and an element type. They decide shapes and fused rounding: the simulator computes in `f64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    /// The back end.
    pub backend: Backend,
    /// The element type.
    pub element: Element,
    /// If set, every unit that has a version for large operands takes it, with blocks of this multiple of 4.
    pub cache: Option<i64>,
}

impl Target {
    /// Whether a product and a sum are rounded once.
    pub(super) fn has_fma(self) -> bool {
        !matches!(self.backend, Backend::Portable | Backend::Avx)
    }

    /// One target for each pair of a register's lanes and a narrow register's, the portable one, and one
    /// with a tiny cache.
    pub const ALL: [Self; 6] = [
        Self { backend: Backend::Avx2, element: Element::F64, cache: None },
        Self { backend: Backend::Portable, element: Element::F64, cache: None },
        Self { backend: Backend::Avx512, element: Element::F64, cache: None },
        Self { backend: Backend::Avx2, element: Element::F32, cache: None },
        Self { backend: Backend::Avx512, element: Element::F32, cache: None },
        Self { backend: Backend::Avx512, element: Element::F64, cache: Some(8) },
    ];

    pub(super) fn real(self) -> slingen_target::Target {
        slingen_target::Target { backend: self.backend, element: self.element }
    }
}

/// The vector type of a tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Registers {
    /// The lanes of all registers but the last. A load or a store always covers them.
    pub whole: i64,
    pub lanes: i64,
}

impl Registers {
    pub fn one(lanes: i64) -> Self {
        Self { whole: 0, lanes }
    }
}

/// What a loop cuts.
#[derive(Clone, Copy)]
pub struct Length {
    pub len: i64,
    /// What rustc knows `len` not to exceed.
    pub bound: i64,
    /// Whether rustc knows `len`.
    pub is_exact: bool,
}

/// One iteration of a loop over blocks or tiles.
pub struct Block {
    pub start: i64,
    pub len: i64,
    pub registers: Registers,
}

/// The tiles of a row of `len` elements.
pub fn tiles(sweep: Sweep, len: i64, has_head: bool) -> Vec<Block> {
    let target = sweep.tiling.target;
    let blocks = sweep.tiles(len as isize, has_head).map(|tile| {
        let [whole, lanes] = [tile.shape.leading_lanes(target), tile.shape.lanes(target)].map(|lanes| lanes as i64);
        Block { start: tile.start as i64, len: tile.len as i64, registers: Registers { whole, lanes } }
    });
    blocks.collect()
}

/// Blocks of one register of `lanes`, of which the one at the far end may be short.
pub fn blocks(len: i64, lanes: i64, reversed: bool) -> Vec<Block> {
    let block = |start| Block { start, len: lanes.min(len - start), registers: Registers::one(lanes) };
    let mut blocks: Vec<Block> = (0..len).step_by(lanes as usize).map(block).collect();
    if reversed {
        blocks.reverse();
    }
    blocks
}

#[test]
fn only_the_first_tile_of_a_factorization_ends_narrow() {
    let tiling = slingen_compiler::tuning::Choice::default().tiling(Target::ALL[2].real());
    let first = |bound, has_head| tiles(Sweep { tiling, bound, is_exact: false }, 12, has_head)[0].registers;
    assert_eq!(first(36, true), Registers { whole: 8, lanes: 12 });
    assert_eq!([first(36, false), first(37, true)], [Registers { whole: 8, lanes: 16 }; 2]);
}
