//! Generic code, in a library that has no `std` and no `unsafe`.
#![no_std]
#![forbid(unsafe_code)]
#![allow(non_snake_case)]

use slingen::{la, try_la, Error, Real, I};

pub struct Filter<T, const N: usize> {
    pub x: [T; N],
    pub P: [[T; N]; N],
}

impl<T: Real, const N: usize> Filter<T, N> {
    pub fn predict(&mut self, A: &[[T; N]; N], Q: &[[T; N]; N], dt: T) {
        la! {
            Sca dt;
            Mat self.P, Q <PD>;
            let F = I + dt*A;
            self.x = F*self.x;
            self.P = F*self.P*F^T + Q;
        }
    }

    pub fn update<const K: usize>(&mut self, H: &[[T; N]; K], R: &[[T; K]; K], z: &[T; K]) -> Result<(), Error> {
        try_la! { include "programs/update.la"; }
    }
}
