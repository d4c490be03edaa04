//! Powers, fills, promises, functions and integers as numbers.

use super::rejected::rejected;
use super::*;

/// The kind of the program's value.
fn kind(text: &str) -> Kind {
    checked(text).operands.values().last().unwrap().kind
}

#[test]
fn mistakes_in_powers() {
    rejected(&[
        ("Vec x; y = x^2;", "`x.^2` works element by element"),
        ("Vec x; y = 2^x;", "`2.^x` works element by element"),
        ("Mat A; B = alpha^A;", "`alpha.^A`"),
        ("Mat A; B = A^0.5;", "`sqrtm(A)`"),
        ("Mat A; for i in 0..3 { B = A^i; }", "multiply in a loop"),
        ("Mat A(2, 3); B = A^2;", "only a square matrix has a power"),
        ("Mat A; B = A^3000000000;", "at most 2147483647"),
        ("Vec x(2), y(3); z = x.^y;", "sizes disagree"),
    ]);
}

#[test]
fn mistakes_in_assignments() {
    rejected(&[
        ("Mat A, B; A = 2;", "`2*I`"),
        ("Mat A, B; A = -2;", "`-2*I`"),
        ("Mat A; A = alpha;", "`alpha*I`"),
        ("Vec x; x = 1;", "`x(:) = 1`"),
        ("Mat X <Out>; X *= 2;", "read before it is written"),
        ("A*x *= 2;", "an operand or a slice"),
        ("Mat A, B; A /= B;", "`A*B^-1`"),
        ("Mat P <Perm>; P *= 2;", "`P` is a `Perm`"),
        ("Mat A <In>; A = 0;", "declared `In`"),
        ("Vec x; for i in 0..3 { i = 2; }", "cannot be assigned to"),
        ("Vec x; let k = 0; k += 1; x(k)", "cannot be assigned to"),
        ("Vec x(n); for i in 0..n { if i < n/2 { x(i) = 0; } }", "an index is a sum"),
    ]);
}

#[test]
fn mistakes_in_promises() {
    rejected(&[
        ("let S <Pd> = A; S*x", "did you mean `PD`?"),
        ("let S, T <Out>; S = A; T = A;", "a `let` has only properties"),
        ("Vec x; let y <PD> = x; y", "which cannot be `PD`"),
        ("Mat A(2, 3); let S <Sym> = A; S", "a symmetric matrix is square"),
        ("let P <Perm> = A; P*x", "the name of another"),
        ("let S <PD> = alpha > 0; S", "is a condition"),
        ("Mat S <PD>; let S = A; S", "`let S <…>`"),
    ]);
}

#[test]
fn mistakes_in_functions() {
    rejected(&[
        ("Mat A; B = exp(A);", "`expm(A)`"),
        ("Mat A; B = sqrt(A);", "`A.^0.5`"),
        ("Mat A; B = log(A);", "`logdet(A)`"),
        ("y = clamp(x, 1);", "three arguments"),
        ("y = clamp(x, 1, -1);", "`clamp(x, -1, 1)`"),
        ("y = atan2(x);", "two arguments"),
        ("Mat A, B; alpha = dot(A, B);", "`dot` takes a vector"),
        ("Vec x(2), y(3); dot(x, y)", "`x` has 2 elements, but `y` has 3"),
        ("let U <UpTri> = chol(S); U", "the lower factor"),
        ("Mat A(2, 3); chol(A)", "`chol` takes a square matrix"),
        ("Sca t; max(t)", "`max` takes a vector or a matrix"),
    ]);
}

#[test]
fn diag_is_a_matrix_only_where_no_vector_fits() {
    for text in ["H + mu*diag(H)", "I - diag(A)/2", "diag(A)^-1", "diag(A)^2", "chol(diag(A))", "diag(diag(A))"] {
        assert_eq!(kind(text), Kind::Matrix, "{text}");
    }
    for text in ["diag(A)", "x + diag(A)", "B + diag(A)", "A*diag(A)", "sqrt(diag(A))"] {
        assert_eq!(kind(text), Kind::Vector, "{text}");
    }
}

#[test]
fn a_name_of_the_program_hides_a_function_or_a_size() {
    for text in ["Vec sin; sin(0)", "let dot = x; dot(1)", "fn chol(A) { trace(A) } chol(B)", "Vec x(n); sum(x)/n"] {
        assert_eq!(kind(text), Kind::Scalar, "{text}");
    }
    assert_eq!(kind("Vec x(n); let n = x; n"), Kind::Vector);
    assert_eq!(kind("fn f(x, k) { log = x; let t = log(k); Vec log(3); t } f(y, 1)"), Kind::Scalar);
}

#[test]
fn an_undeclared_vector_is_sliced_where_no_call_can_be_meant() {
    for text in ["x(0)", "x(k)", "x(0:3) = 1; x(k)", "let y = x; x(k)", "for i in 0..3 { self.x(i + 1) = i; } t(2)"] {
        assert_eq!(kind(text), Kind::Scalar, "{text}");
    }
    rejected(&[("nrom(x)", "did you mean `norm`?"), ("log2(8)", "divide the natural logarithm")]);
}

#[test]
fn an_index_is_a_number_before_its_first_slice() {
    let program = checked("Vec x; let t = k*alpha; let j = k + 1; x(j) = t*j;");
    assert!(program.indices.values().any(|index| index.name == "k"));
    assert!(program.operands.values().all(|operand| operand.name != "k" && operand.name != "j"));
}
