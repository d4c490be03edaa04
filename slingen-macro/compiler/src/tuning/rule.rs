//! What a table says.

use crate::math::Dim;
use std::ops::RangeInclusive;

/// An element type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
}

impl Element {
    /// Both, in the order of a table.
    pub const ALL: [Self; 2] = [Self::F32, Self::F64];

    /// Its name in Rust and in a table.
    pub fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }
}

/// A back end, named as in the runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Backend {
    /// Plain Rust.
    Portable,
    /// AVX without FMA.
    Avx,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512.
    Avx512,
    /// NEON.
    Neon,
}

impl Backend {
    /// All, in the order of a table.
    pub const ALL: [Self; 5] = [Self::Portable, Self::Avx, Self::Avx2, Self::Avx512, Self::Neon];

    /// Its name in a table.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx => "avx",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }
}

/// How to generate an operation. No choice changes its result beyond rounding. `None` leaves a choice to the
/// cost model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Choice {
    /// The algorithms of the outer loop and of the loops inside it, by their place in their families.
    pub variant: [Option<usize>; 2],
    /// The width of a tile of four rows, in registers: 1 to 4.
    pub vectors: Option<u8>,
    /// Whether registers are held to 256 bits.
    pub narrow: bool,
    /// The most blocks of four rows, 0 to 4, that are unrolled rather than looped over.
    pub unroll: Option<u8>,
}

/// A [`Choice`], and where it applies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// The element type.
    pub element: Element,
    /// The back end.
    pub backend: Backend,
    /// The largest side of any operand.
    pub sizes: RangeInclusive<i64>,
    /// What to do there.
    pub choice: Choice,
}

impl Rule {
    /// Whether both rules can hold at once.
    pub fn overlaps(&self, other: &Self) -> bool {
        let is_apart = self.sizes.end() < other.sizes.start() || other.sizes.end() < self.sizes.start();
        (self.element, self.backend) == (other.element, other.backend) && !is_apart
    }

    /// Whether it applies to operands whose largest side is `size`.
    pub fn holds(&self, element: Element, backend: Backend, size: i64) -> bool {
        (self.element, self.backend) == (element, backend) && self.sizes.contains(&size)
    }

    /// Whether the rule can apply to operands with these sides.
    pub fn can_hold(&self, sides: &[Dim]) -> bool {
        let literal = |side: &Dim| if let Dim::Literal(side) = side { Some(*side) } else { None };
        let largest = sides.iter().filter_map(literal).max().unwrap_or(0);
        if sides.iter().all(|side| literal(side).is_some()) {
            self.sizes.contains(&largest)
        } else {
            largest <= *self.sizes.end()
        }
    }
}
