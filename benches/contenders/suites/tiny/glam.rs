//! Tiny formulas on glam's types of `f64`.

use bench_abi::{Input, Instance, Output};
use glam::{DMat2, DMat3, DMat4, DVec2, DVec3, DVec4};

use crate::common::{Operand, mapping};

macro_rules! operands {
    ($($matrix:ty, $vector:ty;)*) => {$(
        impl Operand for $matrix {
            fn read(input: &mut Input) -> Self {
                Self::from_cols_array_2d(&Operand::read(input)).transpose()
            }

            fn write(&self, out: &mut Output) {
                self.transpose().to_cols_array().write(out);
            }
        }

        impl Operand for $vector {
            fn read(input: &mut Input) -> Self {
                Self::from_array(Operand::read(input))
            }

            fn write(&self, out: &mut Output) {
                self.to_array().write(out);
            }
        }
    )*};
}
operands!(DMat2, DVec2; DMat3, DVec3; DMat4, DVec4;);

/// Defines a program, in whose body `Matrix` and `Vector` are the types of size `N`.
macro_rules! program {
    ($name:ident, $offer:expr) => {
        pub fn $name<T, const N: usize, const K: usize>(input: Input) -> Vec<Instance> {
            program!(N, input, $offer, 2: DMat2, DVec2; 3: DMat3, DVec3; 4: DMat4, DVec4;)
        }
    };
    ($size:ident, $input:ident, $offer:expr, $($n:literal: $matrix:ty, $vector:ty;)*) => {
        match $size {
            $($n => {
                type Matrix = $matrix;
                type Vector = $vector;
                $offer($input)
            })*
            _ => Vec::new(),
        }
    };
}

program!(affine, |input| mapping::<(Matrix, Vector), Vector, Vector>(input, |(R, t), operands, results| {
    for (x, y) in operands.iter().zip(results) {
        *y = R * x + t;
    }
}));

program!(product, |input| mapping::<Matrix, Matrix, Matrix>(input, |R, operands, results| {
    for (X, Y) in operands.iter().zip(results) {
        *Y = R * X;
    }
}));

program!(form, |input| mapping::<(), (Matrix, Vector), f64>(input, |_, operands, results| {
    for ((X, x), result) in operands.iter().zip(results) {
        *result = x.dot(X * x);
    }
}));

program!(det, |input| mapping::<(), Matrix, f64>(input, |_, operands, results| {
    for (X, result) in operands.iter().zip(results) {
        *result = X.determinant();
    }
}));

program!(inverse, |input| mapping::<(), Matrix, Matrix>(input, |_, operands, results| {
    for (X, Y) in operands.iter().zip(results) {
        *Y = X.inverse();
    }
}));
