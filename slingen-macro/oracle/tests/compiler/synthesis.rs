//! The families of algorithms that are derived, that each algorithm solves its equation, and what stops a derivation.

use crate::compiled;
use slingen_compiler::Options;
use slingen_compiler::ir::{Axis, Operation, Step, walk};
use slingen_compiler::synthesize::Database;
use slingen_compiler::tuning::Choice;
use slingen_oracle::simulator::{Kernel, Target, simulate};
use slingen_oracle::{Instance, compile, reference, table_for};

/// The coefficients that the equations below may name. `K` and `L` act on rows, `M` and `V` on columns.
const KNOWN: [(&str, &str); 11] = [
    ("A", "Mat A(n,n) <NS>;"),
    ("B", "Mat B(n,m);"),
    ("D", "Mat D(n,n) <Diag>;"),
    ("E", "Mat E(m,m) <Diag>;"),
    ("J", "Mat J(n,n) <LoTri, UnitDiag>;"),
    ("K", "Mat K(n,n) <LoTri>;"),
    ("L", "Mat L(n,n) <LoTri>;"),
    ("M", "Mat M(m,m) <LoTri>;"),
    ("S", "Mat S(n,n) <LoSym, PD>;"),
    ("U", "Mat U(n,n) <UpTri>;"),
    ("V", "Mat V(m,m) <UpTri>;"),
];

/// The program for an equation whose unknowns `X`, `Y` and `Z` have the given properties.
fn program(unknowns: &[&str], equation: &str) -> String {
    let known =
        KNOWN.iter().filter(|(name, _)| equation.contains(name)).map(|(_, declaration)| declaration.to_string());
    let declare = |(name, properties): (&str, &&str)| match *properties {
        "" => format!("Mat {name} <Out>;"),
        _ => format!("Mat {name} <Out, {properties}>;"),
    };
    let unknowns = ["X", "Y", "Z"].into_iter().zip(unknowns).map(declare);
    format!("{} {equation};", Vec::from_iter(known.chain(unknowns)).join(" "))
}

/// How many algorithms partition the rows, and the columns, of each equation in a kernel.
fn family_sizes(kernel: &Kernel) -> Vec<[usize; 2]> {
    let mut database = Database::default();
    let sizes = |step: &Step<_>| {
        let Step::Do(slingen_compiler::ir::Unit { operation: Operation::Solve(equation), .. }) = step else {
            return None;
        };
        database.derive(&equation.hlac).unwrap();
        Some([Axis::Rows, Axis::Columns].map(|axis| database.family(&equation.hlac, axis).unwrap().algorithms.len()))
    };
    walk(&kernel.body).into_iter().filter_map(sizes).collect()
}

#[test]
fn the_families_are_those_of_the_literature() {
    let sizes = |unknowns: &[&str], equation| family_sizes(&compiled(&program(unknowns, equation)).1);
    assert_eq!(sizes(&["UpTri"], "X^T*X = S"), [[3, 3]]);
    assert_eq!(sizes(&["LoTri"], "X*X^T = S"), [[3, 3]]);
    assert_eq!(sizes(&["LoTri, UnitDiag", "UpTri"], "X*Y = A"), [[5, 5]]);
    // Lazy or eager along the triangle; from either end across it.
    assert_eq!(sizes(&[""], "L*X = B"), [[2, 2]]);
    // Lazy or eager, along either triangle.
    assert_eq!(sizes(&[""], "L*X + X*V = B"), [[2, 2]]);
}

/// Runs every algorithm of the outer loop, with each of the two of the loops inside it.
fn every_variant_solves(unknowns: &[&str], equation: &str) {
    let text = program(unknowns, equation);
    let (_, untuned) = compiled(&text);
    let count = family_sizes(&untuned).into_iter().flatten().max().expect("an equation");
    for (outer, inner) in (0..count).flat_map(|outer| [(outer, 0), (outer, 1)]) {
        let choice =
            Choice { variant: [Some(outer), Some(inner)], vectors: Some(1 + inner as u8), ..Choice::default() };
        let (program, kernel) =
            compile(&text, &Options { table: table_for(&untuned, |_| choice), ..Options::default() }).unwrap();
        for (target, [n, m]) in [(0, [1, 3]), (0, [14, 9]), (2, [19, 4]), (4, [9, 21])] {
            let instance = Instance::random(&program, |name| if name == "n" { n } else { m }, 0);
            let run = simulate(&program, &kernel, &instance, Target::ALL[target]);
            let context = format!("{text} with variants {outer} and {inner}, n = {n}, m = {m}");
            assert_eq!(run.outcome, Ok(()), "{context}");
            let residual = reference::residual(&program, &instance, &run.memory);
            assert!(residual.is_ok_and(|residual| residual < 1e-13), "{context}: {residual:?}");
        }
    }
}

