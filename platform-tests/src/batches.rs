//! Batches, whose problems may lie anywhere in memory.

use crate::Mat;
use slingen::{Error, Real, la_each};

/// The mean and the covariance of a track, and its measurement.
pub type Track<'a, T, const N: usize, const K: usize> = (&'a mut [T; N], &'a mut Mat<T, N, N>, &'a [T; K]);

/// The equations `A*x = b`, as `A`, `b` and `x`.
pub type System<'a, T, const N: usize> = (&'a Mat<T, N, N>, &'a [T; N], &'a mut [T; N]);

/// Updates each track by its measurement, and adds the innovations to `total`. Reports each failure with its position.
pub fn update<'a, T: Real, const N: usize, const K: usize>(
    (H, R): (&Mat<T, K, N>, &Mat<T, K, K>),
    tracks: &mut dyn Iterator<Item = Track<'a, T, N, K>>,
    total: &mut [T; K],
    report: &mut dyn FnMut(usize, Error),
) {
    la_each! {
        for (at, (x, P, z)) in tracks.enumerate() {
            Mat P <PD>;
            Mat R <LoSym, PD>;
            Vec total;
            let y = z - H*x;
            total += y;
            let G = P*H^T*(H*P*H^T + R)^-1;
            x += G*y;
            P -= G*H*P;
        } else |error| {
            report(at, error);
        }
    }
}

/// Solves each system, with pivoting. Reports each failure with its position.
pub fn solve<'a, T: Real, const N: usize>(
    systems: &mut dyn Iterator<Item = System<'a, T, N>>,
    report: &mut dyn FnMut(usize, Error),
) {
    la_each! {
        for (at, (A, b, x)) in systems.enumerate() {
            x = A^-1*b;
        } else |error| {
            report(at, error);
        }
    }
}

/// Replaces each matrix by the transpose of its upper triangle.
pub fn transpose<T: Real, const N: usize>(matrices: &mut [Mat<T, N, N>]) {
    la_each! {
        for A in matrices {
            let U <UpTri> = A;
            A = U^T;
        }
    }
}
