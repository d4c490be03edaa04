//! slingen's kernels, built as a user's crate. Cargo decides what is out of date.

use std::collections::BTreeMap;
use std::fs;

use anyhow::{Context, Result};

use super::cargo::{Crate, NATIVE, export, path_dependency};
use super::{built, source};
use crate::contender::{Libraries, Variant};
use crate::workload::{Point, Program};

/// Another checkout of slingen to compare with, by a path that is absolute or starts in the benchmark's folder.
pub fn baseline() -> Option<String> {
    std::env::var("SLINGEN_BASELINE").ok().filter(|path| !path.is_empty())
}

/// Builds the points, and nothing else, in one variant.
pub fn build(variant: Variant, points: &[Point]) -> Result<Libraries> {
    // Each variant is a package of its own, so that none is mistaken for another. AVX2 is chosen at run time.
    let name = format!("slingen-{}", if variant == Variant::Avx2 { Variant::Default } else { variant }.name());
    let checkout =
        if variant == Variant::Baseline { baseline().context("SLINGEN_BASELINE is not set")? } else { "..".to_owned() };
    // A baseline from before block literals has no page on them, and cannot build the models with known zeros.
    let has_blocks = variant != Variant::Baseline || source(&checkout).join("docs/blocks.md").exists();
    let points = &Vec::from_iter(points.iter().copied().filter(|it| has_blocks || it.program.only_size().is_none()));
    let (code, mut dependencies) = (code(points, variant), path_dependency("slingen", &checkout));
    if variant == Variant::Nalgebra {
        dependencies += "nalgebra = { version = \"0.35\", default-features = false }\n";
        dependencies += "[features]\ndefault = [\"slingen/nalgebra\"]\n";
    }
    let kernels = Crate::contender(&name, &dependencies, &source(&checkout).join("Cargo.lock"), &code)?;
    let mut library = match variant {
        Variant::Default | Variant::Avx2 | Variant::Literal | Variant::Nalgebra => kernels.build(&built("plain"), &[]),
        Variant::Baseline => kernels.build(&built("baseline"), &[]),
        Variant::Native => kernels.build(&built("plain"), &[("RUSTFLAGS", NATIVE)]),
        Variant::NoForwarding => kernels.build(&built("plain"), &[("SLINGEN_DISABLE", "forwarding")]),
        Variant::NoFusion => kernels.build(&built("plain"), &[("SLINGEN_DISABLE", "fusion")]),
        Variant::NoTable => kernels.build(&built("plain"), &[("SLINGEN_DISABLE", "table")]),
    }?;
    if variant == Variant::Avx2 {
        // A copy is loaded apart from the original, and so chooses its own back end.
        let copy = library.with_extension("avx2");
        fs::copy(&library, &copy)?;
        library = copy;
    }
    Ok(points.iter().map(|&point| (point, library.clone())).collect())
}

/// With literal sizes, a module for each point; otherwise one for each program and element type.
fn code(points: &[Point], variant: Variant) -> String {
    let literal = |point: Point| variant == Variant::Literal || point.program.only_size().is_some();
    let has_k = |point: Point| matches!(point.program, Program::Kf | Program::KfTextbook | Program::Lstsq);
    let module = |point: Point| if literal(point) { point.id() } else { Point { n: 0, k: 0, ..point }.id() };
    let definition = |point: Point| {
        let sizes = match (literal(point), has_k(point)) {
            (true, _) => format!("[] {}, {}", point.n, point.k),
            (false, true) => "[const N: usize, const K: usize] N, K".to_owned(),
            (false, false) => "[const N: usize] N, N".to_owned(),
        };
        format!("{}!(f{}, {sizes});", point.program.name(), point.precision.bits())
    };
    let call = |point: Point| {
        let generics = match (literal(point), has_k(point)) {
            (true, _) => String::new(),
            (false, true) => format!("::<{}, {}>", point.n, point.k),
            (false, false) => format!("::<{}>", point.n),
        };
        format!("vec![{}::offer{generics}(input)]", module(point))
    };
    let modules: BTreeMap<_, _> = points.iter().map(|&point| (module(point), definition(point))).collect();
    let modules: String =
        modules.iter().map(|(name, body)| format!("mod {name} {{ use super::*; {body} }}\n")).collect();
    format!(
        "#![allow(non_snake_case, unused_imports, unused_macros)]\n\
         use bench_abi::{{Aligned, Input, Instance}};\n\
         use slingen::la;\n\
         #[path = {:?}]\nmod operands;\n\
         #[macro_use]\n#[path = {:?}]\nmod programs;\n{modules}{}",
        source(if variant == Variant::Nalgebra {
            "contenders/operands/nalgebra.rs"
        } else {
            "contenders/operands/arrays.rs"
        }),
        source("contenders/slingen.rs"),
        export(r#"format!("back end {}", slingen::backend())"#, points, call),
    )
}
