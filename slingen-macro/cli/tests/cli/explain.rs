//! `slingen explain`. The back end is one that the shipped table is silent on.

use crate::{CHOLESKY, assert_says, package, slingen, stdout};

fn explain(name: &str, program: &str, options: &str) -> String {
    stdout(slingen(&package(name, &[("p.la", program)]), &format!("explain p.la --backend avx {options}")))
}

#[test]
fn it_derives_cholesky_in_the_users_names() {
    assert_says(
        &explain("cholesky", CHOLESKY, "--size n=28"),
        &[
            "R_TL^T*R_TR = S_TR for R_TR",
            "R_BR^T*R_BR = S_BR - R_TR^T*R_TR for R_BR",
            "3 loop invariants",
            "invariant: R_TL and R_TR are final S_BR - R_TR^T*R_TR is formed",
            "solve R_11^T*R_12 = S_12 - R_01^T*R_02 for R_12",
            "W_22 := W_22 - R_12^T*R_12",
            "The cost model's penalties are",
        ],
    );
}

#[test]
fn what_runs_transposed_or_packed_reads_as_it_was_written() {
    let solve = explain("vector", "Mat U <UpTri>; Vec x <Out>; U^T*x = b;", "");
    assert_says(&solve, &["U_BR^T*x_B = b_B - U_TR^T*x_T for x_B", "of rows, from the top"]);
    let lyapunov = explain("lyapunov", "Mat L <LoTri>; Mat S <LoSym>; Mat X <Out, LoSym>; L*X + X*L^T = S;", "");
    assert_says(&lyapunov, &["L_BR*X_BL + X_BL*L_TL^T = S_BL - L_BL*X_TL for X_BL"]);
}

#[test]
fn it_shows_what_known_zeros_save() {
    // Two flops for each element of the upper half, where a dense product takes 19 for each of all ten.
    let page = explain("zeros", "x = [I, tau*I; 0, I]*x;", "--size 10");
    assert_says(&page, &["It does 10 flops", "Known zeros and ones save 20", "on dense matrices it would do 2"]);
    assert!(!explain("dense", "x = A*x;", "--size 10").contains("Known zeros"));
}

#[test]
fn it_shows_the_order_that_the_sizes_choose() {
    let program = "Mat A(m,n), B(n,m), C(m,n); X = A*B*C;";
    for (sizes, first_step) in [("--size m=36 --size n=3", "1. T1 := B*C"), ("--size m=3 --size n=36", "1. T1 := A*B")]
    {
        assert_says(&explain("orders", program, sizes), &[first_step, "It does 1,179 flops, and needs 384 bytes"]);
    }
}

#[test]
fn it_counts_one_path_through_branches_and_loops() {
    // A sum of vectors has 10 flops, and a product with a matrix 190.
    for (program, options, flops) in [
        ("while alpha > 0 { x = x + y; }", "", 10),
        ("if alpha > 0 { x = x + y; } else { x = A*y; }", "", 10),
        ("if !(alpha > 0) { x = x + y; } else { x = A*y; }", "", 190),
        ("for i in 0..3 { if alpha > 0 { x = A*y; break; } x = x + y; }", "", 30),
        ("for i in 0..3 { if i < k { x = x + y; } }", "--size k=2", 20),
        ("if is_on { x = x + y; } else { x = A*y; }", "--size is_on=1", 10),
        ("if is_on { x = x + y; } else { x = A*y; }", "--size is_on=0", 190),
    ] {
        let page = explain("paths", program, &format!("--size 10 {options}"));
        assert_says(&page, &[&format!("It does {flops} flops")]);
    }
}

#[test]
fn it_shows_branches_and_derives_the_equations_of_a_function() {
    let program = "fn root(S) { let R; R^T*R = S; R } while alpha > 1 { if is_on { A = root(A); } alpha -= 1; }";
    assert_says(&explain("branches", program, ""), &["if is_on", "break", "3 loop invariants"]);
}

#[test]
fn flops_are_those_of_the_textbooks() {
    for (program, flops) in [
        // n³/3 + n²/2 + n/6
        (CHOLESKY, "385"),
        // n²(2n - 1)
        ("C = A*B;", "1,900"),
        // 2n(2n - 1): no product of matrices
        ("y = A*B*x;", "380"),
        // n(n + 1)/2 (2n - 1)
        ("Mat C <Out, UpSym>; C = A^T*A;", "1,045"),
        // 2n³ + n²
        ("Mat L <LoTri>; Mat U <UpTri>; Mat X <Out>; L*X + X*U = C;", "2,100"),
        ("Vec x(n), y(n); for i in 0..n { y(0:i) = x(0:i) + y(0:i); }", "45"),
    ] {
        assert_says(&explain("flops", program, "--size 10"), &[&format!("It does {flops} flops")]);
    }
}

#[test]
fn a_variable_gives_its_value_to_no_size() {
    assert_says(&explain("variable", "Vec x(n); x(k)", "--size k=3"), &["n = 16, k = 3"]);
}

#[test]
fn scratch_holds_the_temporary_with_padded_rows() {
    assert_says(&explain("scratch", "C = A*B;", "--size 20"), &["needs 0 bytes"]);
    assert_says(&explain("scratch", "D = A*B*C;", "--size 20"), &["needs 5,120 bytes"]);
}

