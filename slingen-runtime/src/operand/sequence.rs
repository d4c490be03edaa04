//! Sequences of operands, as in `steps[k].A`.
//!
//! One closure of the call site evaluates the user's subscripts, in safe Rust, and lends the element to a [`Visitor`].
//! The visitor copies it to or from the kernel's memory. So any container will do, and no pointer into one is kept.

use super::bit::No;
use super::class::{Classified, Column};
use super::place::{Recognized, Writable};
use super::{Borrowed, Holder, Layout, Order};
use core::cell::{Cell, RefCell, UnsafeCell};
use core::marker::PhantomData;
use core::mem::MaybeUninit;

/// The values of the loop indices and sizes in the subscripts of one element, and then zeros.
pub type Indices = [usize; 8];

/// The closure of the call site. It takes the number of a mention of an element.
pub type Access<'a> = RefCell<dyn FnMut(usize, &Indices, Visitor) + 'a>;

/// Wraps the closure of the call site, and tells rustc its signature.
#[inline(always)]
pub fn access<F: FnMut(usize, &Indices, Visitor)>(closure: F) -> RefCell<F> {
    RefCell::new(closure)
}

/// A `&mut dyn FnMut(Borrowed<S>)` without its `S`, which differs from one sequence to the next.
pub struct Visitor(*mut ());

/// Stands for `S`, the type of the elements of one sequence.
pub struct Tag<S: ?Sized>(PhantomData<fn(&S) -> &S>);

impl<S: ?Sized> Tag<S> {
    /// A tag whose type rustc infers from its elements.
    #[expect(clippy::new_without_default, reason = "only generated code makes tags")]
    #[must_use]
    pub const fn new() -> Self {
        Self(PhantomData)
    }

    /// Lends `element` to `visitor`.
    ///
    /// # Safety
    /// The visitor comes from the [`Sequence`] of this tag, in the current call of its closure.
    #[inline(always)]
    pub unsafe fn lend(&self, visitor: Visitor, element: Borrowed<'_, S>) {
        // SAFETY: `Elements::visit` made it from this type.
        unsafe { (*visitor.0.cast::<&mut dyn FnMut(Borrowed<'_, S>)>())(element) }
    }
}

/// A sequence of `S`, with room to undo `UNDO` writes.
pub struct Sequence<'a, S: ?Sized, const UNDO: usize>(&'a Access<'a>, PhantomData<&'a Tag<S>>);

/// The sequence whose elements `access` lends through `tag`.
#[inline(always)]
pub fn sequence<'a, const UNDO: usize, S: ?Sized>(_: &'a Tag<S>, access: &'a Access<'a>) -> Sequence<'a, S, UNDO> {
    Sequence(access, PhantomData)
}

#[diagnostic::do_not_recommend]
impl<S: ?Sized + Recognized, const UNDO: usize> Recognized for Sequence<'_, S, UNDO> {
    type IsColumnMajor = S::IsColumnMajor;
    type IsCount = S::IsCount;
    type IsSlice = S::IsSlice;
}

#[diagnostic::do_not_recommend]
impl<S: ?Sized + Writable, const UNDO: usize> Writable for Sequence<'_, S, UNDO> {}

#[diagnostic::do_not_recommend]
impl<S: ?Sized + Classified, const UNDO: usize> Classified for Sequence<'_, S, UNDO> {
    type Class = S::Class;
}

impl<S: ?Sized + Column, const UNDO: usize> Column for Sequence<'_, S, UNDO> {
    type Class = S::Class;
}

// SAFETY: the holder has no elements. The kernel knows this operand for a sequence, and only passes its pointer to
// `transfer` and `commit`.
unsafe impl<'s, S, K, T: Copy, const R: usize, const C: usize, O: Order, const UNDO: usize> Layout<K, T, R, C, O>
    for Sequence<'s, S, UNDO>
where
    S: ?Sized + Layout<K, T, R, C, O>,
{
    type Holder<'a>
        = Elements<'s, S, T, R, C, UNDO>
    where
        Self: 'a;

    #[inline(always)]
    fn hold<'a>(place: Borrowed<'a, Self>, name: &'static str) -> Self::Holder<'a> {
        Elements {
            accessor: Accessor { transfer: Elements::<S, T, R, C, UNDO>::transfer::<K, O>, undoable: Cell::new(0) },
            access: place.read(|sequence| sequence.0),
            name,
            journal: UnsafeCell::new(MaybeUninit::uninit()),
            element: PhantomData,
        }
    }
}

