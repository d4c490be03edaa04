//! The part of the cost model that needs the sizes, the element type or the back end, which only rustc knows.

use crate::Backend;
use crate::simd::{Lanes, Simd};
use core::sync::atomic::{Ordering, compiler_fence};

/// A choice that the tuning table leaves open.
pub const UNTUNED: isize = -1;

/// The largest of `sizes`, or 0.
#[must_use]
pub const fn largest(sizes: &[usize]) -> usize {
    let (mut largest, mut at) = (0, 0);
    while at < sizes.len() {
        if sizes[at] > largest {
            largest = sizes[at];
        }
        at += 1;
    }
    largest
}

/// Whether an operation whose longest side is `largest` is a function of its own, which rustc compiles sooner. One
/// that writes only vectors is short at any size, and a call would be much of its time.
#[must_use]
pub const fn is_outlined(largest: usize, writes_matrix: bool) -> bool {
    writes_matrix && largest > 12
}

/// Starts an operation that reads a matrix, with which the program has written so many `matrices`. Unless it is tiny,
/// LLVM is kept from reusing what earlier operations have loaded, which the registers could not hold.
#[inline(always)]
pub fn prologue(largest: usize, matrices: usize) {
    // Four matrices of four rows are all of AVX2's registers.
    if largest > 4 || largest == 4 && matrices >= 4 {
        align_frame();
    }
    if largest > 4 {
        compiler_fence(Ordering::SeqCst);
    }
}

/// Starts the caller's frame on a cache line. LLVM would otherwise spill registers across lines, and at some depths of
/// the stack across pages, which can double the time of a small kernel.
#[inline(always)]
fn align_frame() {
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    {
        let line = core::mem::MaybeUninit::<crate::scratch::Row<u8, 1>>::uninit();
        // SAFETY: the assembly is a comment.
        unsafe {
            core::arch::asm!("/* {0} */", in(reg) line.as_ptr().addr(), options(nomem, nostack, preserves_flags))
        };
    }
}

/// Whether a row of type `V` has at least `least` whole registers and fewer than `end`. Four lanes of portable code
/// take at least two.
#[must_use]
pub const fn has_registers<T, S: Simd<T>, V: Lanes<T>>(least: isize, end: isize) -> bool {
    let registers = if matches!(S::BACKEND, Backend::Portable) { 2 } else { V::LANES / S::Wide::LANES };
    least <= registers && registers < end
}

/// The constant end of a product's inner loop. At these lengths LLVM would unroll it within blocks that are unrolled
/// too, and then hold whole matrices in registers that it does not have.
#[inline(always)]
#[must_use]
pub const fn product_end(end: isize) -> isize {
    if 8 < end && end < 12 { core::hint::black_box(end) } else { end }
}

/// What a program gains from registers of 512 bits.
#[derive(Clone, Copy)]
pub enum Breadth {
    /// Nothing: its rows fit 256 bits, or are short and it waits on latency anyway.
    Narrow,
    /// Nothing where they are worked on in halves: the lanes that its short rows leave idle then take time.
    Short,
    /// Speed, on any processor.
    Wide,
}

/// That of a program whose longest side is `largest`, and that writes so many `matrices`.
#[must_use]
pub const fn breadth<T>(largest: usize, multiplies_matrices: bool, matrices: usize) -> Breadth {
    match largest {
        _ if largest <= 32 / size_of::<T>() => Breadth::Narrow,
        ..=12 if !multiplies_matrices => Breadth::Narrow,
        // Each row is one register, and no later operation waits for it.
        ..=8 if matrices <= 1 => Breadth::Wide,
        ..=12 if size_of::<T>() == 8 => Breadth::Short,
        _ => Breadth::Wide,
    }
}

/// Whether a side of `largest` elements spans more than two registers of 512 bits. The unoptimized frame of such a
/// tile can pass the stack limit alone.
#[must_use]
pub const fn needs_wide_tiles<T>(largest: usize) -> bool {
    largest > 128 / size_of::<T>()
}

/// Whether a matrix of one of these `shapes` has more than so many `bytes`, and is to be blocked for the cache. That
/// may take the heap.
#[must_use]
pub const fn outgrows_cache<T>(mut shapes: &[[usize; 2]], bytes: usize) -> bool {
    let most = bytes / size_of::<T>();
    while let [[rows, columns], others @ ..] = shapes {
        if rows.saturating_mul(*columns) > most {
            return cfg!(feature = "std");
        }
        shapes = others;
    }
    false
}

/// A rule of the tuning table: the back end, whether it is for `f32`, the least and the most size, and its choice.
pub struct Rule(pub Backend, pub bool, pub u32, pub u32, pub usize);

/// The choice of the first rule that holds for an operation whose longest side is `size`, or 0.
#[must_use]
pub const fn choice<T, S: Simd<T>>(mut rules: &[Rule], size: usize) -> usize {
    while let [Rule(backend, is_single, least, most, choice), later @ ..] = rules {
        let is_ours = *backend as u8 == S::BACKEND as u8 && *is_single == S::IS_SINGLE;
        if is_ours && *least as usize <= size && size <= *most as usize {
            return *choice;
        }
        rules = later;
    }
    0
}

/// The registers in a row of a tile, where the table is silent: four rows then fill half of the registers.
#[must_use]
pub const fn default_vectors(backend: Backend) -> isize {
    match backend {
        Backend::Portable => 1,
        Backend::Avx512 => 4,
        _ => 2,
    }
}

/// The most whole blocks that are unrolled, where the table is silent.
pub const DEFAULT_UNROLL: isize = 2;

/// The lanes of a sweep's widest tile. Unoptimized code gets as few types of tile as will do.
pub(crate) const fn widest<T, S: Simd<T>>(vectors: isize, is_optimized: bool) -> isize {
    let vectors = match (vectors, S::BACKEND) {
        (_, Backend::Portable) => 1,
        (_, Backend::Avx512) if !is_optimized => 1,
        _ if !is_optimized => 2,
        (1..=4, _) => vectors,
        (_, backend) => default_vectors(backend),
    };
    vectors * S::Wide::LANES
}

/// The most whole blocks that are unrolled.
pub(crate) const fn unrolled_blocks(unroll: isize, backend: Backend, is_optimized: bool) -> isize {
    match (unroll, backend) {
        _ if !is_optimized => 1,
        (0..=4, _) => unroll,
        // A block is four times as many instructions here.
        (_, Backend::Portable) => 1,
        _ => DEFAULT_UNROLL,
    }
}
