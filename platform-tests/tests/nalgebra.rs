//! A program means the same whichever of its operands are nalgebra's.
#![allow(non_snake_case)]
#![forbid(unsafe_code)]

use nalgebra::{Matrix2, Matrix2x3, RowVector3, SMatrix, SVector, Vector2, Vector3};
use slingen::{ErrorKind, Real, la, try_la};
use std::array::from_fn;

type Mat<const R: usize, const C: usize> = [[f64; C]; R];

/// A matrix with a dominant diagonal that is far from symmetric.
fn sample<const R: usize, const C: usize>(seed: usize) -> Mat<R, C> {
    from_fn(|i| from_fn(|j| ((seed + 7 * i + 3 * j * j) as f64).sin() + if i == j { 2.0 + R as f64 } else { 0.0 }))
}

/// A sample with NaN wherever `is_read` does not hold.
fn only<const N: usize>(seed: usize, is_read: fn(&usize, &usize) -> bool) -> Mat<N, N> {
    let full = sample::<N, N>(seed);
    from_fn(|i| from_fn(|j| if is_read(&i, &j) { full[i][j] } else { f64::NAN }))
}

fn symmetric<const N: usize>(seed: usize) -> Mat<N, N> {
    let full = sample::<N, N>(seed);
    from_fn(|i| from_fn(|j| full[i.min(j)][i.max(j)]))
}

fn array<const R: usize, const C: usize>(rows: Mat<R, C>) -> Mat<R, C> {
    rows
}

fn matrix<const R: usize, const C: usize>(rows: Mat<R, C>) -> SMatrix<f64, R, C> {
    SMatrix::from_fn(|i, j| rows[i][j])
}

/// The elements of an operand, row after row.
trait Elements {
    fn elements(&self) -> Vec<f64>;
}

impl<const R: usize, const C: usize> Elements for Mat<R, C> {
    fn elements(&self) -> Vec<f64> {
        self.as_flattened().to_vec()
    }
}

impl<const R: usize, const C: usize> Elements for SMatrix<f64, R, C> {
    fn elements(&self) -> Vec<f64> {
        self.transpose().as_slice().to_vec()
    }
}

/// Runs a program with each of two groups of operands as arrays and as nalgebra's matrices, and compares all operands
/// afterwards. One mix has a majority by rows and the other by columns, so each group is copied once.
macro_rules! agrees {
    ($test:ident: $first:tt $second:tt $($program:tt)*) => {
        #[test]
        fn $test() {
            let expected = agrees!(array $first array $second $($program)*);
            let mixes = [
                agrees!(matrix $first matrix $second $($program)*),
                agrees!(array $first matrix $second $($program)*),
                agrees!(matrix $first array $second $($program)*),
            ];
            for (mix, found) in mixes.iter().enumerate() {
                let is_near =
                    |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-11 * (1.0 + b.abs()) || a.is_nan() && b.is_nan();
                assert!(found.iter().zip(&expected).all(is_near), "mix {mix}: {found:?} is not {expected:?}");
            }
        }
    };
    ($f:ident [$($a:ident = $x:expr),*] $g:ident [$($b:ident = $y:expr),*] $($program:tt)*) => {{
        $(let $a = &mut $f($x);)*
        $(let $b = &mut $g($y);)*
        la! { $($program)* }
        [$($a.elements(),)* $($b.elements(),)*].concat()
    }};
}

agrees! { a_kalman_step:
    [F = sample::<9, 9>(1), P = symmetric::<9>(2), x = sample::<9, 1>(3)]
    [H = sample::<5, 9>(4), R = only::<5>(5, usize::le), z = sample::<5, 1>(6)]
    Mat P <PD>; Mat R <UpSym, PD>; Mat x, z;
    P = F*P*F^T;
    let G = P*H^T*(H*P*H^T + R)^-1;
    x += G*(z - H*x);
    P -= G*H*P;
}

agrees! { an_undeclared_cholesky_reads_the_same_half:
    [S = only::<7>(1, usize::le), L = sample::<3, 3>(2)]
    [U = sample::<7, 7>(3), A = only::<3>(4, usize::ge)]
    U^T*U = S;
    L*L^T = A;
}

agrees! { triangles_keep_their_meaning:
    [L = only::<6>(1, usize::gt), U = only::<11>(2, usize::le)]
    [X = sample::<6, 11>(3), C = sample::<6, 11>(4), Y = sample::<11, 11>(5)]
    Mat L <LoTri, UnitDiag>; Mat U <UpTri>; Mat X <Out>; Mat Y <Out, UpTri>;
    L*X + X*U = C;
    Y = U^-1;
}

agrees! { pivoted_lu_and_qr:
    [A = sample::<10, 6>(1), X = sample::<6, 2>(2)]
    [Q = sample::<10, 6>(3), R = sample::<6, 6>(4), B = sample::<6, 6>(5)]
    Mat Q <Out, Orth>; Mat R <Out, UpTri>;
    Q*R = A;
    X = B^-1*X;
}

agrees! { slices_and_shared_storage:
    [A = sample::<5, 7>(1)]
    [B = sample::<7, 7>(2), S = only::<5>(3, usize::ge)]
    Mat S <LoSym, PD>; Mat L <Out, LoTri, ow(S)>;
    L*L^T = S;
    for i in 0..4 { A(i,1:7) = B(0:6,i+1)^T; }
    B(2:7,0:7) = L*A;
}

#[test]
fn a_failure_leaves_a_copied_operand_unchanged() {
    let (singular, before) = ([[1.0; 5]; 5], matrix(sample::<5, 2>(1)));
    let mut X = before;
    assert_eq!(try_la! { Mat singular; X = singular^-1*(X + X); }.unwrap_err().kind(), ErrorKind::Singular);
    assert_eq!(X, before);
}

#[test]
fn a_tail_is_an_array_by_rows() {
    let (A, x) = (Matrix2x3::new(1f32, 2.0, 3.0, 4.0, 5.0, 6.0), Vector3::new(1.0, 0.0, -1.0));
    let (B, y) = la! { (2*A as [_; 2], A*x) };
    assert_eq!((B, Vector2::from(y)), ([[2.0, 4.0, 6.0], [8.0, 10.0, 12.0]], Vector2::new(-2.0, -2.0)));
    let R = RowVector3::new(1f32, 1.0, 0.0);
    assert_eq!(la! { R*A^T as [_; 1] }, [[3.0, 9.0]]);
}

#[test]
fn operands_may_be_generic_fields_behind_pointers() {
    struct State<T, const N: usize> {
        A: Box<SMatrix<T, N, N>>,
        x: SVector<T, N>,
    }
    fn advance<T: Real, const N: usize>(state: &mut State<T, N>, u: &&SVector<T, N>) {
        la! { state.x = state.A*state.x + u; }
    }
    let mut state = State { A: Box::new(Matrix2::new(1.0, 2.0, 0.0, 1.0)), x: Vector2::new(1.0, 3.0) };
    advance(&mut state, &&Vector2::new(0.5, 0.0));
    assert_eq!(state.x, Vector2::new(7.5, 3.0));
}
