//! Values that are easily wrong without notice, each beside a program that spells out what is right.

use crate::compiled;
use slingen_compiler::Options;
use slingen_compiler::ir::Failure;
use slingen_compiler::ir::{Control, Operation, Step, walk};
use slingen_oracle::simulator::{Halt, Target, simulate};
use slingen_oracle::{Instance, Matrix, compile};

/// What the operand `P` holds after `text`. The instance is that of `model`, whose storages start alike.
fn result(model: &str, text: &str, options: &Options, n: i64) -> Matrix {
    let ((program, kernel), (model, _)) = (compile(text, options).unwrap(), compiled(model));
    let (mut instance, inputs) = (Instance::random(&program, |_| n, 3), Instance::random(&model, |_| n, 3));
    for (id, storage) in program.storages.iter() {
        if let Some((same, _)) = model.storages.iter().find(|(_, other)| other.name == storage.name) {
            instance.memory[id] = inputs.memory[same].clone();
        }
    }
    let run = simulate(&program, &kernel, &instance, Target::ALL[0]);
    assert_eq!(run.outcome, Ok(()), "{text}");
    run.memory[program.storages.iter().find(|(_, storage)| storage.name == "P").unwrap().0].clone()
}

/// `declared`, on a `P` with `property`, gives what `plain` gives on a `P` without it.
#[track_caller]
fn acts_as(property: &str, declared: &str, plain: &str) {
    let text = |property: &str, statements: &str| format!("Mat P(n,n) {property}; Mat F(n,n); Vec d(n); {statements}");
    let (declared, plain) = (text(property, declared), text("", plain));
    for (fusion, n) in [(true, 3), (true, 6), (false, 5)] {
        let [got, wanted] =
            [&declared, &plain].map(|it| result(&declared, it, &Options { fusion, ..Options::default() }, n));
        assert_eq!(got, got.t(), "{declared}");
        assert!(
            got.zip(&wanted, |a, b| a - b).largest() < 1e-12 * wanted.largest(),
            "{declared}: {got:?}, not {wanted:?}"
        );
    }
}

#[test]
fn a_symmetric_operand_passes_through_other_values_as_a_plain_array_does() {
    for statements in [
        "P = F*P; P = P*F^T;",
        "P += F; P = (P + P^T)/2;",
        "P = F*P; let T = P*F^T; P = T;",
        "P = F*P; let T = P*F^T; let Z = T + I; P = Z;",
        "P = F*P; P = F*P; P = P*F^T; P = P*F^T;",
        "fn right(M, G) { M*G^T } P = F*P; P = right(P, F);",
        "for i in 0..2 { P = (F*P)^T; }",
        "for i in 0..3 { P = F*P; if i == 1 { P += P^T; continue; } P = P*F^T; }",
        "P = F*P; P(:, 0:n) = P(:, 0:n)*F^T;",
        "P(1,:) = 3*P(1,:); P(:,1) = 3*P(:,1);",
        "P(:,1) = 3*P(:,1); P(1,:) = 3*P(1,:); P = F*P*F^T;",
        "for i in 0..n { P(i,:) = d(i)*P(i,:); P(:,i) = d(i)*P(:,i); }",
        "for i in 0..n { P(i,:) = d(i)*P(i,:); } for j in 0..n { P(:,j) = d(j)*P(:,j); }",
        "for i in 0..n { for j in 0..n { P(i,j) = d(i)*P(i,j)*d(j); } }",
        "P(0:2,:) = F(0:2,0:2)*P(0:2,:); P(:,0:2) = P(:,0:2)*F(0:2,0:2)^T;",
        "P(0:2,0:2) = F(0:2,0:2)*P(0:2,0:2); P(0:2,0:2) = P(0:2,0:2)*F(0:2,0:2)^T;",
        "P(0,:) += 2*P(2,:); P(:,0) += 2*P(:,2);",
        "let r = P(0,:); P(0,:) = P(2,:); P(2,:) = r; let c = P(:,0); P(:,0) = P(:,2); P(:,2) = c;",
        "P(0,1) += 1; P(1,0) += 1;",
        "P(0:1,1:n) = 2*P(0:1,1:n); P(1:n,0:1) = P(0:1,1:n)^T;",
    ] {
        for property in ["<Sym>", "<PD>"] {
            acts_as(property, statements, statements);
        }
    }
    let local = |property| format!("for k in 0..2 {{ Mat T(n,n) <Tmp{property}>; T = F*P; T = T*F^T; P += T; }}");
    acts_as("<Sym>", &local(", Sym"), &local(""));
}

