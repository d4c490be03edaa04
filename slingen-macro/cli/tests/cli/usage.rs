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
    let files = [("p.la", CHOLESKY), ("sum.la", "z = x + y;"), ("fixed.la", "Vec x(3); 2*x"), ("index.la", "A(k,k)")];
    let root = package("usage", &files);
    for (arguments, code, message) in [
        ("", 2, "Usage: slingen <COMMAND>"),
        ("explain p.la --size n=big", 2, "`big` is not a size"),
        ("explain p.la --type f16", 2, "f32, f64"),
        ("emit p.la --name fn", 2, "not a Rust identifier"),
        ("explain missing.la", 1, "cannot read `missing.la`"),
        ("explain src/lib.rs", 1, "there is no `la!`"),
        ("explain p.la --size n=4 --size q=5", 1, "no size is called `q`; write one of n, or a number alone"),
        ("explain p.la --size q=5", 1, "no size is called `q`"),
        ("emit p.la --size nn=5", 1, "did you mean `n`?"),
        ("tune p.la --size q=5", 1, "no size is called `q`"),
        ("explain fixed.la --size n=5", 1, "leave `--size` out"),
        ("explain p.la --size 4 --size 5", 1, "twice without a name"),
        ("explain index.la --size k=1,2", 1, "takes one value"),
        ("emit index.la --size k=1", 1, "takes as a parameter"),
        ("emit p.la --size n=4,5", 1, "one value for a size"),
        ("emit p.la -o ./p.la", 1, "is the input"),
        ("tune p.la", 1, "`--size n=28`"),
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
