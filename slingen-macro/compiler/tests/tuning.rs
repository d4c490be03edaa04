//! The tuning table: its files, and what it does to the generated code.

use proptest::prelude::*;
use slingen_compiler::ir::{Step, Unit, walk};
use slingen_compiler::synthesize::Database;
use slingen_compiler::tuning::{Backend, Choice, Document, Element, Entry, FILE_NAME, Files, Form, Rule, shipped};
use slingen_compiler::{Options, check, emit, lower};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const SAMPLE: &str = include_str!("tables/version-1.toml");
const CHOLESKY: &str = "U^T*U = S;";
const KEY: &str = r#"form = "X^T*X = B, X: U", type = "f64", backend = "avx2""#;

fn parse(text: &str) -> Document {
    Document::parse("t", text.as_bytes()).unwrap()
}

fn table(fields: &str) -> String {
    format!("version = 1\nentries = [\n{{ {fields} }},\n]")
}

fn expansion(program: &str, text: &str) -> String {
    let options = Options { table: parse(text).entries.into_iter().collect(), ..Options::default() };
    emit::kernel(&lower(&check::check_text(program).unwrap(), &options).unwrap(), emit::OptLevel::Optimized).to_string()
}

/// The form of the program's equation, and the names of its variants.
fn variants(program: &str) -> (String, Vec<String>) {
    let plan = lower(&check::check_text(program).unwrap(), &Options::default()).unwrap();
    let found = plan.body.iter().find_map(|step| {
        let Step::Do(unit) = step else { return None };
        let family = Database::default().outer_family(&unit.operation, &plan.names.buffers)?;
        let mut names: Vec<String> = (0..family.algorithms.len()).map(|at| family.name(at)).collect();
        names.sort();
        Some((unit.form.as_ref()?.to_string(), names))
    });
    found.unwrap()
}

#[test]
fn version_1_reads_and_writes_back() {
    let document = parse(SAMPLE);
    let last = &document.entries[2];
    let choice = Choice { variant: [None, Some(1)], ..Choice::default() };
    assert_eq!(last.rule, Rule { element: Element::F64, backend: Backend::Avx2, sizes: 21..=40, choice });
    assert_eq!((last.variant.as_deref(), last.origin.as_ref().unwrap().line), (Some("solve TL"), 8));
    assert_eq!(document.to_string(), SAMPLE);
}

#[test]
fn the_shipped_table_parses() {
    let text = include_str!("../tuning.toml");
    assert_eq!(parse(text).to_string(), text);
    assert_eq!(shipped().len(), text.matches("{ form").count());
}

#[test]
fn released_forms_and_variants_keep_their_names() {
    let has = |program, form: &str, names: &[&str]| {
        assert_eq!(variants(program), (form.to_owned(), names.iter().map(|name| name.to_string()).collect()));
    };
    has(CHOLESKY, "X^T*X = B, X: U", &["solve TL", "solve TL TR", "solve TL TR, update BR"]);
    has("Mat L <LoTri>; X = L^-1*B;", "L*X = B", &["eager", "lazy"]);
    has("Mat L <LoTri>; Mat U <UpTri>; Mat X <Out>; L*X + X*U = C;", "L*X + X*U = B", &["eager", "lazy"]);
    let lu = ["solve TL", "solve TL BL", "solve TL TR", "solve TL TR BL", "solve TL TR BL, update BR"];
    has("Mat L <Out, LoTri, UnitDiag>; Mat U <Out, UpTri>; L*U = A;", "X*Y = B, X: L1, Y: U", &lu);
}

