//! Batches as a loop on nalgebra.

#[path = "../smatrix.rs"]
mod smatrix;

use bench_abi::{Input, Instance};
use nalgebra::{Const, DimMin, RealField, SMatrix, SVector};

use crate::common::{self, Operand, updating};

pub trait Number: RealField + Copy + Operand {}

impl<T: RealField + Copy + Operand> Number for T {}

type Model<T, const N: usize, const K: usize> =
    (SMatrix<T, N, N>, SMatrix<T, N, N>, SMatrix<T, K, N>, SMatrix<T, K, K>);
type Track<T, const N: usize, const K: usize> = common::Track<SVector<T, N>, SMatrix<T, N, N>, SVector<T, K>>;
type System<T, const N: usize> = common::System<SMatrix<T, N, N>, SVector<T, N>>;

/// Predicts each track, and updates it by `update(track, H*P, S, innovation)`.
#[inline(always)]
fn filter<T: Number, const N: usize, const K: usize>(
    (F, Q, H, R): &Model<T, N, K>,
    tracks: &mut [Track<T, N, K>],
    update: impl Fn(&mut Track<T, N, K>, SMatrix<T, K, N>, SMatrix<T, K, K>, SVector<T, K>),
) {
    let (Ft, Ht) = (F.transpose(), H.transpose());
    for track in tracks {
        track.x = F * track.x;
        track.P = F * track.P * Ft + Q;
        let HP = H * track.P;
        update(track, HP, HP * Ht + R, track.z - H * track.x);
    }
}

pub fn kalman<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    let by_inverse = |model: &Model<T, N, K>, tracks: &mut [Track<T, N, K>]| {
        filter(model, tracks, |track, HP, S, innovation| {
            let G = HP.transpose() * S.try_inverse().expect("S is regular");
            track.x += G * innovation;
            track.P -= G * HP;
        })
    };
    let by_factor = |model: &Model<T, N, K>, tracks: &mut [Track<T, N, K>]| {
        filter(model, tracks, |track, mut W, S, mut innovation| {
            let factor = S.cholesky().expect("S is definite");
            factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut W);
            factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut innovation);
            track.x += W.tr_mul(&innovation);
            track.P -= W.transpose() * W;
        })
    };
    vec![updating(c"try_inverse", input, by_inverse), updating(c"cholesky", input, by_factor)]
}

pub fn definite<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![updating(c"", input, |_: &(), systems: &mut [System<T, N>]| {
        for system in systems {
            system.x = system.A.cholesky().expect("A is definite").solve(&system.b);
        }
    })]
}

pub fn pivoted<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance>
where
    Const<N>: DimMin<Const<N>, Output = Const<N>>,
{
    vec![updating(c"", input, |_: &(), systems: &mut [System<T, N>]| {
        for system in systems {
            system.x = system.A.lu().solve(&system.b).expect("A is regular");
        }
    })]
}
