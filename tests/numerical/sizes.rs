//! Every kind of equation at every remainder of its size modulo the lanes of a register.

use crate::equations::*;
use crate::matrices::{dominant, norm, uniform};
use fastrand::Rng;
use slingen::la;
use slingen_oracle::Matrix;

fn assert_solves(solver: &Solver, side: usize) {
    let random = &mut Rng::with_seed(side as u64);
    solver.assert_stable(&[dominant(side, random), dominant(side, random), uniform(side, side, random)], "dominant");
}

/// A size that is known at run time takes every value. One that rustc knows has edges of its own, and costs a
/// compilation: each equation gets the four remainders modulo 4, and together they get all modulo 8 and 16.
macro_rules! sizes {
    ($($test:ident: $E:ident, f64 $($double:literal)*, f32 $($single:literal)*;)*) => {$(
        #[test]
        fn $test() {
            for solver in [Solver::leading::<$E, f64>(), Solver::leading::<$E, f32>()] {
                (0..=ROOM).for_each(|side| assert_solves(&solver, side));
            }
            $(assert_solves(&Solver::whole::<$E, f64, $double>(), $double);)*
            $(assert_solves(&Solver::whole::<$E, f32, $single>(), $single);)*
        }
    )*};
}

sizes! {
    upper_cholesky: UpperCholesky, f64 0 4 13, f32 3 18;
    lower_cholesky: LowerCholesky, f64 1 10, f32 7 20;
    lu: Lu, f64 2 11, f32 5 24;
    ldl: Ldl, f64 3 12, f32 6 17;
    qr: Qr, f64 5 14, f32 4 11;
    left_solve: LeftSolve, f64 6 15, f32 9 28;
    right_solve: RightSolve, f64 7 16, f32 10 21;
    pivoted_solve: PivotedSolve, f64 8 9, f32 2 15;
    definite_solve: DefiniteSolve, f64 3 6, f32 12 13;
    triangular_inverse: TriangularInverse, f64 4 19, f32 1 14;
    inverse: Inverse, f64 2 7, f32 5 16;
    congruence: Congruence, f64 5 10, f32 3 8;
    sylvester: Sylvester, f64 4 17, f32 19 22;
    lyapunov: Lyapunov, f64 6 11, f32 4 25;
    stein: Stein, f64 3 9, f32 6 12;
    triangular_root: TriangularRoot, f64 2 12, f32 7 9;
}

fn assert_pivoted_lu<const N: usize>() {
    let matrix = uniform(N, N, &mut Rng::with_seed(0));
    let (A, mut P, mut L, mut U) =
        (crate::matrices::array::<f64, N>(&matrix), [N; N], [[f64::NAN; N]; N], [[f64::NAN; N]; N]);
    la! { Mat P <Out, Perm>; Mat L <Out, LoTri, UnitDiag>; Mat U <Out, UpTri>; P*A = L*U; }
    let [L, U] = [L, U].map(|factor| crate::matrices::corner(&factor, N, N));
    assert!(L == L.through(UNIT) && U == U.through(UPPER) && L.largest() <= 1.0);
    let difference = L.times(&U).zip(&Matrix::new(N, N, |row, column| A[P[row]][column]), |a, b| a - b);
    assert!(norm(&difference) < 30.0 * N as f64 * f64::EPSILON / 2.0 * norm(&matrix));
}

#[test]
fn pivoted_lu() {
    assert_pivoted_lu::<3>();
    assert_pivoted_lu::<13>();
}
