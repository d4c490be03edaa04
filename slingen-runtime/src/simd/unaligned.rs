//! Loads and stores of whole registers.
//!
//! With debug assertions, `read_unaligned` and the intrinsics that rest on it test their arguments, which more than
//! doubles the time of an optimized kernel. So do `*pointer` and `offset`. `read`, `write` and `add` test nothing, and
//! the back ends use only those.

#[repr(C, packed)]
struct Unaligned<V>(V);

/// The `V` whose first element is at `from`.
#[inline]
pub(super) unsafe fn load<T, V>(from: *const T) -> V {
    from.cast::<Unaligned<V>>().read().0
}

/// Stores `value` with its first element at `to`.
#[inline]
pub(super) unsafe fn store<T, V>(to: *mut T, value: V) {
    to.cast::<Unaligned<V>>().write(Unaligned(value));
}
