//! An unscented Kalman filter that tracks a target by its range and bearing.
//!
//! The method is the scaled unscented transform with additive noise, of Wan and van der Merwe, "The unscented Kalman
//! filter for nonlinear estimation" (2000).
//!
//! `cargo run --release --example unscented`
#![allow(non_snake_case)]

use slingen::{la, try_la};

/// An estimate `x` of `N` states with covariance `P`.
struct Filter<const N: usize> {
    x: [f64; N],
    P: [[f64; N]; N],
}

/// The mean and covariance of f(x), and its covariance with x.
type Moments<const N: usize, const M: usize> = ([f64; M], [[f64; M]; M], [[f64; M]; N]);

impl<const N: usize> Filter<N> {
    /// Passes 2N + 1 sigma points through `f`.
    fn transform<const M: usize>(&self, f: impl Fn([f64; N]) -> [f64; M]) -> Result<Moments<N, M>, slingen::Error> {
        let Self { x, P } = self;
        let (alpha, beta, kappa) = (0.5, 2.0, 0.0);
        try_la! {
            let lambda = alpha^2*(N + kappa) - N;
            let Wm = [lambda/(N + lambda); ones(2*N, 1)/(2*(N + lambda))];
            let Wc = Wm;
            Wc(0) += 1 - alpha^2 + beta;

            let L = chol((N + lambda)*P);
            let X = [x, x*ones(1, N) + L, x*ones(1, N) - L];
            let Y = zeros(M, 2*N + 1);
            for i in 0..2*N + 1 { Y(:, i) = f(X(:, i)); }

            let y = Y*Wm;
            let dX = X - x*ones(1, 2*N + 1);
            let dY = Y - y*ones(1, 2*N + 1);
            (y, dY*diag(Wc)*dY^T, dX*diag(Wc)*dY^T)
        }
    }

    /// Steps through x' = f(x) + w, where w has covariance `Q`.
    fn predict(&mut self, f: impl Fn([f64; N]) -> [f64; N], Q: &[[f64; N]; N]) -> Result<(), slingen::Error> {
        let (y, Pyy, _) = self.transform(f)?;
        la! { self.x = y; self.P = Pyy + Q; }
        Ok(())
    }

    /// Takes in z = h(x) + v, where v has covariance `R`, and gives the normalized innovation squared (NIS).
    fn update<const M: usize>(
        &mut self,
        h: impl Fn([f64; N]) -> [f64; M],
        R: &[[f64; M]; M],
        z: &[f64; M],
    ) -> Result<f64, slingen::Error> {
        let (y, Pyy, Pxy) = self.transform(h)?;
        try_la! {
            let S <PD> = Pyy + R;
            let K = Pxy*S^-1;
            self.x += K*(z - y);
            self.P -= K*S*K^T;
            (z - y)^T*S^-1*(z - y)
        }
    }
}

/// A standard normal number, by the Box–Muller transform.
fn randn() -> f64 {
    (-2.0 * (1.0 - fastrand::f64()).ln()).sqrt() * (std::f64::consts::TAU * fastrand::f64()).cos()
}

fn main() -> Result<(), slingen::Error> {
    fastrand::seed(1);
    let (dt, steps) = (0.1, 500);
    // The state is the position and the velocity in the plane, and the sensor is at the origin.
    let f = |x: [f64; 4]| -> [f64; 4] {
        la! { [x(0:2) + dt*x(2:4); x(2:4)] }
    };
    let h = |x: [f64; 4]| -> [f64; 2] {
        la! { [norm(x(0:2)); atan2(x(1), x(0))] }
    };
    let (q, r) = ([1e-3, 1e-3, 2e-3, 2e-3], [0.1, 0.01]);
    let (Q, R) = la! { (diag(q.^2), diag(r.^2)) };

    let mut truth = [20.0, -10.0, -0.1, 0.5];
    let mut filter = Filter { x: [19.0, -9.0, 0.0, 0.0], P: la! { eye(4) } };
    let mut nis = 0.0;
    for _ in 0..steps {
        let (w, v) = (q.map(|sigma| sigma * randn()), r.map(|sigma| sigma * randn()));
        let z = la! {
            truth = f(truth) + w;
            h(truth) + v
        };
        filter.predict(f, &Q)?;
        nis += filter.update(h, &R, &z)? / steps as f64;
    }
    let (miss, nees): (f64, f64) = la! {
        let e = filter.x - truth;
        (norm(e(0:2)), e^T*filter.P^-1*e)
    };
    println!("after {steps} steps the position is off by {miss:.3}; the mean NIS is {nis:.2}");

    assert!(miss < 0.15, "the track is better than a measurement");
    assert!(nees < 18.5, "the error is within the 99.9% ellipsoid of the covariance");
    assert!((nis - 2.0).abs() < 0.3, "the innovations are as large as predicted");

    // For a linear function the transform is exact.
    let (_, Pyy, _) = filter.transform(f)?;
    let error: f64 = la! {
        let F = [eye(2), dt*eye(2); zeros(2, 2), eye(2)];
        norm(Pyy - F*filter.P*F^T)/norm(Pyy)
    };
    assert!(error < 1e-9, "the covariance is that of a linear Kalman filter");
    Ok(())
}

#[test]
fn the_filter_follows_the_target() {
    main().unwrap();
}