#[test]
fn the_bottleneck_follows_the_program_and_the_size() {
    assert_says(&explain("bound", CHOLESKY, "--size 5"), &["Bottleneck: divisions and roots"]);
    assert_says(&explain("bound", CHOLESKY, "--size 100"), &["Bottleneck: FMAs"]);
    assert_says(&explain("bound", "D = A + B + C;", "--size 100"), &["Bottleneck: loads"]);
    assert_says(&explain("bound", "C = A*B;", "--size 2000000000"), &["too much to count"]);
}

#[test]
fn it_tells_tiny_programs_and_batches_from_tiles() {
    assert_says(&explain("tiny", CHOLESKY, "--size 3"), &["inlined into its caller", "Element by element"]);
    let is_inlined = |code: &str, size: u32| explain("tiled", code, &format!("--size {size}")).contains("inlined into");
    for (code, largest) in
        [("Vec x(n); y = A*x;", 4), (CHOLESKY, 3), ("C = A*B;", 3), ("E = A*B + B*C + C*D + D*A;", 2)]
    {
        assert!(is_inlined(code, largest) && !is_inlined(code, largest + 1), "{code}");
    }
    let code = "fn f() { la_each! { for cell in cells { cell.x = cell.A^-1*cell.b; } } }";
    let root = package("batch", &[("src/lib.rs", code)]);
    let page = |size: i64| stdout(slingen(&root, &format!("explain src/lib.rs --backend avx2 --size {size}")));
    assert_says(&page(4), &["It runs 8 problems at once", "Element by element"]);
    assert_says(&page(6), &["It runs 4 problems at once"]);
    assert_says(&page(20), &["one problem at a time", "Bottleneck"]);
}

#[test]
fn it_names_the_entry_that_chose_and_one_that_is_void() {
    let key = "form = 'X^T*X = B, X: U', type = 'f64', backend = 'avx', sizes = [20, 30]";
    let table = format!("version = 1\nentries = [\n{{ {key}, variant = 'odd' }},\n{{ {key}, variant = 'solve TL' }}]");
    let root = package("entry", &[("p.la", CHOLESKY), ("slingen-tuning.toml", &table)]);
    let page = |size: i64| stdout(slingen(&root, &format!("explain p.la --backend avx --size n={size}")));
    assert_says(&page(28), &["Chosen: variant 1. It is named in", "slingen-tuning.toml, line 4", "line 3 is ignored"]);
    assert!(!page(31).contains("slingen-tuning.toml, line 4"));
}

#[test]
fn it_explains_each_call_in_a_rust_file() {
    let code =
        "// la! { not this }\nfn f() {\n    la! { self.x += G*z; }\n    assert!(slingen::try_la!(A^-1*b).is_ok());\n}";
    let page = stdout(slingen(&package("rust", &[("src/lib.rs", code)]), "explain src/lib.rs"));
    assert_says(&page, &["src/lib.rs:3", "self.x += G*z", "src/lib.rs:4", "partial pivoting"]);
    assert_eq!(page.matches("After rewriting").count(), 2);
}

#[test]
fn it_reports_every_entry_that_no_step_can_use() {
    let entries = [
        "form = 'X^T*X = B, X: U', variant = 'solve TL'",
        "form = 'U^T*U = S'",
        "form = 'X^T*X = B, X: Up'",
        "form = 'X^T*X = B, X: U', variant = 'lazy'",
        "form = 'C = A*B', variant = 'lazy'",
        "form = 'L*X = B'",
    ];
    let page = |entries: &[&str]| {
        // No entry is for the size, the type or the back end of the page.
        let line = |entry: &&str| format!("{{ {entry}, type = 'f32', backend = 'neon', sizes = 99 }},\n");
        let table = format!("version = 1\nentries = [\n{}]", String::from_iter(entries.iter().map(line)));
        let root = package("unused", &[("p.la", CHOLESKY), ("slingen-tuning.toml", &table)]);
        stdout(slingen(&root, "explain p.la --backend avx"))
    };
    assert_says(
        &page(&entries),
        &[
            "line 4 is ignored: the compiler has no form `U^T*U = S`.",
            "line 5 is ignored: the compiler has no form `X^T*X = B, X: Up`. Did you mean `X^T*X = B, X: U`?",
            "line 6 is ignored: `X^T*X = B, X: U` has no variant \"lazy\", only \"solve TL\", ",
            "line 7 is ignored: `C = A*B` has no variants",
            "can only serve other programs: L*X = B",
        ],
    );
    assert!(!page(&entries[..1]).contains("Unused"));
}

#[test]
fn a_name_is_the_same_composed_and_decomposed() {
    // The Ohm sign, U+2126, is another spelling of the Greek letter.
    let mixed = "Vec x(n\u{303}); let y\u{302} = \u{2126}*x; z = \u{177} + \u{3A9}*x;";
    let composed = "Vec x(\u{F1}); let \u{177} = \u{3A9}*x; z = \u{177} + \u{3A9}*x;";
    let run = |program: &str, arguments: &str| {
        let code = format!("fn f() {{ la! {{ {program} }} }}");
        stdout(slingen(&package("nfc", &[("p.la", program), ("src/lib.rs", &code)]), arguments))
    };
    for arguments in ["explain p.la --size n\u{303}=5", "explain src/lib.rs --size \u{F1}=5", "emit p.la"] {
        assert_eq!(run(mixed, arguments), run(composed, arguments), "{arguments}");
    }
}
