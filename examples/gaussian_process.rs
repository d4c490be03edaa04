//! Gaussian process regression: learns a function from a few noisy samples, and says how sure it is.
//!
//! `cargo run --release --example gaussian_process`
#![allow(non_snake_case)]

use std::array::from_fn;

use slingen::{I, try_la};

const SAMPLES: usize = 25;
const NOISE: f64 = 0.02;

/// The posterior of a process with a squared-exponential covariance, given `N` samples.
struct Process<const N: usize> {
    inputs: [f64; N],
    length: f64,
    /// The Cholesky factor of the samples' covariance.
    L: [[f64; N]; N],
    weights: [f64; N],
    /// The logarithm of the samples' likelihood, but for a constant.
    evidence: f64,
}

fn covariance(a: f64, b: f64, length: f64) -> f64 {
    (-0.5 * ((a - b) / length).powi(2)).exp()
}

impl<const N: usize> Process<N> {
    fn fit(inputs: [f64; N], y: &[f64; N], length: f64) -> Result<Self, slingen::Error> {
        let K = inputs.map(|a| inputs.map(|b| covariance(a, b, length)));
        let sigma = NOISE;
        let (L, weights, evidence) = try_la! {
            Mat K <PSD>;
            let L; L*L^T = K + sigma*sigma*I;
            let w = L^-T*L^-1*y;
            (L, w, -y^T*w/2 - sum(ln(diag(L))))
        }?;
        Ok(Self { inputs, length, L, weights, evidence })
    }

    /// The mean and the standard deviation of the function at `x`.
    fn predict(&self, x: f64) -> Result<(f64, f64), slingen::Error> {
        let k = self.inputs.map(|input| covariance(input, x, self.length));
        try_la! {
            Mat self.L <LoTri>;
            let v = self.L^-1*k;
            (k^T*self.weights, sqrt(1 - v^T*v))
        }
    }
}

fn main() -> Result<(), slingen::Error> {
    let mut random = fastrand::Rng::with_seed(1);
    let inputs: [f64; SAMPLES] = from_fn(|i| i as f64 / 4.0);
    let y = inputs.map(|x| x.sin() + NOISE * 12f64.sqrt() * (random.f64() - 0.5));

    let mut best = Process::fit(inputs, &y, 0.25)?;
    for length in [0.5, 1.0, 2.0, 4.0, 8.0] {
        let process = Process::fit(inputs, &y, length)?;
        if process.evidence > best.evidence {
            best = process;
        }
    }
    println!("the samples of sin x on [0, 6] are likeliest with a length scale of {}", best.length);

    println!("    x    sin x     mean      ±");
    for x in [0.6, 1.9, 3.1, 4.4, 5.7, 7.0, 20.0] {
        let (mean, deviation) = best.predict(x)?;
        println!("{x:5.1} {:8.4} {mean:8.4} {deviation:6.4}", x.sin());
        assert!((mean - x.sin()).abs() < 3.0 * deviation, "the truth lies within the error bars");
        assert_eq!(deviation < NOISE, x < 6.0, "the process beats the noise among the samples, and only there");
    }
    Ok(())
}

#[test]
fn the_process_learns_a_sine() {
    main().unwrap();
}
