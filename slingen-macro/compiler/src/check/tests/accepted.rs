//! What correct programs check to.

use super::*;
use crate::math::{Dim, Half, Structure};

/// The names of the unknowns of each equation.
fn unknowns(text: &str) -> String {
    let program = checked(text);
    let name = |access: &Access| program.operands[access.operand].name.clone();
    let equations = flatten(&program.body).into_iter().filter_map(|(_, action)| match action {
        Action::Solve { unknowns, .. } => Some(unknowns.iter().map(name).collect::<Vec<_>>().join(",")),
        _ => None,
    });
    equations.collect::<Vec<_>>().join(" ")
}

fn tail(text: &str) -> Expr {
    match checked(text).body.pop().map(|statement| statement.action) {
        Some(Action::Assign { value, .. }) => value,
        other => panic!("{other:?}"),
    }
}

fn storage(text: &str, name: &str) -> Storage {
    checked(text).storages.values().find(|storage| storage.name == name).unwrap().clone()
}

#[test]
fn names_and_operators_give_kinds() {
    for (kind, texts) in [
        (Kind::Scalar, &["α", "sigma2", "beta_1", "self.tau", "Sca dt; dt", "x^T*A*y", "A(0, 1)", "alpha^-1"][..]),
        (
            Kind::Vector,
            &["alphabet", "αβ", "self.0", "A*x", "x*y^T*z", "A(:, 0)", "diag(A)", "max(0, x)", "lstsq(A, b)"],
        ),
        (Kind::Row, &["x^T", "x^T*A", "A(0, :)", "let r = A(0, :); r(0:2)"]),
        (Kind::Matrix, &["Σ", "self.P", "x*y^T", "x^T*y*A", "A*x^T*y", "diag(x)", "A(0:1, 0:1)", "2.*A", "x*H"]),
    ] {
        for text in texts {
            assert_eq!(tail(text).kind, kind, "{text}");
        }
    }
}

#[test]
fn a_scalar_run_is_a_nested_product() {
    let kinds = |value: &Expr| value.children().iter().map(|factor| factor.kind).collect::<Vec<_>>();
    let product = tail("B*x^T*A*y*C");
    assert_eq!(kinds(&product), [Kind::Matrix, Kind::Scalar, Kind::Matrix]);
    assert_eq!(kinds(&product.children()[1]), [Kind::Row, Kind::Matrix, Kind::Vector]);
}

#[test]
fn the_unknowns_of_an_equation() {
    for (text, want) in [
        ("U^T*U = S; L*L^T = S; A*x = b; (A + B)^T*y = 2*x;", "U L x y"),
        ("let X; X*A = B; C = X;", "X"),
        ("Mat L, U <Out>; A = L*U;", "L,U"),
        ("Mat X <Out>; X = A*X + C;", "X"),
        ("Mat X <Out>; X = A^-1; X = X*X;", ""),
        ("Mat P <Out, Perm>; Mat L, U <Out>; P*A = L*U;", "P,L,U"),
        ("Sca rho <Out>; rho*rho = alpha;", "rho"),
        ("Mat X(n,m) <Out>; for j in 0..m { L*X(:,j) = B(:,j) - X(:,0:j)*U(0:j,j); }", "X"),
        ("Mat X(n,m) <Out>; for j in 0..m { B(:,j) = L*X(:,j); }", "X"),
        ("Mat X <Out>; X(:,0:2) = A; X(:,2:4)*U = B;", "X"),
        ("Mat L <Out>; L*L^T = S; L(0:k,0:k)*x = b;", "L x"),
        ("Mat U(n,n) <Out>; for i in 0..n { U(i,i) = sqrt(S(i,i) - U(0:i,i)^T*U(0:i,i)); }", ""),
        ("Mat U(n,n) <Out>; for i in 0..n { U(0:i,0:i)^T*U(0:i,i) = S(0:i,i); U(i,i) = norm(U(0:i,i)); }", "U"),
    ] {
        assert_eq!(unknowns(text), want, "{text}");
    }
}