#[test]
fn the_compilers_forms_are_canonical_and_misspelled_ones_are_not() {
    let program = "Mat L <LoTri>; Mat K <LoTri, UnitDiag>; Mat U <UpTri>; Mat S <PD>; Mat D <Diag>; Mat X, Y <Out>;
        Mat Z <Out, LoSym>; Mat M <Out, LoTri, UnitDiag>; Mat E <Out, Diag>; Mat G <Out, Sym>;
        L*X*U - X = C; D*Y + Y*K^T = C; L*Z + Z*L^T = S; M*E*M^T = S; G = A*A^T;
        (S^-1*b, A^-1*B, B*L^-1, U^-1, lstsq(A, b), A*b, A*B)";
    let plan = lower(&check::check_text(program).unwrap(), &Options::default()).unwrap();
    let form = |step: &Step<Unit<_>>| if let Step::Do(unit) = step { unit.form.clone() } else { None };
    let forms = BTreeSet::from_iter(walk(&plan.body).into_iter().filter_map(form));
    assert!(Form::FIXED.iter().all(|fixed| forms.contains(&Form::new(fixed))), "{forms:?}");
    for form in forms.iter().chain(shipped().iter().map(|entry| &entry.form)) {
        assert!(form.is_canonical(), "{form}");
    }
    for form in ["", "cholesky", "C = B*A", "U^T*U = S", "U^T*U = B", "X*U + L*X = B", "L*X = B, X: UpTri", "L^T*X = B"]
    {
        assert!(!Form::new(form).is_canonical(), "{form}");
    }
}

#[test]
fn no_two_variants_share_a_name() {
    for program in [
        "Mat L <LoTri>; Mat X <Out, Sym>; Mat S <Sym>; L*X + X*L^T = S;",
        "Mat L <LoTri>; Mat X <Out, Sym>; Mat S <Sym>; L*X*L^T - X = S;",
        "Mat L <LoTri>; Mat X <Out, LoTri>; X = L^-1;",
    ] {
        let (_, names) = variants(program);
        assert!(names.len() > 1 && names.windows(2).all(|pair| pair[0] != pair[1]), "{names:?}");
    }
}

#[test]
fn each_setting_changes_the_expansion() {
    let settings =
        ["variant = 'solve TL'", "variant = 'solve TL', inner = 'eager'", "vectors = 1", "narrow = true", "unroll = 0"];
    let mut seen = vec![expansion(CHOLESKY, "")];
    for setting in settings {
        let text = table(&format!("{KEY}, sizes = [8, 40], {setting}"));
        let tuned = expansion(CHOLESKY, &text);
        assert!(!seen.contains(&tuned), "{setting}");
        assert_eq!(tuned, expansion(CHOLESKY, &text), "the expansion is not deterministic");
        seen.push(tuned);
    }
}

#[test]
fn an_entry_goes_by_the_form_and_not_by_names() {
    let (program, text) =
        ("R^T*R = Gram;", table(&format!("{}, sizes = 28, vectors = 1", KEY.replace(" = B, X: ", "=B,X:"))));
    assert_ne!(expansion(program, &text), expansion(program, ""));
}

#[test]
fn an_entry_that_cannot_apply_is_harmless() {
    let program = "Mat S(12,12); U^T*U = S;";
    for fields in [
        format!("{KEY}, sizes = [13, 40], vectors = 1"),
        format!("{KEY}, sizes = 12, variant = 'from the future', vectors = 1"),
        format!("{}, sizes = 12, vectors = 1", KEY.replace("X^T*X", "schur(X)")),
    ] {
        assert_eq!(expansion(program, &table(&fields)), expansion(program, ""), "{fields}");
    }
}

#[test]
fn files_read_alike_however_they_are_saved() {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let marked = format!("\u{FEFF}{}", SAMPLE.replace('\n', "\r\n"));
    let latin1 = SAMPLE.chars().map(|letter| letter as u8).collect();
    for bytes in [utf16(&marked, u16::to_le_bytes), utf16(SAMPLE, u16::to_be_bytes), marked.into_bytes(), latin1] {
        assert_eq!(Document::parse("t", &bytes).unwrap(), parse(SAMPLE));
    }
}

