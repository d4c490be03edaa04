//! nalgebra's matrices as operands of the suites.

use bench_abi::{Input, Output};
use nalgebra::{SMatrix, Scalar};

use crate::common::Operand;

impl<T: Operand + Scalar, const R: usize, const C: usize> Operand for SMatrix<T, R, C> {
    fn read(input: &mut Input) -> Self {
        Self::from_row_slice(<[[T; C]; R]>::read(input).as_flattened())
    }

    fn write(&self, out: &mut Output) {
        self.transpose().iter().for_each(|element| element.write(out));
    }
}
