//! The benchmark's programs on nalgebra's `SMatrix`. It has no Sylvester or Lyapunov solver.
#![allow(non_snake_case)]

use bench_abi::{Aligned, Element, Input, Instance};
use nalgebra::{Cholesky, Const, DimMin, RealField, SMatrix, SVector};

/// An element type of both the benchmark and nalgebra.
pub trait Real: Element + RealField {}
impl<T: Element + RealField> Real for T {}

fn matrix<T: Real, const R: usize, const C: usize>(input: &mut Input) -> Aligned<SMatrix<T, R, C>> {
    Aligned(SMatrix::from_row_slice(&input.numbers(R * C)))
}

fn zeros<T: Real, const R: usize, const C: usize>() -> Aligned<SMatrix<T, R, C>> {
    Aligned(SMatrix::zeros())
}

/// `U^T*U = S`. The column-major lower factor is the row-major upper one.
pub fn potrf<T: Real, const N: usize>(mut input: Input) -> Vec<Instance> {
    vec![Instance::new(
        c"cholesky",
        (matrix::<T, N, N>(&mut input), zeros()),
        |(S, L)| L.0 = Cholesky::new(S.0).unwrap().unpack_dirty(),
        |(_, L), out| out.put(&L.0),
    )]
}

/// `X = L^-1`.
pub fn trtri<T: Real, const N: usize>(mut input: Input) -> Vec<Instance> {
    vec![Instance::in_place(
        c"solve on the identity",
        (matrix::<T, N, N>(&mut input), zeros::<T, N, N>()),
        |(_, X)| X.0 = SMatrix::identity(),
        |(L, X)| L.0.solve_lower_triangular_unchecked_mut(&mut X.0),
        |(_, X), out| out.put(&X.0.transpose()),
    )]
}

/// `C = A*B`.
pub fn gemm<T: Real, const N: usize>(mut input: Input) -> Vec<Instance> {
    vec![Instance::new(
        c"mul_to",
        (matrix::<T, N, N>(&mut input), matrix::<T, N, N>(&mut input), zeros::<T, N, N>()),
        |(A, B, C)| A.0.mul_to(&B.0, &mut C.0),
        |(_, _, C), out| out.put(&C.0.transpose()),
    )]
}

/// One Kalman step, with one triangular solve.
pub fn kf<T: Real, const N: usize, const K: usize>(mut input: Input) -> Vec<Instance> {
    let i = &mut input;
    let model = [(); 3].map(|()| matrix::<T, N, N>(i));
    let (H, R, P) = (matrix::<T, K, N>(i), matrix::<T, K, K>(i), matrix::<T, N, N>(i));
    let (u, x, z) = (matrix::<T, N, 1>(i), matrix::<T, N, 1>(i), matrix::<T, K, 1>(i));
    let transposes = (Aligned(model[0].0.transpose()), Aligned(H.0.transpose()));
    vec![Instance::new(
        c"one solve",
        (x, P, model, H, R, u, z, transposes),
        |(x, P, [F, B, Q], H, R, u, z, (Ft, Ht))| {
            let y = F.0 * x.0 + B.0 * u.0;
            let Y = F.0 * P.0 * Ft.0 + Q.0;
            let (mut M, mut v) = (H.0 * Y, z.0 - H.0 * y);
            let L = Cholesky::new(M * Ht.0 + R.0).unwrap();
            L.l_dirty().solve_lower_triangular_unchecked_mut(&mut M);
            L.l_dirty().solve_lower_triangular_unchecked_mut(&mut v);
            let Mt = M.transpose();
            x.0 = y + Mt * v;
            P.0 = Y - Mt * M;
        },
        |(x, P, ..), out| out.put(x.0.iter().chain(&P.0)),
    )]
}

/// `P = F*P*F^T + Q`, with a dense `F` that has been built and transposed beforehand.
pub fn eskf<T: Real, const N: usize>(mut input: Input) -> Vec<Instance> {
    let [F, Q, P] = [(); 3].map(|()| matrix::<T, N, N>(&mut input));
    vec![Instance::new(
        c"dense",
        (P, F, Aligned(F.0.transpose()), Q),
        |(P, F, Ft, Q)| P.0 = F.0 * P.0 * Ft.0 + Q.0,
        |(P, ..), out| out.put(&P.0),
    )]
}