macro_rules! solved {
    ($($name:ident: $([$($unknown:literal),+] $($equation:literal)+)+;)*) => {$(
        #[test]
        fn $name() {
            $([$($equation),+].into_iter().for_each(|equation| every_variant_solves(&[$($unknown),+], equation));)+
        }
    )*};
}

solved! {
    every_variant_of_cholesky:
        ["UpTri"] "X^T*X = S" "X*X^T = S"
        ["LoTri"] "X^T*X = S" "X*X^T = S";
    every_variant_of_lu:
        ["LoTri, UnitDiag", "UpTri"] "X*Y = A" "Y*X = A"
        ["LoTri", "UpTri, UnitDiag"] "X*Y = A"
        ["LoTri, UnitDiag", "LoTri"] "X*Y^T = A";
    every_variant_of_ldl:
        ["LoTri, UnitDiag", "Diag"] "X*Y*X^T = S" "X^T*Y*X = S"
        ["LoTri, UnitDiag", "Diag", "UpTri, UnitDiag"] "X*Y*Z = A";
    every_variant_of_triangular_solves:
        [""] "L*X = B" "U*X = B" "L^T*X = B" "U^T*X = B" "J*X = B" "X*M = B" "X*V = B" "X*M^T = B" "X*V^T = B"
        "L*X^T = B"
        ["LoTri"] "L*X = I" "X*L = K"
        ["UpSym"] "L*X*L^T = S";
    every_variant_of_sylvester:
        [""] "L*X + X*V = B" "L*X + X*M = B" "U*X + X*V = B" "U*X + X*M = B" "L^T*X + X*V^T = B";
    every_variant_of_lyapunov:
        ["UpSym"] "L*X + X*L^T = S" "U*X + X*U^T = S"
        ["LoSym"] "L*X + X*L^T = S" "L^T*X + X*L = S";
    every_variant_of_stein:
        [""] "L*X*V - 0.25*X = B" "U*X*M + X = B"
        ["Sym"] "L*X*L^T - 0.25*X = S";
    every_variant_of_equations_that_have_no_name:
        [""] "L*X*V + K*X*M^T = B" "D*X + X*V + 2*L*X*E = B" "J*X*M + X*E = B"
        ["LoTri"] "X*X = L" "L*X + X*K = J" "X*D*X^T = S" "X*X^T + X*D*X^T = S"
        ["UpTri"] "X + X^T = S" "U^T*X + X^T*U = S"
        ["UpSym"] "L*X*K^T + K*X*L^T = S";
}

#[track_caller]
fn is_refused(unknowns: &[&str], equation: &str, cause: &str) {
    let message = compile(&program(unknowns, equation), &Options::default()).map(drop).expect_err(equation);
    assert!(message.contains(cause), "{equation}: {message}");
}

#[test]
fn an_equation_without_an_algorithm_is_told_what_it_lacks() {
    is_refused(&[""], "A*X*V + U*X = B", "`A` is full; declare `Mat A <LoTri>;`");
    is_refused(&[""], "(L + U)*X*V + U*X = B", "one that is computed here is full");
    is_refused(&[""], "L*X + U*X*V = B", "the blocks of `X` each need another");
    is_refused(&[""], "L*X + X^T*U = A", "`X` stands both plain and transposed");
    is_refused(&[""], "X*X = A", "`X` is full");
    is_refused(&["LoTri", "UpTri"], "X*Y = A", "the diagonals of `X` and `Y`");
    is_refused(&["LoTri, UnitDiag", "LoTri"], "X*Y = L", "it does not determine `X` and `Y`");
    is_refused(&["LoTri"], "X*X*X = L", "neither linear in `X`");
    is_refused(&["LoTri"], "X*X + X = L", "neither linear in `X`");
    is_refused(&[""], "X^-1 + X = A", "may only be added, multiplied, scaled and transposed");
}
