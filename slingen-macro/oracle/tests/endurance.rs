//! A filter that runs for long. It is in this package because that is optimized in every profile.
#![allow(non_snake_case)]

use slingen::{I, la};
use slingen_oracle::{Matrix, reference};

#[test]
fn a_joseph_filter_stays_symmetric_and_definite_for_a_million_single_precision_steps() {
    // Measurements far more precise than the first estimate are what makes `P - G*H*P` indefinite.
    let F: [[f32; 4]; 4] = [[1.0, 0.0, 0.1, 0.0], [0.0, 1.0, 0.0, 0.1], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    let diagonal =
        |value: f32| std::array::from_fn(|row| std::array::from_fn(|at| if at == row { value } else { 0.0 }));
    let (Q, mut P): ([[f32; 4]; 4], [[f32; 4]; 4]) = (diagonal(1e-7), diagonal(1.0));
    let (R, mut x, mut random) = ([[1e-6, 5e-7], [5e-7, 1e-6]], [1.0_f32; 4], fastrand::Rng::with_seed(0));
    for step in 0..1_000_000 {
        // The sensor turns, so that the covariance never settles.
        let (sine, cosine) = (step as f32 * 0.01).sin_cos();
        let (H, z) =
            ([[cosine, sine, 0.0, 0.0], [-sine, cosine, 0.0, 0.0]], [(); 2].map(|()| 2e-3 * (random.f32() - 0.5)));
        la! {
            Mat Q, R <PD>;
            Mat P <PSD>;
            x = F*x;
            P = F*P*F^T + Q;
            let G = P*H^T*(H*P*H^T + R)^-1;
            x += G*(z - H*x);
            P = (I - G*H)*P*(I - G*H)^T + G*R*G^T;
        }
        let covariance = Matrix::new(4, 4, |row, column| P[row][column].into());
        assert!(covariance == covariance.t() && reference::is_definite(&covariance), "step {step}: {P:?}");
    }
    assert!(x.iter().all(|state| state.abs() < 0.01), "the filter has lost a target at rest: {x:?}");
}

#[test]
fn on_the_other_back_ends() {
    slingen_oracle::rerun_on_other_back_ends(&slingen::backend().to_string());
}
