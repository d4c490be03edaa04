//! When a program is computed element by element and not in tiles: inlined into its caller, or with one problem of a
//! batch to each lane.
//!
//! The thresholds were measured on AMD's Zen 3, and on no other processor.

use crate::version::larger;
use crate::{Backend, Target};

/// The longest side of any matrix that is computed element by element.
pub const MAX_SIDE: usize = 12;

/// How many items a batch takes from its iterator at once. It is a multiple of the lanes of every register.
pub const GROUP: usize = 16;

/// The most elements of an operand that a batch copies because it cannot point at them.
pub const MAX_COPIED: usize = 36;

/// The most bytes of temporaries that a batch keeps in lanes.
const MAX_LANE_BYTES: usize = 96 << 10;

/// The bytes of the widest register of a batch.
const REGISTER_BYTES: usize = 32;

/// A program, as far as it decides between tiles and elements.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    multiplies_matrices: bool,
    longest_side: usize,
    /// The elements of its largest operand or temporary.
    largest: usize,
    /// The elements of all of them.
    total: usize,
}

impl Footprint {
    /// That of a program with no operands yet.
    pub const fn new(multiplies_matrices: bool) -> Self {
        Self { multiplies_matrices, longest_side: 0, largest: 0, total: 0 }
    }

    /// With `count` more operands or temporaries of one shape.
    #[must_use]
    pub const fn with(self, count: usize, rows: usize, columns: usize) -> Self {
        let elements = rows.saturating_mul(columns);
        Self {
            longest_side: larger(self.longest_side, larger(rows, columns)),
            largest: larger(self.largest, elements),
            total: self.total.saturating_add(elements.saturating_mul(count)),
            ..self
        }
    }

    /// Whether the program is inlined into its caller, because a dispatch and a call would cost more than tiles gain.
    pub const fn is_inlined(self) -> bool {
        const MAX_ELEMENTS: usize = 16;
        const MAX_ELEMENTS_OF_A_PRODUCT: usize = 9;
        const MAX_TOTAL: usize = 1024;
        let limit = if self.multiplies_matrices { MAX_ELEMENTS_OF_A_PRODUCT } else { MAX_ELEMENTS };
        self.largest <= limit && self.longest_side <= MAX_SIDE && self.total <= MAX_TOTAL
    }

    /// Whether a batch runs in two registers at once. A short program would otherwise wait on its own results.
    pub const fn takes_two_registers(self) -> bool {
        const MAX_ELEMENTS: usize = 16;
        self.largest <= MAX_ELEMENTS
    }

    /// How many problems of a batch run at once.
    pub const fn lanes(self, target: Target) -> usize {
        let register = if target.backend.is(Backend::Portable) { 1 } else { target.narrow().lanes() as usize };
        if self.takes_two_registers() { 2 * register } else { register }
    }

    /// Whether a batch of such programs is faster with one problem to a lane than one problem at a time.
    pub const fn runs_in_lanes(self) -> bool {
        const MAX_SIDE_OF_A_PRODUCT: usize = 9;
        let limit = if self.multiplies_matrices { MAX_SIDE_OF_A_PRODUCT } else { MAX_SIDE };
        self.longest_side <= limit && self.total <= MAX_LANE_BYTES / REGISTER_BYTES
    }
}
