//! Products whose order depends on sizes that the compiler does not know.

use crate::compiled;
use crate::operation_counts::census;
use slingen_compiler::Options;
use slingen_compiler::check::Program;
use slingen_compiler::ir::walk;
use slingen_oracle::judge::{Verdict, try_out, try_out_elements};
use slingen_oracle::simulator::{Kernel, Target, simulate};
use slingen_oracle::{Instance, compile};

/// The names of the sizes.
const NAMES: &str = "abcdef";

fn instance(program: &Program, sizes: &[i64]) -> Instance {
    Instance::random(program, |name| sizes[NAMES.find(name).expect("a declared size")], 1)
}

fn flops((program, kernel): &(Program, Kernel), sizes: &[i64]) -> f64 {
    let run = simulate(program, kernel, &instance(program, sizes), Target::ALL[0]);
    assert_eq!(run.outcome, Ok(()));
    run.flops as f64
}

fn has_choice(text: &str) -> bool {
    walk(&compiled(text).1.body).iter().any(|step| step.is_choice())
}

/// The flops of the best order of a product of full matrices with these sides.
fn least_flops(sides: &[i64]) -> i64 {
    let last = sides.len() - 1;
    let split =
        |at: usize| least_flops(&sides[..=at]) + least_flops(&sides[at..]) + 2 * sides[0] * sides[at] * sides[last];
    (1..last).map(split).min().unwrap_or(0)
}

#[test]
fn a_chain_is_within_15_percent_of_its_best_order() {
    let mut random = fastrand::Rng::with_seed(0);
    for (len, product) in [(3, "A*B*C"), (4, "A*B*C*D"), (5, "A*B*C*D*E")] {
        let declarations = ["A(a,b)", "B(b,c)", "C(c,d)", "D(d,e)", "E(e,f)"][..len].join(", ");
        let code = compiled(&format!("Mat {declarations}; X = {product};"));
        for _ in 0..40 {
            let sizes = Vec::from_iter((0..=len).map(|_| random.choice([4, 8, 12, 20, 36]).unwrap()));
            let (ours, least) = (flops(&code, &sizes), least_flops(&sizes) as f64);
            assert!(ours <= 1.15 * least, "{product} at {sizes:?} takes {ours} flops, and could take {least}");
        }
    }
}

/// The same program with literal sizes is ordered for just those.
#[test]
fn generic_sizes_cost_no_more_than_literal_ones() {
    for (operands, statements) in [
        ("L(a,a) <LoTri>; Mat B(a,b), C(b,c)", "X = L^-1*B*C;"),
        ("A(a,a), B(a,b), C(b,c)", "X = A^-1*B*C;"),
        ("A(a,b), B(b,c); Mat S(c,c) <PD>", "X = A*B*S^-1;"),
        ("A(a,b), B(b,c); Mat S(b,b) <PD>", "X = A*S^-1*B;"),
        ("A(a,b), B(b,c); Mat D(b,b) <Diag>", "X = A*D*B;"),
        ("J(a,b), F(b,c); Mat P(c,c) <PD>", "X = J*F*P*F^T*J^T;"),
        // A part that the program needs anyway is computed once.
        ("A(a,b), B(b,c), C(c,a)", "X = A*B*C; Y = A*B;"),
        ("F(a,a), H(b,a); Mat P(a,a) <PD>", "X = F*P*H^T; Y = F*P*F^T;"),
    ] {
        let generic = compiled(&format!("Mat {operands}; {statements}"));
        for sizes in [[32, 4, 32], [4, 32, 4], [32, 32, 4], [4, 32, 32], [16, 16, 16]] {
            let spell = |c: char| NAMES.find(c).map_or(c.to_string(), |at| sizes[at].to_string());
            let parts = operands.split_inclusive(['(', ')']);
            let literal = String::from_iter(parts.map(|part| match part.ends_with(')') {
                true => part.chars().map(spell).collect(),
                false => part.to_owned(),
            }));
            let (ours, least) =
                (flops(&generic, &sizes), flops(&compiled(&format!("Mat {literal}; {statements}")), &sizes));
            assert!(ours <= 1.15 * least, "{statements} at {sizes:?} takes {ours} flops, and could take {least}");
        }
    }
}

#[test]
fn every_order_gives_the_same_result_wherever_it_stands() {
    let operands = "Mat A(a,b), B(b,c), C(c,d), E(a,d), G(c,a); Mat L(a,a) <LoTri>; Mat N(a,a) <NS>; \
        Mat S(c,c) <LoSym, PD>; Mat D(b,b) <Diag>; Mat W(a,a) <Perm>;";
    for statements in [
        "X = 2*A*B*C - E; E += A*B*C*C^T*C;",
        "X = (A + A)*B*C; Y = A*B*G + L*(A*B*G)^T;",
        "X = N^-1*A*B*C; Y = L^-T*A*D^-1*B; Z = W*A*B*S^-1;",
        "Mat X(a,a) <Out, UpSym>; X = A*B*S*B^T*A^T + N*N^T; Y = X*X;",
        "Mat X(a,a) <Out, LoTri>; X = A*B*G; let U; U^T*U = A*B*S^-1*B^T*A^T + I; Y = U;",
        "for i in 0..3 { C = 0.5*G*A*B*C; if sum(E) > 0 { E -= A*B*C; continue; } E += A*B*G*E; }",
        "for i in 0..2 { if i > 0 { E += A*B*S*C; } }",
        "for i in 1..a { E(0:i, :) += A(0:i, :)*B*C; }",
        "X = A*(B*C*C^T + B)*G; alpha = norm(A*B*C);",
    ] {
        let text = format!("{operands} {statements}");
        let (program, kernel) = compiled(&text);
        assert!(walk(&kernel.body).iter().any(|step| step.is_choice()), "{statements}");
        for sizes in [[5, 2, 5, 2], [2, 5, 2, 5]] {
            assert_eq!(
                try_out_elements(&program, &instance(&program, &sizes), &Options::default()),
                Ok(()),
                "{statements}"
            );
        }
        for fusion in [true, false] {
            let (program, kernel) = compile(&text, &Options { fusion, ..Options::default() })
                .unwrap_or_else(|it| panic!("{statements}\n{it}"));
            for sizes in
                [[9, 2, 9, 2], [2, 9, 2, 9], [9, 9, 1, 5], [3, 5, 9, 9], [9, 2, 2, 9], [2, 9, 9, 2], [5, 0, 5, 3]]
            {
                let verdict = try_out(&program, &kernel, &instance(&program, &sizes), &Target::ALL[..1]);
                assert_eq!(verdict, Ok(Verdict::Agreed), "{statements} at {sizes:?}");
            }
        }
    }
}

#[test]
fn a_program_with_one_good_order_has_no_other() {
    let update = "let G = P*H^T*(H*P*H^T + R)^-1; x += G*(z - H*x); P -= G*H*P;";
    for text in [
        &format!("Mat P, Q, R <PD>; x = F*x; P = F*P*F^T + Q; {update}"),
        update,
        "Mat P, Q, R <PD>; K = (R + B^T*P*B)^-1*B^T*P*A; P = Q + A^T*P*A - A^T*P*B*K;",
        "Mat A(n,n), B(n,n), C(n,n); X = A*B*C;",
        "Mat A(36,3), B(3,36), C(36,3); X = A*B*C;",
        "y = A*B*C*x;",
    ] {
        assert!(!has_choice(text), "{text}");
    }
}

#[test]
fn a_long_chain_has_few_orders() {
    let [.., products] = census("X = A*B*C*D*E*F*G*H*J*K*L*M;");
    assert!((12..=56).contains(&products), "{products} products");
}
