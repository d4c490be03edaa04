//! The kinds of the Rust types choose how a program is read.
#![forbid(unsafe_code)]
#![deny(warnings)]
#![allow(non_snake_case)]

use slingen::{ErrorKind, I, Real, la, try_la};

type Mat<const R: usize, const C: usize> = [[f64; C]; R];

const SHEAR: Mat<2, 2> = [[1.0, 1.0], [0.0, 1.0]];

#[test]
fn one_text_has_each_of_its_readings() {
    macro_rules! stepped {
        ($x:expr, $dt:expr, $v:expr) => {{
            let (mut x, dt, v) = ($x, $dt, $v);
            la! { x += dt*v; }
            x
        }};
    }
    assert_eq!(stepped!([1.0, 1.0], 0.5, [2.0, 4.0]), [2.0, 3.0]);
    assert_eq!(stepped!([1.0, 1.0], [2.0, 4.0], 0.5), [2.0, 3.0]);
    assert_eq!(stepped!([1.0], [[1.0, 2.0]], [2.0, 4.0]), [11.0]);
    assert_eq!(stepped!(1f32, 0.5, 4.0), 3.0);
    assert_eq!(stepped!(SHEAR, 2usize, SHEAR), [[3.0, 3.0], [0.0, 3.0]]);
    assert_eq!(stepped!(SHEAR, SHEAR, SHEAR), [[2.0, 3.0], [0.0, 2.0]]);
}

#[test]
fn ambiguous_products_are_settled_one_at_a_time() {
    let (mut x, mut y, mut z) = ([0.0; 2], [0.0; 3], [1.0; 2]);
    let (a, u, v, c, h, w) = (2.0, [1.0, 2.0], [1.0, 2.0, 3.0], 3.0, [[1.0, 0.0, 1.0], [0.0, 2.0, 0.0]], vec![1.0; 3]);
    let (k1, k2, e) = (1.0, 2.0, [1.0, -1.0]);
    la! {
        x = a*u;
        y = v*c;
        for i in 0..2 {
            if i > 0 && sum(h*w) > 0 { z += h*w; }
        }
        x -= (k1 + k2)*e;
    }
    assert_eq!((x, y, z), ([-1.0, 7.0], [3.0, 6.0, 9.0], [3.0, 3.0]));
}

