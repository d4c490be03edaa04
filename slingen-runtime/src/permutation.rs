//! Permutations, stored as row indices.

/// Sets `entries[i] = i`.
///
/// # Safety
///
/// `entries` is valid for `len` writes.
#[inline(always)]
pub unsafe fn reset(entries: *mut usize, len: isize) {
    for i in 0..len {
        // SAFETY: `i < len`.
        unsafe { entries.add(i as usize).write(i as usize) };
    }
}

/// Panics unless `entries` holds each of `0..len` once. Kernels use the entries as addresses.
///
/// # Safety
///
/// `entries` is valid for `len` reads.
pub unsafe fn validate(entries: *const usize, len: isize, name: &str) {
    // SAFETY: the caller's promise.
    let entries = unsafe { core::slice::from_raw_parts(entries, len as usize) };
    // Without an allocator the values are ticked off in windows.
    const WINDOW: usize = 128;
    for first in (0..entries.len()).step_by(WINDOW) {
        let mut seen = 0u128;
        for &entry in entries {
            assert!(entry < entries.len(), "`{name}` is not a permutation: {entry} is out of range");
            if (first..first + WINDOW).contains(&entry) {
                assert!(seen >> (entry - first) & 1 == 0, "`{name}` is not a permutation: it holds {entry} twice");
                seen |= 1 << (entry - first);
            }
        }
    }
}

/// Whether the permutation is a product of an odd number of exchanges.
///
/// # Safety
///
/// `entries` is valid for `len` reads.
#[inline]
pub unsafe fn is_odd(entries: *const usize, len: isize) -> bool {
    // SAFETY: the caller's promise.
    let entries = unsafe { core::slice::from_raw_parts(entries, len as usize) };
    let inversions = |(i, entry): (usize, &usize)| entries[..i].iter().filter(|earlier| *earlier > entry).count();
    // The count can pass 32 bits, and wrapping keeps its parity.
    entries.iter().enumerate().map(inversions).fold(0, usize::wrapping_add) % 2 == 1
}
