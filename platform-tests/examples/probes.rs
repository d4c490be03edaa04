//! Kernels under fixed names, whose machine code `.ci/assembly.py` reads. On a target without an operating system
//! this is a whole firmware, with no allocator, that an emulator can run.
#![cfg_attr(target_os = "none", no_std, no_main)]
#![allow(non_snake_case)]

use core::hint::black_box;
use slingen_platform_tests::{self as programs, Mat};

/// `value` times the identity.
fn scaled<T: Copy + Default, const R: usize, const C: usize>(value: T) -> Mat<T, R, C> {
    black_box(core::array::from_fn(|i| core::array::from_fn(|j| if i == j { value } else { T::default() })))
}

/// Defines functions that each run one kernel and tell whether its result is right, and `all_are_right`.
macro_rules! probes {
    ($($(#[$condition:meta])? $name:ident = $probe:ident!($($argument:tt)*);)*) => {
        $(
            $(#[$condition])?
            #[unsafe(no_mangle)]
            #[inline(never)]
            fn $name() -> bool {
                $probe!($($argument)*)
            }
        )*

        fn all_are_right() -> bool {
            [$($(#[$condition])? $name()),*].iter().all(|is_right| *is_right)
        }
    };
}

macro_rules! product {
    ($T:ty, $n:literal) => {{
        let mut C = scaled(0.0);
        programs::product::<$T, $n, $n, $n>(&scaled(2.0), &scaled(3.0), &mut C);
        C == scaled(6.0)
    }};
}

macro_rules! cholesky {
    ($T:ty, $n:literal) => {{
        let mut U = scaled(0.0);
        programs::cholesky::<$T, $n>(&scaled(4.0), &mut U).is_ok() && U == scaled(2.0)
    }};
}

macro_rules! kalman {
    ($T:ty, $n:literal, $k:literal) => {{
        let (mut x, mut P, z) = ([0.0; $n], scaled(1.0), [4.0; $k]);
        let (model, sensor) = ((&scaled(1.0), &scaled(1.0)), (&scaled(1.0), &scaled(2.0)));
        programs::kalman::<$T, $n, $k>(model, sensor, &z, (&mut x, &mut P)).is_ok() && (x[0], P[0][0]) == (2.0, 1.0)
    }};
}

macro_rules! functions {
    ($T:ty, $n:literal) => {{
        let (u, v, mut w) = black_box(([1.0; $n], [0.0; $n], [0.0; $n]));
        programs::functions::<$T, $n>(&u, &v, &mut w).1 == 0.0 && w == [1.0; $n]
    }};
}

/// An unstable scalar plant in each state, whose Riccati equation has the solutions 3 and -1.
#[cfg(target_os = "none")]
macro_rules! riccati {
    ($T:ty, $n:literal) => {{
        let [A, B, Q]: [Mat<$T, $n, $n>; 3] = [1.0, 1.0, 3.0].map(scaled);
        let is_solved = slingen::try_la! { let X <Sym>; A^T*X + X*A - X*B*B^T*X + Q = 0; norm(X - Q) < 1e-5 };
        is_solved == Ok(true)
    }};
}

/// Five systems, of which the fourth is singular.
macro_rules! batch {
    ($T:ty, $n:literal) => {{
        let (A, b) = ([1.0, 2.0, 4.0, 0.0, 8.0].map(scaled), black_box([8.0; $n]));
        let (mut x, mut failed) = ([[0.0; $n]; 5], 0);
        let systems = &mut A.iter().zip(&mut x).map(|(A, x)| (A, &b, x));
        programs::batches::solve::<$T, $n>(systems, &mut |at, _| failed |= 1 << at);
        failed == 1 << 3 && [x[0], x[1], x[2], x[4]] == [8.0, 4.0, 2.0, 1.0].map(|value| [value; $n])
    }};
}

/// Arithmetic at the limits, where `isize` has 32 bits.
#[cfg(target_os = "none")]
macro_rules! limits {
    ($T:ty) => {{
        const LARGEST: usize = i32::MAX as usize;
        let (mut x, empty) = ([0.0; 4], black_box([[1.0 as $T; 0]; LARGEST]));
        programs::cancelling_indices::<$T>(&mut x, black_box(LARGEST), black_box(LARGEST));
        let row = slingen::la! { Mat empty; empty(LARGEST - 1, :) };
        x == [1.0, 13.0, 201.0, 4000.0] && row == [[]]
    }};
}

/// A product of operands in both orders, which are not symmetric.
#[cfg(all(target_os = "none", feature = "nalgebra"))]
macro_rules! mixed {
    ($T:ty) => {{
        let (A, B) = black_box((nalgebra::Matrix2::<$T>::new(1.0, 2.0, 0.0, 1.0), [[1.0, 0.0], [3.0, 1.0]]));
        let mut C = nalgebra::Matrix2::zeros();
        slingen::la! { C = A*B; }
        C == nalgebra::Matrix2::new(7.0, 2.0, 3.0, 1.0)
    }};
}

#[cfg(target_os = "none")]
probes! {
    #[cfg(feature = "nalgebra")]
    mixed_f32_2 = mixed!(f32);
    limits_f32_4 = limits!(f32);
    product_f32_3 = product!(f32, 3);
    product_f32_13 = product!(f32, 13);
    cholesky_f32_3 = cholesky!(f32, 3);
    cholesky_f32_13 = cholesky!(f32, 13);
    kalman_f32_6 = kalman!(f32, 6, 3);
    functions_f32_5 = functions!(f32, 5);
    batch_f32_5 = batch!(f32, 5);
    riccati_f32_4 = riccati!(f32, 4);
    cholesky_f64_3 = cholesky!(f64, 3);
}

#[cfg(not(target_os = "none"))]
probes! {
    product_f32_32 = product!(f32, 32);
    product_f64_32 = product!(f64, 32);
    cholesky_f64_32 = cholesky!(f64, 32);
    kalman_f64_28 = kalman!(f64, 28, 28);
    batch_f64_5 = batch!(f64, 5);
    functions_f32_5 = functions!(f32, 5);
}

#[cfg(not(target_os = "none"))]
fn main() {
    assert!(all_are_right());
}

#[cfg(target_os = "none")]
mod firmware {
    #[unsafe(no_mangle)]
    extern "C" fn _start() -> ! {
        exit(u32::from(!super::all_are_right()))
    }

    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
        exit(101)
    }

    /// Ends the emulator, which takes the system calls of Linux.
    fn exit(code: u32) -> ! {
        // SAFETY: `exit` does not return.
        unsafe { core::arch::asm!("movs r7, #1", "svc #0", in("r0") code, options(noreturn)) }
    }
}
