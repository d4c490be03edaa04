//! L1 analysis: recovers a signal with few jumps from fewer measurements than it has entries.
//!
//! It minimizes ‖Wx‖₁ subject to ‖y − Ax‖₂ ≤ ε, where W takes differences. With (μ/2)‖x − x₀‖² added, the dual
//! problem is smooth, and accelerated gradient steps with thresholding solve it. Moving x₀ to the solution and
//! solving again removes the added term's bias.
//!
//! `cargo run --release --example l1_analysis`
#![allow(non_snake_case)]

use std::array::from_fn;
use std::f64::consts::PI;

use slingen::la;

const LENGTH: usize = 40;
const FREQUENCIES: [usize; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 17, 21, 26, 30, 35];

/// `bound` is at least ‖W‖₂² + ‖A‖₂².
fn solve<const N: usize, const D: usize, const M: usize>(
    W: &[[f64; N]; D],
    A: &[[f64; N]; M],
    y: &[f64; M],
    epsilon: f64,
    bound: f64,
) -> [f64; N] {
    let mu = 1.0;
    let (mut x, mut v1, mut v2) = ([0.0; N], [0.0; D], [0.0; M]);
    for _ in 0..20 {
        let (x0, mut z1, mut z2) = (x, v1, v2);
        for step in 0..200 {
            let theta = 2.0 / (f64::from(step) + 2.0);
            let tau = mu / (bound * theta);
            la! {
                let y1 = (1 - theta)*v1 + theta*z1;
                let y2 = (1 - theta)*v2 + theta*z2;
                x = x0 + (W^T*y1 - A^T*y2)/mu;

                // The dual of the L1 norm is clipped, and that of the constraint is shrunk.
                z1 = min(max(z1 - tau*W*x, -1), 1);
                let r = z2 - tau*(y - A*x);
                z2 = max(1 - tau*epsilon/norm(r), 0)*r;

                v1 = (1 - theta)*v1 + theta*z1;
                v2 = (1 - theta)*v2 + theta*z2;
            }
        }
    }
    x
}

fn main() {
    let signal: [f64; LENGTH] = from_fn(|i| match i {
        8..19 => 2.0,
        19..31 => -1.0,
        _ => 0.5,
    });
    let W: [[f64; LENGTH]; LENGTH - 1] = from_fn(|i| from_fn(|j| f64::from(j == i + 1) - f64::from(j == i)));
    // Some rows of the cosine transform. They are orthonormal, and differences have a norm below 2.
    let A: [[f64; LENGTH]; _] = FREQUENCIES.map(|k| {
        let scale = (if k == 0 { 1.0 } else { 2.0 } / LENGTH as f64).sqrt();
        from_fn(|j| scale * (PI * k as f64 * (j as f64 + 0.5) / LENGTH as f64).cos())
    });
    let bound = 4.0 + 1.0;

    let mut random = fastrand::Rng::with_seed(1);
    let noise = FREQUENCIES.map(|_| 0.002 * (random.f64() - 0.5));
    let (y, epsilon) = la! { (A*signal + noise, norm(noise)) };

    let x = solve(&W, &A, &y, epsilon, bound);

    let (error, naive, misfit, variation, true_variation): (f64, f64, f64, f64, f64) = la! {
        (norm(x - signal), norm(A^T*y - signal), norm(y - A*x), sum(abs(W*x)), sum(abs(W*signal)))
    };
    println!("{LENGTH} entries from {} measurements: {x:.2?}", y.len());
    println!("error {error:.4}; the solution of least norm has {naive:.4}");
    assert!(misfit < 1.01 * epsilon, "the solution explains the measurements");
    assert!(variation < true_variation, "it varies no more than the signal, which explains them too");
    assert!(error < 0.02, "it is the signal, up to the noise");
}

#[test]
fn the_signal_is_recovered() {
    main();
}
