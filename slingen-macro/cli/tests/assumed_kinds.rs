//! The command sees no Rust types, so it takes the likeliest reading of a program, and says so.

use std::path::Path;
use std::process::Command;

#[test]
fn emit_says_which_kinds_it_assumes() {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("step.rs");
    std::fs::write(&file, "fn step() { la! { x += v*dt; x - mu as Vector3<f64> } }").unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_slingen")).arg("emit").arg(&file).output().unwrap();
    let [code, warning] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(warning.contains("this assumes `Sca dt; Vec mu;`"), "{warning}");
    assert!(code.contains("dt: T,") && code.contains("mu: &[T; N],"), "{code}");
}
