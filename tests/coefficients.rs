//! Coefficients that are numbers or diagonal, and equations whose right side is `0`.
#![allow(non_snake_case)]

use slingen::{ErrorKind, I, la, try_la};

#[test]
fn dividing_by_a_power_of_two_is_exact() {
    let A: [[f64; 5]; 6] = std::array::from_fn(|row| std::array::from_fn(|column| (5 * row + column) as f64));
    let half = A.map(|row| row.map(|element| element / 2.0));
    assert_eq!(la! { let X; 2*X = A; X }, half);
    assert_eq!(la! { A*(2*I)^-1 }, half);
    let (D, S, b) = ([[2.0, f64::NAN], [f64::NAN, 8.0]], [[2.0]], [2.0, 2.0]);
    assert_eq!(la! { Mat D <Diag, PD>; D^-1*b }, [1.0, 0.25]);
    assert_eq!(la! { Mat S(1,1) <PD>; S^-1 }, [[0.5]]);
}

#[test]
fn a_scalar_equation_rounds_once() {
    let alpha = 49.0;
    assert_eq!(la! { let tau; 49*tau = alpha; tau }, 1.0);
}

#[test]
fn a_coefficient_of_zero_is_singular_and_keeps_the_state() {
    let (alpha, d, mut x) = (1.0, [1.0, 2.0, 0.0], [1.0; 3]);
    assert_eq!(try_la! { let tau; 0*tau = alpha; tau }.unwrap_err().kind(), ErrorKind::Singular);
    let error = try_la! { x = 2*x; x = diag(abs(d))^-1*x; }.unwrap_err();
    assert_eq!((error.kind(), error.pivot(), x), (ErrorKind::Singular, 2, [1.0; 3]));
    assert_eq!(try_la! { (0*alpha)^-1 }, Ok(f64::INFINITY));
}

#[test]
fn a_lyapunov_equation_as_textbooks_print_it() {
    let (L, Q) = ([[-1.0, 0.0], [1.0, -1.0]], [[2.0, 1.0], [1.0, 2.0]]);
    assert_eq!(la! { Mat L <LoTri>; Mat Q <Sym>; let X; L*X + X*L^T + Q = 0; X }, [[1.0, 1.0], [1.0, 2.0]]);
}
