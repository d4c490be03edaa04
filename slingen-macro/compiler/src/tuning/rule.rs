//! What a table says.

use crate::math::Dim;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

/// The canonical form of an operation, such as `X^T*X = B, X: U`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Form(String);

impl Form {
    /// The form that is written `text`.
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }
}

impl Display for Form {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// An element type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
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

/// Rules by form. Of those that hold, the first applies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table {
    rules: BTreeMap<Form, Vec<Rule>>,
}

impl Table {
    /// Adds a rule after those that the form has.
    pub fn push(&mut self, form: Form, rule: Rule) {
        self.rules.entry(form).or_default().push(rule);
    }

    /// The rules for `form`.
    pub fn rules(&self, form: &Form) -> &[Rule] {
        self.rules.get(form).map_or(&[], Vec::as_slice)
    }
}
