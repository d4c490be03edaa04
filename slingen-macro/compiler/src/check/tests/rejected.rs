//! Wrong programs. Each has one mistake, and so gets one error.

use super::*;

#[track_caller]
pub fn rejected(cases: &[(&str, &str)]) {
    for (text, want) in cases {
        let errors = check_text(text).err().unwrap_or_default();
        assert!(matches!(messages(&errors)[..], [only] if only.contains(want)), "{text}: {:?}", messages(&errors));
    }
}

#[test]
fn declarations() {
    rejected(&[
        ("Mat L <Lotri>; y = L*x;", "did you mean `LoTri`?"),
        ("Mat A <Orthogonal>;", "did you mean `Orth`?"),
        ("Mat A <Banded>;", "there are In, Out"),
        ("Mat A <LoTri, UpTri>;", "both `LoTri` and `UpTri`"),
        ("Mat A <In, Out>;", "both `In` and `Out`"),
        ("Mat A <Perm, PD>;", "both `Perm` and `PD`"),
        ("Mat A <UnitDiag>;", "needs `LoTri` or `UpTri`"),
        ("Vec x <PD>;", "a vector cannot be `PD`"),
        ("Mat H(3);", "two sizes: `Mat H(m, n);`"),
        ("let S = A; Mat U <Out, ow(S)>; U^T*U = S;", "not the one in `ow(S)`"),
        ("Mat A(2,3); Mat Q <Tmp, Orth>; let R; Q*R = A;", "fewer rows than columns"),
        ("Vec x(self.n);", "a field is not a size"),
        ("Vec x(2147483648);", "at most 2147483647"),
        ("Mat A; Mat A <PD>;", "declared twice"),
        ("Mat A(2,3) <Sym>; B = A;", "is 2 by 3, but a symmetric matrix is square"),
        ("Mat Q(2,3) <Orth>;", "fewer rows than columns"),
        ("Mat A(2,3); Mat Q <Out, Orth>; let R; Q*R = A;", "fewer rows than columns"),
        ("Mat self.T <Tmp>;", "a plain name"),
        ("Mat A <ow(B)>; Mat B <ow(A)>;", "its own storage"),
        ("Vec x <Out, ow(A)>; x = y;", "cannot live in `A`"),
        ("Mat L <LoTri>; let L; L*L^T = S;", "<Tmp, …>"),
        ("Vec x; for i in 0..3 { Vec t(i) <Tmp>; t = x(0:i); }", "a loop index is not a size"),
        ("alpha = A(k,k); for i in 0..3 { Vec t(k) <Tmp>; t = x; }", "`k` is a size here, but a Rust variable above"),
    ]);
}

#[test]
fn kinds() {
    rejected(&[
        ("x += dt*v; v += dt*a;", "declare `Sca dt;`"),
        ("y = x/dt;", "declare `Sca dt;`"),
        ("cost = x^T*x;", "declare `Sca cost;`"),
        ("mu = A*x;", "declare `Vec mu;`"),
        ("B = A + alpha;", "`alpha*I`"),
        ("y = x + z^T;", "transpose one"),
        ("C = A/B;", "`A*B^-1`"),
        ("y = x^-1;", "no inverse"),
        ("C = A*2.*B;", "`2.0 *`"),
        ("B = sqrt(A);", "`sqrt` takes a vector or a scalar"),
        ("y = max(x, y, z);", "one argument or two"),
        ("y = (x, x);", "a tuple"),
        ("B = A.T;", "`A^T`"),
        ("alpha = x.T*x;", "`x^T`"),
        ("B = A.transpose();", "`A^T`"),
        ("B = np.linalg.solve(A, C);", "`A^-1*b`"),
        ("Mat P, Q <Perm>; Q = P^T;", "`Q` is a `Perm`"),
        ("Mat P <Out, Perm>; P = A;", "`P` is a `Perm`"),
        ("Mat P <Perm>; P += P;", "`P` is a `Perm`"),
        ("let x; A*x = 0;", "only a sum can equal `0`"),
        ("y = pow(x, 2);", "`x.^2`"),
        ("Mat P <Perm>; P(0,0)", "cannot be sliced"),
        ("I = A;", "`Mat I;`"),
    ]);
}

#[test]
fn no_declaration_is_offered_that_would_not_help() {
    let errors = check_text("tau = H*x;").unwrap_err();
    assert!(errors[0].message.ends_with("the other; if `tau` is a vector, declare `Vec tau;`"), "{errors:?}");
}

