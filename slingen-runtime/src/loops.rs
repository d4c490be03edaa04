//! The loops that cut a length into blocks and register tiles.
//!
//! `slingen_target::tiles` decides the cuts, and this module maps them to types. Each edge is a call of its own, so
//! that after inlining its length is a constant.
//!
//! Where the sizes rule a function out, a constant picks the pointer to call. `if const` alone keeps rustc from
//! compiling the function, but not from walking all that it calls, which for nine shapes of each tile is slow.
//!
//! # Safety
//!
//! Every `unsafe fn` here needs what [`Block::run`] needs, for all blocks within `0..len`, and rests on no more.

use crate::simd::{Lanes, OwnFrames, Pair, Simd, Vector};
use crate::{Outcome, Real};
use core::marker::PhantomData;
use slingen_target::QUAD;
use slingen_target::tiles::{MAX_UNROLL, Shapes, Slot, Sweep, Tiling, UNTUNED, register_block, tile_step};

/// What is known of a loop over blocks at compile time.
pub struct Loop {
    bound: isize,
    is_exact: bool,
    is_optimized: bool,
}

impl Loop {
    /// One whose length is at most `bound`, and just that if it `is_exact`. The crate that expanded the macro may be one
    /// that `is_optimized`.
    #[must_use]
    pub const fn new(bound: isize, is_exact: bool, is_optimized: bool) -> Self {
        Self { bound, is_exact, is_optimized }
    }
}

