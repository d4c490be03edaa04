//! What a table says.

use crate::math::Dim;
use slingen_target::tiles::{Tiling, UNTUNED};
use slingen_target::version::Domain;
use slingen_target::{Backend, Element, Target};
use std::ops::RangeInclusive;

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

impl Choice {
    /// The tiles that it leads to in an optimized kernel for `target`.
    pub fn tiling(self, target: Target) -> Tiling {
        let [vectors, unroll] = [self.vectors, self.unroll].map(|number| number.map_or(UNTUNED, isize::from));
        Tiling::new(if self.narrow { target.narrow() } else { target }, vectors, unroll, true)
    }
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

    /// Where it applies.
    pub fn domain(&self) -> Domain {
        let [min, max] = [self.sizes.start(), self.sizes.end()].map(|size| (*size).clamp(0, u32::MAX.into()) as u32);
        Domain::new(self.backend, self.element, min, max)
    }

    /// Whether it applies to operands whose largest side is `size`.
    pub fn holds(&self, element: Element, backend: Backend, size: i64) -> bool {
        self.domain().contains(Target { backend, element }, size.max(0) as usize)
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
