//! Which version of a kernel runs: that of which back end, and for each operation that of which tuning rule.
//!
//! The thresholds on sides were measured on AMD's Zen 4 and Zen 5, and on no other processor.

use crate::scratch::{Placement, placement};
use crate::{Backend, Element, Target};

/// A program is *long* if more of its operations than this write a matrix.
pub const MAX_INLINED_MATRICES: usize = 20;

/// So many matrices of 4 × 4 take all of AVX2's registers.
pub const MAX_RESIDENT_MATRICES: usize = 4;

/// As `max`, in a constant.
pub const fn larger(a: usize, b: usize) -> usize {
    if a < b { b } else { a }
}

/// Whether an operation that writes a matrix is a function of its own, which rustc compiles sooner. A program that
/// `is_long` inlines less, and so does code that `is_fallback` for old processors. A thin result, such as a column of
/// blocks, may have longer sides.
pub const fn is_outlined(
    longest_side: usize,
    (rows, columns): (usize, usize),
    is_long: bool,
    is_fallback: bool,
) -> bool {
    let max_inlined_side = match (is_fallback, is_long) {
        (true, _) => 4,
        (false, true) => 8,
        (false, false) => 12,
    };
    let is_thin = longest_side <= 2 * max_inlined_side && rows * columns <= max_inlined_side * max_inlined_side;
    longest_side > max_inlined_side && !is_thin
}

/// What decides whether a whole program gains from 512-bit registers.
#[derive(Clone, Copy, Debug)]
pub struct Workload {
    /// The element type.
    pub element: Element,
    /// The longest side of any operand or temporary.
    pub longest_side: usize,
    /// Whether it multiplies matrices. Any other program is latency-bound while it is small.
    pub multiplies_matrices: bool,
    /// How many of its operations write a matrix.
    pub matrices_written: usize,
}

impl Workload {
    /// That of a batch in lanes, which is held to 256 bits: wider registers would need longer groups.
    pub const fn of_lanes(element: Element) -> Self {
        Self { element, longest_side: 1, multiplies_matrices: false, matrices_written: 0 }
    }

    /// The back end whose code runs when `selected` is in use.
    pub const fn backend(self, selected: Backend, splits_512_bits: bool) -> Backend {
        const NARROW_BYTES: usize = 32;
        const MAX_SHORT_SIDE: usize = 12;
        const MAX_SINGLE_REGISTER_SIDE: usize = 8;
        let use_256_bits = match self.longest_side {
            side if side <= NARROW_BYTES / self.element.bytes() => true,
            ..=MAX_SHORT_SIDE if !self.multiplies_matrices => true,
            // Each row is one register, and no later operation waits for it.
            ..=MAX_SINGLE_REGISTER_SIDE if self.matrices_written <= 1 => false,
            // Short rows leave lanes idle, and idle lanes take time where instructions are split.
            ..=MAX_SHORT_SIDE => splits_512_bits && matches!(self.element, Element::F64),
            _ => false,
        };
        if use_256_bits { selected.narrow() } else { selected }
    }

    /// Whether a tile can span more than two 512-bit registers. Without the optimizer, such a tile gains nothing and has
    /// a large frame.
    pub const fn has_wide_tiles(self) -> bool {
        self.longest_side > 2 * Target { backend: Backend::Avx512, element: self.element }.lanes() as usize
    }
}

/// Where a rule of the tuning table applies.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    /// The back end whose code runs, and the element type.
    pub target: Target,
    /// The least value of the operation's longest side.
    pub min_side: u32,
    /// The greatest.
    pub max_side: u32,
}

impl Domain {
    /// The domain with these parts.
    pub const fn new(backend: Backend, element: Element, min_side: u32, max_side: u32) -> Self {
        Self { target: Target { backend, element }, min_side, max_side }
    }

    /// Whether the rule applies to an operation.
    pub const fn contains(self, target: Target, longest_side: usize) -> bool {
        self.target.backend.is(target.backend)
            && self.target.element as u8 == target.element as u8
            && self.min_side as usize <= longest_side
            && longest_side <= self.max_side as usize
    }
}

/// The choice of the first rule that applies to an operation, or else `default`.
pub const fn choose<C: Copy>(mut rules: &[(Domain, C)], target: Target, longest_side: usize, default: C) -> C {
    while let [(domain, choice), later @ ..] = rules {
        if domain.contains(target, longest_side) {
            return *choice;
        }
        rules = later;
    }
    default
}

/// What decides whether an operation takes its version that is blocked for the cache. That version needs `std`, and
/// no tuning rule applies to it.
#[derive(Clone, Copy, Debug)]
pub struct CacheBlocking<'a> {
    /// The element type.
    pub element: Element,
    /// The rows and columns of each operand.
    pub shapes: &'a [[usize; 2]],
    /// The version pays if an operand is larger than this.
    pub cache_bytes: usize,
    /// If the version allocates, the bytes of that and of the kernel's scratch.
    pub allocation: Option<[usize; 2]>,
}

impl CacheBlocking<'_> {
    /// Whether the version runs.
    pub fn applies(self) -> bool {
        let elements = self.shapes.iter().map(|[rows, columns]| rows.saturating_mul(*columns)).fold(0, larger);
        is_cache_blocked(self.element, elements, self.cache_bytes, self.allocation.map(|[a, b]| larger(a, b)))
    }
}

/// [`CacheBlocking::applies`], from the `elements` of the largest operand and the larger number of the allocation. A
/// version that allocates runs only where the stack would not do anyway.
pub const fn is_cache_blocked(
    element: Element,
    elements: usize,
    cache_bytes: usize,
    allocation: Option<usize>,
) -> bool {
    let may_run = if let Some(bytes) = allocation { matches!(placement(bytes), Placement::Heap) } else { true };
    may_run && elements > cache_bytes / element.bytes()
}
