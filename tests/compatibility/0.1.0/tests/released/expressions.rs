use crate::close;
use slingen::{la, I};

const A: [[f64; 2]; 2] = [[1.0, 2.0], [3.0, 4.0]];

#[test]
fn operators() {
    let (B, x, alpha) = ([[2.0, 1.0], [1.0, 4.0]], [1.0, -2.0], 2.0);
    let (C, D, inner, outer, row) = la! { (-A^T*B/alpha + 3*I, A .* B - A ./ B, x^T*x, x*x^T, x^T*A) };
    close(C, [[0.5, -6.5], [-4.0, -6.0]]);
    close(D, [[1.5, 0.0], [0.0, 15.0]]);
    close(inner, 5.0);
    close(outer, [[1.0, -2.0], [-2.0, 4.0]]);
    close(row, [[-5.0, -6.0]]);
}

#[test]
fn inverses() {
    let (b, alpha) = ([5.0, 11.0], 4.0);
    let (X, Y, x, beta) = la! { (A^-1, A^-T, inv(A)*b, alpha^-1) };
    close(X, [[-2.0, 1.0], [1.5, -0.5]]);
    close(Y, [[-2.0, 1.5], [1.0, -0.5]]);
    close(x, [1.0, 2.0]);
    close(beta, 0.25);
}

#[test]
fn functions_of_elements() {
    let (x, y) = ([4.0, -9.0], [1.0, 2.0]);
    let (a, b, c, d, e) = la! { (sqrt(abs(x)), ln(y), exp(y), min(x, y), max(x, 0.5e0)) };
    close([a, b, c], [[2.0, 3.0], [0.0, 2f64.ln()], [1f64.exp(), 2f64.exp()]]);
    close([d, e], [[1.0, -9.0], [4.0, 0.5]]);
}

#[test]
fn functions_of_matrices() {
    let x = [3.0, 4.0];
    let (a, b, c, d, e, f, y, D) = la! { (sum(A), norm(A), norm(x), trace(A), det(A), logdet(A), diag(A), diag(x)) };
    close([a, b, c, d, e, f], [10.0, 30f64.sqrt(), 5.0, 5.0, -2.0, 2f64.ln()]);
    close(y, [1.0, 4.0]);
    close(D, [[3.0, 0.0], [0.0, 4.0]]);
}

#[test]
fn least_squares() {
    let (X, y) = ([[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]], [0.0, 0.0, 6.0]);
    close(la! { lstsq(X, y) }, [-1.0, 3.0]);
}

#[test]
fn statements() {
    let (mut B, mut x) = (A, [1.0, 1.0]);
    let y = la! {
        B = B^T;
        let y = B*x;
        let y = 2*y;
        y -= x;
        x += y;
        y
    };
    close(B, [[1.0, 3.0], [2.0, 4.0]]);
    close([x, y], [[8.0, 12.0], [7.0, 11.0]]);
}

#[test]
fn names_that_a_later_release_might_want() {
    let (sin, eig, size, pi, E) = ([1.0, 2.0], [3.0, 4.0], [5.0, 6.0], 3.0, A);
    let total = la! {
        Vec sin, size;
        let cos = E*eig;
        let zeros = pi*sin;
        sin(1) + cos(0) + zeros(1) + size(0)
    };
    close(total, 24.0);
}
