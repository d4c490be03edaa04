//! How much arithmetic the generated code does, counted on the lanes that hold data.

use crate::compiled;
use slingen_compiler::ir::{Basic, Operation, Step, walk};
use slingen_oracle::Instance;
use slingen_oracle::simulator::{Kernel, Target, simulate};

/// The flops when every size is `n`.
fn flops(text: &str, sizes: &[i64]) -> Vec<f64> {
    let (program, kernel) = compiled(text);
    let count = |&n: &i64| {
        let run = simulate(&program, &kernel, &Instance::random(&program, |_| n, 0), Target::ALL[0]);
        assert_eq!(run.outcome, Ok(()), "{text}");
        run.flops as f64
    };
    sizes.iter().map(count).collect()
}

/// The `c` in `c*n³ + O(n²)` flops. At multiples of a tile they are a cubic, so a third difference gives it.
fn cubic(text: &str) -> f64 {
    let at = flops(text, &[8, 16, 24, 32]);
    (at[3] - 3.0 * at[2] + 3.0 * at[1] - at[0]) / (6.0 * 512.0)
}

#[track_caller]
fn assert_cubic(text: &str, expected: f64) {
    let found = cubic(text);
    assert!((found - expected).abs() < 0.01, "{text} takes {found} n³ flops, not {expected}");
}

pub fn operations(kernel: &Kernel) -> impl Iterator<Item = &Operation> {
    walk(&kernel.body)
        .into_iter()
        .filter_map(|step| if let Step::Do(unit) = step { Some(&unit.operation) } else { None })
}

/// The numbers of factorizations, of solves for a matrix, and of products that give a matrix.
pub fn census(text: &str) -> [usize; 3] {
    let mut counts = [0; 3];
    for operation in operations(&compiled(text).1) {
        let gives_matrix =
            operation.uses().iter().any(|(view, role)| role.writes() && !view.shape().iter().any(|side| side.is_one()));
        match operation {
            Operation::Lu { .. } => counts[0] += 1,
            Operation::Solve(equation) if equation.hlac.unknowns_in(&equation.hlac.terms[0]).count() > 1 => {
                counts[0] += 1
            }
            Operation::Solve(_) => counts[1] += usize::from(gives_matrix),
            _ => {}
        }
        if gives_matrix && !matches!(operation, Operation::Basic(Basic::Reduce { .. })) {
            counts[2] += operation.formula().map_or(0, |formula| formula.products().count());
        }
    }
    counts
}

const MODEL: &str = "Mat F(n,n), B(n,n), H(k,n); Mat P(n,n), Q(n,n), R(k,k) <PD>; Vec x(n), u(n), z(k);";

const PREDICTION: &str = "x = F*x + B*u; P = F*P*F^T + Q;";

#[test]
fn the_textbook_kalman_step_factors_once_and_costs_no_more_than_an_experts() {
    let textbook = format!("{MODEL} {PREDICTION} let G = P*H^T*(H*P*H^T + R)^-1; x += G*(z - H*x); P -= G*H*P;");
    let expert = format!(
        "{MODEL} Mat Y(n,n), S(k,k) <Tmp, UpSym>; Mat U(k,k) <Tmp, UpTri>;
         let y = F*x + B*u; Y = F*P*F^T + Q; let r = z - H*y; let M = H*Y; let N = Y*H^T; S = M*H^T + R; U^T*U = S;
         let v; U^T*v = r; let w; U*w = v; let V; U^T*V = M; let W; U*W = V; x = y + N*w; P = Y - N*W;"
    );
    assert_eq!(census(&textbook)[0], 1);
    assert!(cubic(&textbook) <= 11.3, "{} n³", cubic(&textbook));
    let sizes = [4, 12, 28];
    for ((ours, theirs), n) in flops(&textbook, &sizes).into_iter().zip(flops(&expert, &sizes)).zip(sizes) {
        // The root-free factorization, which keeps variances from overshooting, scales one matrix more.
        assert!(ours as i64 <= theirs as i64 + n * n, "{ours} flops against {theirs}");
    }
}

#[test]
fn the_joseph_form_keeps_its_gain() {
    let joseph = format!("{MODEL} let G = P*H^T*(H*P*H^T + R)^-1; P = (I - G*H)*P*(I - G*H)^T + G*R*G^T;");
    // Two solves give G. Then come G*H, and two products for each of the congruences.
    assert_eq!(census(&joseph), [1, 2, 7]);
    let (_, kernel) = compiled(&joseph);
    let gain = kernel.names.buffers.iter().find(|(_, buffer)| buffer.name.as_deref() == Some("G")).expect("G").0;
    let last_solve =
        operations(&kernel).filter_map(|it| if let Operation::Solve(it) = it { Some(it) } else { None }).last();
    assert_eq!(last_solve.map(|equation| equation.unknown().buffer), Some(gain));
}

