use crate::{close, NAN};
use slingen::la;

#[test]
fn a_name_has_a_kind_unless_it_is_declared() {
    let (Σ, α, sigma2, beta_1, y0) = ([[1.0, 0.0], [0.0, 2.0]], 2.0, 3.0, 5.0, [1.0, 1.0]);
    let (dt, I, m, V) = (0.5, [[0.0, 1.0], [1.0, 0.0]], Σ, y0);
    let (a, b) = la! { Sca dt; Mat I, m; Vec V; (α*sigma2*beta_1*Σ*y0, dt*I*m*V) };
    close([a, b], [[30.0, 60.0], [1.0, 0.5]]);
}

#[test]
fn only_the_declared_part_of_an_input_is_read() {
    let (L, U) = ([[1.0, NAN], [2.0, 3.0]], [[NAN, 4.0], [NAN, NAN]]);
    let (S, T, D) = (L, [[1.0, 2.0], [NAN, 3.0]], [[2.0, NAN], [NAN, 4.0]]);
    let (P, x) = ([1usize, 0], [1.0, 2.0]);
    let (a, b, c, d, e, f) = la! {
        Mat L <In, LoTri, NS>; Mat U <UpTri, UnitDiag>; Mat S <LoSym>; Mat T <UpSym>; Mat D <Diag>; Mat P <Perm>;
        (L*x, U*x, S*x, T*x, D^-1*x, P*x)
    };
    close([a, b, c, d, e, f], [[1.0, 8.0], [9.0, 2.0], [5.0, 8.0], [5.0, 8.0], [0.5, 0.5], [2.0, 1.0]]);
}

#[test]
fn a_result_is_stored_whole() {
    let (A, mut S, mut L) = ([[1.0, 2.0], [3.0, 4.0]], [[NAN; 2]; 2], [[NAN; 2]; 2]);
    la! { Mat S <Out, Sym>; Mat L <Out, LoTri>; S = A*A^T; L = A; }
    close([S, L], [[[5.0, 11.0], [11.0, 25.0]], [[1.0, 0.0], [3.0, 4.0]]]);
}

#[test]
fn directions_and_sizes() {
    const N: usize = 2;
    let (mut S, mut x) = ([[4.0, 2.0], [2.0, 2.0]], [8.0, 6.0]);
    la! {
        Mat S(N,N) <UpSym, PSD>;
        Mat U(n,n) <Out, UpTri, ow(S)>;
        Vec x(n) <InOut>;
        Vec t(2) <Tmp>;
        U^T*U = S;
        U^T*t = x;
        x = U^-1*t;
    }
    close(x, [1.0, 2.0]);
}

#[test]
fn a_size_may_be_zero() {
    let (A, x): ([[f64; 0]; 2], [f64; 0]) = ([[], []], []);
    close(la! { Vec x(0); A*x }, [0.0, 0.0]);
}