#[test]
fn sizes_that_must_agree_are_one() {
    let count = |text| checked(text).sizes.len();
    assert_eq!((count("y = A*x;"), count("U^T*U = S;"), count("A*x = b;"), count("C = A*B;")), (2, 1, 1, 3));
    assert_eq!(count("Mat Q <Out, Orth>; Mat R <Out>; Q*R = A;"), 2);
    assert_eq!(storage("y = A*x; Vec x(4);", "A").columns, Dim::Literal(4));
    let program = checked("Mat A(N,k); C = A*B;");
    assert_eq!(program.sizes.values().map(|size| size.name.as_str()).collect::<Vec<_>>(), ["N", "k", "m"]);
}

#[test]
fn a_local_of_varying_size_is_a_slice_of_its_bound() {
    let text = "Mat L(8,8); Vec b, y; for i in 0..8 { let z; L(0:i,0:i)*z = b(0:i); y(i) = norm(z); }";
    assert_eq!(storage(text, "z").rows, Dim::Literal(8));
    let program = checked(text);
    let sliced = flatten(&program.body).into_iter().find_map(|(_, action)| match action {
        Action::Solve { unknowns, .. } => unknowns[0].slice.clone(),
        _ => None,
    });
    assert_eq!(sliced.unwrap()[0].extent.len, program.indices.ids().next().unwrap().into());
}

#[test]
fn state_is_what_is_read_on_entry() {
    for (text, written, preserved) in [
        ("X = X*A;", true, true),
        ("X = A; B = X;", true, false),
        ("X(0,0) = 1; B = X;", true, true),
        ("for i in 0..k { X = A; } B = X;", true, true),
        ("for i in 0..2 { X = A; } B = X;", true, false),
        ("Mat X <InOut>; X = A;", true, true),
        ("Mat U <Out, ow(X)>; U^T*U = X;", true, false),
        ("B = X;", false, true),
    ] {
        assert_eq!(storage(text, "X").home, Home::Caller { written, preserved }, "{text}");
    }
}

#[test]
fn properties_combine() {
    let structure = |list| checked(&format!("Mat A <{list}>;")).operands.values().next().unwrap().properties.structure;
    assert_eq!(structure("PD"), Structure::SYMMETRIC);
    assert_eq!(structure("PSD, Diag"), Structure::Diagonal);
    assert_eq!(structure("Symmetric, SPD, LowerStorage"), Structure::Symmetric { stored: Some(Half::Lower) });
    assert_eq!(structure("UnitDiag, UpTri"), Structure::Triangular { half: Half::Upper, unit: true });
}

#[test]
fn names_that_overwrite_share_one_storage() {
    let program = checked(
        "Vector c <Input, overwrites(b)>; Vector b <Output, overwrites(a)>; Vector a <Input>; Vector d <Output, \
         overwrites(c)>; L*b = a; trans(L)*d = c; y = a + b;",
    );
    assert_eq!(program.storages.values().map(|storage| storage.name.as_str()).collect::<Vec<_>>(), ["a", "L", "y"]);
}

#[test]
fn long_programs_are_flat() {
    for operator in ["+", "*"] {
        assert_eq!(tail(&format!("A{}", format!("{operator}A").repeat(40_000))).children().len(), 40_001);
    }
    let chain: String = (1..5_000).map(|at| format!("let x{at} = A*x{};", at - 1)).collect();
    assert_eq!(checked(&chain).sizes.len(), 1);
}

#[test]
fn the_deepest_programs_fit_the_stack() {
    assert_eq!(tail(&format!("{}x{}", "abs(y + 2*".repeat(128), ")".repeat(128))).kind, Kind::Vector);
    let loops = format!("Vec x(n); {} x(i) = 0; {}", "for i in 0..n {".repeat(128), "}".repeat(128));
    assert_eq!(flatten(&checked(&loops).body).len(), 129);
}
