//! The decompositions on faer's low-level interface, with all scratch allocated beforehand.

use std::cell::RefCell;

use bench_abi::{Input, Instance};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors};
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::traits::RealField;
use faer::{ColMut, MatMut, MatRef, Par, diag::DiagMut};

use crate::common::{Operand, solving};

/// faer sees such an array as its transpose, whose columns lie along memory.
type Square<T, const N: usize> = [[T; N]; N];

/// A result that faer writes column by column.
pub struct Columns<T, const N: usize>(Square<T, N>);

impl<T: Operand + Copy, const N: usize> Operand for Columns<T, N> {
    fn read(input: &mut Input) -> Self {
        Self(transposed(&Operand::read(input)))
    }

    fn write(&self, out: &mut bench_abi::Output) {
        transposed(&self.0).write(out);
    }
}

fn transposed<T: Copy, const N: usize>(A: &Square<T, N>) -> Square<T, N> {
    std::array::from_fn(|i| std::array::from_fn(|j| A[j][i]))
}

impl<T, const N: usize> Columns<T, N> {
    fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(self.0.as_flattened(), N, N)
    }

    fn target(&mut self) -> Option<MatMut<'_, T>> {
        Some(MatMut::from_column_major_slice_mut(self.0.as_flattened_mut(), N, N))
    }
}

fn diagonal<T>(values: &mut [T]) -> DiagMut<'_, T> {
    ColMut::from_slice_mut(values).as_diagonal_mut()
}

pub fn symmetric<T: RealField + Operand + Copy, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    let scratch = evd::self_adjoint_evd_scratch::<T>(N, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let scratch = RefCell::new(MemBuffer::new(scratch));
    vec![solving(c"", input, move |S: &Columns<T, N>, (d, V): &mut ([T; N], Columns<T, N>)| {
        let mut scratch = scratch.borrow_mut();
        let stack = MemStack::new(&mut scratch);
        evd::self_adjoint_evd(S.view(), diagonal(d), V.target(), Par::Seq, stack, Default::default()).expect("converges");
    })]
}

pub fn singular<T: RealField + Operand + Copy, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    let thin = ComputeSvdVectors::Thin;
    let scratch = RefCell::new(MemBuffer::new(svd::svd_scratch::<T>(N, N, thin, thin, Par::Seq, Default::default())));
    vec![solving(c"", input, move |A: &Columns<T, N>, (s, U, V): &mut ([T; N], Columns<T, N>, Columns<T, N>)| {
        let mut scratch = scratch.borrow_mut();
        let stack = MemStack::new(&mut scratch);
        svd::svd(A.view(), diagonal(s), U.target(), V.target(), Par::Seq, stack, Default::default()).expect("converges");
    })]
}

pub fn eigvals<T: RealField + Operand + Copy, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
    let none = ComputeEigenvectors::No;
    let scratch = RefCell::new(MemBuffer::new(evd::evd_scratch::<T>(N, none, none, Par::Seq, Default::default())));
    vec![solving(c"", input, move |A: &Columns<T, N>, (re, im): &mut ([T; N], [T; N])| {
        let mut scratch = scratch.borrow_mut();
        let stack = MemStack::new(&mut scratch);
        evd::evd_real(A.view(), diagonal(re), diagonal(im), None, None, Par::Seq, stack, Default::default())
            .expect("converges");
    })]
}