/// Which way an element is copied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// To the kernel.
    Fetch,
    /// To the sequence.
    Put,
    /// To the sequence, until the program fails or panics.
    PutUndoably,
}

/// The number of a mention, and the integers in its subscripts.
type Position = (usize, Indices);

/// An element's position and its old value.
type Entry<T, const R: usize, const C: usize> = (Position, [[T; C]; R]);

/// The first element of a matrix, and the distances to the next row and to the next column.
type Matrix<T> = (*mut T, [isize; 2]);

/// What a kernel's pointer to a sequence leads to.
struct Accessor<T> {
    transfer: unsafe fn(*const Accessor<T>, Direction, &Position, Matrix<T>),
    /// How many writes can be undone.
    undoable: Cell<usize>,
}

/// Reaches the elements of a [`Sequence`]. Dropping it undoes the writes that were not committed.
#[repr(C)]
pub struct Elements<'a, S: ?Sized, T, const R: usize, const C: usize, const UNDO: usize> {
    accessor: Accessor<T>,
    access: &'a Access<'a>,
    name: &'static str,
    /// The old value of each element whose write can be undone.
    journal: UnsafeCell<MaybeUninit<[Entry<T, R, C>; UNDO]>>,
    element: PhantomData<&'a Tag<S>>,
}

impl<S: ?Sized, T, const R: usize, const C: usize, const UNDO: usize> Holder for Elements<'_, S, T, R, C, UNDO> {
    type IsInPlace = No;

    #[inline(always)]
    fn first(&self) -> *mut () {
        core::ptr::from_ref(self).cast_mut().cast()
    }
}

impl<S: ?Sized, T, const R: usize, const C: usize, const UNDO: usize> Elements<'_, S, T, R, C, UNDO> {
    /// The position and the matrix of an entry of the journal.
    fn entry(&self, at: usize) -> (*mut Position, Matrix<T>) {
        assert!(at < UNDO, "a sequence has no room to undo a write");
        // SAFETY: the entry lies within the journal.
        unsafe {
            let entry = self.journal.get().cast::<Entry<T, R, C>>().add(at);
            (&raw mut (*entry).0, ((&raw mut (*entry).1).cast(), [C as isize, 1]))
        }
    }

    /// # Safety
    /// `accessor` starts a `Self`, and the rest is as [`transfer`] demands.
    unsafe fn transfer<K, O: Order>(
        accessor: *const Accessor<T>,
        direction: Direction,
        position: &Position,
        matrix: Matrix<T>,
    ) where
        S: Layout<K, T, R, C, O>,
    {
        // SAFETY: the caller's promise.
        let this = unsafe { &*accessor.cast::<Self>() };
        let mut visit = |element: Borrowed<'_, S>| {
            assert!(direction == Direction::Fetch || element.is_written, "an input is only read");
            let holder = S::hold(element, this.name);
            let own = (holder.first().cast(), if O::BY_COLUMNS { [1, R as isize] } else { [C as isize, 1] });
            // SAFETY: the holder has such a matrix, by the promise of `Layout`; and so has an entry of the journal.
            unsafe {
                if direction == Direction::PutUndoably {
                    let (saved, old) = this.entry(this.accessor.undoable.get());
                    saved.write(*position);
                    copy::<T, R, C>(own, old);
                    this.accessor.undoable.set(this.accessor.undoable.get() + 1);
                }
                if direction == Direction::Fetch { copy::<T, R, C>(own, matrix) } else { copy::<T, R, C>(matrix, own) }
            }
        };
        let mut visit: &mut dyn FnMut(Borrowed<'_, S>) = &mut visit;
        this.access.borrow_mut()(position.0, &position.1, Visitor((&raw mut visit).cast()));
    }
}

impl<S: ?Sized, T, const R: usize, const C: usize, const UNDO: usize> Drop for Elements<'_, S, T, R, C, UNDO> {
    #[inline]
    fn drop(&mut self) {
        for at in (0..self.accessor.undoable.get().min(UNDO)).rev() {
            let (position, old) = self.entry(at);
            // SAFETY: the entries below `undoable` are filled.
            unsafe { (self.accessor.transfer)(core::ptr::from_ref(self).cast(), Direction::Put, &*position, old) };
        }
    }
}

