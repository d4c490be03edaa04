//! The Kalman filter on nalgebra.

use nalgebra::{SMatrix, SVector};

pub struct Filter<const N: usize, const K: usize> {
    pub x: SVector<f64, N>,
    P: SMatrix<f64, N, N>,
    F: SMatrix<f64, N, N>,
    Q: SMatrix<f64, N, N>,
    H: SMatrix<f64, K, N>,
    R: SMatrix<f64, K, K>,
}

impl<const N: usize, const K: usize> Filter<N, K> {
    pub fn new(model: impl Fn(usize, usize) -> f64, noise: impl Fn(usize, usize) -> f64) -> Self {
        let (F, H) = (SMatrix::from_fn(&model), SMatrix::from_fn(&model));
        let (P, Q, R) = (SMatrix::from_fn(&noise), SMatrix::from_fn(&noise), SMatrix::from_fn(&noise));
        Self { x: SVector::zeros(), P, F, Q, H, R }
    }

    pub fn step(&mut self, z: &[f64; K]) {
        let Self { x, P, F, Q, H, R } = self;
        *x = *F * *x;
        *P = *F * *P * F.transpose() + *Q;
        let HP = *H * *P;
        let G = (HP * H.transpose() + *R).cholesky().expect("not positive definite").solve(&HP).transpose();
        *x += G * (SVector::from(*z) - *H * *x);
        *P -= G * HP;
    }
}
