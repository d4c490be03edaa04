//! `slingen explain` against the kernel that rustc builds, as its unoptimized LLVM IR shows it. Nothing runs, so the
//! processor need not have the back end.
#![cfg(target_arch = "x86_64")]

use crate::package::{cargo_command, user};
use crate::{slingen, stdout};
use std::fs;

/// A program on `A`, `B` and `C`, which are `n` × `n`.
struct Case {
    program: &'static str,
    element: &'static str,
    n: usize,
}

#[derive(Debug, PartialEq)]
struct Facts {
    /// The back end whose code runs.
    backend: String,
    /// The lanes of the widest tile.
    lanes: usize,
    scratch_bytes: usize,
    /// Whether the loop over a product's blocks of rows is unrolled.
    is_unrolled: Option<bool>,
    is_blocked_for_cache: bool,
}

const PRODUCT: &str = "C = A*B;";
const CHOLESKY: &str = "C^T*C = A;";

/// Two of these must not apply: at 8 `f32` runs the code of AVX2, and at 521 a product is blocked for the cache.
const TABLE: &str = "version = 1\nentries = [
    { form = 'C = A*B', type = 'f64', backend = 'avx512', sizes = [4, 32], vectors = 1, unroll = 4 },
    { form = 'C = A*B', type = 'f32', backend = 'avx512', sizes = [8, 8], unroll = 0 },
    { form = 'C = A*B', type = 'f32', backend = 'avx512', sizes = [40, 40], narrow = true, vectors = 3 },
    { form = 'C = A*B', type = 'f64', backend = 'avx512', sizes = [500, 600], vectors = 1 },\n]";

/// The text between the first `start` and the next `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

fn explained(page: &str, backend: &str, case: &Case) -> Facts {
    let page = Vec::from_iter(page.split_whitespace()).join(" ");
    let words = Vec::from_iter(page.split(' '));
    let number = |word: &str| word.replace(',', "").parse::<usize>().unwrap();
    let tile = |words: &[&str]| match *words {
        [count, "register" | "registers", "of", lanes, "lanes", "and", "1", "of", end] => {
            Some(number(count) * number(lanes) + number(end))
        }
        [count, "register" | "registers", "of", lanes, "lanes", ..] => Some(number(count) * number(lanes)),
        _ => None,
    };
    let unroll =
        words.windows(2).filter(|pair| matches!(pair[1], "block" | "blocks")).find_map(|it| it[0].parse().ok());
    let is_blocked_for_cache = page.contains("with blocks for the cache");
    Facts {
        backend: between(&page, "the table entries of ", ".").unwrap_or(backend).to_owned(),
        lanes: words.windows(9).filter_map(tile).max().unwrap(),
        scratch_bytes: number(between(&page, "needs ", " byte").unwrap()),
        is_unrolled: case.shows_unrolling().then(|| Some(case.n / 4) <= unroll),
        is_blocked_for_cache,
    }
}

fn built(ir: &str, case: &Case) -> Facts {
    // Each function comes after a comment with its name.
    let functions = ir.split("\n}\n").filter_map(|text| text.split_once("\n; Function Attrs"));
    let functions = Vec::from_iter(functions.map(|(head, body)| (head.lines().last().unwrap_or_default(), body)));
    let named = |part: &'static str| functions.iter().filter(move |(name, _)| name.contains(part));
    let (entry, frame) = named("::with_stack::<").next().unwrap();
    let lanes = |name: &str| {
        // `Halves` holds sums, and is no part of the row.
        let registers = name.split_once("::run::<").unwrap().1.split("Halves").next().unwrap().split("::F").skip(1);
        let lanes =
            registers.map(|name| name["64x".len()..].split(|mark: char| !mark.is_ascii_digit()).next().unwrap());
        lanes.map(|lanes| lanes.parse::<usize>().unwrap()).sum::<usize>().max(4)
    };
    let buffers = frame.lines().filter(|line| line.starts_with("  %m")).filter_map(|it| between(it, "alloca [", " x"));
    let calls = |body: &str| body.matches("; call slingen_runtime::loops::call::<").count();
    Facts {
        backend: between(entry, "simd::", ",").unwrap().rsplit("::").next().unwrap().to_lowercase(),
        lanes: named(">::run::<").filter(|it| it.0.contains("loops::Block<")).map(|it| lanes(it.0)).max().unwrap(),
        scratch_bytes: buffers.map(|bytes| bytes.parse::<usize>().unwrap()).sum(),
        is_unrolled: case.shows_unrolling().then(|| named("equal_blocks::<").all(|(_, body)| calls(body) > 1)),
        // Only such a product has a loop of this type.
        is_blocked_for_cache: case.program == PRODUCT && named("Steps<isize>").next().is_some(),
    }
}

impl Case {
    fn shows_unrolling(&self) -> bool {
        self.program == PRODUCT && self.n > 4 && self.n.is_multiple_of(4)
    }

    fn check(&self, backend: &str, features: &str) {
        let Self { program, element, n } = self;
        let code = format!(
            "#![allow(non_snake_case, unused)]\ntype M = [[{element}; {n}]; {n}];
             pub fn run(A: &M, B: &M, C: &mut M) {{ slingen::la! {{ {program} }} }}"
        );
        let root = user(&format!("built-{backend}"), &[("src/lib.rs", &code), ("slingen-tuning.toml", TABLE)]);
        if backend == "portable" {
            let manifest = fs::read_to_string(root.join("Cargo.toml")).unwrap();
            fs::write(root.join("Cargo.toml"), manifest.replace("{ path", "{ default-features = false, path")).unwrap();
        }
        // With `--target` the flags spare the macro. Level 1 has all of the code, and rustc inlines none of it.
        let mut cargo = cargo_command(&root, "rustc");
        cargo.env("RUSTFLAGS", features).args(["--target", &host(), "--", "-Copt-level=1", "-Cno-prepopulate-passes"]);
        cargo.args(["-Csymbol-mangling-version=v0", "-Ccodegen-units=1", "-Cdebug-assertions=off"]);
        stdout(cargo.arg(format!("--emit=llvm-ir={}", root.join("kernel.ll").display())).output().unwrap());
        let page =
            stdout(slingen(&root, &format!("explain src/lib.rs --size {n} --type {element} --backend {backend}")));
        let ir = fs::read_to_string(root.join("kernel.ll")).unwrap();
        assert_eq!(explained(&page, backend, self), built(&ir, self), "{page}");
    }
}

fn host() -> String {
    between(&stdout(std::process::Command::new("rustc").arg("-vV").output().unwrap()), "host: ", "\n").unwrap().into()
}

#[test]
fn explain_describes_the_kernel_for_avx512() {
    for (program, element, n) in [
        (CHOLESKY, "f32", 6),
        (CHOLESKY, "f64", 7),
        (CHOLESKY, "f64", 36),
        (PRODUCT, "f32", 8),
        (PRODUCT, "f64", 16),
        (PRODUCT, "f32", 40),
        (PRODUCT, "f64", 36),
        (PRODUCT, "f64", 521),
        ("Mat A(n,n), C(n,n); C = A*B*C;", "f32", 20),
        ("C = A^-1*B;", "f64", 8),
    ] {
        Case { program, element, n }.check("avx512", "-Ctarget-feature=+avx512f,+avx512vl,+avx512dq");
    }
}

#[test]
fn explain_describes_the_portable_kernel() {
    for (program, element, n) in [(PRODUCT, "f64", 8), ("Mat A(n,n), C(n,n); C = A*B*C;", "f64", 64)] {
        Case { program, element, n }.check("portable", "");
    }
}
