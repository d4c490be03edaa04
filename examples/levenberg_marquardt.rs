//! Levenberg–Marquardt: fits the sum of two decays to samples. The model and the whole iteration are one macro.
//!
//! `cargo run --release --example levenberg_marquardt`
#![allow(non_snake_case)]

use std::array::from_fn;

use slingen::try_la;

const SAMPLES: usize = 40;
const NOISE: f64 = 1e-3;

/// The amplitude and the rate of each decay.
type Parameters = [f64; 4];

const TRUTH: Parameters = [3.0, 0.4, 1.5, 2.5];
const GUESS: Parameters = [1.0, 0.1, 1.0, 8.0];

struct Fit {
    parameters: Parameters,
    /// The Euclidean norm of the residuals.
    misfit: f64,
    /// How many steps were tried, and how many of those were rejected.
    steps: (f64, f64),
    converged: bool,
}

fn decays([a, b, c, d]: Parameters, t: f64) -> f64 {
    a * (-b * t).exp() + c * (-d * t).exp()
}

/// The parameters near `guess` with which the model comes closest to the samples `y` at the times `t`.
fn fit<const M: usize>(t: &[f64; M], y: &[f64; M], guess: Parameters) -> Result<Fit, slingen::Error> {
    let (parameters, misfit, tried, rejected, converged) = try_la! {
        // The model's values, and their derivatives by the parameters.
        fn model(p, t) {
            Vec t(m); Mat J(m, 4);
            let (u, v) = (exp(-p(1)*t), exp(-p(3)*t));
            J(:, 0) = u;
            J(:, 1) = -p(0)*t .* u;
            J(:, 2) = v;
            J(:, 3) = -p(2)*t .* v;
            (p(0)*u + p(2)*v, J)
        }

        // The Gauss–Newton step, with Marquardt's damping. `PD` makes the solve one by Cholesky.
        fn step(J, r, lambda) {
            Mat N <PD>;
            let H = J^T*J;
            N = H + lambda*diag(diag(H));
            N^-1*J^T*r
        }

        let p = guess;
        let (f, J) = model(p, t);
        let (lambda, tried, rejected, converged) = (1e-3, 0, 0, false);
        while !converged && tried < 200 {
            let d = step(J, y - f, lambda);
            let (f_new, J_new) = model(p + d, t);
            // A step that overflows gives a NaN or an infinity here, and so is rejected too.
            if norm(y - f_new) < norm(y - f) {
                p += d;
                f = f_new;
                J = J_new;
                lambda = lambda/10;
            } else {
                lambda = 10*lambda;
                rejected += 1;
            }
            tried += 1;
            converged = norm(d) <= 1e-10*norm(p);
        }
        (p, norm(y - f), tried, rejected, converged)
    }?;
    Ok(Fit { parameters, misfit, steps: (tried, rejected), converged })
}

fn main() -> Result<(), slingen::Error> {
    let mut random = fastrand::Rng::with_seed(1);
    let t: [f64; SAMPLES] = from_fn(|i| i as f64 / 8.0);
    println!("the samples come from {TRUTH:?}, and the fit starts at {GUESS:?}");

    for (noise, tolerance) in [(0.0, 1e-9), (NOISE, 20.0 * NOISE)] {
        let errors: [f64; SAMPLES] = from_fn(|_| noise * 12f64.sqrt() * (random.f64() - 0.5));
        let y = from_fn(|i| decays(TRUTH, t[i]) + errors[i]);
        let Fit { parameters, misfit, steps: (tried, rejected), converged } = fit(&t, &y, GUESS)?;
        println!("noise {noise:5}: {parameters:.6?}, misfit {misfit:.1e}, in {tried} steps with {rejected} rejected");

        assert!(converged && rejected > 0.0, "the fit converges, though a barely damped step goes astray");
        assert!(parameters.iter().zip(TRUTH).all(|(found, truth)| (found - truth).abs() < tolerance));
        let misfit_of_truth = errors.iter().map(|error| error * error).sum::<f64>().sqrt();
        assert!(misfit <= misfit_of_truth + 1e-9, "no parameters fit better, not even the true ones");
    }
    Ok(())
}

#[test]
fn the_fit_recovers_the_parameters() {
    main().unwrap();
}