#[test]
fn a_chain_that_ends_in_a_vector_has_no_matrix_product() {
    for text in ["y = A*B*x;", "let C = A*B; y = C*x;", "alpha = x^T*A*B*C*y;", "Mat L <LoTri>; y = A*L^-1*B*x;"] {
        assert_eq!(census(text), [0, 0, 0], "{text}");
        assert_cubic(text, 0.0);
    }
}

#[test]
fn a_congruence_with_an_inverse_is_one_solve_and_a_symmetric_update() {
    let text = "Mat S <PD>; X = A^T*S^-1*A;";
    assert_eq!(census(text), [1, 1, 1]);
    assert_cubic(text, 1.0 / 3.0 + 1.0 + 1.0);
}

#[test]
fn one_factorization_serves_every_use() {
    assert_eq!(census("x = A^-1*b; y = A^-T*c; alpha = det(A);")[0], 1);
    assert_eq!(census("Mat S <PD>; x = S^-1*b; alpha = logdet(S); X = S^-1*B;")[0], 1);
}

#[test]
fn a_name_for_a_block_is_still_definite() {
    let (_, kernel) = compiled("Mat P <PD>; Vec x; let S = H(0:p, :)*P*H(0:p, :)^T + I; x(0:p) = S^-1*x(0:p);");
    assert!(!operations(&kernel).any(|operation| matches!(operation, Operation::Lu { .. })));
}

#[test]
fn what_a_loop_does_not_change_is_computed_once() {
    assert_cubic("Mat S <PD>; for i in 0..5 { x = S^-1*x; }", 1.0 / 3.0);
}

#[test]
fn a_common_subexpression_is_computed_once_even_if_transposed() {
    assert_cubic("X = A*B + C; Y = B^T*A^T - C;", 2.0);
}

#[test]
fn what_nobody_reads_is_not_computed() {
    assert_cubic("let G = A*B; X = A + B;", 0.0);
    assert_cubic("Mat X <Out, LoTri>; X = A*B;", 1.0);
    assert_cubic("Mat X <Out, UpSym>; X = A*B + C;", 1.0);
    assert_cubic("Mat A <NS>; Mat B <PD>; let G = A*A^T + 0.001*B*C; U^T*U = G;", 1.0 + 1.0 + 1.0 / 3.0);
}

#[test]
fn zero_and_mirrored_tiles_get_no_work() {
    assert_cubic("X = A*B;", 2.0);
    assert_cubic("X = A*A^T;", 1.0);
    assert_cubic("Mat L <LoTri>; X = L*B;", 1.0);
    assert_cubic("Mat U <UpTri>; X = B*U;", 1.0);
    assert_cubic("Mat L, K <LoTri>; X = L*K;", 1.0 / 3.0);
    assert_cubic("Mat L <LoTri>; Mat U <UpTri>; X = L*U;", 2.0 / 3.0);
    assert_cubic("Mat L <LoTri>; X = L*L^T;", 1.0 / 3.0);
    assert_cubic("Mat D <Diag>; X = D*B*D;", 0.0);
}

#[test]
fn derived_algorithms_take_the_flops_of_the_textbooks() {
    assert_cubic("Mat S <PD>; U^T*U = S;", 1.0 / 3.0);
    assert_cubic("Mat A <NS>; Mat L <Out, LoTri, UnitDiag>; Mat U <Out, UpTri>; L*U = A;", 2.0 / 3.0);
    assert_cubic("Mat S <PD>; Mat L <Out, LoTri, UnitDiag>; Mat D <Out, Diag>; L*D*L^T = S;", 1.0 / 3.0);
    assert_cubic("Mat L <LoTri>; X = L^-1*B;", 1.0);
    assert_cubic("Mat L <LoTri>; X = L^-1;", 1.0 / 3.0);
    assert_cubic("Mat S <PD>; X = S^-1;", 1.0);
    assert_cubic("x = A^-1*b;", 2.0 / 3.0);
    assert_cubic("x = lstsq(A, b);", 4.0 / 3.0);
    assert_cubic("Mat L <LoTri>; Mat U <UpTri>; Mat X <Out>; L*X + X*U = C;", 2.0);
    assert_cubic("Mat L <LoTri>; Mat S <Sym>; Mat X <Out, Sym>; L*X + X*L^T = S;", 1.0);
}
