//! Programs that take the paths on which the compiler most easily goes wrong.

use slingen_compiler::Options;
use slingen_oracle::judge::{Verdict, try_out};
use slingen_oracle::simulator::Target;
use slingen_oracle::{Instance, compile};

/// Tries a program with and without fusion. `n` takes each of `sizes`, `p` is 0, and any other size is 3.
#[track_caller]
fn agrees(sizes: &[i64], text: &str) {
    for fusion in [true, false] {
        let (program, kernel) = compile(text, &Options { fusion, ..Options::default() }).unwrap();
        for &n in sizes {
            let instance =
                Instance::random(&program, |name| if name == "n" { n } else { 3 * i64::from(name != "p") }, 1);
            let verdict = try_out(&program, &kernel, &instance, &Target::ALL);
            assert_eq!(verdict, Ok(Verdict::Agreed), "n = {n}, fusion: {fusion}");
        }
    }
}

#[test]
fn a_triangle_that_reads_half_of_a_temporary_is_not_fused_into_a_full_result() {
    agrees(&[5], "Mat S(n,n) <Sym>; Mat L(n,n) <LoTri>; let A = 2*S; for i in 0..2 { L += A + A; }");
}

#[test]
fn a_reduction_over_a_growing_block_stays_in_its_loop() {
    agrees(&[5], "Mat L(n,n) <LoTri, UnitDiag>; Vec x(n); for i in 0..n { x(i) = trace(L(0:i, 0:i)); }");
}

#[test]
fn a_promise_does_not_reach_back_to_an_earlier_statement() {
    agrees(&[5], "Mat S(n,n) <Sym, NS>; Mat P(n,n) <Out, PD>; Mat B(n,m); X = S^-1*B; P = S; Y = P^-1*X;");
}

#[test]
fn a_promise_in_a_loop_that_does_not_run_is_not_made() {
    agrees(&[5], "Mat S(n,n) <Sym>; Mat P(n,n) <PD>; for i in 0..p { P = S; } X = S^-1;");
}

#[test]
fn a_loop_that_never_runs_does_not_put_a_slice_out_of_range() {
    agrees(&[5], "Vec x(0), y(n); for i in 0..0 { x(0:p) = x(0:p); } 2*y");
}

#[test]
fn storage_that_was_written_in_slices_takes_the_structure_of_its_last_name() {
    agrees(&[5], "Mat L(n,n) <LoTri>; Mat U(n,n) <Out, UpTri, ow(L)>; L(1,0) = 2; U = L^T;");
}

#[test]
fn a_name_for_a_growing_block_keeps_its_structure() {
    let text = "Mat L(n,n) <LoTri>; Mat C(n,n);
        for i in 0..n { let K = L(0:i, 0:i); let X; K*X + X*K^T = C(0:i, 0:i); C(0:i, 0:i) += X; }";
    agrees(&[0, 1, 6], text);
}

#[test]
fn a_factorization_that_is_written_out_in_slices() {
    let by_rows = "Mat S(n,n) <UpSym, PD>; Mat U(n,n) <Out, UpTri>; for i in 0..n {
        U(i,i) = sqrt(S(i,i) - U(0:i,i)^T*U(0:i,i));
        U(i,i+1:n) = (S(i,i+1:n) - U(0:i,i)^T*U(0:i,i+1:n))/U(i,i); }";
    let by_blocks = "Mat S(n,n) <UpSym, PD>; Mat U(n,n) <Out, UpTri>; for i in (0..n).step_by(3) {
        let T = U(0:i, i:i+3);
        U(i:i+3, i:i+3)^T*U(i:i+3, i:i+3) = S(i:i+3, i:i+3) - T^T*T;
        U(i:i+3, i+3:n) = U(i:i+3, i:i+3)^-T*(S(i:i+3, i+3:n) - T^T*U(0:i, i+3:n)); }";
    agrees(&[0, 1, 9], by_rows);
    agrees(&[0, 3, 9], by_blocks);
}

#[test]
fn operands_that_are_read_as_they_are_written() {
    for statements in [
        "A = A^T;",
        "A = A*A;",
        "let T = A; A = B; B = T;",
        "for i in 0..3 { let T = A; A = B^T; B = T*A; }",
        "A = A^-1*A^T; B = A - B^T;",
        "x = A*x; A += x*x^T; x = A^-1*x;",
        "A(1:n, :) = A(0:n-1, :); x(0:n-1) = x(1:n);",
        "A = A/A(0,0); x = x/x(0);",
        "A = diag(diag(A))*A; B -= B(:,0)*B(0,:);",
        "A*x = B*diag(A);",
        "let T = A; A = 2*A; (T, A, A^T, T)",
    ] {
        agrees(&[1, 4, 7], &format!("Mat A(n,n) <NS>; Mat B(n,n); Vec x(n); {statements}"));
    }
}

#[test]
fn storage_that_several_names_share() {
    agrees(&[1, 6], "Mat S(n,n) <LoSym, PD>; Mat U(n,n) <Out, UpTri, ow(S)>; U^T*U = S;");
    agrees(&[1, 6], "Mat A(n,n) <NS>; Mat L <Out, LoTri, UnitDiag>; Mat U <Out, UpTri, ow(A)>; L*U = A;");
    agrees(&[1, 6], "Mat L(n,n) <LoTri>; Mat X <Out, LoTri, ow(L)>; Mat Y <Out, ow(X)>; X = L^-1; Y = X^T*X;");
    agrees(&[1, 6], "Mat A(n,n) <NS>; Mat P <Out, Perm>; let L, U; A = P^T*L*U; (L, U, P*A)");
}

#[test]
fn sizes_that_are_literally_zero_or_one() {
    for [rows, columns] in [[0, 0], [1, 0], [1, 1], [5, 0], [5, 1]] {
        let text = format!(
            "Mat A({rows},{columns}); Mat S({columns},{columns}) <PD>; Vec b({rows}); let G = A*S^-1*A^T + I;
             (G^-1*b, lstsq(A, b), det(S), logdet(G), norm(A), A^T*A, diag(diag(G)), b*b^T*A)"
        );
        agrees(&[0], &text);
    }
}

#[test]
fn a_coefficient_that_is_one_element_of_a_structured_matrix() {
    for (structure, element) in [("LoTri, UnitDiag", "0:1, 0:1"), ("LoTri", "0:1, n-1:n"), ("LoSym", "0:1, n-1:n")] {
        let text =
            format!("Mat A(n,n) <{structure}>; Mat U(n,n) <UpTri, NS>; Mat C(1,n); let X; A({element})*X + X*U = C; X");
        agrees(&[5], &text);
    }
}
