//! The decompositions in `la!`.

use std::hint::black_box;

use bench_abi::{Input, Instance};
use slingen::{Real, la};

use crate::common::{Operand, Update, solving, updating};

type Square<T, const N: usize> = [[T; N]; N];

pub fn symmetric<T: Real + Operand, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![solving(c"", input, |S: &Square<T, N>, (d, V): &mut ([T; N], Square<T, N>)| {
        la! { Mat V <Orth>; V*diag(d)*V^T = S; }
    })]
}

pub fn singular<T: Real + Operand, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![solving(c"", input, |A: &Square<T, N>, (s, U, V): &mut ([T; N], Square<T, N>, Square<T, N>)| {
        la! { Mat U, V <Orth>; U*diag(s)*V^T = A; }
    })]
}

pub fn eigvals<T: Real + Operand, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![solving(c"", input, |A: &Square<T, N>, parts: &mut ([T; N], [T; N])| *parts = la!(eigvals(A)))]
}

pub fn expm<T: Real + Operand, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![solving(c"", input, |A: &Square<T, N>, X: &mut Square<T, N>| la! { X = expm(A); })]
}

pub fn lyapunov<T: Real + Operand, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![solving(c"", input, |(A, Q): &(Square<T, N>, Square<T, N>), X: &mut Square<T, N>| {
        la! {
            Mat Q <Sym>;
            Mat X <Out, Sym>;
            A*X + X*A^T + Q = 0;
        }
    })]
}

pub fn riccati<T: Real + Operand, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    type Plant<T, const N: usize, const K: usize> = (Square<T, N>, [[T; K]; N], Square<T, N>, Square<T, K>);
    vec![solving(c"", input, |(A, B, Q, R): &Plant<T, N, K>, X: &mut Square<T, N>| {
        la! {
            Mat Q, R <PD>;
            Mat X <Out, Sym>;
            X = A^T*X*A - A^T*X*B*(B^T*X*B + R)^-1*B^T*X*A + Q;
        }
    })]
}

pub fn update<T: Real + Operand, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    vec![updating(c"", input, |_: &(), problems: &mut [Update<Square<T, N>, [T; N]>]| {
        for Update { L, x } in problems.iter_mut().map(black_box) {
            la! { Mat L <LoTri>; L*L^T += x*x^T; }
        }
    })]
}
