//! The types of nalgebra and glam as operands, in each supported version, against that library's own products. The
//! elements are small integers, so every result is exact.
#![allow(non_snake_case)]
#![forbid(unsafe_code)]
#![deny(warnings)]

use slingen::{la, try_la};
use std::array::from_fn;

/// Element `at` of a matrix that is far from symmetric.
fn sample<T: From<i8>>(seed: usize, at: usize) -> T {
    T::from(((seed + at * at * 3 + at) % 11) as i8 - 5)
}

macro_rules! nalgebra {
    ($($library:ident)*) => {$(
        mod $library {
            use super::*;
            use ::$library::{Matrix2, Matrix2x3, Matrix3, Point3, Rotation3, SMatrix, Unit, Vector2, Vector3};

            fn matrix<const R: usize, const C: usize>(seed: usize) -> SMatrix<f64, R, C> {
                SMatrix::from_fn(|i, j| sample(seed, i * C + j))
            }

            #[test]
            fn views_are_read_and_written_where_they_lie() {
                let (big, mut found) = (matrix::<6, 7>(1), matrix::<5, 4>(2));
                let (A, B, x) = (big.fixed_view::<2, 3>(1, 2), big.fixed_view_with_steps::<3, 3>((0, 1), (1, 1)), big.fixed_view::<3, 1>(3, 0));
                let mut expected = found;
                expected.fixed_view_mut::<2, 3>(2, 1).copy_from(&(found.fixed_view::<2, 3>(2, 1) + A * B));
                let mut C = found.fixed_view_mut::<2, 3>(2, 1);
                let y: Vector2<f64> = la! { C += A*B; A*x as _ };
                assert_eq!((found, y), (expected, A * x));
            }

            #[test]
            fn points_rotations_and_units() {
                let R = Rotation3::from_matrix_unchecked(Matrix3::new(0f32, -1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0));
                let (start, axis, dt) = (Point3::new(1.0, 2.0, 3.0), Unit::new_unchecked(Vector3::x()), 0.5);
                let mut p = start;
                let q: Point3<f32> = la! { p = R*p + dt*axis; -p as _ };
                assert_eq!((p, q), (R * start + dt * axis.into_inner(), -p));
            }

            #[test]
            fn rust_functions_take_and_give_them() {
                let moved = |A: &Matrix2x3<f64>, p: Point3<f64>, shift: Vector2<f64>| A * p.coords + shift;
                let (A, mut x) = (matrix::<2, 3>(1), matrix::<3, 1>(2));
                let y: Vector2<f64> = la! { x = -x; moved(2*A, x, A*x) as _ };
                assert_eq!(y, 3.0 * A * x);
            }

            #[test]
            fn a_value_keeps_its_rows_and_columns() {
                let (A, B) = (matrix::<2, 3>(1), matrix::<3, 3>(2));
                let (C, D) = try_la! { (A*B as Matrix2x3<f64>, A*A^T as Matrix2<_>) }.unwrap();
                assert_eq!((C, D), (A * B, A * A.transpose()));
            }
        }
    )*};
}
nalgebra!(nalgebra nalgebra034 nalgebra033);

macro_rules! glam {
    ($($library:ident)*) => {$(
        mod $library {
            use super::*;
            use ::$library::*;

            glam!(single: Mat2 Vec2, Mat3 Vec3, Mat3A Vec3A, Mat4 Vec4);
            glam!(double: DMat2 DVec2, DMat3 DVec3, DMat4 DVec4);
        }
    )*};
    ($test:ident: $($Matrix:ident $Vector:ident),*) => {
        #[test]
        fn $test() {$(
            let [A, start] = [1, 2].map(|seed| $Matrix::from_cols_array(&from_fn(|at| sample(seed, at))));
            let (x, mut B) = ($Vector::from_array(from_fn(|at| sample(3, at))), start);
            let mut y = x;
            let (C, z) = la! { B = A*B; y += A*x; (B^T as $Matrix, B*y as $Vector) };
            assert_eq!((B, y, C, z), (A * start, x + A * x, B.transpose(), B * y));
            let product = |A: $Matrix, x: &$Vector| A * *x;
            assert_eq!(la! { product(A^T, -x) as $Vector }, A.transpose() * -x);
        )*}
    };
}
glam!(glam glam033 glam032);

#[test]
fn libraries_mix_with_each_other_and_with_arrays() {
    let rows = [[1.0, 2.0], [3.0, 4.0]];
    let (A, B) = (::glam::DMat2::from_cols_array_2d(&rows).transpose(), ::nalgebra::Matrix2::new(1.0, 2.0, 3.0, 4.0));
    assert_eq!(la! { Mat rows; A*B*rows as [[f64; 2]; 2] }, [[37.0, 54.0], [81.0, 118.0]]);
}

#[test]
fn a_nalgebra_vector_is_also_a_matrix() {
    let (x, B, mu) =
        (::nalgebra::Vector2::new(1.0, 2.0), ::nalgebra::Vector2::new(3.0, 4.0), ::nalgebra::Vector2::new(1.0, 1.0));
    assert_eq!(la! { (x + B, 2*B as [_; 2]) }, ([4.0, 6.0], [[6.0], [8.0]]));
    assert_eq!(la! { x - mu }, [0.0, 1.0]);
    // The program settles the columns of `P`.
    let (mut P, y) = (::nalgebra::SMatrix::<f64, 7, _>::zeros(), ::nalgebra::SVector::<f64, 7>::repeat(2.0));
    la! { P = y*x^T; }
    assert_eq!(P, y * x.transpose());
}

#[test]
#[expect(deprecated, reason = "this is the warning that offers `as`")]
fn a_matrix_value_without_as_is_an_array_of_rows() {
    let A = ::nalgebra::Matrix2::new(1.0, 2.0, 3.0, 4.0);
    assert_eq!(la!(2 * A), [[2.0, 4.0], [6.0, 8.0]]);
}

#[test]
fn a_batch_takes_each_operand_in_its_own_order() {
    use ::glam::{Mat3, Mat3A, Vec3, Vec3A};
    use ::nalgebra::{Matrix2x3, Matrix3, Vector2};
    let shared = Matrix3::<f32>::from_fn(|row, column| sample(1, 3 * row + column));
    let new = |k: usize| Matrix2x3::<f32>::from_fn(|row, column| sample(k, 3 * row + column));
    let mut batch =
        Vec::from_iter((0..21).map(|k| (new(k), Vec3A::new(1.0, k as f32, 2.0), Vector2::zeros(), [[0.0f32; 3]; 2])));
    slingen::la_each! { for (A, x, y, B) in &mut batch { A = A*shared; y = A*x; B = A; } }
    for (k, (A, x, y, B)) in batch.iter().enumerate() {
        assert_eq!((*A, *y), (new(k) * shared, A * ::nalgebra::Vector3::from(x.to_array())));
        assert_eq!(*A, Matrix2x3::from_fn(|row, column| B[row][column]));
    }
    // A padded type is written one problem at a time.
    let R = Mat3::from_cols_array(&from_fn(|at| sample(2, at)));
    let mut padded = [(Mat3A::from(R.transpose()), Vec3::new(1.0, 2.0, 3.0)); 9];
    slingen::la_each! { for (A, x) in &mut padded { x = A*x; A = R*A; } }
    assert_eq!(padded, [(Mat3A::from(R * R.transpose()), R.transpose() * Vec3::new(1.0, 2.0, 3.0)); 9]);
}
