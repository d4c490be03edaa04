//! The loops that cut a length into blocks and register tiles.
//!
//! Each edge is a call of its own, so that after inlining its length is a constant. Conditions in `const`
//! blocks keep rustc from instantiating a tile that the sizes rule out.
//!
//! # Safety
//!
//! Every `unsafe fn` here needs what [`Block::run`] needs, for all blocks within `0..len`, and rests on no more.

use crate::simd::{Lanes, Pair, Simd, Vector};
use crate::tuning::{unrolled_blocks, widest};
use crate::{Outcome, Real};

/// The body of a loop over blocks.
pub trait Block<T: Real, S: Simd<T>> {
    /// The pointers and indices that it uses.
    type Arguments: Copy;
    /// The loop's length is at most this.
    const BOUND: isize;
    /// Whether the loop's length is `BOUND`.
    const IS_EXACT: bool;
    /// Whether the crate that expanded the macro is optimized.
    const IS_OPTIMIZED: bool;

    /// Processes `start..start + len`, where `0 < len <= V::LANES` and only the last register of `V` may be partial.
    ///
    /// # Safety
    ///
    /// The processor has the instructions of `S`, and the block lies within the operands.
    unsafe fn run<V: Vector<T, Quad = S::Quad>>(arguments: Self::Arguments, start: isize, len: isize) -> Outcome;
}

/// Runs a block. The module [`frame`](crate::frame) says why the call is indirect.
#[inline(always)]
unsafe fn call<T: Real, S: Simd<T>, B: Block<T, S>, V: Vector<T, Quad = S::Quad>>(
    at: B::Arguments,
    start: isize,
    len: isize,
) -> Outcome {
    // SAFETY: see the module.
    unsafe { [B::run::<V> as unsafe fn(_, _, _) -> _][S::OPAQUE_ZERO](at, start, len) }
}

/// Runs `B` on blocks of 4, from the last one down if `REVERSED`, and hands it `V` as the type of its tiles. A length
/// of up to `UNROLL` blocks, at most 4, is unrolled.
#[inline(always)]
#[expect(clippy::missing_safety_doc, reason = "see the module")]
pub unsafe fn blocks<
    T: Real,
    S: Simd<T>,
    B: Block<T, S>,
    V: Vector<T, Quad = S::Quad>,
    const REVERSED: bool,
    const UNROLL: isize,
>(
    arguments: B::Arguments,
    len: isize,
) -> Outcome {
    // SAFETY: see the module.
    unsafe { equal_blocks::<T, S, B, V, S::Quad, REVERSED, UNROLL>(arguments, len) }
}

/// Blocks of one register, as [`blocks`].
#[inline(always)]
#[expect(clippy::missing_safety_doc, reason = "see the module")]
pub unsafe fn lane_blocks<T: Real, S: Simd<T>, B: Block<T, S>, const REVERSED: bool, const UNROLL: isize>(
    arguments: B::Arguments,
    len: isize,
) -> Outcome {
    // SAFETY: see the module.
    unsafe {
        if const { B::BOUND <= 4 } {
            equal_blocks::<T, S, B, S::Quad, S::Quad, REVERSED, UNROLL>(arguments, len)
        } else {
            equal_blocks::<T, S, B, S::Wide, S::Wide, REVERSED, UNROLL>(arguments, len)
        }
    }
}

#[inline(always)]
unsafe fn equal_blocks<
    T: Real,
    S: Simd<T>,
    B: Block<T, S>,
    V: Vector<T, Quad = S::Quad>,
    Step: Lanes<T>,
    const REVERSED: bool,
    const UNROLL: isize,
>(
    arguments: B::Arguments,
    len: isize,
) -> Outcome {
    let (count, rest) = ((len as usize / Step::LANES as usize) as isize, len & (Step::LANES - 1));
    macro_rules! whole {
        ($k:expr) => {
            call::<T, S, B, V>(arguments, Step::LANES * if REVERSED { count - 1 - $k } else { $k }, Step::LANES)?
        };
    }
    macro_rules! edge {
        ($now:expr) => {
            if const { $now && B::BOUND > 0 && !(B::IS_EXACT && B::BOUND % Step::LANES == 0) } {
                if rest > 0 {
                    call::<T, S, B, V>(arguments, Step::LANES * count, rest)?;
                }
            }
        };
    }
    macro_rules! unrolled {
        ($($k:literal)*) => {$(
            if const { $k < B::BOUND / Step::LANES } {
                if $k < count {
                    whole!($k);
                }
            }
        )*};
    }
    // SAFETY: see the module.
    unsafe {
        edge!(REVERSED);
        if const { B::BOUND / Step::LANES <= unrolled_blocks(UNROLL, S::BACKEND, B::IS_OPTIMIZED) } {
            unrolled!(0 1 2 3);
        } else {
            let mut k = 0;
            while k < count {
                whole!(k);
                k += 1;
            }
        }
        edge!(!REVERSED);
    }
    Ok(())
}