/// The body of a loop over blocks.
pub trait Block<T: Real, S: Simd<T>> {
    /// The pointers and indices that it uses.
    type Arguments: Copy;
    /// The loop that runs it.
    const LOOP: Loop;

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
    unsafe {
        if const { B::LOOP.is_optimized } {
            [B::run::<V> as unsafe fn(_, _, _) -> _][S::OPAQUE_ZERO](at, start, len)
        } else {
            S::with_features(
                #[inline(always)]
                move || B::run::<V>(at, start, len),
            )
        }
    }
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
        (const {
            if register_block(S::TARGET, B::LOOP.bound) == QUAD {
                equal_blocks::<T, S, B, S::Quad, S::Quad, REVERSED, UNROLL>
            } else {
                equal_blocks::<T, S, B, S::Wide, S::Wide, REVERSED, UNROLL>
            }
        })(arguments, len)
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
            if const { $now && B::LOOP.bound > 0 && !(B::LOOP.is_exact && B::LOOP.bound % Step::LANES == 0) } {
                if rest > 0 {
                    call::<T, S, B, V>(arguments, Step::LANES * count, rest)?;
                }
            }
        };
    }
    macro_rules! unrolled {
        ($($k:literal)*) => {$(
            if const { $k < B::LOOP.bound / Step::LANES } {
                if $k < count {
                    whole!($k);
                }
            }
        )*};
    }
    // SAFETY: see the module.
    unsafe {
        edge!(REVERSED);
        if const { B::LOOP.bound / Step::LANES <= Tiling::new(S::TARGET, UNTUNED, UNROLL, B::LOOP.is_optimized).unroll }
        {
            const _: () = assert!(MAX_UNROLL == 4);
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

/// Tiles of up to `VECTORS` registers that do not depend on each other.
#[inline(always)]
#[expect(clippy::missing_safety_doc, reason = "see the module")]
pub unsafe fn sweep<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize>(
    arguments: B::Arguments,
    len: isize,
) -> Outcome {
    // SAFETY: see the module.
    unsafe {
        (const {
            match B::LOOP {
                Loop { bound: ..=0, .. } => skip,
                Loop { is_exact: true, .. } => Tiles::<T, S, B, VECTORS>::exact,
                Loop { is_exact: false, .. } => Tiles::<T, S, B, VECTORS>::variable,
            }
        })(arguments, 0, len)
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
    if const { H::LOOP.bound <= 0 } {
        return Ok(());
    }
    let first = Tiles::<T, S, H, VECTORS>::step(len);
    // SAFETY: see the module.
    unsafe {
        Tiles::<T, S, H, VECTORS>::tile::<true>(head, 0, clamp(len, first))?;
        (const {
            let has_more = B::LOOP.bound > Tiles::<T, S, B, VECTORS>::MAX_LANES;
            if has_more { Tiles::<T, S, B, VECTORS>::variable } else { skip }
        })(arguments, first, len)
    }
}

/// Stands in for a tile or a sweep that the sizes rule out.
#[inline(always)]
unsafe fn skip<A>(_: A, _: isize, _: isize) -> Outcome {
    Ok(())
}

/// The smaller of `left` and a multiple of 4. It is spelled so that LLVM sees which two values the remainder by 4
/// can have, and drops the code for the other edges.
#[inline(always)]
const fn clamp(left: isize, max: isize) -> isize {
    let (quads, rest) = (left & !3, left & 3);
    (if quads < max { quads } else { max }) | if quads < max { rest } else { 0 }
}

type Two<V> = Pair<V, V>;
type Three<V> = Pair<Two<V>, V>;
type Four<V> = Pair<Three<V>, V>;
type Narrow<T, S> = <<S as Simd<T>>::Narrow as Simd<T>>::Wide;

/// The sweep of the body `B`.
struct Tiles<T, S, B, const VECTORS: isize>(PhantomData<(T, S, B)>);

impl<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize> Tiles<T, S, B, VECTORS> {
    const TILING: Tiling = Tiling::new(S::TARGET, VECTORS, UNTUNED, B::LOOP.is_optimized);
    const SWEEP: Sweep = Sweep { tiling: Self::TILING, bound: B::LOOP.bound, is_exact: B::LOOP.is_exact };
    const MAX_LANES: isize = Self::TILING.max_lanes();
    const LAST_LENS: [isize; 2] = Self::SWEEP.last_lens();

    #[inline(always)]
    fn step(left: isize) -> isize {
        tile_step(left, Self::MAX_LANES, S::Wide::LANES)
    }

    /// Tiles whose lengths are found as they go, so that each shape is instantiated once.
    #[inline(always)]
    unsafe fn variable(arguments: B::Arguments, mut start: isize, end: isize) -> Outcome {
        while start < end {
            let step = Self::step(end - start);
            // SAFETY: see the module.
            unsafe { Self::tile::<false>(arguments, start, clamp(end - start, step))? };
            if const { B::LOOP.bound <= Self::MAX_LANES } {
                break;
            }
            start += step;
        }
        Ok(())
    }

    /// Tiles whose lengths are all constants.
    #[inline(always)]
    unsafe fn exact(arguments: B::Arguments, mut start: isize, _: isize) -> Outcome {
        let [before, last] = Self::LAST_LENS;
        // SAFETY: see the module.
        unsafe {
            if const { B::LOOP.bound > Self::LAST_LENS[0] + Self::LAST_LENS[1] } {
                while start < B::LOOP.bound - before - last {
                    (const { Self::full_tile(Self::TILING.vectors) })(arguments, start, Self::MAX_LANES)?;
                    start += Self::MAX_LANES;
                }
            }
            if const { Self::LAST_LENS[0] > 0 } {
                (const { Self::full_tile(Self::LAST_LENS[0] / S::Wide::LANES) })(
                    arguments,
                    B::LOOP.bound - before - last,
                    before,
                )?;
            }
            Self::tile::<false>(arguments, B::LOOP.bound - last, last)
        }
    }

    /// The function for a tile whose rows are `V`s.
    const fn function<V: Vector<T, Quad = S::Quad>>() -> unsafe fn(B::Arguments, isize, isize) -> Outcome {
        /// The widest rows of a kernel that is expanded without optimization.
        const MAX_INLINED_BYTES: usize = 64;
        if size_of::<V>() <= MAX_INLINED_BYTES { call::<T, S, B, V> } else { call::<T, S, B, OwnFrames<V>> }
    }

    /// The function for a tile of so many whole registers, before the last of an exact sweep.
    const fn full_tile(vectors: isize) -> unsafe fn(B::Arguments, isize, isize) -> Outcome {
        match vectors {
            _ if B::LOOP.bound == Self::LAST_LENS[1] => skip,
            1 => Self::function::<S::Wide>(),
            2 => Self::function::<Two<S::Wide>>(),
            3 => Self::function::<Three<S::Wide>>(),
            4 => Self::function::<Four<S::Wide>>(),
            _ => skip,
        }
    }

    /// Runs a tile of `len` lanes in the narrowest of its shapes that holds them. In an exact sweep it is the last.
    #[inline(always)]
    unsafe fn tile<const IS_HEAD: bool>(arguments: B::Arguments, start: isize, len: isize) -> Outcome {
        /// Takes the Rust type of each of `Shape::ALL`.
        macro_rules! first_that_fits {
            ($($shape:literal => $V:ty,)*) => {$(
                if const { ShapesOf::<Self, IS_HEAD>::SHAPES.includes[$shape] } {
                    if $shape == ShapesOf::<Self, IS_HEAD>::LAST || len <= <$V>::LANES {
                        let run = const {
                            if ShapesOf::<Self, IS_HEAD>::SHAPES.includes[$shape] { Self::function::<$V>() } else { skip }
                        };
                        // SAFETY: see the module. Narrower shapes are ruled out, so only the last register is partial.
                        return unsafe { run(arguments, start, len) };
                    }
                }
            )*};
        }
        first_that_fits! {
            0 => S::Quad,
            1 => Narrow<T, S>,
            2 => S::Wide,
            3 => Pair<S::Wide, Narrow<T, S>, S::NarrowStack>,
            4 => Two<S::Wide>,
            5 => Pair<Two<S::Wide>, Narrow<T, S>, S::NarrowStack>,
            6 => Three<S::Wide>,
            7 => Pair<Three<S::Wide>, Narrow<T, S>, S::NarrowStack>,
            8 => Four<S::Wide>,
        }
        unreachable!("internal error in slingen: a tile is empty")
    }
}

/// Holds constants of [`Tiles::tile`], so that rustc evaluates them once for all shapes.
struct ShapesOf<Tiles, const IS_HEAD: bool>(PhantomData<Tiles>);

impl<T: Real, S: Simd<T>, B: Block<T, S>, const VECTORS: isize, const IS_HEAD: bool>
    ShapesOf<Tiles<T, S, B, VECTORS>, IS_HEAD>
{
    const SHAPES: Shapes = Tiles::<T, S, B, VECTORS>::SWEEP.shapes(match (B::LOOP.is_exact, IS_HEAD) {
        (true, _) => Slot::Exact(Tiles::<T, S, B, VECTORS>::LAST_LENS[1]),
        (false, true) => Slot::Head,
        (false, false) => Slot::Variable,
    });
    const LAST: usize = if let Some(last) = Self::SHAPES.last { last } else { usize::MAX };
}