#[test]
fn sections_are_entries_too() {
    let sections = "version = 1\n[[entries]] # mine\n'form' = 'C = A*B'\n\
                    type = \"f\\u0036\\u0034\"\nbackend = 'avx'\nsizes = 1_000\n";
    let line = r#"{ form = "C = A*B", type = "f64", backend = "avx", sizes = [1000, 1000] }"#;
    assert_eq!(parse(sections).to_string(), format!("version = 1\n\nentries = [\n    # mine\n    {line},\n]\n"));
}

#[test]
fn every_toml_spelling_is_read_and_rewritten_with_its_comments() {
    let line = r#"{ form = "L*X = B", type = "f64", backend = "avx", sizes = [9, 12], variant = "lazy" }"#;
    let pairs = [
        "form = \"\"\"\nL*X \\\n   = B\"\"\" # one",
        "'type' = '''f64'''",
        "\"b\\u0061ckend\" = 'avx'",
        "sizes = [ # two\n0x9, 1_2, ]",
        "variant = '''\nlazy''' # three",
    ];
    let dotted = pairs.map(|pair| format!("entries . {pair}")).join("\n");
    for text in [
        format!("version = 0b1\n[[ entries ]]\n{}", pairs.join("\n")),
        format!("version = +1\n[entries]\n{}", pairs.join("\n")),
        format!("{dotted}\n'version' = 0o1"),
        format!("version = 1\nentries = [{{\n{}\n}}]", pairs.join("\n,")),
    ] {
        assert!(text.parse::<toml::Table>().is_ok(), "{text}");
        let expected = format!("version = 1\n\nentries = [\n    # one\n    # two\n    # three\n    {line},\n]\n");
        assert_eq!(parse(&text).to_string(), expected, "{text}");
    }
}

