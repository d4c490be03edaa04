//! A caller in any edition. Each program has a line to itself, on which no lint may fire.
#![forbid(unsafe_code, dead_code, unused_variables, clippy::correctness, clippy::complexity, clippy::float_cmp, clippy::too_many_lines)]
#![allow(non_snake_case)]

extern crate slingen;

use slingen::{Error, I, Real, la, la_each, try_la};

const SIZE: usize = 9;

type Square<T, const N: usize> = [[T; N]; N];

fn filter<T: Real, const N: usize>(F: &Square<T, N>, P: &mut Square<T, N>, x: &mut [T; N]) -> Result<(), Error> {
    let outcome =
        try_la! { Mat P <PD>; P = F*P*F^T + I; let G = P*(P + I)^-1; x -= G*x; P -= G*P; };
    outcome.map(drop)
}

fn main() {
    let (mut P, mut x, k) = ([[0.0_f64; SIZE]; SIZE], [1.0_f64; SIZE], 1);
    let F: Square<f64, SIZE> =
        la! { 2*I };
    assert!(filter(&F, &mut P, &mut x).is_ok());
    la! { Vec x(SIZE); for i in (0..3).rev() { x(2*i - 2*k + 2) += 3.14159265358979323846 - 0.1*x(0); } }
    la! { Mat F(n,n) <LoTri>; Mat X(n,n) <Tmp>; F*X + X*F^T = P; P = X; }
    let (delta, y) =
        la! { (det(F) + logdet(P) + norm(x), lstsq(F, max(x, 1))) };
    assert!((delta - 499.6).abs() < 0.1 && (y[8] - 0.5).abs() < 1e-15);
    la! { Vec x(n); for i in 0..n { if i > k && i > k || i < k && i > k { break; } while x(i) > 1 { x(i) = 0; } } }
    let [A, B, C, D, E, G, H] = [F; 7];
    la! { P = A*B + C.*D + E.*G + H.*F; }
    la! { P = A*B*C - P; }
    let (dt, limit, slice) = (0.5, 2.0, &y[..]);
    la! { x += dt*slice; x = min(x, limit); }
    let _: (Vec<f64>, Square<f64, SIZE>) =
        la! { (x/dt as Vec<f64>, P*dt + I as _) };
    la! {}
    let (mut batch, mut total, mut failed) = ([([[2.0_f64, 0.0], [0.0, 1.0]], [1.0_f64; 2], true); 5], [0.0_f64; 2], 0_usize);
    la_each! { for &mut (Own, mut own, is_on) in &mut batch { if is_on { own = Own^-1*own; total += own; } } else |_| { failed = 1; } }
    la_each! { for item in &mut batch { Mat item.0; Vec item.1; while norm(item.1) > dt { item.1 /= det(item.0); } } }
    assert!(failed == 0 && total[0] > 2.0 && batch[4].1[0] < 0.3);
}
