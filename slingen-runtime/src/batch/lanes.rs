//! The problems of a group, on their way through the lanes of a register.
//!
//! # Safety
//!
//! An `unsafe fn` needs the instructions of its lane type, and a queue or a table that holds what it names.
#![allow(unsafe_op_in_unsafe_fn, clippy::missing_safety_doc)]

use super::Outcomes;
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
    pub unsafe fn copy(queue: *mut Self, [operand, at]: [usize; 2], elements: *const T, [given, len]: [usize; 2]) {
        let (copy, given) =
            ((&raw mut (*queue).copies).cast::<T>().add((operand * GROUP + at) * MAX_COPIED), given.min(len));
        copy.copy_from_nonoverlapping(elements, given);
        copy.add(given).write_bytes(0, len - given);
        Self::pointers(queue, operand).add(at).write(copy);
    }

    /// Repeats the last of `count` problems up to a multiple of `lanes`, so that every lane has numbers to read.
    #[inline(always)]
    pub unsafe fn pad(queue: *mut Self, count: usize, lanes: usize) {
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

    /// Points each lane of `running` whose results do not count at the sink.
    #[inline(always)]
    pub unsafe fn divert<L: Lane<T>>(queue: *mut Self, running: &Running<'_, L::Mask>) {
        if running.bits != (1 << L::LANES) - 1 {
            cold();
            for lane in (0..L::LANES as usize).filter(|lane| running.bits >> lane & 1 == 0) {
                for operand in READ_ONLY..OPERANDS {
                    Self::pointers(queue, operand).add(running.first + lane).write((&raw mut (*queue).sink).cast());
                }
            }
        }
    }
}

/// The problems in the lanes of a register.
pub struct Running<'a, M> {
    outcomes: &'a Outcomes,
    /// The position in the group of the one in the first lane.
    first: usize,
    /// The lanes that have a problem which has not failed.
    bits: u32,
    mask: core::marker::PhantomData<M>,
}

impl<'a, M: Mask> Running<'a, M> {
    /// The `count` problems from `first` on.
    #[inline(always)]
    #[must_use]
    pub fn new(outcomes: &'a Outcomes, first: usize, count: usize) -> Self {
        Self { outcomes, first, bits: (1 << count) - 1, mask: core::marker::PhantomData }
    }

    /// The lanes that have a problem which has not failed.
    #[inline(always)]
    #[must_use]
    pub unsafe fn live(&self) -> M {
        M::from_bits(self.bits)
    }

    /// Whether any of `lanes` is live.
    #[inline(always)]
    pub unsafe fn any(&self, lanes: M) -> bool {
        lanes.bits() & self.bits != 0
    }

    /// Ends the problems in `lanes`, if `outcome` is a failure.
    #[inline(always)]
    pub unsafe fn end(&mut self, lanes: M, outcome: Outcome) {
        let ended = lanes.bits() & self.bits;
        if ended != 0
            && let Err(error) = outcome
        {
            self.outcomes.fail(ended << self.first, error);
            self.bits &= !ended;
        }
    }

    /// Ends the problems in `lanes` with the failure of the pivot in `row`.
    #[inline(always)]
    pub unsafe fn fail(&mut self, lanes: M, site: &'static Site, row: isize) {
        if self.any(lanes) {
            self.end(lanes, site.fail(row));
        }
    }
}
