//! Powers, fills and `chol` where the random programs do not reach, and the work that they take.

use crate::operation_counts::census;
use crate::regressions::agrees;

#[test]
fn a_fill_keeps_the_structure_of_its_target() {
    agrees(&[5], "Mat S(n,n) <Sym>; Mat L(n,n) <LoTri, UnitDiag>; S(1,:) = alpha; L(:,1) = 2; S(0:2,2:4) = 3; S*L");
    agrees(&[1, 5], "Mat P(n,n) <Sym>; Mat L(n,n) <LoTri, UnitDiag>; Mat D(n,n) <Diag>; P = 0; L = 0; D(:,:) = 2;");
}

#[test]
fn high_and_nested_powers_stay_small() {
    agrees(&[1, 5], "Mat A(n,n); ((I + A/1000)^1000, (I + A/100)^-50*x)");
    agrees(&[5], &format!("Vec x(n); {}x{}", "cos(".repeat(20), ").^16".repeat(20)));
}

#[test]
fn a_permutation_has_powers_and_elements() {
    agrees(&[1, 5], "Mat P(n,n) <Perm>; (P^3*x, P^-2, cos(P), P.^2, max(P))");
}

#[test]
fn a_power_of_an_unknown_is_a_product() {
    agrees(&[5], "Mat X(n,n) <Out, UpTri>; Mat U(n,n) <UpTri>; X^2 = U*U;");
    agrees(&[1], "let tau; tau^2 = 2 + alpha^2; tau");
}

#[test]
fn a_power_beside_a_vector_multiplies_no_matrices() {
    assert_eq!(census("A^3*x"), [0, 0, 0]);
    assert_eq!(census("A^-2*x"), [1, 0, 0]);
    assert_eq!(census("A^8"), [0, 0, 3]);
    assert_eq!(census("Mat S <PD>; (chol(S)*y, S^-1*x)"), [1, 0, 0]);
}

#[test]
fn squares_and_diagonal_parts_keep_a_matrix_definite() {
    for shift in ["alpha^2*I", "diag(x.^2)", "mu^2*diag(S)", "n*I"] {
        let (_, kernel) = crate::compiled(&format!("Mat S(n,n) <PD>; (S + {shift})^-1*b"));
        let is_lu = |operation: &_| matches!(operation, slingen_compiler::ir::Operation::Lu { .. });
        assert!(!crate::operation_counts::operations(&kernel).any(is_lu), "{shift}");
    }
}