#[test]
fn a_slice_of_a_symmetric_operand_is_still_written_to_both_halves() {
    for (declared, plain) in [
        ("P(0,1) = 5; P = F*P*F^T;", "P(0,1) = 5; P(1,0) = 5; P = F*P*F^T;"),
        ("P(0,1) += 5; P = F*P*F^T;", "P(0,1) += 5; P(1,0) += 5; P = F*P*F^T;"),
        ("let tau = 5; P(0,1) = tau; P(1,0) += 1;", "P(0,1) = 6; P(1,0) = 6;"),
        ("P(2,0) += 1; P(1,1) = P(0,2);", "P(2,0) += 1; P(0,2) += 1; P(1,1) = P(0,2);"),
        (
            "for k in 0..n { for i in k+1..n { for j in k+1..i+1 { P(i,j) -= P(i,k)*P(k,j); } } }",
            "for k in 0..n { P(k+1:n,k+1:n) -= P(k+1:n,k)*P(k,k+1:n); }",
        ),
        ("P = F; d = P*d; P = 2*P;", "Mat S <Tmp, UpSym>; S = F; d = S*d; P = 2*S;"),
    ] {
        acts_as("<Sym>", declared, plain);
    }
}

#[test]
fn a_local_is_new_in_each_pass() {
    for (declaration, write) in [
        ("Mat E(n,n) <Tmp>;", "E(i,i) = 1;"),
        ("let E;", "E(i,i) = 1;"),
        ("Mat E(n,n) <Tmp>;", "for j in i..i+1 { E(j,j) = 1; }"),
    ] {
        acts_as("<Sym>", &format!("for i in 0..n {{ {declaration} {write} P += E; }}"), "P += I;");
    }
    acts_as("<Sym>", "Mat E(n,n) <Tmp>; for i in 0..n { E(i,i) = 1; } P += E;", "P += I;");
    acts_as("<Sym>", "Mat E(n,n) <Tmp>; for i in 0..n { if i == 0 { E(i,i) = 1; } P(i,i) += E(i,i); }", "P(0,0) += 1;");
}

fn outcome(text: &str) -> Result<(), Halt> {
    let (program, kernel) = compiled(text);
    simulate(&program, &kernel, &Instance::random(&program, |_| 5, 1), Target::ALL[0]).outcome
}

#[test]
fn a_scalar_on_one_factor_leaves_the_product_its_properties() {
    for product in ["(2*A)*A^T", "A*(A^T*2)", "(0.5*A)*S*(2*A)^T", "(2*I)*A*A^T", "(2*A*S)*A^T"] {
        let text = format!("Mat A(n,m); Mat S <PD>; Vec b(n); ({product} + I)^-1*b");
        let (_, kernel) = compiled(&text);
        let is_lu = |step: &&Step<_>| {
            matches!(step, Step::Do(slingen_compiler::ir::Unit { operation: Operation::Lu { .. }, .. }))
        };
        assert!(!walk(&kernel.body).iter().any(is_lu), "{text}");
    }
}

#[test]
fn a_root_free_factorization_fails_as_cholesky_does() {
    for (value, pivot) in [("-S", 0), ("S - 9*diag(e)", 3)] {
        let text = format!("Mat S(n,n) <PD>; Mat M <Tmp, PD>; Vec e(n) <Tmp>; e(3) = 1; M = {value}; X = M^-1*B;");
        assert_eq!(outcome(&text), Err(Halt::Failure { kind: Failure::NotPositiveDefinite, pivot }), "{value}");
    }
}

/// A fixed matrix is factored once, wherever in the loop its inverse stands, and only if that is reached.
#[test]
fn invariant_work_under_a_branch_runs_once() {
    let text = |passes: usize, head: &str| {
        format!("Mat A(n,n) <NS>; for i in 0..{passes} {{ if {head} {{ continue; }} x = A^-1*x; }}")
    };
    let flops = |passes| {
        let (program, kernel) = compiled(&text(passes, "i == 0"));
        assert!(walk(&kernel.body).iter().any(|step| matches!(step, Step::Nest(Control::Once(_), _))));
        simulate(&program, &kernel, &Instance::random(&program, |_| 32, 1), Target::ALL[0]).flops
    };
    let [none, once, twice] = [1, 2, 3].map(flops);
    assert!(none == 0 && once > 20_000 && twice - once < 3_000, "{none}, {once}, {twice}");
    assert_eq!(outcome(&text(3, "i < 3").replace("A^-1", "(0*A)^-1")), Ok(()));
}
