//! Operands between pages that cannot be touched.

use std::ptr::null_mut;

/// Where in its pages an operand lies.
#[derive(Clone, Copy, Debug)]
pub enum Fence {
    /// Right after a guard page.
    PageStart,
    /// Right before a guard page.
    PageEnd,
    /// One element into a page, where it has the least alignment that its type allows.
    Skewed,
}

/// What lies around an operand. As `f32` and as `f64` it is a NaN.
const FILLER: u8 = 0xFF;

/// Memory for operands. When it is dropped it checks that nothing around them was written.
pub struct Pages {
    fence: Fence,
    mappings: std::cell::RefCell<Vec<Mapping>>,
}

/// A guard page, `len` bytes from `start` with an operand at `operand`, and a guard page.
struct Mapping {
    start: *mut u8,
    len: usize,
    operand: std::ops::Range<usize>,
}

fn page() -> usize {
    // SAFETY: `sysconf` has no precondition.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

impl Pages {
    pub fn new(fence: Fence) -> Self {
        Self { fence, mappings: Vec::new().into() }
    }

    /// `value`, in pages that cannot be written.
    pub fn input<V: Copy>(&self, value: V) -> &V {
        // SAFETY: the value is initialized, and mapped until `self` is dropped.
        unsafe { &*self.place(value, libc::PROT_READ) }
    }

    /// `value`, in pages that can be written.
    #[expect(clippy::mut_from_ref, reason = "each call maps new pages")]
    pub fn output<V: Copy>(&self, value: V) -> &mut V {
        // SAFETY: as in `input`, and nothing else points to it.
        unsafe { &mut *self.place(value, libc::PROT_READ | libc::PROT_WRITE) }
    }

    fn place<V>(&self, value: V, protection: libc::c_int) -> *mut V {
        let len = (size_of::<V>() + align_of::<V>()).next_multiple_of(page());
        let offset = match self.fence {
            Fence::PageStart => 0,
            Fence::PageEnd => len - size_of::<V>(),
            Fence::Skewed => align_of::<V>(),
        };
        // SAFETY: all of this stays within a new mapping, and `offset` is a multiple of the alignment.
        unsafe {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            let whole = libc::mmap(null_mut(), len + 2 * page(), libc::PROT_NONE, flags, -1, 0);
            assert_ne!(whole, libc::MAP_FAILED);
            let start = whole.cast::<u8>().add(page());
            assert_eq!(libc::mprotect(start.cast(), len, libc::PROT_READ | libc::PROT_WRITE), 0);
            start.write_bytes(FILLER, len);
            start.add(offset).cast::<V>().write(value);
            assert_eq!(libc::mprotect(start.cast(), len, protection), 0);
            self.mappings.borrow_mut().push(Mapping { start, len, operand: offset..offset + size_of::<V>() });
            start.add(offset).cast()
        }
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        for Mapping { start, len, operand } in self.mappings.take() {
            // SAFETY: `place` mapped and filled these bytes, and no operand is borrowed any more.
            let is_intact = unsafe {
                let bytes = std::slice::from_raw_parts(start, len);
                let is_intact = bytes[..operand.start].iter().chain(&bytes[operand.end..]).all(|byte| *byte == FILLER);
                libc::munmap(start.sub(page()).cast(), len + 2 * page());
                is_intact
            };
            assert!(is_intact || std::thread::panicking(), "a kernel wrote beside an operand ({:?})", self.fence);
        }
    }
}
