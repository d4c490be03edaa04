//! The exponential, on matrices whose exponential is known.

use super::gallery::not_finite;
use super::*;
use crate::matrices::orthonormal;
use slingen::{Error, ErrorKind, try_la};

/// Matrices of side 2 or 3, each with its exponential and its condition number, roughly.
fn known() -> Vec<(Matrix, Matrix, f64)> {
    let triangle = |a: f64, b: f64, d: f64, condition: f64| {
        let above = b * a.max(d).exp() * if a == d { 1.0 } else { (-(a - d).abs()).exp_m1() / -(a - d).abs() };
        (rows(&[[a, b], [0.0, d]]), rows(&[[a.exp(), above], [0.0, d.exp()]]), condition)
    };
    let rotation = |angle: f64| {
        let (sine, cosine) = angle.sin_cos();
        (rows(&[[0.0, -angle], [angle, 0.0]]), rows(&[[cosine, -sine], [sine, cosine]]), 1.0 + angle)
    };
    let chain = |dt: f64| {
        let A = rows(&[[0.0, dt, 0.0], [0.0, 0.0, dt], [0.0; 3]]);
        (A, rows(&[[1.0, dt, dt * dt / 2.0], [0.0, 1.0, dt], [0.0, 0.0, 1.0]]), 1.0)
    };
    let markov = |rate: f64| {
        let moved = -(-2.0 * rate).exp_m1() / 2.0;
        (rows(&[[-rate, rate], [rate, -rate]]), rows(&[[1.0 - moved, moved], [moved, 1.0 - moved]]), 1.0 + rate)
    };
    // Moler and Van Loan's example, whose Taylor series cancels.
    let (slow, fast) = ((-1f64).exp(), (-17f64).exp());
    let hump = rows(&[[3.0 * fast - 2.0 * slow, 1.5 * (slow - fast)], [4.0 * (fast - slow), 3.0 * slow - 2.0 * fast]]);
    let mut all = vec![(rows(&[[-49.0, 24.0], [-64.0, 31.0]]), hump, 500.0)];
    // A scale that follows the norm would lose the diagonal of these.
    all.extend([1e3, 1e8, 1e17].map(|large| triangle(1.0, large, -1.0, 2.0)));
    all.extend([triangle(-1.0, 1e6, -1.0, 2.0), triangle(60.0, 1.0, 59.0, 60.0), triangle(-60.0, 1.0, -70.0, 70.0)]);
    all.extend([triangle(-1e6, 1.0, -1.0, 30.0), triangle(0.0, 1.0, -1e18, 30.0)]);
    all.extend([0.0, 1e-20, 0.5, 3.0, 1000.0].map(rotation));
    all.extend([1e-3, 1e9].map(chain).into_iter().chain([1e-9, 1.0, 100.0].map(markov)));
    all
}

fn exponential<T: Float, const N: usize>() {
    let exponential = |A: &Matrix| -> Result<[[T; N]; N], Error> {
        let A: [[T; N]; N] = to(A);
        try_la!(expm(A))
    };
    for (A, exact, condition) in known() {
        for (A, exact) in [(A.t(), exact.t()), (A, exact)] {
            let found = from(&exponential(&padded(&A, [N, N], 0.0)).unwrap());
            let corner = Matrix::new(A.rows, A.rows, |i, j| found[(i, j)]);
            assert_within::<T>(&corner, &exact, condition * norm(&exact), &format!("{A:?}"));
        }
    }
    let random = &mut fastrand::Rng::with_seed(0);
    for radius in (-20..=10).map(|power| 1.5f64.powi(power)) {
        let (Q, values) = (orthonormal(N, N, random), [(); N].map(|()| radius * (2.0 * random.f64() - 1.0)));
        let [A, exact] = [values, values.map(f64::exp)].map(|values| Q.times(&diagonal(&values)).times(&Q.t()));
        assert_within::<T>(
            &from(&exponential(&A).unwrap()),
            &exact,
            (1.0 + radius) * norm(&exact),
            &format!("{radius}"),
        );
    }
    assert_eq!(from(&exponential(&diagonal(&[0.0; N])).unwrap()), Matrix::identity(N));
    assert_eq!(from(&exponential(&diagonal(&[-1e37; N])).unwrap()), diagonal(&[0.0; N]));
    for A in not_finite(N).chain([diagonal(&[710.0; N]), diagonal(&[1e37; N])]) {
        assert_eq!(exponential(&A).err().map(|error| error.kind()), Some(ErrorKind::NoConvergence));
    }
}

at_each_size!(exponential);
