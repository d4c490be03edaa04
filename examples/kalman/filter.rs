//! A linear Kalman filter, and a model of a point that moves in a plane.

use slingen::{la, try_la};

/// A filter with `N` states and `K` observations.
#[derive(Clone)]
pub struct Filter<const N: usize, const K: usize> {
    /// The estimate of the state.
    pub x: [f64; N],
    /// The covariance of the estimate.
    pub P: [[f64; N]; N],
    /// Takes a state to the next.
    pub F: [[f64; N]; N],
    /// The covariance of the noise in that step.
    pub Q: [[f64; N]; N],
    /// Takes a state to its observation.
    pub H: [[f64; N]; K],
    /// The covariance of the noise in an observation.
    pub R: [[f64; K]; K],
}

impl<const N: usize, const K: usize> Filter<N, K> {
    /// Predicts the next state, for a step that has no observation.
    pub fn predict(&mut self) {
        let Self { x, P, F, Q, .. } = self;
        la! {
            Mat P, Q <PD>;
            x = F*x;
            P = F*P*F^T + Q;
        }
    }

    /// Predicts the next state and corrects it with the observation `z`. After an error the filter is unchanged.
    pub fn step(&mut self, z: &[f64; K]) -> Result<(), slingen::Error> {
        let Self { x, P, F, Q, H, R } = self;
        try_la! {
            Mat P, Q, R <PD>;
            x = F*x;
            P = F*P*F^T + Q;
            let G = P*H^T*(H*P*H^T + R)^-1;
            x += G*(z - H*x);
            P -= G*H*P;
        }
    }
}

/// The state is (x, y, x velocity, y velocity), the acceleration is white noise, and the position is observed
/// a hundred times a second.
pub fn tracker() -> Filter<4, 2> {
    let (dt, intensity) = (0.01, 100.0);
    let [a, b, c] = [dt * dt * dt / 3.0, dt * dt / 2.0, dt].map(|moment| intensity * moment);
    Filter {
        x: [0.0, 0.0, 10.0, -5.0],
        P: [[0.1, 0.0, 0.0, 0.0], [0.0, 0.1, 0.0, 0.0], [0.0, 0.0, 0.1, 0.0], [0.0, 0.0, 0.0, 0.1]],
        F: [[1.0, 0.0, dt, 0.0], [0.0, 1.0, 0.0, dt], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]],
        Q: [[a, 0.0, b, 0.0], [0.0, a, 0.0, b], [b, 0.0, c, 0.0], [0.0, b, 0.0, c]],
        H: [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]],
        R: [[0.01, 0.0], [0.0, 0.01]],
    }
}

#[test]
fn each_axis_follows_the_scalar_recurrence() {
    let mut filter = tracker();
    // The position and velocity in x, and the three entries of their covariance.
    let (dt, mut x, mut v, mut xx, mut xv, mut vv) = (0.01, 0.0, 10.0, 0.1, 0.0, 0.1);
    for step in 0..100 {
        let z = (0.3 * f64::from(step)).sin();
        x += dt * v;
        xx += 2.0 * dt * xv + dt * dt * vv + 100.0 * dt * dt * dt / 3.0;
        xv += dt * vv + 100.0 * dt * dt / 2.0;
        vv += 100.0 * dt;
        if step % 7 == 3 {
            filter.predict();
        } else {
            filter.step(&[z, -z]).unwrap();
            let (gx, gv) = (xx / (xx + 0.01), xv / (xx + 0.01));
            (x, v) = (x + gx * (z - x), v + gv * (z - x));
            (xx, xv, vv) = (xx - gx * xx, xv - gx * xv, vv - gv * xv);
        }

        let ours = [filter.x[0], filter.x[2], filter.P[0][0], filter.P[0][2], filter.P[2][2]];
        approx::assert_abs_diff_eq!(ours[..], [x, v, xx, xv, vv][..], epsilon = 1e-11);
    }
}
