//! Branches, loops on a condition and functions, in the simulator.
//!
//! The reference interprets the checked program, so it shares the checker's reading of calls and conditions. The
//! tests of that reading compare with answers worked out here.

use crate::compiled;
use slingen_compiler::check::Program;
use slingen_oracle::Instance;
use slingen_oracle::judge::{Verdict, try_out};
use slingen_oracle::simulator::{Halt, Target, simulate};
use std::collections::BTreeSet;

/// The values of the Rust variables `on`, a `bool`, and `k`, a `usize`. Every size is 5.
fn instance(program: &Program, on: bool, k: i64, seed: u64) -> Instance {
    let integer = |name: &str| match name {
        "on" => on.into(),
        "k" => k,
        _ => 5,
    };
    Instance::random(program, integer, seed)
}

/// The verdicts on several inputs, with `on` as given.
#[track_caller]
fn verdicts(text: &str, on: bool) -> Vec<Verdict> {
    let (program, kernel) = compiled(text);
    let verdict = |k| try_out(&program, &kernel, &instance(&program, on, k, k as u64), &Target::ALL);
    Vec::from_iter(BTreeSet::from_iter((0..4).map(|k| verdict(k).unwrap_or_else(|fault| panic!("{text}\n{fault}")))))
}

#[track_caller]
fn agree(programs: &[&str]) {
    for text in programs {
        assert_eq!([verdicts(text, false), verdicts(text, true)], [[Verdict::Agreed]; 2], "{text}");
    }
}

/// Runs a program on `x`, which has five elements, with `on` true and `k` 2. Returns how it ends, and `x`.
fn run(text: &str, x: [f64; 5]) -> (Result<(), Halt>, Vec<f64>) {
    let (program, kernel) = compiled(&format!("Vec x(n); {text}"));
    let storage = program.storages.ids().find(|id| program.storages[*id].name == "x").unwrap();
    let mut instance = instance(&program, true, 2, 0);
    instance.memory[storage].elements = x.to_vec();
    let run = simulate(&program, &kernel, &instance, Target::ALL[0]);
    (run.outcome, run.memory[storage].elements.clone())
}

/// Each program turns `[1, 2, 3, 4, 5]` into the given numbers.
#[track_caller]
fn give(cases: &[(&str, [i32; 5])]) {
    for (text, want) in cases {
        assert_eq!(run(text, [1.0, 2.0, 3.0, 4.0, 5.0]), (Ok(()), want.map(f64::from).to_vec()), "{text}");
    }
}

#[test]
fn branches_and_jumps_are_those_of_rust() {
    give(&[
        ("for i in 0..n { x(i) = if x(i) < 2 { 0 } else if x(i) <= 3 { 7 } else { 9 }; }", [0, 7, 7, 9, 9]),
        ("for i in 0..n { if i == 1 { continue; } if i > k { break; } x(i) = 0; }", [0, 2, 0, 4, 5]),
        ("for i in 0..n { for j in 0..n { if j >= i { break; } x(i) += 1; } }", [1, 3, 5, 7, 9]),
        ("while x(0) < 8 { x = 2*x; }", [8, 16, 24, 32, 40]),
        ("while x(0) < 4 { x(0) += 1; if x(0) == 3 { continue; } x(1) += 10; }", [4, 22, 3, 4, 5]),
        ("if on || x(0) > 9 && x(1) > 9 { x(0) = 0; } if !on || k != 2 { x(1) = 0; }", [0, 2, 3, 4, 5]),
        ("let t = x(0) > 0; x = -x; if t { x(0) = 0; }", [0, -2, -3, -4, -5]),
        ("let t = false; for i in 0..n { t = !t; if t { x(i) = 0; } }", [0, 2, 0, 4, 0]),
        ("let t; if on { t = x(0) > 1; } else { t = true; } if !t { x(0) = 0; }", [0, 2, 3, 4, 5]),
        ("for i in 0..n { x(i) = 2*if i < k { continue; } else { x(i) }; }", [1, 2, 6, 8, 10]),
        ("let (a, b) = if on { (x(4), x(0)) } else { (0, 0) }; x(0) = a; x(4) = b;", [5, 2, 3, 4, 1]),
    ]);
}

