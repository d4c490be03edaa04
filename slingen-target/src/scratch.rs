//! The layout of temporaries, and whether they go on the stack.

use crate::Backend;

/// The most scratch on the stack of an optimized kernel. The rest of its 256 KiB is for call frames.
const MAX_OPTIMIZED_BYTES: usize = 224 << 10;

/// The same for an unoptimized kernel, whose frames hold every temporary of a tile.
const MAX_UNOPTIMIZED_BYTES: usize = 96 << 10;

/// Rows that are a multiple of this many bytes apart would map a whole panel to a few sets of the cache.
const CRITICAL_STRIDE: usize = 512;

/// Where a kernel's scratch goes, if there is a heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// On the stack.
    Stack,
    /// On the stack if the kernel is optimized, and otherwise on the heap.
    StackIfOptimized,
    /// On the heap.
    Heap,
}

/// Where so many bytes of scratch go.
pub const fn placement(bytes: usize) -> Placement {
    match bytes {
        ..=MAX_UNOPTIMIZED_BYTES => Placement::Stack,
        _ if bytes <= MAX_OPTIMIZED_BYTES => Placement::StackIfOptimized,
        _ => Placement::Heap,
    }
}

/// How the rows of a temporary lie in memory, which depends on the architecture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// Each row starts on a multiple of this many bytes, so that its vectors are aligned.
    pub row_alignment: usize,
    /// The bytes between rows that would otherwise have a critical stride.
    pub skew: usize,
}

impl Layout {
    const X86_64: Self = Self { row_alignment: 64, skew: 64 };
    const AARCH64: Self = Self { row_alignment: 16, skew: 0 };
    const PACKED: Self = Self { row_alignment: 1, skew: 0 };

    /// That of the architecture that this code is compiled for.
    pub const NATIVE: Self = match (cfg!(target_arch = "x86_64"), cfg!(target_arch = "aarch64")) {
        (true, _) => Self::X86_64,
        (_, true) => Self::AARCH64,
        _ => Self::PACKED,
    };

    /// That of the architecture of `backend`. The portable one is taken to run here.
    pub const fn of(backend: Backend) -> Self {
        match backend {
            Backend::Portable => Self::NATIVE,
            Backend::Avx | Backend::Avx2 | Backend::Avx512 => Self::X86_64,
            Backend::Neon => Self::AARCH64,
        }
    }

    const fn row_bytes(self, columns: usize, element_bytes: usize) -> usize {
        (columns * element_bytes).next_multiple_of(self.row_alignment)
    }

    /// The distance in elements from one row to the next.
    pub const fn stride(self, columns: usize, element_bytes: usize) -> usize {
        let bytes = self.row_bytes(columns, element_bytes);
        (bytes + if bytes.is_multiple_of(CRITICAL_STRIDE) { self.skew } else { 0 }) / element_bytes
    }

    /// The size of a temporary. No Rust type can depend on whether its rows are skewed, so it always has space for that.
    pub const fn bytes(self, [rows, columns]: [usize; 2], element_bytes: usize) -> usize {
        rows.saturating_mul(self.row_bytes(columns, element_bytes) + self.skew)
    }
}
