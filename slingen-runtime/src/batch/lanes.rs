//! The problems of a group, on their way through the lanes of a register.
//!
//! # Safety
//!
//! An `unsafe fn` needs the instructions of its lane type, and a queue or a table that holds what it names.
#![allow(unsafe_op_in_unsafe_fn, clippy::missing_safety_doc)]

use super::{Outcomes, Problem};
use crate::element::as_index;
use crate::error::cold;
use crate::simd::{Lane, Mask};
use crate::{Outcome, Real, Site};
use slingen_target::lanes::{GROUP, MAX_COPIED, MAX_SIDE};

/// For each problem of a group, where its `OPERANDS` own operands are, and its `INDICES` own integers.
#[repr(C)]
pub struct Queue<T, const OPERANDS: usize, const INDICES: usize, const READ_ONLY: usize> {
    pointers: [[*mut T; GROUP]; OPERANDS],
    indices: [[usize; GROUP]; INDICES],
    /// What a lane writes to if it has failed, or has no problem.
    sink: [T; MAX_SIDE * MAX_SIDE],
    /// Room to copy each of the first `READ_ONLY` operands.
    copies: [[[T; MAX_COPIED]; GROUP]; READ_ONLY],
}

impl<T: Real, const OPERANDS: usize, const INDICES: usize, const READ_ONLY: usize>
    Queue<T, OPERANDS, INDICES, READ_ONLY>
{
    /// The table with one pointer of `operand` for each problem.
    #[inline(always)]
    pub unsafe fn pointers(queue: *mut Self, operand: usize) -> *mut *mut T {
        (&raw mut (*queue).pointers).cast::<*mut T>().add(operand * GROUP)
    }

    /// The table with one value of `index` for each problem.
    #[inline(always)]
    pub unsafe fn indices(queue: *mut Self, index: usize) -> *mut usize {
        (&raw mut (*queue).indices).cast::<usize>().add(index * GROUP)
    }

    /// Enters `operand` of the problem at `at` as a copy of `len` elements. The first `given` are at `elements`, and the
    /// others are zeros: an operand that the program does not read may be a single number.
    #[inline(always)]
    pub unsafe fn copy(
        queue: *mut Self,
        (operand, at): (usize, usize),
        elements: *const T,
        (given, len): (usize, usize),
    ) {
        let (copy, given) =
            ((&raw mut (*queue).copies).cast::<T>().add((operand * GROUP + at) * MAX_COPIED), given.min(len));
        copy.copy_from_nonoverlapping(elements, given);
        copy.add(given).write_bytes(0, len - given);
        Self::pointers(queue, operand).add(at).write(copy);
    }

    /// Starts a kernel, whose registers will spill. Repeats the last of `count` problems up to a multiple of `lanes`, so
    /// that every lane has numbers to read.
    #[inline(always)]
    pub unsafe fn start(queue: *mut Self, count: usize, lanes: usize) {
        crate::hints::align_frame();
        for at in count..count.next_multiple_of(lanes) {
            cold();
            for table in (0..OPERANDS).map(|operand| Self::pointers(queue, operand)) {
                table.add(at).write(table.add(count - 1).read());
            }
            for table in (0..INDICES).map(|index| Self::indices(queue, index)) {
                table.add(at).write(table.add(count - 1).read());
            }
        }
    }

    /// Points each of `lanes` problems from `first` on at the sink, unless its bit in `live` is set.
    #[cold]
    unsafe fn divert(queue: *mut Self, [first, lanes]: [usize; 2], live: u32) {
        for lane in (0..lanes).filter(|lane| live >> lane & 1 == 0) {
            for operand in READ_ONLY..OPERANDS {
                Self::pointers(queue, operand).add(first + lane).write((&raw mut (*queue).sink).cast());
            }
        }
    }
}

/// A bound on the row of a pivot. A failure is kept as one number, which must be exact in `f32`.
const ROWS: usize = 1 << 13;

