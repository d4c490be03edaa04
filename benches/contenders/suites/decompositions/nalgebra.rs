//! The decompositions on nalgebra.

#[path = "../smatrix.rs"]
mod smatrix;

use std::hint::black_box;

use bench_abi::{Input, Instance};
use nalgebra::allocator::Allocator;
use nalgebra::{Cholesky, Const, DefaultAllocator, DimDiff, DimMin, DimSub, RealField, SMatrix, SVector, U1};

use crate::common::{Operand, Update, solving};

pub trait Number: RealField + Copy + Operand {}

impl<T: RealField + Copy + Operand> Number for T {}

type Square<T, const N: usize> = SMatrix<T, N, N>;

pub fn symmetric<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance>
where
    Const<N>: DimSub<U1>,
    DefaultAllocator: Allocator<DimDiff<Const<N>, U1>>,
{
    vec![solving(c"", input, |S: &Square<T, N>, result: &mut (SVector<T, N>, Square<T, N>)| {
        let found = S.symmetric_eigen();
        *result = (found.eigenvalues, found.eigenvectors);
    })]
}

pub fn singular<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance>
where
    Const<N>: DimSub<U1> + DimMin<Const<N>, Output = Const<N>>,
    DefaultAllocator: Allocator<DimDiff<Const<N>, U1>>,
{
    vec![solving(c"", input, |A: &Square<T, N>, result: &mut (SVector<T, N>, Square<T, N>, Square<T, N>)| {
        let found = A.svd_unordered(true, true);
        *result = (found.singular_values, found.u.expect("asked for"), found.v_t.expect("asked for").transpose());
    })]
}

pub fn eigvals<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance>
where
    Const<N>: DimSub<U1>,
    DefaultAllocator: Allocator<DimDiff<Const<N>, U1>> + Allocator<Const<N>, DimDiff<Const<N>, U1>>,
{
    vec![solving(c"", input, |A: &Square<T, N>, result: &mut (SVector<T, N>, SVector<T, N>)| {
        let found = A.complex_eigenvalues();
        *result = (found.map(|it| it.re), found.map(|it| it.im));
    })]
}

pub fn expm<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance>
where
    Const<N>: DimMin<Const<N>, Output = Const<N>>,
{
    vec![solving(c"", input, |A: &Square<T, N>, X: &mut Square<T, N>| *X = A.exp())]
}

/// The doubling algorithm, until a step changes nothing.
pub fn riccati<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    type Plant<T, const N: usize, const K: usize> = (Square<T, N>, SMatrix<T, N, K>, Square<T, N>, Square<T, K>);
    vec![solving(c"", input, |(A, B, Q, R): &Plant<T, N, K>, X: &mut Square<T, N>| {
        let (mut F, mut G) = (*A, B * R.cholesky().expect("R is definite").solve(&B.transpose()));
        *X = *Q;
        while F.norm_squared() > T::default_epsilon() {
            let W = (Square::identity() + G * *X).try_inverse().expect("the system is stabilizable");
            let (U, Ft) = (W * F, F.transpose());
            G += F * W * G * Ft;
            *X += Ft * *X * U;
            F *= U;
        }
    })]
}

pub fn update<T: Number, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    let problems = crate::common::rest::<Update<Square<T, N>, SVector<T, N>>>(input);
    vec![Instance::new(
        c"",
        Vec::from_iter(problems.into_iter().map(|Update { L, x }| (Cholesky::pack_dirty(L), x))),
        |problems| problems.iter_mut().for_each(|(factor, x)| black_box(factor).rank_one_update(x, T::one())),
        |problems, out| problems.iter().for_each(|(factor, _)| factor.l().write(out)),
    )]
}
