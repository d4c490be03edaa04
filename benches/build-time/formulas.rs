//! Fifty small formulas, each in a call of the macro of its own: ten at each of five sizes and types.
#![allow(non_snake_case)]

use slingen::la;
use std::array::from_fn;
use std::hint::black_box;

/// Runs each program in a function of its own, on operands that the optimizer cannot see.
macro_rules! run_each {
    ($T:ty, $n:literal, $inputs:pat, $outputs:pat, $($program:tt)*) => {$({
        #[inline(never)]
        #[allow(unused_variables)]
        fn run($inputs: &([[[$T; $n]; $n]; 3], [[$T; $n]; 2]), $outputs: &mut ([[$T; $n]; $n], [$T; $n], $T)) {
            la! $program
        }
        let matrix = from_fn(|i| from_fn(|j| if i == j { 1.0 } else { 0.1 }));
        run(black_box(&([matrix; 3], [[1.0; $n]; 2])), black_box(&mut (matrix, [0.0; $n], 0.0)));
    })*};
}

macro_rules! formulas {
    ($($T:ty, $n:literal;)*) => {$(
        run_each! {
            $T, $n, ([A, B, S], [x, b]), (C, y, s),
            { y = A*x + b; }
            { y = x/norm(x); }
            { Sca s; s = x^T*A*x; }
            { C = A + x*b^T; }
            { C = A*B; }
            { C = A*B - B*A; }
            { C = A*S*A^T + B; }
            { y = A^-1*b; }
            { Mat S <PD>; y = S^-1*b; }
            { Mat S <PD>; Mat C <LoTri>; C*C^T = S; }
        }
    )*};
}

fn main() {
    formulas! { f64, 3; f64, 4; f64, 5; f64, 6; f32, 4; }
}