/// The problems in the lanes of a register. A failure takes no branch, so that a kernel stays one run of instructions.
pub struct Running<'a, T, L: Lane<T>> {
    outcomes: &'a Outcomes,
    /// The position in the group of the one in the first lane.
    first: usize,
    /// A bit for each lane that has a problem whose end has not been recorded.
    open: u32,
    /// The lanes that have no problem, or one that has failed.
    dead: L::Mask,
    /// For each that has failed, the number of its site times [`ROWS`], plus its row.
    failures: L,
}

impl<'a, T: Real, L: Lane<T>> Running<'a, T, L> {
    /// The problems from `first` on, of the `count` in the group.
    #[inline(always)]
    #[must_use]
    pub unsafe fn new(outcomes: &'a Outcomes, first: usize, count: usize) -> Self {
        let (left, failures) = (count - first, L::constant(0.0));
        if left >= L::LANES as usize {
            return Self { outcomes, first, open: (1 << L::LANES) - 1, dead: L::Mask::uniform(false), failures };
        }
        cold();
        let open = (1 << left) - 1;
        Self { outcomes, first, open, dead: L::Mask::from_bits(!open), failures }
    }

    /// The lanes that have a problem which has not failed.
    #[inline(always)]
    #[must_use]
    pub unsafe fn live(&self) -> L::Mask {
        self.dead.negated()
    }

    /// Whether any of `lanes` is live.
    #[inline(always)]
    pub unsafe fn any(&self, lanes: L::Mask) -> bool {
        lanes.without(self.dead).any()
    }

    /// Ends the problems in `lanes`, if `outcome` is a failure.
    #[inline(always)]
    pub unsafe fn end(&mut self, lanes: L::Mask, outcome: Outcome) {
        if let Err(error) = outcome {
            let ended = lanes.without(self.dead).bits();
            self.outcomes.fail(ended << self.first, error);
            (self.open, self.dead) = (self.open & !ended, self.dead.or(lanes));
        }
    }

    /// Ends the problems in `lanes` with the failure of the pivot in `row`, at the site of this number.
    #[inline(always)]
    pub unsafe fn fail(&mut self, lanes: L::Mask, site: usize, row: isize) {
        self.failures = L::select(self.dead, self.failures, L::constant((site * ROWS + row as usize % ROWS) as f64));
        self.dead = self.dead.or(lanes);
    }

    /// Records the failures, whose numbers `site` looks up, and keeps every lane that is not live from writing its results.
    /// Tells whether any lane is.
    #[inline(always)]
    pub unsafe fn finish<const OPERANDS: usize, const INDICES: usize, const READ_ONLY: usize>(
        &self,
        site: fn(usize) -> Option<&'static Site>,
        queue: *mut Queue<T, OPERANDS, INDICES, READ_ONLY>,
    ) -> bool {
        let dead = self.dead.bits();
        if dead == 0 {
            return true;
        }
        cold();
        let mut failures = [T::default(); GROUP];
        self.failures.store(failures.as_mut_ptr(), L::LANES);
        record(&failures, self.open & dead, site, (self.outcomes, self.first));
        Queue::divert(queue, [self.first, L::LANES as usize], !dead);
        dead != (1 << L::LANES) - 1
    }
}

/// Records those of `failures` whose bits are set, for the problems from `first` on.
#[cold]
fn record<T: Real>(
    failures: &[T; GROUP],
    bits: u32,
    site: fn(usize) -> Option<&'static Site>,
    (outcomes, first): (&Outcomes, usize),
) {
    for lane in (0..GROUP).filter(|lane| bits >> lane & 1 == 1) {
        let failure = as_index(failures[lane]);
        let site = site(failure / ROWS).expect("internal error in slingen: a failure has no site");
        Problem { outcomes, at: first + lane, is_last: false }.end(site.fail((failure % ROWS) as isize));
    }
}