/// # Safety
/// Both are matrices of `R` rows and `C` columns, which do not overlap.
#[inline(always)]
unsafe fn copy<T, const R: usize, const C: usize>((from, source): Matrix<T>, (to, target): Matrix<T>) {
    // SAFETY: the caller's promise. A pointer into an empty matrix is never used.
    unsafe {
        if C > 1 && source[1] == 1 && target[1] == 1 {
            for row in 0..R as isize {
                core::ptr::copy_nonoverlapping(from.offset(row * source[0]), to.offset(row * target[0]), C);
            }
        } else if R > 0 && source[0] == 1 && target[0] == 1 {
            for column in 0..C as isize {
                core::ptr::copy_nonoverlapping(from.offset(column * source[1]), to.offset(column * target[1]), R);
            }
        } else {
            for row in 0..R as isize {
                for column in 0..C as isize {
                    let element = from.offset(row * source[0] + column * source[1]).read();
                    to.offset(row * target[0] + column * target[1]).write(element);
                }
            }
        }
    }
}

/// Copies the element at the mention `site` to or from `matrix`.
///
/// # Safety
/// `sequence` is the pointer of a sequence's operand, `site` is a mention of that sequence, and `matrix` has its shape.
///
/// # Panics
/// As the subscripts do in Rust.
#[inline(always)]
pub unsafe fn transfer<T, const COUNT: usize>(
    sequence: *mut T,
    direction: Direction,
    (site, values): (usize, [i128; COUNT]),
    matrix: Matrix<T>,
) {
    let (accessor, mut indices) = (sequence.cast::<Accessor<T>>(), Indices::default());
    for (index, value) in indices.iter_mut().zip(values) {
        *index = usize::try_from(value).expect("a loop index is out of range");
    }
    // SAFETY: the caller's promise.
    unsafe { ((*accessor).transfer)(accessor, direction, &(site, indices), matrix) }
}

/// Makes the writes to a sequence final.
///
/// # Safety
/// `sequence` is the pointer of a sequence's operand.
#[inline(always)]
pub unsafe fn commit<T>(sequence: *mut T) {
    // SAFETY: the caller's promise.
    unsafe { (*sequence.cast::<Accessor<T>>()).undoable.set(0) }
}

/// A `usize` or a `bool` from a sequence, as the one entry of a permutation.
#[inline(always)]
#[track_caller]
#[must_use]
pub fn entry(value: usize, name: &str) -> [usize; 1] {
    [super::index(value, name)]
}

/// A type that a program can pass to a Rust function.
///
/// # Safety
/// It is nothing but numbers, so zeros make a valid value.
pub unsafe trait Numbers: Copy {}

// SAFETY: it is `f32` or `f64`.
unsafe impl<T: crate::Real> Numbers for T {}
// SAFETY: an array is its elements.
unsafe impl<E: Numbers, const N: usize> Numbers for [E; N] {}

/// The variable for an argument of a Rust function.
#[inline(always)]
#[must_use]
pub fn blank<S: Numbers>() -> S {
    // SAFETY: the promise of `Numbers`.
    unsafe { core::mem::zeroed() }
}

/// The type of a parameter that takes an operand `S`, by value or by reference. rustc infers `D`, which tells the two
/// apart.
#[diagnostic::on_unimplemented(
    message = "a program passes a scalar, a vector or a matrix, by value or by `&`, but this parameter is a `{Self}`"
)]
pub trait Parameter<'a, S, D> {
    /// The argument.
    fn of(variable: &'a S) -> Self;
}

impl<S: Numbers> Parameter<'_, S, ()> for S {
    #[inline(always)]
    fn of(variable: &S) -> S {
        *variable
    }
}

impl<'a, S: Numbers> Parameter<'a, S, ((),)> for &'a S {
    #[inline(always)]
    fn of(variable: &'a S) -> Self {
        variable
    }
}

/// `variable` as the parameter takes it.
#[inline(always)]
pub fn pass<'a, P: Parameter<'a, S, D>, S, D>(variable: &'a S) -> P {
    P::of(variable)
}
