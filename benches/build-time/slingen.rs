//! The Kalman filter on slingen.

use std::array::from_fn;

use slingen::la;

pub struct Filter<const N: usize, const K: usize> {
    pub x: [f64; N],
    P: [[f64; N]; N],
    F: [[f64; N]; N],
    Q: [[f64; N]; N],
    H: [[f64; N]; K],
    R: [[f64; K]; K],
}

fn matrix<const R: usize, const C: usize>(entry: impl Fn(usize, usize) -> f64) -> [[f64; C]; R] {
    from_fn(|i| from_fn(|j| entry(i, j)))
}

impl<const N: usize, const K: usize> Filter<N, K> {
    pub fn new(model: impl Fn(usize, usize) -> f64, noise: impl Fn(usize, usize) -> f64) -> Self {
        let (F, H) = (matrix(&model), matrix(&model));
        Self { x: [0.0; N], P: matrix(&noise), F, Q: matrix(&noise), H, R: matrix(&noise) }
    }

    pub fn step(&mut self, z: &[f64; K]) {
        let Self { x, P, F, Q, H, R } = self;
        la! {
            Mat P, Q, R <PD>;
            x = F*x;
            P = F*P*F^T + Q;
            let G = P*H^T*(H*P*H^T + R)^-1;
            x += G*(z - H*x);
            P -= G*H*P;
        }
    }
}