type Two<V> = Pair<V, V>;
type Three<V> = Pair<Two<V>, V>;
type Four<V> = Pair<Three<V>, V>;

/// Tiles of up to `VECTORS` registers, at most 4, that do not depend on each other.
#[inline(always)]
#[expect(clippy::missing_safety_doc, reason = "see the module")]
pub unsafe fn sweep<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize>(
    at: B::Arguments,
    len: isize,
) -> Outcome {
    // SAFETY: see the module.
    unsafe {
        if const { B::BOUND <= 0 } {
            Ok(())
        } else if const { B::IS_EXACT } {
            exact::<T, S, B, VECTORS>(at)
        } else {
            ragged::<T, S, B, VECTORS>(at, 0, len)
        }
    }
}

/// As [`sweep`], but the first tile is `H`'s, and the others may depend on it. The length is not exact.
#[inline(always)]
#[expect(clippy::missing_safety_doc, reason = "see the module")]
pub unsafe fn sweep_after<T: Real, S: Simd<T>, H: Block<T, S>, B: Block<T, S>, const VECTORS: isize>(
    head: H::Arguments,
    arguments: B::Arguments,
    len: isize,
) -> Outcome {
    let first = tile_width::<T, S, B, VECTORS>(len);
    // SAFETY: see the module.
    unsafe {
        narrowest_tile::<T, S, H, VECTORS, true>(head, 0, clamp(len, first))?;
        if const { B::BOUND > widest::<T, S>(VECTORS, B::IS_OPTIMIZED) } {
            ragged::<T, S, B, VECTORS>(arguments, first, len)
        } else {
            Ok(())
        }
    }
}

/// The distance to the next tile when `left` lanes remain. The multipliers would wait on a last tile of one
/// register, so the tile before it lends it another.
#[inline(always)]
const fn tile_width<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize>(left: isize) -> isize {
    let (width, register) = (const { widest::<T, S>(VECTORS, B::IS_OPTIMIZED) }, S::Wide::LANES);
    if width < left && left <= width + register && width > 2 * register { width - register } else { width }
}

/// The smaller of `left` and a multiple of 4. It is spelled so that LLVM sees which two values the remainder by 4
/// can have, and drops the code for the other edges.
#[inline(always)]
const fn clamp(left: isize, most: isize) -> isize {
    let (quads, rest) = (left & !3, left & 3);
    (if quads < most { quads } else { most }) | if quads < most { rest } else { 0 }
}

/// Tiles whose lengths are found as they go, so that each type of tile is instantiated once.
#[inline(always)]
unsafe fn ragged<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize>(
    arguments: B::Arguments,
    mut start: isize,
    end: isize,
) -> Outcome {
    while start < end {
        let width = tile_width::<T, S, B, VECTORS>(end - start);
        // SAFETY: see the module.
        unsafe { narrowest_tile::<T, S, B, VECTORS, false>(arguments, start, clamp(end - start, width))? };
        if const { B::BOUND <= widest::<T, S>(VECTORS, B::IS_OPTIMIZED) } {
            break;
        }
        start += width;
    }
    Ok(())
}

/// The lengths of the last two tiles of an exact sweep, of which the first may be empty. All before are the widest.
const fn last_lens<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize>() -> [isize; 2] {
    let width = widest::<T, S>(VECTORS, B::IS_OPTIMIZED);
    let rest = (B::BOUND - 1) % width + 1;
    let before = if B::BOUND > width { tile_width::<T, S, B, VECTORS>(width + rest) } else { width };
    if before == width { [0, rest] } else { [before, width + rest - before] }
}

