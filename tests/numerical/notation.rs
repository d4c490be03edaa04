//! Powers, fills, functions of each element, and integers as numbers, against Rust's own arithmetic.

use crate::matrices::{Float, array, corner, dominant, norm, rounded, uniform};
use fastrand::Rng;
use slingen::{ErrorKind, I, la, try_la};
use slingen_compiler::math::{Half, Structure};
use slingen_oracle::Matrix;

#[track_caller]
fn assert_close<T: Float, const N: usize>(got: &[[T; N]; N], wanted: &Matrix) {
    let error = norm(&corner(got, N, N).zip(wanted, |a, b| a - b));
    assert!(error <= 100.0 * T::UNIT_ROUNDOFF * norm(wanted), "{:?} is not {wanted:?}", corner(got, N, N));
}

/// `matrix` with NaN above its diagonal.
fn lower_half<T: Float, const N: usize>(matrix: &Matrix) -> [[T; N]; N] {
    array(&Matrix::new(N, N, |row, column| if column > row { f64::NAN } else { matrix[(row, column)] }))
}

#[test]
fn functions_see_the_zeros_and_the_unread_half_of_a_structure() {
    fn check<T: Float, const N: usize>() {
        let full = rounded::<T>(&uniform(N, N, &mut Rng::with_seed(1)));
        let (A, L, S) = (array::<T, N>(&full), lower_half::<T, N>(&full), lower_half::<T, N>(&full));
        let got = la! {
            Mat L <LoTri>; Mat S <LoSym>;
            (cos(L), tanh(L) + sign(L), sin(S) + acos(S), tan(A) + 2*asin(A) + 4*atan(A), atan2(L, S),
             clamp(L, 0.25, 0.5), abs(A).^1.5 + 2.^S + L.^0 + S.^3, min(L, S) + max(abs(L))*I + min(S)*A)
        };
        let lower = full.through(Structure::triangular(Half::Lower));
        let symmetric = full.through(Structure::Symmetric { stored: Some(Half::Lower) });
        let least = symmetric.elements.iter().copied().fold(f64::NAN, f64::min);
        let each = |value: &dyn Fn(f64, f64, f64, bool) -> f64| {
            Matrix::new(N, N, |i, j| value(full[(i, j)], lower[(i, j)], symmetric[(i, j)], i == j))
        };
        assert_close(&got.0, &lower.map(f64::cos));
        assert_close(&got.1, &lower.map(|l| if l == 0.0 { 0.0 } else { l.tanh() + l.signum() }));
        assert_close(&got.2, &symmetric.map(|s| s.sin() + s.acos()));
        assert_close(&got.3, &full.map(|a| a.tan() + 2.0 * a.asin() + 4.0 * a.atan()));
        assert_close(&got.4, &lower.zip(&symmetric, f64::atan2));
        assert_close(&got.5, &lower.map(|l| l.clamp(0.25, 0.5)));
        assert_close(&got.6, &each(&|a, _, s, _| a.abs().powf(1.5) + s.exp2() + 1.0 + s.powi(3)));
        assert_close(
            &got.7,
            &each(&|a, l, s, is_diagonal| l.min(s) + lower.largest() * f64::from(is_diagonal) + least * a),
        );
    }
    check::<f64, 3>();
    check::<f32, 9>();
}

#[test]
fn powers_and_factors_of_a_matrix() {
    fn check<T: Float, const N: usize>() {
        let full = rounded::<T>(&dominant(N, &mut Rng::with_seed(2)));
        let (A, S) = (array::<T, N>(&full), lower_half::<T, N>(&full));
        let (one, cube, high, inverse, damped, L) = la! { (A^0, A^3, (A/2)^13, A^-2, A + 2*diag(A), chol(S)) };
        let power = |count| (0..count).fold(Matrix::identity(N), |power, _| power.times(&full));
        assert_close(&one, &power(0));
        assert_close(&cube, &power(3));
        assert_close(&high, &power(13).map(|element| element / 8192.0));
        assert_close::<T, N>(&array(&corner(&inverse, N, N).times(&power(2))), &power(0));
        assert_close(&damped, &Matrix::new(N, N, |i, j| full[(i, j)] * if i == j { 3.0 } else { 1.0 }));
        let (lower, symmetric) = (corner(&L, N, N), Structure::Symmetric { stored: Some(Half::Lower) });
        assert_close::<T, N>(&array(&lower.times(&lower.t())), &full.through(symmetric));
        assert_close(&L, &lower.through(Structure::triangular(Half::Lower)));
    }
    check::<f32, 1>();
    check::<f64, 6>();
}

