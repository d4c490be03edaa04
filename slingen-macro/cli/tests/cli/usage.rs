//! Messages and exit codes.

use crate::{CHOLESKY, assert_says, package, slingen, stderr, stdout};
use std::fs;

#[test]
fn a_mistake_is_shown_in_its_source() {
    let files =
        [("p.la", "Mat A(2,3);\nC = A*A;\n"), ("src/lib.rs", "fn é() {\n    la! { Mat L <Lotri>; x = L*y; }\n}")];
    let root = package("mistake", &files);
    for command in ["explain", "emit", "tune"] {
        assert_says(&stderr(slingen(&root, &format!("{command} p.la")), 1), &["p.la:2:", "2 | C = A*A;"]);
        let rust = stderr(slingen(&root, &format!("{command} src/lib.rs")), 1);
        assert_says(&rust, &["src/lib.rs:2:18", "`LoTri`", "^^^^^"]);
    }
}

#[test]
fn wrong_usage_exits_with_2_and_other_failures_with_1() {
    let files = [
        ("p.la", CHOLESKY),
        ("sum.la", "z = x + y;"),
        ("fixed.la", "Vec x(3); 2*x"),
        ("index.la", "A(k,k)"),
        ("slice.la", "Vec x(n); x(3)"),
    ];
    let root = package("usage", &files);
    let foreign = if cfg!(target_arch = "x86_64") { "tune p.la -s 8 -b neon" } else { "tune p.la -s 8 -b avx2" };
    for (arguments, code, message) in [
        ("", 2, "Usage: slingen <COMMAND>"),
        ("explain p.la --size n=big", 2, "`big` is not a size"),
        ("explain p.la --type f16", 2, "f32, f64"),
        ("emit p.la --name fn", 2, "not a Rust identifier"),
        ("explain missing.la", 1, "cannot read `missing.la`"),
        ("explain src/lib.rs", 1, "there is no `la!`"),
        ("explain p.la --size n=4 --size q=5", 2, "no size is called `q`; write one of n, or a number alone"),
        ("explain p.la --size q=5", 2, "no size is called `q`"),
        ("emit p.la --size nn=5", 2, "did you mean `n`?"),
        ("tune p.la --size q=5", 2, "no size is called `q`"),
        ("explain fixed.la --size n=5", 2, "leave `--size` out"),
        ("explain p.la --size 4 --size 5", 2, "twice without a name"),
        ("explain index.la --size k=1,2", 2, "takes one value"),
        ("emit index.la --size k=1", 2, "takes as a parameter"),
        ("emit p.la --size n=4,5", 2, "one value for a size"),
        ("emit p.la -o ./p.la", 2, "is the input"),
        ("tune p.la", 2, "`--size n=28`"),
        ("explain p.la --size n=4 --size n=5", 2, "given twice"),
        ("tune p.la --size 5000", 2, "too large to tune"),
        (foreign, 2, "this processor cannot run"),
        ("explain slice.la --size n=2", 1, "with n = 2"),
        ("emit p.la -o nowhere/p.rs", 1, "cannot write `nowhere/p.rs`"),
        ("tune sum.la --size 8", 1, "nothing to tune"),
        ("tune p.la --size 8 --table nowhere/t.toml", 1, "cannot write `nowhere/t.toml`"),
    ] {
        assert_says(&stderr(slingen(&root, arguments), code), &[message]);
    }
    assert_says(&stdout(slingen(&root, "tune --help")), &["slingen tune --size n=28"]);
}

#[test]
fn a_malformed_table_stops_every_command_and_is_left_alone() {
    let table = "version = 1\nentries = [\n    { form = 3 },\n]\n";
    let root = package("malformed", &[("p.la", CHOLESKY), ("slingen-tuning.toml", table)]);
    for command in ["explain", "emit", "tune"] {
        let message = stderr(slingen(&root, &format!("{command} p.la --size n=8")), 1);
        assert_says(&message, &["slingen-tuning.toml:3:14", "expected text in quotes"]);
    }
    assert_eq!(fs::read_to_string(root.join("slingen-tuning.toml")).unwrap(), table);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_does_not_change_the_status() {
    let root = package("full", &[("p.la", CHOLESKY)]);
    let full = || fs::File::options().write(true).open("/dev/full").unwrap();
    for (arguments, code) in [("explain p.la", 1), ("emit missing.la", 1), ("explain p.la --size q=5", 2)] {
        let status = crate::command(&root, arguments).stdout(full()).stderr(full()).status().unwrap();
        assert_eq!(status.code(), Some(code), "{arguments}");
    }
}
