//! Programs that take the paths on which the compiler most easily goes wrong.

use slingen_compiler::Options;
use slingen_compiler::ir::Failure;
use slingen_oracle::judge::{Verdict, try_out};
use slingen_oracle::simulator::{Halt, Target, simulate};
use slingen_oracle::{Instance, compile};

/// Tries a program with and without fusion. `n` takes each of `sizes`, `p` is 0, and any other size is 3.
#[track_caller]
pub fn agrees(sizes: &[i64], text: &str) {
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

#[test]
fn the_arms_of_an_if_are_slices_of_operands_of_different_sizes() {
    for condition in ["p == 0", "p != 0"] {
        agrees(&[1, 3], &format!("Vec x(n), y(m); sum(if {condition} {{ y(0:n-1) }} else {{ x(0:n-1) }})"));
        agrees(&[4], &format!("Vec x(n), y(m); sum(if {condition} {{ x(0:n-1) }} else {{ y }})"));
    }
}

/// Programs that divide by `alpha`, times something that is regular.
const DIVISIONS: [&str; 14] = [
    "let tau; alpha*tau = beta; tau",
    "Vec x(n); let tau; tau*alpha*alpha - beta = 0; tau*x",
    "Vec b(n); let x; alpha*x = b; x",
    "Mat A(n,m); let X; alpha*X = A; X",
    "Mat A(n,m); let X; X*alpha + alpha*X/3 = A; X",
    "Mat A(n,m); let X; (alpha*I)*X = A; X",
    "Mat A(n,m); let X; X^T*(I*alpha) = A; X",
    "Mat A(n,n) <UpSym>; Mat X <Out, Sym>; -alpha*X = A;",
    "Mat A(1,1); let X; alpha*X = A; X",
    "Mat A(1,1); (alpha*I)^-1*A",
    "Mat A(n,m); A*(alpha*I + alpha*I)^-1*A^T",
    "Mat D(n,n) <Diag, PD>; Mat A(n,m); let X; alpha*D*X = A; X",
    "Mat D(n,n) <Diag, PD>; (alpha*D)^-1",
    "Vec b(n); (alpha*diag(exp(b)))^-1*b",
];

#[test]
fn a_diagonal_coefficient_is_divided_by() {
    for text in DIVISIONS {
        agrees(&[0, 1, 5, 17], &format!("Sca alpha <PD>; {text}"));
    }
}

/// How a program ends when every size is `n`, and its flops.
fn run(n: i64, text: &str) -> (Result<(), Halt>, f64) {
    let (program, kernel) = crate::compiled(text);
    let run = simulate(&program, &kernel, &Instance::random(&program, |_| n, 1), Target::ALL[0]);
    (run.outcome, run.flops as f64)
}

#[test]
fn a_diagonal_coefficient_of_zero_is_singular() {
    let texts = DIVISIONS.map(|text| text.replace("alpha", "0"));
    for text in texts.iter().map(String::as_str).chain(["Vec x(n); let y = 0*x; let tau; y^T*y*tau = beta; tau"]) {
        assert_eq!(run(5, text).0, Err(Halt::Failure { kind: Failure::Singular, pivot: 0 }), "{text}");
    }
}

#[test]
fn a_definite_matrix_fails_alike_whether_or_not_its_side_is_literally_one() {
    for (side, statements) in ["1", "n"].into_iter().flat_map(|side| [(side, "S^-1*b"), (side, "let x; S*x = b; x")]) {
        let text = format!("Mat H({side},m); Mat S <Tmp, PD>; S = -H*H^T; {statements}");
        assert_eq!(run(1, &text).0, Err(Halt::Failure { kind: Failure::NotPositiveDefinite, pivot: 0 }), "{text}");
    }
}

#[test]
fn dividing_takes_one_flop_an_element() {
    for (text, elements) in [
        ("Mat A(n,n); let X; 2*X = A; X", 32.0 * 32.0),
        ("Mat A(n,n); A*(2*I)^-1", 32.0 * 32.0),
        ("Mat A(n,n); Mat D <Diag, PD>; let X; X*D = A; X", 32.0 * 32.0),
        ("Vec b(n); let x; 2*x = b; x", 32.0),
        ("Vec b(n); Mat D <Diag, PD>; (D + 2*I)^-1*b", 32.0),
    ] {
        let (outcome, flops) = run(32, text);
        // Each pivot may take a sum, a product and a reciprocal.
        assert!(outcome.is_ok() && flops <= elements + 3.0 * 32.0, "{text}: {outcome:?} after {flops} flops");
    }
}

#[test]
fn a_sum_can_equal_zero() {
    for equation in [
        "let X; L*X + X*U - C = 0; X",
        "let X; 0 = C + L*X + X*U; X",
        "let X; L*X + X*L^T + S = 0.0; X",
        "let X; S - X^T*X = 0; X",
        "X^T*X - S = 0;",
        "S*x - diag(C) = 0;",
        "let x; x^T*L + diag(C)^T = 0; x",
        "let X; X - I + C = 0; X",
        "Mat P <Out, Perm>; let K, V; P*S - K*V = 0; (K, V)",
        "Mat Q <Out, Orth>; let R; Q*R - S = 0; R",
    ] {
        agrees(&[0, 1, 6], &format!("Mat L(n,n) <LoTri>; Mat U(n,n) <UpTri>; Mat S(n,n) <PD>; Mat C(n,n); {equation}"));
    }
}

fn refusal(text: &str) -> String {
    compile(text, &Options::default()).map(drop).expect_err(text)
}

#[test]
fn the_declarations_that_an_error_advises_compile() {
    for (wrong, statements, count) in [
        ("let Q, R;", "Q*R = A;", 2),
        ("Mat L, U <Out>;", "A = L*U;", 2),
        ("Mat L <Out>; Mat U <Out, ow(A)>;", "L*U = A;", 2),
        ("let L, U;", "L^T*U^T = A;", 1),
        ("let L, U;", "2*L*U^T = A;", 1),
        ("let L, D;", "L*D*L^T = A;", 2),
        ("let U, D;", "U^T*D*U = A;", 1),
        ("let L, D, U;", "L*D*U = A;", 1),
        ("let X;", "X*X = A;", 1),
        ("let X;", "X + X^T = A;", 1),
        ("Mat X <Out>;", "X + X^T = A;", 1),
        ("Mat K <UpSym>;", "let X; K*X*K^T + K*X + X*K^T = A;", 1),
        ("let K;", "K = A*A; let X; K*X*K^T + K*X + X*K^T = A;", 1),
        ("Mat K, V <Tmp, LoTri>;", "Mat P <Out, Perm>; P*A = K*V;", 1),
        ("Mat Z <Tmp, Orth>; Mat T <Out, LoTri>;", "Z*T = A;", 1),
    ] {
        let message = refusal(&format!("{wrong} {statements}"));
        let advised = Vec::from_iter(message.split('`').filter(|quoted| quoted.starts_with("Mat ")));
        assert_eq!(advised.len(), count, "{message}");
        for declarations in advised {
            crate::compiled(&format!("{declarations} {statements}"));
        }
    }
}

#[test]
fn an_error_names_the_unknown_that_cannot_be_reached() {
    for (text, words) in [
        ("let x; sqrt(x) = b;", "`x` is an argument of `sqrt`"),
        ("let x; sqrt(x) = y;", "write `let z;`"),
        ("let tau; alpha/tau = beta;", "`tau` is a divisor"),
        ("let X; X + X^-1 = A;", "`X` is inverted"),
        ("let x, y; x + y = b;", "`x` and `y`; give all but one of them a value"),
        ("let mu, nu; mu*nu = 1;", "`mu` and `nu`; give all but one of them a value"),
        ("Mat T <Out, Perm>; T*A = L;", "`let K, U; T*… = K*U;`"),
    ] {
        let message = refusal(text);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_root_free_factor_is_loaded_in_whole_rows() {
    agrees(&[9, 16], "Mat S(n,n) <PD>; Mat U(n,n) <UpTri>; Mat B(n,n); B*U*S^-1*U^T*B^T");
}

#[test]
fn the_diagonal_part_is_a_factor_where_no_vector_fits() {
    agrees(&[1, 5], "Mat A(n,n), B(n,n); Vec x(n); x = diag(A)*x + B*diag(A)*x; B = 2*diag(A)*B; x^T*diag(A)*x");
}