/// Tiles whose lengths are all constants.
#[inline(always)]
unsafe fn exact<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize>(arguments: B::Arguments) -> Outcome {
    let [before, last] = const { last_lens::<T, S, B, VECTORS>() };
    let mut start = 0;
    // SAFETY: see the module.
    unsafe {
        if const { B::BOUND > last_lens::<T, S, B, VECTORS>()[0] + last_lens::<T, S, B, VECTORS>()[1] } {
            while start < B::BOUND - before - last {
                whole_tile::<T, S, B, VECTORS, 0>(arguments, start)?;
                start += const { widest::<T, S>(VECTORS, B::IS_OPTIMIZED) };
            }
        }
        if const { last_lens::<T, S, B, VECTORS>()[0] > 0 } {
            whole_tile::<T, S, B, VECTORS, 1>(arguments, B::BOUND - before - last)?;
        }
        narrowest_tile::<T, S, B, VECTORS, false>(arguments, B::BOUND - last, last)
    }
}

/// A full tile that is `LESS` registers short of the widest.
#[inline(always)]
unsafe fn whole_tile<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize, const LESS: isize>(
    at: B::Arguments,
    start: isize,
) -> Outcome {
    macro_rules! first_that_fits {
        ($($V:ty),*) => {$(
            if const { widest::<T, S>(VECTORS, B::IS_OPTIMIZED) - LESS * S::Wide::LANES == <$V>::LANES } {
                // SAFETY: see the module.
                return unsafe { call::<T, S, B, $V>(at, start, <$V>::LANES) };
            }
        )*};
    }
    first_that_fits!(S::Wide, Two<S::Wide>, Three<S::Wide>, Four<S::Wide>);
    Ok(())
}

/// Whether [`narrowest_tile`] can be given more than `above` and at most `lanes` lanes.
const fn is_possible<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize>(above: isize, lanes: isize) -> bool {
    let [_, last] = last_lens::<T, S, B, VECTORS>();
    if B::IS_EXACT {
        above < last && last <= lanes
    } else {
        above < B::BOUND && above < widest::<T, S>(VECTORS, B::IS_OPTIMIZED)
    }
}

/// Whether a tile may end in a narrow register. Unless the length is exact that doubles the code, which pays for the
/// first tiles of a factorization, since they do most of its work, and only while they have no other edges.
const fn may_end_narrow<T: Real, S: Simd<T>, B: Block<T, S>>(is_head: bool) -> bool {
    let has_narrow = <S::Narrow as Simd<T>>::Wide::LANES < S::Wide::LANES;
    B::IS_EXACT || is_head && has_narrow && B::BOUND % 4 == 0 && B::IS_OPTIMIZED
}

/// The narrowest tile that holds `len` lanes.
#[inline(always)]
unsafe fn narrowest_tile<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize, const IS_HEAD: bool>(
    arguments: B::Arguments,
    start: isize,
    len: isize,
) -> Outcome {
    macro_rules! tile {
        ($V:ty, above $above:expr, if $allowed:expr) => {
            if const { $allowed && is_possible::<T, S, B, VECTORS>($above, <$V>::LANES) } {
                if const { B::IS_EXACT || <$V>::LANES >= B::BOUND || <$V>::LANES >= widest::<T, S>(VECTORS, B::IS_OPTIMIZED) } {
                    // SAFETY: see the module; narrower tiles have been ruled out, so only the last register is partial.
                    return unsafe { call::<T, S, B, $V>(arguments, start, len) };
                } else if len <= <$V>::LANES {
                    // SAFETY: as above.
                    return unsafe { call::<T, S, B, $V>(arguments, start, len) };
                }
            }
        };
    }
    macro_rules! narrow_end {
        () => {
            may_end_narrow::<T, S, B>(IS_HEAD)
        };
    }
    macro_rules! tiles_after {
        ($($V:ty),*) => {$(
            tile!(Pair<$V, <S::Narrow as Simd<T>>::Wide, S::NarrowStack>, above <$V>::LANES, if narrow_end!());
            tile!(Pair<$V, S::Wide>, above <$V>::LANES, if true);
        )*};
    }
    tile!(S::Quad, above 0, if B::IS_EXACT || B::BOUND <= 4);
    tile!(<S::Narrow as Simd<T>>::Wide, above 0, if narrow_end!() || B::BOUND <= <S::Narrow as Simd<T>>::Wide::LANES);
    tile!(S::Wide, above 0, if true);
    tiles_after!(S::Wide, Two<S::Wide>, Three<S::Wide>);
    Ok(())
}
