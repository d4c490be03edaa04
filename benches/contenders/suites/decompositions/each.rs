//! The symmetric eigenproblem in `la_each!`.

use bench_abi::{Input, Instance};
use slingen::{Real, la_each};

use crate::common::{Operand, mapping};

pub fn symmetric<T: Real + Operand, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    mapping(input, |_: &(), matrices: &[[[T; N]; N]], results: &mut [([T; N], [[T; N]; N])]| {
        la_each! {
            for (S, (d, V)) in matrices.iter().zip(results) {
                Mat V <Orth>;
                V*diag(d)*V^T = S;
            }
        }
    })
}
