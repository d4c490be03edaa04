//! When a program is computed element by element and not in tiles: inlined into its caller, or with one problem of a
//! batch to each lane.
//!
//! The thresholds were measured on AMD's Zen 3, and on no other processor.

use crate::version::larger;
use crate::{Backend, QUAD, Target};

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

/// A kind of work that each problem of a batch does, on `rows` × `columns` results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Work {
    /// Each result is a sum of `inner` products.
    Product,
    /// Each takes one cheap operation.
    Elementwise,
    /// Each takes a division or a root.
    Division,
    /// Each row waits for the pivot of the one before it.
    Pivots,
    /// Each row may be exchanged with any other.
    Exchanges,
    /// Each is moved between the problem's own memory and a lane.
    Copy,
}

/// The time of one problem in each way that a batch can run, in hundredths of that of an instruction. It is a rough model of `f64`
/// with four lanes, fitted to the benchmark.
#[derive(Clone, Copy, Debug)]
struct Times {
    in_lanes: usize,
    in_tiles: usize,
    inlined: usize,
}

impl Times {
    /// Those of a queue entry, of a dispatch and a call, and of a loop.
    const OVERHEAD: Self = Self { in_lanes: 1800, in_tiles: 2500, inlined: 300 };

    const fn of(work: Work, [rows, inner, columns]: [usize; 3]) -> Self {
        let elements = rows * inner * columns;
        let (by_rows, by_columns) = (rows * columns.div_ceil(QUAD as usize), columns * rows.div_ceil(QUAD as usize));
        let vectors = inner * if by_rows < by_columns { by_rows } else { by_columns };
        // For each element in lanes, each vector of a tile, and each element of inlined code.
        let [in_lanes, in_tiles, inlined] = match work {
            Work::Product => [45, 180, 130],
            Work::Elementwise => [40, 250, 120],
            Work::Division => [400, 1600, 1000],
            Work::Copy => [80, 0, 0],
            Work::Pivots => return Self { in_lanes: 700 * rows, in_tiles: 3500 * rows, inlined: 2200 * rows },
            Work::Exchanges => return Self { in_lanes: 150 * elements, in_tiles: 9000 * rows, inlined: 5000 * rows },
        };
        Self { in_lanes: in_lanes * elements, in_tiles: in_tiles * vectors, inlined: inlined * elements }
    }
}

/// The heaviest kind of work in a program. The heavier it is, the more a dispatched kernel gains from its FMAs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Intensity {
    /// Formulas in vectors, and closed forms.
    #[default]
    Light,
    /// Factorizations, and solves for vectors.
    Pivots,
    /// Up to [`MAX_FEW_PRODUCTS`] products of matrices, or solves for a matrix.
    FewProducts,
    /// More of them.
    ManyProducts,
}

/// See [`Intensity::FewProducts`].
pub const MAX_FEW_PRODUCTS: usize = 3;

/// A program, as far as it decides between tiles and elements.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    intensity: Intensity,
    longest_side: usize,
    /// The elements of its largest operand or temporary.
    largest: usize,
    /// The elements of all of them.
    total: usize,
    times: Times,
}

impl Footprint {
    /// That of a program with no operands yet.
    pub const fn new(intensity: Intensity) -> Self {
        Self { intensity, longest_side: 0, largest: 0, total: 0, times: Times::OVERHEAD }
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

    /// With `count` more pieces of `work`. All operands and temporaries have been added.
    #[must_use]
    pub const fn with_work(mut self, work: Work, count: usize, (rows, inner, columns): (usize, usize, usize)) -> Self {
        if self.fits_lanes() && larger(rows, larger(inner, columns)) <= MAX_SIDE {
            let each = Times::of(work, [rows, inner, columns]);
            self.times.in_lanes += count * each.in_lanes;
            self.times.in_tiles += count * each.in_tiles;
            self.times.inlined += count * each.inlined;
        }
        self
    }

    /// Whether the program is inlined into its caller, because a dispatch and a call would cost more than tiles gain.
    pub const fn is_inlined(self) -> bool {
        const MAX_TOTAL: usize = 1024;
        let max_elements = match self.intensity {
            Intensity::Light => 16,
            Intensity::Pivots | Intensity::FewProducts => 9,
            Intensity::ManyProducts => 4,
        };
        self.largest <= max_elements && self.longest_side <= MAX_SIDE && self.total <= MAX_TOTAL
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
        /// The model is rough, so lanes must win by this share of their time.
        const MARGIN_PERCENT: usize = 30;
        let alone = if self.is_inlined() { self.times.inlined } else { self.times.in_tiles };
        self.fits_lanes() && self.times.in_lanes / 100 * (100 + MARGIN_PERCENT) < alone
    }

    /// Whether the program is small enough to be held in lanes.
    pub const fn fits_lanes(self) -> bool {
        const MAX_SIDE_OF_A_PRODUCT: usize = 9;
        let limit = match self.intensity {
            Intensity::Light | Intensity::Pivots => MAX_SIDE,
            Intensity::FewProducts | Intensity::ManyProducts => MAX_SIDE_OF_A_PRODUCT,
        };
        let registers = if self.takes_two_registers() { 2 } else { 1 };
        self.longest_side <= limit && self.total <= MAX_LANE_BYTES / (registers * REGISTER_BYTES)
    }
}
