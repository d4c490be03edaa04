//! The back ends: registers, and the operations that ν-BLACs are made of.
//!
//! A *ν-BLAC* is one operation on blocks that fit registers of ν lanes. A *loader* or *storer* moves such a block
//! between memory and registers, and touches no element beyond the block's edge.
//!
//! # Safety
//!
//! Every `unsafe fn` of this module and those below it needs the instructions of its back end, and pointers
//! that are valid for just the elements that it names. Their bodies rest on nothing else.
#![allow(unsafe_op_in_unsafe_fn, clippy::missing_safety_doc)]

/// Marks every function `#[inline(always)]`: an intrinsic is inlined only into a caller that has its feature.
macro_rules! inline_always {
    ($($function:item)*) => { $(#[inline(always)] $function)* };
}

/// Compiles the first of these groups of items whose condition holds.
macro_rules! first_of {
    (_ => { $($item:item)* }) => { $($item)* };
    ($condition:meta => { $($item:item)* } $($rest:tt)*) => {
        $(#[cfg($condition)] $item)*
        #[cfg(not($condition))]
        first_of! { $($rest)* }
    };
}

/// Defines [`Simd::outline`] and [`Simd::outline_with`] for a back end that needs these target features.
macro_rules! outlines {
    ($($features:literal)?) => {
        #[inline]
        $(#[target_feature(enable = $features)])?
        unsafe fn outline<R>(body: impl FnOnce() -> R) -> R {
            // rustc obeys `inline(never)` on a function with target features only where the caller has them too.
            #[inline(never)]
            $(#[target_feature(enable = $features)])?
            unsafe fn outlined<R>(body: impl FnOnce() -> R) -> R {
                body()
            }
            outlined(body)
        }

        #[inline]
        $(#[target_feature(enable = $features)])?
        unsafe fn with_features<R>(body: impl FnOnce() -> R) -> R {
            body()
        }

        #[inline(never)]
        $(#[target_feature(enable = $features)])?
        unsafe fn outline_with<A, R>(a: A, b: A, c: A, d: A, e: A, f: A, body: impl FnOnce([A; 6]) -> R) -> R {
            body([a, b, c, d, e, f])
        }
    };
}

/// The items of [`Vector`], but for the transposition, for a type that is one quad.
macro_rules! one_quad {
    ($T:ty) => {
        type Quad = Self;
        type Stack = [Self; 4];

        inline_always! {
            unsafe fn load_quads(from: *const $T, _: isize, count: isize, len: isize) -> Self {
                if count > 0 { Self::load(from, len) } else { Self::constant(0.0) }
            }
            unsafe fn store_quads(self, to: *mut $T, _: isize, count: isize, len: isize) {
                if count > 0 { self.store(to, len) }
            }
            unsafe fn fold(self) -> Self { self }
            unsafe fn head(self) -> Self { self }
            unsafe fn with_head(self, head: Self) -> Self { head }
        }
    };
}

// Targets for kernels and firmware leave out SSE and NEON, and forbid vector registers.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[macro_use]
mod avx;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx512;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx_lane;
mod float;
mod lane;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon_lane;
mod number;
mod own_frames;
mod pair;
mod portable;
mod scalar;
mod stack;
#[cfg(any(
    all(target_arch = "x86_64", target_feature = "sse2"),
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
))]
mod unaligned;

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub use neon::Neon;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub use {avx::Avx, avx::Avx2, avx512::Avx512};
pub use {lane::Lane, lane::Mask, number::Number, own_frames::OwnFrames, pair::Pair, portable::Portable, stack::Stack};

first_of! {
    all(target_arch = "x86_64", target_feature = "avx2", target_feature = "fma", not(miri)) => {
        pub use Avx2 as Baseline;
    }
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little", not(miri)) => {
        pub use Neon as Baseline;
    }
    _ => { pub use Portable as Baseline; }
}

use core::mem::MaybeUninit;
use slingen_target::{Backend, Element, Target};

/// A back end for the element type `T`.
pub trait Simd<T>: Sized {
    /// Which one.
    const BACKEND: Backend;
    /// The back end and the element type.
    const TARGET: Target = {
        let target = Target { backend: Self::BACKEND, element: Element::of::<T>() };
        assert!(target.lanes() == Self::Wide::LANES && target.narrow().backend.is(Self::Narrow::BACKEND));
        target
    };
    /// Whether `T` is `f32`.
    const IS_SINGLE: bool = size_of::<T>() == 4;
    /// The smallest positive normal number.
    const TINY: f64 = if Self::IS_SINGLE { f32::MIN_POSITIVE as f64 } else { f64::MIN_POSITIVE };
    /// The largest finite number.
    const HUGE: f64 = if Self::IS_SINGLE { f32::MAX as f64 } else { f64::MAX };
    /// The distance from 1 to the next larger number.
    const EPSILON: f64 = if Self::IS_SINGLE { f32::EPSILON as f64 } else { f64::EPSILON };
    /// The least sum of squares that is far from underflow.
    const LEAST_SAFE_SQUARE: f64 = if Self::IS_SINGLE { 1e-12 } else { 1e-100 };
    /// The greatest sum of squares that is far from overflow.
    const GREATEST_SAFE_SQUARE: f64 = 1.0 / Self::LEAST_SAFE_SQUARE;
    /// The index for a call that is inlined only in optimized code, as the module `frame` explains. rustc optimizes
    /// generic code before it knows `Self`, so it cannot make that call direct.
    const OPAQUE_ZERO: usize = 0;

    /// One number.
    type One: Number<T> + Lane<T, Mask = bool>;
    /// Four lanes: a row of a diagonal block.
    type Quad: Vector<T, Quad = Self::Quad>;
    /// The widest register, of at least four lanes.
    type Wide: Vector<T, Quad = Self::Quad>;
    /// The register of a batch, which holds one problem to a lane.
    type Batch: Lane<T>;
    /// This back end, held to 256 bits.
    type Narrow: Simd<T, Quad = Self::Quad>;
    /// The sums for a narrow register that ends a tile.
    type NarrowStack: Stack<T, <Self::Narrow as Simd<T>>::Wide>;

    /// `function`, as a pointer that only LLVM's optimizer sees through.
    #[inline(always)]
    fn opaque<F: Copy>(function: F) -> F {
        [function][Self::OPAQUE_ZERO]
    }

    /// Runs `body` in a function of its own that may use this back end's instructions.
    unsafe fn outline<R>(body: impl FnOnce() -> R) -> R;
    /// As [`Simd::outline`], but the optimizer may inline the function.
    unsafe fn with_features<R>(body: impl FnOnce() -> R) -> R;
    /// As [`Simd::outline`], with arguments that can travel in registers. What a closure captures goes through memory.
    unsafe fn outline_with<A, R>(a: A, b: A, c: A, d: A, e: A, f: A, body: impl FnOnce([A; 6]) -> R) -> R;
}

/// What a number and a vector of numbers can both do. Arithmetic is lane by lane.
pub trait Lanes<T>: Copy {
    /// How many lanes.
    const LANES: isize;
    /// Whether this type uses the padding of scratch: the lanes from the end of a line to the end of its quad.
    const PADS: bool = false;

    /// `value`, rounded to `T`, in every lane.
    unsafe fn constant(value: f64) -> Self;
    /// `value` in every lane.
    unsafe fn splat(value: T) -> Self;
    /// The number in one lane.
    unsafe fn lane(self, lane: isize) -> T;
    /// The first `len` lanes from consecutive elements, and zeros after them. `len` is at least 1.
    unsafe fn load(from: *const T, len: isize) -> Self;
    /// As [`Lanes::load`], from elements `stride` apart.
    unsafe fn gather(from: *const T, stride: isize, len: isize) -> Self;
    /// The first `len` lanes to consecutive elements.
    unsafe fn store(self, to: *mut T, len: isize);
    /// The lanes before `at` from `self` and the others from `high`. `at` may be any number.
    unsafe fn splice(self, high: Self, at: isize) -> Self;
    /// The first lane that is not a positive, finite number with a finite reciprocal.
    unsafe fn first_bad_pivot(self) -> Option<isize>;

    /// `self + other`.
    unsafe fn add(self, other: Self) -> Self;
    /// `self - other`.
    unsafe fn sub(self, other: Self) -> Self;
    /// `self * other`.
    unsafe fn mul(self, other: Self) -> Self;
    /// `self / other`.
    unsafe fn div(self, other: Self) -> Self;
    /// The smaller number; of a number and a NaN, the number.
    unsafe fn min(self, other: Self) -> Self;
    /// The larger number; of a number and a NaN, the number.
    unsafe fn max(self, other: Self) -> Self;
    /// `self + a * b`, rounded once where the hardware can.
    unsafe fn add_product(self, a: Self, b: Self) -> Self;
    /// `self - a * b`, rounded once where the hardware can.
    unsafe fn sub_product(self, a: Self, b: Self) -> Self;
    /// The square root.
    unsafe fn sqrt(self) -> Self;
    /// The magnitude.
    unsafe fn abs(self) -> Self;
    /// `function` of every lane.
    unsafe fn map(self, function: impl Fn(T) -> T + Copy) -> Self;

    /// `function` of every pair of lanes.
    #[inline(always)]
    unsafe fn zip(self, other: Self, function: impl Fn(T, T) -> T) -> Self {
        let mut memory = MaybeUninit::<[Self; 2]>::uninit();
        let [ours, theirs] = [0, 1].map(|at| memory.as_mut_ptr().cast::<Self>().add(at).cast::<T>());
        self.store(ours, Self::LANES);
        other.store(theirs, Self::LANES);
        for lane in 0..Self::LANES {
            ours.offset(lane).write(function(ours.offset(lane).read(), theirs.offset(lane).read()));
        }
        Self::load(ours, Self::LANES)
    }

    /// As [`Lanes::load`], in one instruction for any `len` if the back end has one.
    #[inline(always)]
    unsafe fn load_masked(from: *const T, len: isize) -> Self {
        Self::load(from, len)
    }

    /// The load for an innermost loop, which has no room for a branch on `len`. An operand of one register
    /// is loaded in pieces all the same, so that it need not be in memory at all.
    #[inline(always)]
    unsafe fn load_often(from: *const T, len: isize, is_small: bool) -> Self {
        if is_small { Self::load(from, len) } else { Self::load_masked(from, len) }
    }

    /// Four rows that start `stride` apart, each as [`Lanes::load`] gives it. Only `count` of them exist, at least 1, and
    /// the others are zeros.
    #[inline(always)]
    unsafe fn load_rows(from: *const T, stride: isize, count: isize, len: isize) -> [Self; 4] {
        macro_rules! row {
            ($row:literal) => {
                if $row < count { Self::load(from.wrapping_offset($row * stride), len) } else { Self::constant(0.0) }
            };
        }
        [Self::load(from, len), row!(1), row!(2), row!(3)]
    }

    /// The first `count` rows to where [`Lanes::load_rows`] takes them from, with zeros for the padding if `PADDED`.
    #[inline(always)]
    unsafe fn store_rows<const PADDED: bool>(rows: [Self; 4], to: *mut T, stride: isize, count: isize, len: isize) {
        macro_rules! rows {
            ($($row:literal)*) => {$(
                if $row == 0 || $row < count {
                    let to = to.wrapping_offset($row * stride);
                    if const { PADDED } { rows[$row].store_padded(to, len) } else { rows[$row].store(to, len) }
                }
            )*};
        }
        rows!(0 1 2 3);
    }

    /// The length to load or store for `len` lanes of padded scratch.
    #[inline(always)]
    fn padded(len: isize) -> isize {
        if Self::PADS { (len + 3) & !3 } else { len }
    }

    /// As [`Lanes::store`], with zeros for the padding.
    #[inline(always)]
    unsafe fn store_padded(self, to: *mut T, len: isize) {
        let padded = Self::padded(len);
        if padded == len { self } else { self.splice(Self::constant(0.0), len) }.store(to, padded);
    }

    /// `self`, with every lane in use as far as LLVM can tell. It would otherwise not zero the lanes whose results
    /// are never stored, and compute there with an unread half or with stale memory. Denormals would slow that.
    #[inline(always)]
    unsafe fn sealed(self) -> Self {
        self
    }

    /// `self`, computed here. LLVM would otherwise put the arithmetic off until after a later loop, and keep all that
    /// it has loaded for it on the stack.
    #[inline(always)]
    unsafe fn pinned(self) -> Self {
        self
    }

    /// `-self`.
    #[inline(always)]
    unsafe fn neg(self) -> Self {
        Self::constant(-0.0).sub(self)
    }

    /// As [`Lanes::store`], to elements `stride` apart.
    #[inline(always)]
    unsafe fn scatter(self, to: *mut T, stride: isize, len: isize) {
        let mut lane = 0;
        while lane < len {
            to.wrapping_offset(lane * stride).write(self.lane(lane));
            lane += 1;
        }
    }

    /// As [`Lanes::splice`], where `at` is at most 4.
    #[inline(always)]
    unsafe fn splice_head(self, high: Self, at: isize) -> Self {
        self.splice(high, at)
    }

    /// One lane in every lane.
    #[inline(always)]
    unsafe fn broadcast(self, lane: isize) -> Self {
        Self::splat(self.lane(lane))
    }
}

/// One or more *quads*, groups of four lanes.
pub trait Vector<T>: Lanes<T> {
    /// One quad.
    type Quad: Lanes<T>;
    /// The sums of a tile of this width.
    type Stack: Stack<T, Self>;

    /// Quad `q` from the `len` consecutive elements at `from + q * stride` if `q < count`, and otherwise zero.
    unsafe fn load_quads(from: *const T, stride: isize, count: isize, len: isize) -> Self;
    /// The first `count` quads to where [`Vector::load_quads`] takes them from.
    unsafe fn store_quads(self, to: *mut T, stride: isize, count: isize, len: isize);
    /// Transposes each 4×4 block of four rows in its place.
    unsafe fn transpose_quads(rows: [Self; 4]) -> [Self; 4];
    /// The sum of the quads.
    unsafe fn fold(self) -> Self::Quad;
    /// The first quad.
    unsafe fn head(self) -> Self::Quad;
    /// `self` with another first quad.
    unsafe fn with_head(self, head: Self::Quad) -> Self;
}