#[test]
fn small_integer_powers_are_products() {
    let alpha = 0.1_f32;
    let got = la! { (alpha^2, alpha^3, alpha^-2, -alpha^2, (-alpha)^0, 4^(-1.5), log(1)) };
    assert_eq!(got, (alpha * alpha, alpha * alpha * alpha, 1.0 / (alpha * alpha), -(alpha * alpha), 1.0, 0.125, 0.0));
}

#[test]
fn a_nan_is_kept_by_clamp_and_sign_and_passed_over_by_min_and_max() {
    let x = [f64::NAN, -2.0, 0.0, 3.0, f64::NAN, f64::NAN];
    let (bounded, signs, extremes, none) = la! {
        Vec x;
        (clamp(x, -1, 1), sign(x), 10*min(x) + max(x), max(x(4:6)))
    };
    assert_eq!(format!("{bounded:?} {signs:?}"), "[NaN, -1.0, 0.0, 1.0, NaN, NaN] [NaN, -1.0, 0.0, 1.0, NaN, NaN]");
    assert!(extremes == -17.0 && none.is_nan());
}

#[test]
fn fills_and_integers_in_loops_and_functions() {
    fn table<const N: usize>(A: &mut [[f64; N]; N], x: &mut [f64; N], k: usize) -> f64 {
        la! {
            fn square(t) { t *= t; t }
            Mat A(N, N); Vec x(N);
            A = 0;
            x(:) = k;
            for i in 0..N {
                let next = i + 1;
                A(i, 0:next) = square(next);
                if i*i > 0.5*N { x(i) /= i - N; }
            }
            x(k) *= 2;
            dot(x, A(:, 0))/N
        }
    }
    let (mut A, mut x) = ([[f64::NAN; 4]; 4], [f64::NAN; 4]);
    assert_eq!(table(&mut A, &mut x, 1), (1.0 + 8.0 - 4.5 - 16.0) / 4.0);
    assert_eq!(A, [[1.0, 0.0, 0.0, 0.0], [4.0, 4.0, 0.0, 0.0], [9.0, 9.0, 9.0, 0.0], [16.0; 4]]);
    assert_eq!(x, [1.0, 2.0, -0.5, -1.0]);
}

#[test]
fn a_let_promises_properties() {
    let (A, b) = ([[3.0, 0.0], [4.0, 5.0]], [1.0, 1.0]);
    let (R, upper) = la! { let Q <Orth>; let R <UpTri>; Q*R = A; let U <UpTri, UnitDiag> = A^T; (R, U) };
    approx::assert_relative_eq!(R.as_flattened(), &[5.0, 4.0, 0.0, 3.0][..], max_relative = 1e-14);
    assert_eq!(upper, [[1.0, 4.0], [0.0, 1.0]]);
    let solved = try_la! { let S <LoSym, PD> = A; S^-1*b }.unwrap_err();
    let factored = try_la! { chol(A) }.unwrap_err();
    assert_eq!([solved, factored].map(|error| (error.kind(), error.pivot())), [(ErrorKind::NotPositiveDefinite, 1); 2]);
}

#[test]
fn a_file_has_all_of_it() {
    let (A, mut x) = ([[0.0, 1.0], [3.0, 0.0]], [1.0, 2.0]);
    let got = la! { include "programs/notation.la"; };
    assert_eq!(got, ([1.0, 8.0], [2.0, 4.0], [[2.0, 0.0], [0.0, 2.0]]));
}