#[test]
fn thirty_statements_with_ordinary_names() {
    const GRAVITY: [f64; 3] = [0.0, 0.0, -9.8];
    macro_rules! stepped {
        ($($Sca:ident)?) => {{
            let (dt, m, k, c, q, r) = (0.1, 2.0, 3.0, 0.2, 0.01, 0.5);
            let (force, omega, mu, z) = ([1.0, 2.0, 3.0], [0.1, 0.2, 0.3], [0.5, 0.25], [2.0]);
            let (A, B, H, G, Q) = (SHEAR, [0.5, 1.0], [[1.0, 0.5]], [[0.5, 0.25]], [[2.0, 0.0], [0.0, 4.0]]);
            let (mut p, mut v, mut bias, mut R) = ([1.0; 3], [0.5; 3], [0.1; 3], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
            let (mut x, mut u, mut mean, mut P, mut C) = ([1.0, 2.0], [1.0], [0.0; 2], Q, Q);
            let (mut energy, mut cost, mut angle) = (0.0, 1.0, 0.0);
            la! {
                $($Sca dt, m, k, c, q, r, energy, cost, angle; Vec GRAVITY, omega, mu;)?
                let a = R*(force - bias)/m + GRAVITY; let f = -k*p - c*v; a += f/m;
                p += v*dt + 0.5*a*dt^2; v += a*dt; let w = omega - bias;
                R += R*skew(w)*dt; angle += norm(w)*dt; bias -= c*bias*dt;
                let F = I + dt*A; x = F*x + dt*B*u; P = F*P*F^T + Q*dt; P += q*I;
                let y = z - H*x; let S = H*P*H^T + r*I; let K = P*H^T*S^-1;
                x += K*y; P -= K*H*P; P = (P + P^T)/2; let d = x - mu;
                energy = 0.5*m*v^T*v; let g = d^T*P*d; cost += g*dt; u = -k*G*d; cost += dt*u^T*u;
                mean += dt*(x - mean); C += dt*(d*d^T - C); v -= k*p*dt; p -= c*v; energy += norm(p)/m;
            }
            [&p[..], &v, &bias, R.as_flattened(), &x, &u, &mean, P.as_flattened(), C.as_flattened(), &[energy, cost, angle]].concat()
        }};
    }
    let declared: Vec<f64> = stepped!(Sca);
    approx::assert_relative_eq!(stepped!()[..], declared[..], max_relative = 1e-13);
}

#[test]
fn a_filter_needs_no_capitals() {
    let (f, b, u, q, h, r, z) = (SHEAR, [[0.0], [1.0]], [2.0], [[0.0, 0.0], [0.0, 1.0]], [[1.0, 0.0]], [[2.0]], [7.0]);
    let (mut x, mut p) = ([1.0, 2.0], [[1.0, 0.0], [0.0, 1.0]]);
    la! {
        x = f*x + b*u;
        p = f*p*f^T + q;
        let k = p*h^T*(h*p*h^T + r)^-1;
        x += k*(z - h*x);
        p = (I - k*h)*p;
    }
    assert_eq!((x, p), ([5.0, 5.0], [[1.0, 0.5], [0.5, 1.75]]));
}

#[test]
fn the_value_has_the_kind_of_the_reading() {
    let (x, mu) = ([3.0, 5.0], [1.0, 2.0]);
    assert_eq!(la! { x - mu }, [2.0, 3.0]);
    let (x, mu) = (3.0, 1.0);
    assert_eq!(try_la! { x - mu }, Ok(2.0));
}

#[test]
fn a_name_is_only_a_first_guess() {
    const GRAVITY: [f64; 2] = [0.0, -10.0];
    let (mut p, mut v, a, dt, m) = ([0.0, 1.0], [2.0, 4.0], [8.0, 16.0], 0.5, 4.0);
    la! { p += v*dt + 0.5*a*dt^2; v += dt*GRAVITY; }
    assert_eq!((p, la! { v/m }), ([2.0, 5.0], [0.5, -0.25]));

    let (mut P, F, Q, q) = ([[1.0, 0.0], [0.0, 1.0]], SHEAR, [[2.0, 0.0], [0.0, 4.0]], 3.0);
    la! { P = F*P*F^T + Q*dt; }
    la! { P += q*I; }
    assert_eq!(P, [[6.0, 1.0], [1.0, 6.0]]);

    let (mut p, f, q) = (P, F, Q);
    la! { p = f*p*f^T + q; }
    assert_eq!(p, [[16.0, 7.0], [7.0, 10.0]]);
}

#[test]
fn a_first_guess_that_needs_a_size_of_1_keeps_its_meaning() {
    let (A, q) = ([[1.0], [2.0]], [3.0, 4.0]);
    assert_eq!(la! { (A + q, 2*A) }, ([4.0, 6.0], [[2.0], [4.0]]));
}

#[test]
fn a_name_that_is_compared_may_be_a_scalar() {
    let (mut x, v, tol) = ([1.0, 1.0], [2.0, 4.0], 0.1);
    for dt in [0.5, -0.5] {
        la! { if dt > 0 && norm(v) > tol { x += v/dt; } }
    }
    assert_eq!(x, [5.0, 9.0]);
}

#[test]
fn readings_are_generic_and_can_fail() {
    fn solve<T: Real, const N: usize>(A: &[[T; N]; N], shift: T, b: &[T; N]) -> Result<[T; N], slingen::Error> {
        try_la! { fn shifted(A, s) { A + s*I } shifted(A, shift)^-1*b }
    }
    assert_eq!(solve(&[[1f32, 0.0], [0.0, 3.0]], 1.0, &[2.0, 2.0]), Ok([1.0, 0.5]));
    assert_eq!(solve(&SHEAR, -1.0, &[2.0, 2.0]).unwrap_err().kind(), ErrorKind::Singular);
}

#[test]
fn some_types_need_no_other_reading() {
    let (mut x, A, B, u) = ([3.0, 5.0], SHEAR, [0.5, 1.0], 2.0);
    la! { x = A*x + B*u; }
    assert_eq!(x, [9.0, 7.0]);

    let (H, R, mut S, count) = ([[1.0, 2.0]], 0.5, 0.0, 4);
    la! { Mat R; S = H*H^T + R; }
    assert_eq!((S, la! { x/count }), (5.5, [2.25, 1.75]));
}

#[test]
fn a_scalar_is_a_bound() {
    let (x, limit, floor, A, Top) = ([-3.0, 1.0, 4.0], 2.0, [0.0, 2.0, 0.0], SHEAR, 0.5);
    assert_eq!(la! { clamp(x, -limit, limit) }, [-2.0, 1.0, 2.0]);
    assert_eq!(la! { (min(limit, max(x, floor)), min(A, Top)) }, ([0.0, 2.0, 2.0], [[0.5, 0.5], [0.0, 0.5]]));
    let other = 3.0;
    assert_eq!(la! { max(limit, other) }, [3.0]);
}

#[test]
fn slices_and_vecs_are_vectors() {
    let (A, data, mut y) = ([[1.0, 0.0, 1.0], [0.0, 2.0, 0.0]], vec![1.0, 2.0, 3.0, 4.0], vec![1.0; 2]);
    let (x, dt) = (&data[1..], 0.5);
    la! { y += dt*A*x; }
    assert_eq!((&y[..], la! { Vec data(4); sum(data) }), (&[4.0, 4.0][..], 10.0));

    let wrong = std::panic::AssertUnwindSafe(|| la! { y = A*data; });
    let panic = std::panic::catch_unwind(wrong).unwrap_err();
    assert_eq!(
        panic.downcast_ref::<String>().unwrap(),
        "sizes disagree: `data` has the length 4, but the program needs 3"
    );
    assert_eq!(y, [4.0, 4.0]);
}

#[test]
fn a_value_may_name_its_type() {
    let x = [1f32, 2.0];
    assert_eq!(la! { 2*x as Vec<f32> }, vec![2.0, 4.0]);
    let m = 4.0;
    assert_eq!(la! { 0.5*m*x^T*x as f32 }, 10.0);
    assert_eq!(la! { 3*I as [[f64; 2]; 2] }, [[3.0, 0.0], [0.0, 3.0]]);
    let (y, alpha): (Vec<f32>, _) = try_la! { let y = -x; (y as _, sum(y)) }.unwrap();
    assert_eq!((y, alpha), (vec![-1.0, -2.0], -3.0));
    assert_eq!(la! { fn both(x) { (x, -x) } both(x) as (Vec<_>, [_; 2]) }, (vec![1.0, 2.0], [-1.0, -2.0]));
}

#[test]
fn a_scalar_fills_the_right_side_of_an_operation_on_elements() {
    let (x, p, m) = ([1.0, 2.0], 3.0, 2.0);
    assert_eq!(la! { (x.^p, x ./ m, x .* m) }, ([1.0, 8.0], [0.5, 1.0], [2.0, 4.0]));
}

#[test]
fn a_scalar_measurement_divides_by_its_variance() {
    let (mut x, P, H, z, r, dt) = ([1.0, 2.0], [[3.0, 1.0], [1.0, 2.0]], [[1.0, 0.0]], 6.0, 1.0, 0.5);
    la! {
        x = [1, dt; 0, 1]*x;
        let s = H*P*H^T + r;
        x += P*H^T/s*(z - H*x);
    }
    assert_eq!(x, [5.0, 3.0]);
}

#[test]
fn a_literal_column_is_assigned_to_a_matrix_and_arguments_find_their_kinds() {
    let (mut B, R, F, tau, m, dt) = ([[0.0]; 2], [[1.0]], [2.0, 4.0], [1.0, 1.0], 2.0, 0.5);
    let got = la! {
        fn pushed(F, m, tau) { let a = F/m; a(0:2) + tau }
        B = [0; dt/m];
        (R + B^T*B + dt*I, pushed(F, m, tau))
    };
    assert_eq!(got, ([[1.5625]], [2.0, 3.0]));
}

#[test]
fn a_constant_time_step_is_a_scalar_or_a_matrix() {
    const DT: f64 = 0.5;
    let (mut x, v) = ([1.0, 2.0], [2.0, 4.0]);
    la! { fn twice(mut y) { y *= 2; y } let mut d = DT*v; d = twice(d); x += d; }
    assert_eq!(x, [3.0, 6.0]);
    {
        const DT: Mat<2, 2> = SHEAR;
        assert_eq!(la! { DT*v }, [6.0, 4.0]);
    }
}
