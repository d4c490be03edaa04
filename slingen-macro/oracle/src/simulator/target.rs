//! What rustc and the runtime decide: the lanes of a register, the version of a unit, and the tiles of a loop.
//!
//! This mirrors `loops.rs` and `tuning.rs` of the runtime. The runtime holds small kernels to 256 bits, and the
//! simulator does not: those are then the kernels of a narrower target.

use slingen_compiler::tuning::{Backend, Element};

/// A back end and an element type. They decide shapes only: the simulator computes in `f64`.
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

    /// ν.
    pub fn lanes(self) -> i64 {
        match (self.backend, self.element) {
            (Backend::Avx512, Element::F32) => 16,
            (Backend::Avx512, Element::F64) | (Backend::Avx | Backend::Avx2, Element::F32) => 8,
            _ => 4,
        }
    }

    /// The same target, held to 256 bits.
    pub(super) fn narrow(self) -> Self {
        Self { backend: if self.backend == Backend::Avx512 { Backend::Avx2 } else { self.backend }, ..self }
    }

    /// The elements in the 64 bytes that a row of scratch is padded to.
    pub(super) fn padding(self) -> usize {
        if self.element == Element::F32 { 16 } else { 8 }
    }

    /// The lanes of a sweep's widest tile.
    fn widest(self, vectors: Option<u8>) -> i64 {
        let vectors = match (vectors, self.backend) {
            (_, Backend::Portable) => 1,
            (Some(vectors @ 1..=4), _) => vectors.into(),
            (_, Backend::Avx512) => 4,
            _ => 2,
        };
        vectors * self.lanes()
    }

    /// The narrowest tile that holds `len` columns of a sweep.
    fn narrowest_tile(self, len: i64, length: Length) -> Registers {
        let (wide, narrow) = (self.lanes(), self.narrow().lanes());
        let whole = (len - 1) / wide * wide;
        let is_allowed = |lanes: &i64| match whole {
            0 => length.is_exact || length.bound <= *lanes,
            _ => length.is_exact && *lanes >= narrow,
        };
        let last = [4, narrow].into_iter().filter(is_allowed).find(|lanes| whole + lanes >= len).unwrap_or(wide);
        Registers { whole, lanes: whole + last }
    }

    /// The tiles of a sweep.
    pub(super) fn sweep(self, length: Length, vectors: Option<u8>) -> Vec<Block> {
        let (widest, register) = (self.widest(vectors), self.lanes());
        let tile = |start: i64| {
            let left = length.len - start;
            let lends = widest > 2 * register && (widest + 1..=widest + register).contains(&left);
            let len = if lends { widest - register } else { left.min(widest) };
            (len > 0).then(|| Block { start, len, registers: self.narrowest_tile(len, length) })
        };
        std::iter::successors(tile(0), |block| tile(block.start + block.len)).collect()
    }
}

/// The vector type of a tile.
#[derive(Clone, Copy, Debug)]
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

/// Blocks of one register of `lanes`, of which the one at the far end may be short.
pub fn blocks(len: i64, lanes: i64, reversed: bool) -> Vec<Block> {
    let block = |start| Block { start, len: lanes.min(len - start), registers: Registers::one(lanes) };
    let mut blocks: Vec<Block> = (0..len).step_by(lanes as usize).map(block).collect();
    if reversed {
        blocks.reverse();
    }
    blocks
}
