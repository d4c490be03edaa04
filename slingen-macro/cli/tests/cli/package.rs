//! The tests that run cargo, in packages that depend on this checkout.

use crate::{CHOLESKY, assert_says, package, slingen, stderr, stdout};
use slingen_compiler::tuning::Document;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub fn user(name: &str, files: &[(&str, &str)]) -> PathBuf {
    let (root, checkout) = (package(name, files), Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."));
    let manifest = format!(
        "[package]\nname = {name:?}\nedition = \"2024\"\n[workspace]\n\
         [dependencies]\nslingen = {{ path = {checkout:?} }}\n[profile.dev]\ndebug = false\n"
    );
    fs::write(root.join("Cargo.toml"), manifest).unwrap();
    fs::copy(checkout.join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
    root
}

pub fn cargo_command(root: &Path, action: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([action, "--color=never"]).current_dir(root).env_remove("SLINGEN_DISABLE");
    cargo.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cli-target"));
    cargo
}

fn cargo(root: &Path, action: &str, disabled: &str) -> Output {
    cargo_command(root, action).env("SLINGEN_DISABLE", disabled).output().unwrap()
}

#[test]
fn emitted_functions_compile_without_warnings_and_are_right() {
    let main = "
        #![deny(warnings)]
        #![forbid(unsafe_code, non_snake_case, unreachable_pub, unused_parens, clippy::float_cmp)]
        mod cholesky;
        mod gate;
        mod mixed;
        fn main() {
            let mut factor = [[f64::NAN; 2]; 2];
            cholesky::cholesky(&[[4.0, 2.0], [f64::NAN, 2.0]], &mut factor).unwrap();
            let error = cholesky::cholesky(&[[-1.0f32]], &mut [[0.0]]).unwrap_err();
            let (mut state, mut count) = ([1.0, 2.0], 0.0);
            let value = mixed::step(&[1, 0], &mut state, 10.0, &mut count, 1).unwrap();
            println!(\"{factor:?} {:?} {state:?} {count} {value:?}\", error.kind());
            for (is_on, k) in [(true, 1), (true, 2), (false, 1)] {
                let mut x = [1.0, 8.0];
                println!(\"{:?} {x:?}\", gate::gate(&mut x, is_on, k));
            }
        }";
    let mixed = "Mat T(n,n) <Perm>; Vec self.x(n); Sca dt, count;
                 self.x = dt*T*self.x; count = self.x(k); (self.x^T*self.x, self.x*self.x^T)";
    let gate = "fn is_large(v, i) { Vec t(N); t = v; i < N && t(i) > 2 }
                Vec x;
                let was_large = is_on && is_large(x, k);
                while was_large && is_large(x, k) { x = x/2; }
                was_large";
    let files = [("cholesky.la", CHOLESKY), ("mixed.la", mixed), ("gate.la", gate), ("src/main.rs", main)];
    let root = user("emitted", &files);
    stdout(slingen(&root, "emit gate.la -o src/gate.rs"));
    fs::write(root.join("src/cholesky.rs"), stdout(slingen(&root, "emit cholesky.la"))).unwrap();
    stdout(slingen(&root, "emit mixed.la --name step --size n=2 --type f32 -o src/mixed.rs"));
    assert_eq!(
        stdout(cargo(&root, "run", "")),
        "[[2.0, 1.0], [0.0, 1.0]] NotPositiveDefinite [20.0, 10.0] 10 (500.0, [[400.0, 200.0], [200.0, 100.0]])\n\
         Ok(true) [0.25, 2.0]\nOk(false) [1.0, 8.0]\nOk(false) [1.0, 8.0]\n"
    );
    let mut clippy = cargo_command(&root, "clippy");
    clippy.args(["--message-format=short", "--", "-Wclippy::pedantic", "-Wclippy::nursery", "-Wclippy::restriction"]);
    let messages = stderr(clippy.output().unwrap(), 101);
    assert!(messages.contains("src/main.rs:"), "{messages}");
    assert!(!messages.contains("src/cholesky.rs:") && !messages.contains("src/mixed.rs:"), "{messages}");
}

#[test]
fn tuning_a_crate_writes_a_table_and_whatever_changes_it_rebuilds() {
    let code = "#![allow(non_snake_case)]
                pub fn update<const N: usize>(A: &[[f64; N]; N], C: &mut [[f64; N]; N]) { slingen::la! { C += A*A; } }";
    let root = user("tuned", &[("src/lib.rs", code)]);
    let table = root.join("slingen-tuning.toml");
    let rebuilds = |disabled: &str| stderr(cargo(&root, "check", disabled), 0).contains("Checking tuned");
    assert!(rebuilds("") && !rebuilds(""));

    let tune = "tune --size n=12 --type f64 --backend portable";
    let tune = if cfg!(target_arch = "x86_64") { tune } else { tune.trim_end_matches("--backend portable") };
    let report = stdout(slingen(&root, tune));
    assert_says(&report, &["src/lib.rs:2", "C = A*B n = 12 f64", "of 1 cases beat the default"]);
    let entries = Document::read(&table).unwrap().entries;
    assert_eq!(entries.is_empty(), report.contains("the default stays"));
    assert!(rebuilds("") && !rebuilds(""));

    let other = "{ form = \"Q*R = A\", type = \"f32\", backend = \"neon\", sizes = [5, 9], unroll = 0 }";
    fs::write(&table, format!("version = 1\nentries = [\n# Mine.\n{other}\n]")).unwrap();
    assert!(rebuilds("") && rebuilds("fusion") && !rebuilds("fusion"));
    stdout(slingen(&root, tune));
    assert_says(&fs::read_to_string(&table).unwrap(), &[&format!("# Mine. {other}")]);

    fs::write(&table, "# From the future.\nversion = 2\n").unwrap();
    assert_says(&stderr(cargo(&root, "check", "fusion"), 101), &["slingen-tuning.toml:2:11", "newer"]);
}