#[test]
fn a_function_takes_its_arguments_by_value_and_has_its_own_names() {
    give(&[
        ("fn f(x) { x(0) = 0; x } x = f(x) + x;", [1, 4, 6, 8, 10]),
        ("fn f(a, b) { a = a + b; a - b } x = f(x, x) + f(f(x, x), x);", [2, 4, 6, 8, 10]),
        ("fn f(v) { let t = 2*v; t } let t = x; x = f(x) + t;", [3, 6, 9, 12, 15]),
        ("fn f(v, i) { Vec t(n); t(i) = v(i); t } for i in 0..2 { x += f(x, i); }", [2, 4, 3, 4, 5]),
        ("fn last(v) { Vec v(n); v(n - 1) } for i in 1..n { x(i) += last(x(0:i)); }", [1, 3, 6, 10, 15]),
        ("fn at(v, i) { v(i) } fn next(v, i) { at(v, i + 1) } x(0) = next(x, k);", [4, 2, 3, 4, 5]),
        ("fn g(v, c) { if c { -v } else { v } } fn f(v, c) { g(v, c) } x = f(x, on);", [-1, -2, -3, -4, -5]),
        ("fn abs(v) { 2*v } x = abs(x);", [2, 4, 6, 8, 10]),
        ("fn f(v) { 2*v } let f = x; x(0) = f(1);", [2, 2, 3, 4, 5]),
    ]);
}

#[test]
fn a_comparison_with_nan_is_false_but_for_inequality() {
    for relation in ["<", "<=", ">", ">=", "==", "!="] {
        let text = format!("x(1) = if x(0) {relation} 0 {{ 1 }} else {{ 0 }}; if !(0 {relation} x(0)) {{ x(2) = 1; }}");
        let (_, x) = run(&text, [f64::NAN, 7.0, 0.0, 0.0, 0.0]);
        assert_eq!(x[1..3], if relation == "!=" { [1.0, 0.0] } else { [0.0, 1.0] }, "{relation}");
    }
}

#[test]
fn an_index_is_checked_only_when_it_is_reached() {
    give(&[
        ("if !on { x(9) = 0; }", [1, 2, 3, 4, 5]),
        ("if k + 3 < n && x(k + 3) > 0 { x(0) = 0; }", [1, 2, 3, 4, 5]),
        ("for i in 0..9 { if x(i) == 5 { break; } x(i) = 0; }", [0, 0, 0, 0, 5]),
    ]);
    assert_eq!(run("if on { x(k + 3) = 0; }", [0.0; 5]).0, Err(Halt::Panic));
}

#[test]
fn only_the_path_that_is_taken_fails_and_it_keeps_the_state() {
    for text in [
        "x = 2*x; if on { x = Dependent^-1*x; }",
        "if on { y = x; } if on { z = Dependent^-1*x; }",
        "if !on || norm(Dependent^-1*x) > 0 { x = 2*x; }",
        "for i in 0..3 { x = 2*x; if !on { break; } x = Dependent^-1*x; }",
        "fn f(A, v) { A^-1*v } x = 2*x; if on { f(Dependent, x); }",
    ] {
        assert_eq!([verdicts(text, false), verdicts(text, true)], [[Verdict::Agreed], [Verdict::Failed]], "{text}");
    }
}

#[test]
fn what_one_path_knows_does_not_hold_on_another() {
    agree(&[
        "Mat L <LoTri>; Mat U <UpTri>; let X = if on { L } else { U }; X^-1*b",
        "Mat L <LoTri>; Mat P <PD>; let X = L; if on { X = P; } X^-1*b",
        "Mat P <PD>; let X = P; let tau = 0; while tau < 1.5 { y = X^-1*y; X -= 5*I; tau += 1; }",
        "Mat A <NS>; if on { x = A^-1*x; } y = A^-1*y;",
        "Mat A <NS>; for i in 0..3 { if i == k { A = 2*A; continue; } y = A^-1*y; }",
    ]);
}

#[test]
fn branches_hold_equations_permutations_and_slices() {
    agree(&[
        "Mat S <PD>; let X; if on { X^T*X = S; } else { X*X^T = S; } X",
        "Mat S <PD>; Mat U <Out, UpTri, ow(S)>; if on { U^T*U = S; } else { U = 2*S; }",
        "Mat P, Q <Perm>; Mat R <Out, Perm>; if on { R = P; } else { R = Q; } (if on { Q } else { R })*x",
        "Vec x(n); for i in 0..n { x(0:i) = if i > k { 2*x(0:i) } else { x(1:i + 1) }; }",
        "X = A + if on { I } else { 2*I };",
    ]);
}

#[test]
fn functions_hold_equations_permutations_and_slices() {
    agree(&[
        "fn root(S) { Mat S <PD>; Mat U <UpTri, ow(S)>; U^T*U = S; U } Mat A <PD>; (root(A), A)",
        "fn solve(L, b) { Mat L <LoTri>; L^-1*b } Mat A <NS>; (solve(A, x), solve(A^T, y))",
        "fn lu(A) { Mat P <Perm>; Mat L <LoTri, UnitDiag>; Mat U <UpTri>; P*A = L*U; (P, L, U) } lu(B)",
        "fn apply(M, v) { M*v } Mat P <Perm>; Vec x(n); for i in 0..n { x(0:i) += apply(I, x(0:i)); } apply(P, x)",
    ]);
}
