//! The command-line tool, whose path is in the variable `SLINGEN_CLI`.

use std::fs;
use std::path::Path;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn slingen(directory: &Path, arguments: &str) -> String {
    let tool = std::env::var_os("SLINGEN_CLI").expect("SLINGEN_CLI names the command-line tool");
    let output = Command::new(tool).args(arguments.split(' ')).current_dir(directory).output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_file_is_explained_and_emitted() {
    for file in fs::read_dir(Path::new(ROOT).join("programs")).unwrap() {
        let path = format!("programs/{}", file.unwrap().file_name().to_str().unwrap());
        let page = slingen(ROOT.as_ref(), &format!("explain {path} --size 8 --type f32 --backend neon"));
        assert!(page.contains(&path), "{page}");
        assert!(slingen(ROOT.as_ref(), &format!("emit {path} --name kernel")).contains("pub fn kernel"));
    }
}

#[test]
fn an_emitted_function_keeps_its_signature() {
    let code = slingen(ROOT.as_ref(), "emit programs/cholesky.la --size n=3 --type f64");
    let code: String = code.split_whitespace().collect();
    assert!(code.contains("pubfncholesky(S:&[[f64;3];3],U:&mut[[f64;3];3]"), "{code}");
}

#[test]
fn every_entry_of_the_table_is_in_force() {
    let package = Path::new(env!("CARGO_TARGET_TMPDIR")).join("entries-of-0.1.0");
    fs::create_dir_all(&package).unwrap();
    fs::write(package.join("Cargo.toml"), "[workspace]").unwrap();
    let emit = |program: &str, table: &str| {
        fs::write(package.join("program.la"), program).unwrap();
        fs::write(package.join("slingen-tuning.toml"), table).unwrap();
        slingen(&package, "emit program.la")
    };
    let table = include_str!("../../slingen-tuning.toml");
    assert!(emit("A*B", table) == emit("A*B", table), "the emitted code is not deterministic");
    let entries = Vec::from_iter(table.lines().filter_map(|line| line.split_once("}, # ")));
    assert_eq!(entries.len(), 17);
    for (entry, program) in entries {
        let without = table.replace(&format!("{entry}}},"), "");
        assert!(emit(program, table) != emit(program, &without), "this entry is ignored: {entry}");
    }
}