#[test]
fn any_text_is_written_back_as_toml() {
    let written = parse(&table(&format!(r##"{KEY}, sizes = 8, variant = """a\b\r"#\\\u007F{}""""##, "\n"))).to_string();
    let read: toml::Table = written.parse().unwrap();
    assert_eq!(read["entries"][0]["variant"].as_str(), Some("a\u{8}\r\"#\\\u{7F}\n"));
}

#[test]
fn the_ends_of_a_range_come_in_either_order() {
    assert_eq!(parse(&table(&format!("{KEY}, sizes = [12, 9]"))).entries[0].rule.sizes, 9..=12);
}

#[test]
fn a_mistake_names_its_line_and_cause() {
    let entry = |fields: &str| table(&format!("{KEY}, {fields}"));
    for (text, line, cause) in [
        ("\nversion = 2\n[what.comes]\nlater = 1.5".to_owned(), 2, "version 2, which is newer"),
        ("entries = []".to_owned(), 1, "starts with `version = 1`"),
        ("version = 1\nentries = [\n".to_owned(), 2, "has no `]`"),
        ("version = 1\n<<<<<<< HEAD".to_owned(), 2, "expected a key, found `<`"),
        (entry("sizes = [9, -8]"), 3, "from 0 to"),
        (entry("sizes = 8, gain = 1.5"), 3, "a whole number"),
        (entry("sizes = 8, unroll = 0x-0"), 3, "a whole number"),
        (entry("sizes = 8, variant = '''lazy"), 3, "no closing quotes"),
        (entry("sizes.least = 8"), 3, "expected one size"),
        ("version = 1\n[entry]".to_owned(), 2, "unknown key `entry`"),
        (format!("version = 1\n{}b = 1", "a.".repeat(100_000)), 2, "nest too deeply"),
        (entry("sizes = 8, vectors = 5"), 3, "from 1 to 4"),
        (entry("sizes = 8, vector = 2"), 3, "unknown key `vector`"),
        (entry("sizes = 8, sizes = 9"), 3, "given twice"),
        (entry("sizes = 8, inner = lazy"), 3, "text in quotes"),
        (entry("sizes = 8 unroll = 1"), 3, "expected `,` or `}`"),
        (entry("unroll = 1"), 3, "has no `sizes`"),
        (entry("sizes = 8").replace("avx2", "sse"), 3, "`sse` is none of: portable, avx"),
        (format!("version = 1\nentries = {}", "[".repeat(100_000)), 2, "nest too deeply"),
    ] {
        let message = Document::parse("t", text.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(&format!("t:{line}:")) && message.contains(cause), "{message}");
    }
}

#[test]
fn a_merged_entry_splits_those_under_it_and_keeps_comments() {
    let mut document = parse(SAMPLE);
    let old = document.entries[1].clone();
    document.merge(Entry::new(old.form.clone(), Rule { sizes: 11..=12, ..old.rule.clone() }));
    let ranges = |document: &Document| Vec::from_iter(document.entries.iter().map(|entry| entry.rule.sizes.clone()));
    assert_eq!(ranges(&document), [1..=8, 9..=10, 11..=12, 13..=14, 21..=40]);
    document.clear(&old.form, &old.rule);
    assert_eq!(ranges(&document), [1..=8, 21..=40]);
    assert_eq!(document.to_string().matches("café").count(), 1);
}

/// A workspace with a member in `inside`, and another in `../outside`.
fn workspace(name: &str) -> PathBuf {
    let base = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&base);
    for (directory, manifest) in [
        ("root", "[workspace] # all\nmembers = ['inside', '../outside']"),
        ("root/inside", "[package]\nversion.workspace = true\n[lints]\nworkspace = true"),
        ("outside", "[package]\nworkspace = \"../root\""),
    ] {
        fs::create_dir_all(base.join(directory)).unwrap();
        fs::write(base.join(directory).join("Cargo.toml"), manifest).unwrap();
    }
    base.join("root")
}

#[test]
fn the_package_comes_before_its_workspace_and_that_before_the_shipped_table() {
    let root = workspace("precedence");
    let files = Files::of_package(&root.join("inside"));
    assert_eq!(files.watched(), [root.join("inside/Cargo.toml"), root.join("Cargo.toml")]);
    for (directory, vectors) in [(root.join("inside"), 1), (root.clone(), 3)] {
        fs::write(directory.join(FILE_NAME), table(&format!("{KEY}, sizes = 28, vectors = {vectors}"))).unwrap();
    }
    assert_eq!(files.watched(), [root.join("inside").join(FILE_NAME), root.join(FILE_NAME)]);
    let vectors =
        |files: &Files, at: usize| files.load().unwrap().entries(&Form::new("X^T*X = B, X: U"))[at].rule.choice.vectors;
    assert_eq!([vectors(&files, 0), vectors(&files, 1)], [Some(1), Some(3)]);
    assert_eq!(vectors(&Files::of_package(&root.join("../outside")), 0), Some(3));
}

/// What parses must come back the same from its own text, and a mistake must point into the file.
fn survives(bytes: &[u8]) {
    match Document::parse("t", bytes) {
        Ok(document) => assert_eq!(parse(&document.to_string()).to_string(), document.to_string()),
        Err(error) => {
            let file = error.location.file.unwrap();
            assert!(file.source.text.get(file.bytes.clone()).is_some());
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_bytes_make_the_reader_panic(bytes: Vec<u8>) {
        survives(&bytes);
    }

    #[test]
    fn no_edit_makes_the_reader_panic(
        edits in prop::collection::vec(
            (0..SAMPLE.len(), 0..6usize, r#"([\[\]{}=,#"'\\\n .uU0-9é“-]|\[{1,2}entries\]{1,2}|entries\.|'''|"""|9{20}){0,3}"#),
            1..4,
        ),
    ) {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        for (at, len, text) in edits {
            bytes.splice(at.min(bytes.len())..(at + len).min(bytes.len()), text.bytes());
        }
        survives(&bytes);
    }
}
