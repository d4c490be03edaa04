//! The items of a batch, a group at a time, and how each one's problem has ended.

use crate::operand::Borrowed;
use crate::{Error, Outcome};
use core::cell::Cell;
use core::marker::PhantomData;
use core::mem::{ManuallyDrop, MaybeUninit};
use slingen_target::lanes::GROUP;

/// The bytes for the items of a group. A group of larger items is shorter.
const ROOM: usize = 8 << 10;

/// Memory for at least one item.
#[repr(C)]
pub union Room<I> {
    first: ManuallyDrop<I>,
    bytes: [u8; ROOM],
}

/// How the problems of a group have ended.
pub struct Outcomes {
    /// One bit for each that has failed.
    failed: Cell<u32>,
    errors: [Cell<MaybeUninit<Error>>; GROUP],
    /// Whether the results of the work on shared operands are valid.
    is_shared_work_valid: Cell<bool>,
}

impl Outcomes {
    /// Records `error` for the problem at `at`. It may have interrupted shared work, so that is redone.
    #[inline(always)]
    fn fail_one(&self, at: usize, error: Error) {
        self.errors[at % GROUP].set(MaybeUninit::new(error));
        self.failed.set(self.failed.get() | 1 << at);
        self.is_shared_work_valid.set(false);
    }

    /// The same for the problems whose bits are set.
    #[cold]
    pub(super) fn fail(&self, problems: u32, error: Error) {
        (0..GROUP).filter(|at| problems >> at & 1 == 1).for_each(|at| self.fail_one(at, error));
    }

    /// Clears the `count` flags that say which shared work has been done, unless they are valid.
    ///
    /// # Safety
    /// The flags can be written.
    #[inline(always)]
    pub unsafe fn prepare_flags<T>(&self, flags: *mut T, count: usize) {
        if count > 0 && !self.is_shared_work_valid.replace(true) {
            // SAFETY: the caller's promise.
            unsafe { flags.write_bytes(0, count) };
        }
    }
}

/// One problem of a group.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    /// Those of the group.
    pub outcomes: &'a Outcomes,
    /// Its position in the group.
    pub at: usize,
    /// Whether it ends the group.
    pub is_last: bool,
}

impl Problem<'_> {
    /// Records how it has ended.
    #[inline(always)]
    pub fn end(self, outcome: Outcome) {
        if let Err(error) = outcome {
            crate::error::cold();
            self.outcomes.fail_one(self.at, error);
        }
    }
}

/// The items that have been taken from an iterator.
pub struct Group<'a, I> {
    room: &'a mut MaybeUninit<Room<I>>,
    /// The positions of the items that are still here.
    held: core::ops::Range<usize>,
    outcomes: Outcomes,
}

impl<'a, I> Group<'a, I> {
    const CAPACITY: usize = match size_of::<Room<I>>().checked_div(size_of::<I>()) {
        Some(fit @ ..GROUP) => fit,
        _ => GROUP,
    };

    /// A group with no items.
    #[inline(always)]
    #[must_use]
    pub const fn new(room: &'a mut MaybeUninit<Room<I>>) -> Self {
        let errors = [const { Cell::new(MaybeUninit::uninit()) }; GROUP];
        let outcomes = Outcomes { failed: Cell::new(0), errors, is_shared_work_valid: Cell::new(false) };
        Self { room, held: 0..0, outcomes }
    }

    #[inline(always)]
    fn slot(&mut self, at: usize) -> *mut I {
        self.room.as_mut_ptr().cast::<I>().wrapping_add(at)
    }

    /// Drops the items that are still here.
    #[inline(always)]
    fn clear(&mut self) {
        let held = core::mem::take(&mut self.held);
        // SAFETY: these slots hold items, which are no longer counted.
        unsafe { core::ptr::slice_from_raw_parts_mut(self.slot(held.start), held.len()).drop_in_place() };
    }

    /// Takes the next items, or only one unless they are queued, and tells whether there are any.
    #[inline(always)]
    pub fn fill(&mut self, items: &mut Items<impl Iterator<Item = I>>, is_queued: bool) -> bool {
        self.clear();
        let mut count = 0;
        while count < if is_queued { Self::CAPACITY } else { 1 } && !items.has_ended {
            let Some(item) = items.iterator.next() else {
                items.has_ended = true;
                break;
            };
            // SAFETY: the slot lies within the room.
            unsafe { self.slot(count).write(item) };
            count += 1;
            if const { core::mem::needs_drop::<I>() } {
                self.held.end = count;
            }
        }
        self.held.end = count;
        count > 0
    }

    /// Each item with its problem.
    #[inline(always)]
    pub fn problems(&mut self) -> impl Iterator<Item = (Problem<'_>, &mut I)> {
        // SAFETY: these slots hold items.
        let items = unsafe { core::slice::from_raw_parts_mut(self.slot(self.held.start), self.held.len()) };
        let (outcomes, count) = (&self.outcomes, items.len());
        items.iter_mut().enumerate().map(move |(at, item)| (Problem { outcomes, at, is_last: at + 1 == count }, item))
    }

    /// Gives the item of each problem that has failed to `otherwise`, in order, and drops the others.
    #[inline(always)]
    pub fn finish(&mut self, otherwise: &mut impl FnMut(I, Error)) {
        let failed = self.outcomes.failed.take();
        if failed == 0 {
            return self.clear();
        }
        crate::error::cold();
        while let Some(at) = self.held.next() {
            // SAFETY: the slot holds an item, which is no longer counted.
            let item = unsafe { self.slot(at).read() };
            if failed >> at & 1 == 1 {
                // SAFETY: a bit is set with its error.
                otherwise(item, unsafe { self.outcomes.errors[at].get().assume_init() });
            }
        }
    }
}

impl<I> Drop for Group<'_, I> {
    #[inline(always)]
    fn drop(&mut self) {
        self.clear();
    }
}

/// The caller's iterator. As in a `for` loop, it is not asked again once it has ended.
pub struct Items<I> {
    iterator: I,
    has_ended: bool,
}

impl<I: Iterator> Items<I> {
    /// The items of `source`, each as the tuple of the pattern's names that `names` makes of it.
    #[inline(always)]
    pub fn new<N, F: FnMut(I::Item) -> N>(source: I, names: F) -> Items<core::iter::Map<I, F>> {
        Items { iterator: source.map(names), has_ended: false }
    }

    /// Tells rustc the parameters of the `else` block.
    #[inline(always)]
    pub fn otherwise<F: FnMut(I::Item, Error)>(&self, block: F) -> F {
        block
    }
}

/// Makes the borrow checker keep places borrowed for as long as a queue points at them.
pub struct Pins<'a>(PhantomData<Cell<&'a ()>>);

impl<'a> Pins<'a> {
    /// None yet.
    #[expect(clippy::new_without_default, reason = "only generated code makes pins")]
    #[inline(always)]
    #[must_use]
    pub const fn new() -> Self {
        Self(PhantomData)
    }

    /// Keeps a place borrowed until the release.
    #[inline(always)]
    pub fn hold<S: ?Sized>(&self, _: Borrowed<'a, S>) {}

    /// Ends the borrows.
    #[inline(always)]
    pub fn release(self) {}
}
