//! Memory and loops for a program that is computed element by element.
//!
//! # Safety
//!
//! As in the module `simd`: an `unsafe fn` needs the instructions of its lane type, and the elements that it names.
#![allow(unsafe_op_in_unsafe_fn, clippy::missing_safety_doc)]

use crate::Outcome;
use crate::simd::{Lane, Simd};
use core::mem::MaybeUninit;
use slingen_target::lanes::{GROUP, MAX_SIDE};

/// Where the elements of a matrix are.
pub struct Matrix<E> {
    first: *mut E,
    /// The distances to the next row and to the next column.
    steps: [isize; 2],
}

impl<E> Clone for Matrix<E> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Matrix<E> {}

impl<E: Copy> Matrix<E> {
    /// The dense matrix in `memory`.
    #[inline(always)]
    pub fn new<M>(memory: *mut M, rows: usize, columns: usize, by_columns: bool) -> Self {
        Self { first: memory.cast(), steps: if by_columns { [1, rows as isize] } else { [columns as isize, 1] } }
    }

    /// One element.
    #[inline(always)]
    pub unsafe fn get(self, row: isize, column: isize) -> E {
        self.first.add((row * self.steps[0] + column * self.steps[1]) as usize).read()
    }

    /// Writes one element.
    #[inline(always)]
    pub unsafe fn set(self, row: isize, column: isize, value: E) {
        self.first.add((row * self.steps[0] + column * self.steps[1]) as usize).write(value);
    }

    /// Sets the first `len` elements.
    #[inline(always)]
    pub unsafe fn fill(self, len: usize, value: E) {
        let mut at = 0;
        while at < len {
            self.first.add(at).write(value);
            at += 1;
        }
    }

    /// The first element.
    #[inline(always)]
    #[must_use]
    pub fn first(self) -> *mut E {
        self.first
    }

    /// Copies `len` elements of each lane's problem here. The last run overlaps the one before it, so none is partial.
    #[inline(always)]
    pub unsafe fn gather<T>(self, problems: *const *mut T, len: usize)
    where
        E: Lane<T>,
    {
        let mut at = 0;
        while at + E::RUN <= len {
            E::read_run(problems, at, self.first.add(at));
            at += E::RUN;
        }
        if at < len && len >= E::RUN {
            return E::read_run(problems, len - E::RUN, self.first.add(len - E::RUN));
        }
        while at < len {
            self.first.add(at).write(E::from_fn(
                #[inline(always)]
                |lane| problems.add(lane).read().add(at).read(),
            ));
            at += 1;
        }
    }

    /// The reverse of [`Matrix::gather`].
    #[inline(always)]
    pub unsafe fn scatter<T>(self, problems: *const *mut T, len: usize)
    where
        E: Lane<T>,
    {
        // LLVM cannot tell that a store leaves the table alone, but it can for a copy.
        let mut table = [core::ptr::null_mut(); GROUP];
        problems.copy_to_nonoverlapping(table.as_mut_ptr(), E::LANES as usize);
        let (problems, mut at) = (table.as_ptr(), 0);
        while at + E::RUN <= len {
            E::write_run(problems, at, self.first.add(at));
            at += E::RUN;
        }
        if at < len && len >= E::RUN {
            return E::write_run(problems, len - E::RUN, self.first.add(len - E::RUN));
        }
        while at < len {
            self.first.add(at).read().write_one(problems, at);
            at += 1;
        }
    }

    /// Adds the lanes `mask` of `len` elements to those of `totals`.
    #[inline(always)]
    pub unsafe fn accumulate<T>(self, totals: Self, len: usize, mask: E::Mask)
    where
        E: Lane<T>,
    {
        let mut at = 0;
        while at < len {
            let (total, term) = (totals.first.add(at), self.first.add(at).read());
            total.write(total.read().add(E::select(mask, term, E::constant(-0.0))));
            at += 1;
        }
    }

    /// Adds all lanes of `len` elements to the numbers at `sums`.
    #[inline(always)]
    pub unsafe fn add_lanes_to<T: crate::Real>(self, sums: *mut T, len: usize)
    where
        E: Lane<T>,
    {
        for at in 0..len {
            let lanes = self.first.add(at).read();
            let mut total = lanes.lane(0);
            for lane in 1..E::LANES {
                total += lanes.lane(lane);
            }
            sums.add(at).write(sums.add(at).read() + total);
        }
    }
}

/// Memory for a temporary.
#[inline(always)]
#[must_use]
pub const fn uninit<M>() -> MaybeUninit<M> {
    MaybeUninit::uninit()
}

/// What a sum over `start..end` starts from. Adding to -0 changes no number, so LLVM drops that addition.
#[inline(always)]
#[must_use]
pub const fn empty_sum(start: isize, end: isize) -> f64 {
    if start < end { -0.0 } else { 0.0 }
}

/// Starts a branch that is seldom taken. LLVM then neither computes it for every pass of a caller's loop, nor keeps the
/// operands in registers for it.
#[inline(always)]
pub fn rare() {
    crate::error::cold();
    core::hint::black_box(());
}

/// The integer that `number` stands for.
#[inline(always)]
pub fn as_index<T: crate::Real>(number: T) -> usize {
    let number: &dyn core::any::Any = &number;
    // `Real` is sealed, and has no methods that could clash with a caller's.
    number
        .downcast_ref::<f32>()
        .map(|single| *single as usize)
        .or(number.downcast_ref::<f64>().map(|it| *it as usize))
        .unwrap_or(0)
}

/// Runs `body` for `0..len`, or for those from the highest down, where `len` is at most `BOUND`.
///
/// LLVM unrolls a loop of constant length, but not one whose inner loops change their lengths. So each pass is a call of
/// its own here, which is inlined only in optimized code, as the module `frame` explains.
#[inline(always)]
pub fn unrolled<T, S: Simd<T>, const BOUND: usize, F: FnMut(isize) -> Outcome>(
    len: isize,
    reversed: bool,
    mut body: F,
) -> Outcome {
    #[inline(always)]
    fn call<F: FnMut(isize) -> Outcome>(body: &mut F, index: isize) -> Outcome {
        body(index)
    }
    macro_rules! passes {
        ($($pass:literal)*) => {
            const { assert!([$($pass),*].len() == MAX_SIDE) };
            $(if const { BOUND > $pass } && $pass < len {
                S::opaque::<fn(&mut F, isize) -> Outcome>(call)(&mut body, if reversed { len - 1 - $pass } else { $pass })?;
            })*
        };
    }
    if const { BOUND > MAX_SIDE } {
        return (0..len).try_for_each(|pass| body(if reversed { len - 1 - pass } else { pass }));
    }
    passes!(0 1 2 3 4 5 6 7 8 9 10 11);
    Ok(())
}
