//! Matrices by rows and by columns, and the layout conversions between them.
//!
//! A kernel takes all the caller's matrices in one order. The choices here are made by types, not by constants, so
//! that rustc never so much as looks at a copy or a kernel that a program on arrays does not need.

use crate::simd::{Lanes, Simd, Vector};
use crate::{Element, Kernel, Outcome, Real, Workload, dispatch};

/// The order of a matrix's elements in memory.
pub trait Order: Copy + Default {
    /// Whether the elements of a column are consecutive.
    const BY_COLUMNS: bool;
    /// [`Columns`] if this or `O` is.
    type Or<O: Order>: Order;
    /// How such a matrix reaches a kernel that takes rows.
    type ToRows: Conversion;
    /// How it reaches one that takes columns.
    type ToColumns: Conversion;

    /// Calls the function for this order.
    fn pick<A, V>(arguments: A, rows: impl FnOnce(A) -> V, columns: impl FnOnce(A) -> V) -> V;
}

/// Row after row.
#[derive(Clone, Copy, Default)]
pub struct Rows;

/// Column after column.
#[derive(Clone, Copy, Default)]
pub struct Columns;

impl Order for Rows {
    const BY_COLUMNS: bool = false;
    type Or<O: Order> = O;
    type ToRows = Direct;
    type ToColumns = Transposed;

    #[inline(always)]
    fn pick<A, V>(arguments: A, rows: impl FnOnce(A) -> V, _: impl FnOnce(A) -> V) -> V {
        rows(arguments)
    }
}

impl Order for Columns {
    const BY_COLUMNS: bool = true;
    type Or<O: Order> = Self;
    type ToRows = Transposed;
    type ToColumns = Direct;

    #[inline(always)]
    fn pick<A, V>(arguments: A, _: impl FnOnce(A) -> V, columns: impl FnOnce(A) -> V) -> V {
        columns(arguments)
    }
}

/// Whether a kernel that takes columns has less to copy. Each matrix comes with the elements that copying it moves.
#[must_use]
pub const fn prefers_columns(matrices: &[(bool, usize)]) -> bool {
    let (mut balance, mut at) = (0, 0);
    while at < matrices.len() {
        let (by_columns, elements) = matrices[at];
        balance += if by_columns { elements as i128 } else { -(elements as i128) };
        at += 1;
    }
    balance > 0
}

/// How a kernel gets a matrix that the caller holds as `LINES` runs of `LEN` consecutive elements.
pub trait Conversion {
    /// The memory that this takes for a matrix `M`.
    type Buffer<M>;

    /// The matrix in the kernel's order.
    ///
    /// # Safety
    /// `operand` can be read, and `buffer` is a [`Conversion::Buffer`] for it.
    unsafe fn enter<T: Real, const LINES: usize, const LEN: usize>(operand: *mut T, buffer: *mut T) -> *mut T;

    /// Gives the caller what the kernel wrote.
    ///
    /// # Safety
    /// These pointers were entered, and `operand` can be written.
    unsafe fn leave<T: Real, const LINES: usize, const LEN: usize>(operand: *mut T, buffer: *mut T);
}

/// The kernel works in the caller's memory.
pub struct Direct;

/// The kernel works on a copy.
pub struct Transposed;

impl Conversion for Direct {
    type Buffer<M> = ();

    #[inline(always)]
    unsafe fn enter<T: Real, const LINES: usize, const LEN: usize>(operand: *mut T, _: *mut T) -> *mut T {
        operand
    }

    #[inline(always)]
    unsafe fn leave<T: Real, const LINES: usize, const LEN: usize>(_: *mut T, _: *mut T) {}
}

impl Conversion for Transposed {
    type Buffer<M> = M;

    #[inline]
    unsafe fn enter<T: Real, const LINES: usize, const LEN: usize>(operand: *mut T, buffer: *mut T) -> *mut T {
        // SAFETY: the caller's promise. A transposition has no pivot that could fail.
        let _ = unsafe { dispatch(Transposition::<T, LINES, LEN> { from: operand, to: buffer }) };
        buffer
    }

    #[inline]
    unsafe fn leave<T: Real, const LINES: usize, const LEN: usize>(operand: *mut T, buffer: *mut T) {
        // SAFETY: the caller's promise; the copy has the other shape.
        unsafe { Self::enter::<T, LEN, LINES>(buffer, operand) };
    }
}

/// Moves a `[[T; LEN]; LINES]` to a `[[T; LINES]; LEN]` elsewhere. It does no arithmetic, so any bits survive.
#[derive(Clone, Copy)]
struct Transposition<T, const LINES: usize, const LEN: usize> {
    from: *const T,
    to: *mut T,
}

impl<T: Real, const LINES: usize, const LEN: usize> Kernel<T> for Transposition<T, LINES, LEN> {
    // It moves one quad at a time.
    const WORKLOAD: Workload =
        Workload { element: Element::of::<T>(), longest_side: 4, multiplies_matrices: false, matrices_written: 1 };
    const IS_OPTIMIZED: bool = true;

    #[inline(always)]
    unsafe fn run<S: Simd<T>>(self) -> Outcome {
        // SAFETY: every element and every block lies within both matrices.
        unsafe {
            if const { LINES < 4 || LEN < 4 } {
                for line in 0..LINES {
                    for at in 0..LEN {
                        self.to.add(at * LINES + line).write(self.from.add(line * LEN + at).read());
                    }
                }
            } else {
                // The last block of each side overlaps the one before it, so that none is partial.
                for line in 0..LINES.div_ceil(4) {
                    for at in 0..LEN.div_ceil(4) {
                        self.block::<S::Quad>((4 * line).min(LINES - 4), (4 * at).min(LEN - 4));
                    }
                }
            }
        }
        Ok(())
    }
}

impl<T: Real, const LINES: usize, const LEN: usize> Transposition<T, LINES, LEN> {
    /// # Safety
    /// The processor has the instructions of `Q`, and the 4×4 block with this corner lies within the matrix.
    #[inline(always)]
    unsafe fn block<Q: Vector<T>>(self, line: usize, at: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            let (from, to) = (self.from.add(line * LEN + at), self.to.add(at * LINES + line));
            let (a, b) = (Q::load(from, 4), Q::load(from.add(LEN), 4));
            let (c, d) = (Q::load(from.add(2 * LEN), 4), Q::load(from.add(3 * LEN), 4));
            for (index, quad) in Q::transpose_quads([a, b, c, d]).into_iter().enumerate() {
                Lanes::store(quad, to.add(index * LINES), 4);
            }
        }
    }
}