#[test]
fn sizes_and_slices() {
    rejected(&[
        ("Mat A(2,3), B(2,3); C = A*B;", "sizes disagree: `A` has 3 columns, but `B` has 2 rows"),
        ("Vec x(n); x = x(1:n);", "`x` has n elements, but `x(1:n)` has n - 1 elements"),
        ("Mat A(3,2); A*x = b;", "its coefficients must be square"),
        ("Mat A(2,3); lstsq(A, b)", "fewer rows than columns"),
        ("trace(I)", "nothing here gives `I` a size"),
        ("Mat T <Tmp>; T(0,0) = 1;", "nothing gives `T` its size"),
        ("Vec t(k) <Tmp>; t(0) = 1;", "no Rust operand has the size `k`"),
        ("Vec x(n); x(n)", "out of range"),
        ("Vec x; x(-1)", "out of range"),
        ("Vec x; y = x(3:1);", "ends before it starts"),
        ("alpha = A(5,5); let B = A + C; Mat C(2,2);", "out of range"),
        ("Vec x(n); for i in 0..=n { x(i) = 0; }", "out of range"),
        ("Vec x(n); for i in 0..n { x(i - 1) = 0; }", "out of range"),
        ("Vec x(6); for i in (0..6).step_by(4) { x(i:i+4) = y; }", "out of range"),
        ("for i in -1..3 { x = y; }", "starts below zero"),
        ("Vec x; for i in (0..3).step_by(0) { x(i) = 0; }", "a positive integer"),
        ("A(j*k, 0)", "an index is a sum"),
        ("Mat A; A(0.5, 0)", "expected an integer"),
        ("A(1000000*k, 0)", "could overflow"),
        ("for i in 0..1000*k { for j in 0..1000*i { x = y; } }", "could overflow"),
    ]);
}

#[test]
fn reads_and_writes() {
    rejected(&[
        ("Mat A <In>; A(0,0) = 1;", "declared `In`"),
        ("Mat A <Out>;", "never writes it"),
        ("Mat A, B <Out>; B = 2*A;", "`A` is read before it is written"),
        ("let X; let Y = X; (X, Y)", "`X` is read before it is written"),
        ("Mat T(2,2) <Tmp>; for i in 0..2 { let t = T(i,i); }", "`T` is read before it is written"),
        ("Mat U <Out, ow(S)>; U^T*U = S; B = S + S;", "`S` is read after `U` has overwritten it"),
        ("Mat U <Out, ow(S)>; for i in 0..2 { U = 2*S; }", "`S` is read after `U` has overwritten it"),
        ("Mat U <Out, ow(S)>; U = 2*S; S = A; B = U;", "`U` is read after `S` has overwritten it"),
        ("let X; for i in 0..k { for j in 0..i { X = A; } } X", "a loop that may not run"),
        ("let X; for i in 0..0 { X = A; } X", "did not run"),
        ("A*x += b;", "an operand or a slice"),
    ]);
}

#[test]
fn equations() {
    rejected(&[
        ("A*X = B;", "declare `Mat X <Out>;`"),
        ("X*A = B;", "declare `Mat X <Out>;`"),
        ("Mat A <In>; Vec x <In>; A*x = b;", "no unknown"),
        ("A*x = x;", "both the unknown and a given"),
        ("Mat T <Tmp>; T = C; A*X = T(:,0:2);", "declare `Mat X <Out>;`"),
        ("Mat X <Out>; X = A; X(0:2,0:2)*X(0:2,2:4) = B;", "several slices of `X`"),
        ("let x; x^T*y = alpha;", "each side of the equation is a scalar"),
        ("Mat L, U <Out, ow(A)>; L*U = A;", "cannot share one storage"),
    ]);
}

#[test]
fn a_mistake_does_not_spread() {
    rejected(&[
        ("let B = A**2; let C = B*B; x = C*x; C", "a power is"),
        ("Mat U <Out>; U = cholesky(S); y = U*x;", "`chol(S)`"),
        ("Mat U <Out>; U = S @ S; y = U*x;", "`@`"),
        ("Sca dt <In; x = dt*v;", "expected `,` or `>`"),
        ("Vec x(n) <Inn>; for i in 0..n { x(i) = 0; }", "did you mean `In`?"),
    ]);
    let errors = check_text("Mat L <Lower>; let B = A**2; y = nrom(x)*sqr(x); z = x/A;").unwrap_err();
    assert_eq!(errors.len(), 5, "{:?}", messages(&errors));
}