/// The covariance's part of a Kalman step.
pub fn tracker<T: Real, const N: usize, const K: usize>(mut input: Input) -> Vec<Instance> {
    let i = &mut input;
    let (F, H) = (matrix::<T, N, N>(i), matrix::<T, K, N>(i));
    let (Q, R, P) = (matrix::<T, N, N>(i), matrix::<T, K, K>(i), matrix::<T, N, N>(i));
    vec![Instance::new(
        c"dense, one solve",
        (P, F, H, Q, R, Aligned(F.0.transpose()), Aligned(H.0.transpose())),
        |(P, F, H, Q, R, Ft, Ht)| {
            let Y = F.0 * P.0 * Ft.0 + Q.0;
            let mut M = H.0 * Y;
            let L = Cholesky::new(M * Ht.0 + R.0).unwrap();
            L.l_dirty().solve_lower_triangular_unchecked_mut(&mut M);
            P.0 = Y - M.transpose() * M;
        },
        |(P, ..), out| out.put(&P.0),
    )]
}

/// Gaussian process regression.
pub fn gpr<T: Real, const N: usize>(mut input: Input) -> Vec<Instance> {
    let matrices = [(); 2].map(|()| matrix::<T, N, N>(&mut input));
    let vectors = [(); 2].map(|()| matrix::<T, N, 1>(&mut input));
    vec![Instance::new(
        c"cholesky",
        (matrices, vectors, [T::zero(); 3]),
        |([K, X], [x, y], result)| {
            let L = Cholesky::new(K.0).unwrap();
            let (t, k) = (L.solve(&y.0), X.0 * x.0);
            let v = L.l_dirty().solve_lower_triangular_unchecked(&k);
            *result = [k.dot(&t), x.0.dot(&x.0) - v.dot(&v), y.0.dot(&t)];
        },
        |(.., result), out| out.put(result),
    )]
}

/// One step of the L1-analysis solver.
pub fn l1a<T: Real, const N: usize>(mut input: Input) -> Vec<Instance> {
    let matrices = [(); 2].map(|()| matrix::<T, N, N>(&mut input));
    let given = [(); 2].map(|()| matrix::<T, N, 1>(&mut input));
    let state = [(); 4].map(|()| matrix::<T, N, 1>(&mut input));
    vec![Instance::new(
        c"tr_mul",
        (matrices, given, input.vector::<T, 3>().0, state),
        |([W, A], [x0, y], [alpha, beta, tau], [v1, z1, v2, z2])| {
            let mix = |v: &SVector<T, N>, z: &SVector<T, N>| v * *alpha + z * *tau;
            let (y1, y2) = (mix(&v1.0, &z1.0), mix(&v2.0, &z2.0));
            let x = x0.0 + (W.0.tr_mul(&y1) - A.0.tr_mul(&y2)) * *beta;
            (z1.0, z2.0) = (y1 - W.0 * x, y2 - (y.0 - A.0 * x));
            (v1.0, v2.0) = (mix(&v1.0, &z1.0), mix(&v2.0, &z2.0));
        },
        |(.., state), out| out.put(state.iter().flat_map(|v| &v.0)),
    )]
}

/// `x = A^-1*b`, with partial pivoting.
pub fn solve<T: Real, const N: usize>(mut input: Input) -> Vec<Instance>
where
    Const<N>: DimMin<Const<N>, Output = Const<N>>,
{
    vec![Instance::new(
        c"lu",
        (matrix::<T, N, N>(&mut input), matrix::<T, N, 1>(&mut input), zeros()),
        |(A, b, x)| x.0 = A.0.lu().solve(&b.0).unwrap(),
        |(.., x), out| out.put(&x.0),
    )]
}

/// Least squares with `K` equations.
pub fn lstsq<T: Real, const N: usize, const K: usize>(mut input: Input) -> Vec<Instance>
where
    Const<K>: DimMin<Const<N>, Output = Const<N>>,
{
    vec![Instance::new(
        c"qr",
        (matrix::<T, K, N>(&mut input), matrix::<T, K, 1>(&mut input), zeros::<T, N, 1>()),
        |(A, b, x)| {
            let (qr, mut c) = (A.0.qr(), b.0);
            qr.q_tr_mul(&mut c);
            x.0 = qr.unpack_r().solve_upper_triangular_unchecked(&c.fixed_rows::<N>(0));
        },
        |(.., x), out| out.put(&x.0),
    )]
}
