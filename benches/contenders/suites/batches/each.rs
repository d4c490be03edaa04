//! Batches in `la_each!`.

mod types;

use bench_abi::{Input, Instance};
use slingen::la_each;

use crate::common::updating;
use types::System;
pub use types::{Model, Number, Track};

#[inline(never)]
pub fn filter<T: Number, const N: usize, const K: usize>((F, Q, H, R): &Model<T, N, K>, tracks: &mut [Track<T, N, K>]) {
    la_each! {
        for track in tracks {
            Mat track.P, Q, R <PD>;
            track.x = F*track.x;
            track.P = F*track.P*F^T + Q;
            let G = track.P*H^T*(H*track.P*H^T + R)^-1;
            track.x += G*(track.z - H*track.x);
            track.P -= G*H*track.P;
        }
    }
}

pub fn kalman<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![updating(c"", input, filter::<T, N, K>)]
}

pub fn definite<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    #[inline(never)]
    fn step<T: Number, const N: usize>(_: &(), systems: &mut [System<T, N>]) {
        la_each! {
            for system in systems {
                Mat system.A <PD>;
                system.x = system.A^-1*system.b;
            }
        }
    }
    vec![updating(c"", input, step::<T, N>)]
}

pub fn pivoted<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    #[inline(never)]
    fn step<T: Number, const N: usize>(_: &(), systems: &mut [System<T, N>]) {
        la_each! {
            for system in systems {
                system.x = system.A^-1*system.b;
            }
        }
    }
    vec![updating(c"", input, step::<T, N>)]
}
