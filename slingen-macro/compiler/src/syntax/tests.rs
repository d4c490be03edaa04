//! Tests of the syntax stage.

use super::*;
use proc_macro2::{Delimiter, Group};
use quote::quote;

fn from_text(text: &str) -> Tree {
    parse_text("test.la", text, ".".as_ref())
}

fn from_tokens(tokens: TokenStream) -> Tree {
    parse_tokens(tokens, ".".as_ref())
}

fn printed(tree: &Tree) -> String {
    assert!(tree.errors.is_empty(), "{:?}", tree.errors);
    let parts: Vec<_> =
        tree.block.statements.iter().map(Statement::quote).chain(tree.block.value.iter().map(Expr::quote)).collect();
    parts.join("; ")
}

#[track_caller]
fn only_error(tree: &Tree) -> String {
    assert_eq!(tree.errors.len(), 1, "{:?}", tree.errors);
    tree.errors[0].to_string()
}

/// A directory of files that lasts as long as a test.
struct Files(std::path::PathBuf);

impl Files {
    fn new(test: &str) -> Self {
        let root = std::env::temp_dir().join(format!("slingen-{}-{test}", std::process::id()));
        std::fs::create_dir_all(&root).unwrap();
        Self(root)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.0.join(name), bytes).unwrap();
    }

    fn include(&self, name: &str) -> Tree {
        parse_tokens(quote!(include #name;), &self.0)
    }
}

impl Drop for Files {
    fn drop(&mut self) {
        std::fs::remove_dir_all(&self.0).unwrap();
    }
}

#[test]
fn rust_tokens_and_files_read_alike() {
    for (text, want) in [
        ("A^-1.*B", "A^-1 .* B"),
        ("A^-1./B", "A^-1 ./ B"),
        ("A^(-1)*A^-T", "A^-1*A^-T"),
        ("1./x", "1. ./ x"),
        ("x.^2.*y + x.^-1./y - A^2.*B", "x.^2 .* y + x.^-1 ./ y - A^2 .* B"),
        ("2.^x + 2 .^ x + 2.5.^-x + self.0.^2", "2.^x + 2.^x + 2.5.^-x + self.0.^2"),
        ("A^{T}^{-1}^(-T)*A^{-2}*alpha^(T + 1)*alpha^(-1/2)", "A^T^-1^-T*A^-2*alpha^(T + 1)*alpha^(-1/2)"),
        ("A*=B+C;x(0)/=2;let S<PD,NS>=A;let U,V<Orth>;", "A *= B + C; x(0) /= 2; let S <PD, NS> = A; let U, V <Orth>"),
        ("self.0.*x", "self.0 .* x"),
        ("self.0.1.x + self.0.1", "self.0.1.x + self.0.1"),
        ("2f64*1_000*1e-3*2.5E+2", "2f64*1_000*1e-3*2.5E+2"),
        ("r#type + r#x", "type + x"),
        ("A(i:, :j+1)", "A(i:, :j + 1)"),
        ("x-=-y;x+=y", "x -= -y; x += y"),
        ("Mat A(@m,@m)<Input,Non-singular,overwrites(B)>;(A,)", "A; (A,)"),
        ("/* a /* nested */ comment */ α*x // and another", "α*x"),
        ("/// A doc comment.\nx = y;", "x = y"),
        (
            "for i in (0..n).step_by(2).rev() {} for (j = 0; j <= n; j++) {} for k in (n+1)..=m {}",
            "for i; for j; for k",
        ),
    ] {
        assert_eq!(printed(&from_text(text)), want);
        assert_eq!(printed(&from_tokens(text.parse().unwrap())), want);
    }
}

#[test]
fn a_macro_fragment_keeps_its_precedence() {
    let [sum, place, statement] =
        [quote!(a + b), quote!(self.x), quote!(y = a - b)].map(|tokens| Group::new(Delimiter::None, tokens));
    assert_eq!(printed(&from_tokens(quote!(#statement; #place(0) = 2*#sum;))), "y = a - b; self.x(0) = 2*(a + b)");
}

#[test]
fn a_fragment_with_an_if_keeps_its_precedence() {
    let [inside, leading, whole, statement] = [
        quote!(a + if t { b } else { c }),
        quote!(if t { a } else { b } + c),
        quote!(if t { a } else { b }),
        quote!(if t {
            y = a;
        }),
    ]
    .map(|tokens| Group::new(Delimiter::None, tokens));
    assert_eq!(
        printed(&from_tokens(quote!(x = 2*#inside; x = 2*#leading; #statement #statement; #whole*2))),
        "x = 2*(a + if t { … }); x = 2*(if t { … } + c); if t; if t; (if t { … })*2"
    );
}

#[test]
fn habits_from_other_languages_get_advice() {
    for (text, advice) in [
        ("B = A @ A;", "`A*B`"),
        ("B = A**2;", "`A^2`"),
        ("B = A^2^T;", "put `(A^2)`"),
        ("B = A^T^2;", "put `(A^T)`"),
        ("beta = alpha^2^3;", "in brackets"),
        ("y = x.^2.^3;", "in brackets"),
        ("y = x^T.^2;", "in brackets"),
        ("y = x.^T;", "takes no dot"),
        ("alpha ^= 2;", "`alpha = alpha^…`"),
        ("let A, B <PD> = C;", "its own `let`"),
        ("let L <LoTri>, U <UpTri>;", "another `let`"),
        ("B = A'*A;", "`A^T`"),
        ("B = (A*A).T;", "`A^T`"),
        ("x = A\\b;", "`A^-1*b`"),
        ("alpha = A[0, 1];", "`A(i, j)`"),
        ("y = x(0..2);", "`x(0:k)`"),
        ("y = x(0:2:8);", "no step"),
        ("y = 2x;", "`2*x`"),
        ("y = .5*x;", "`0.5`"),
        ("y = 1e999*x;", "too large"),
        ("y .*= x;", "`x = x .* y`"),
        ("A*x == b;", "one `=`"),
        ("A*x;", "not used"),
        ("y = &x;", "sees through"),
        ("Mta A;", "`Mat`"),
        ("Mat A[3, 3];", "sizes take parentheses"),
        ("fn f(x: f64) { x }", "no type"),
        ("fn f(x) -> f64 { x }", "no return type"),
        ("if alpha = 1 { x = y; }", "`==`"),
        ("let t = 0 < alpha < 1;", "do not chain"),
        ("if alpha > 0 & t { x = y; }", "write `&&`"),
        ("if alpha > 0 or t { x = y; }", "write `||`"),
        ("if not t { x = y; }", "write `!`"),
        ("if ~t { x = y; }", "negated with `!`"),
        ("if alpha ~= 0 { x = y; }", "write `!=`"),
        ("if t { x = y; } elseif u { x = z; } else { x = w; }", "`else if`"),
        ("if (t) x = y; else x = z;", "in braces"),
        ("if let Some(y) = z { x = y; }", "no patterns"),
        ("if t { x } else { y } + z", "in parentheses"),
        ("loop { break; }", "`while true`"),
        ("'outer: while t { break 'outer; }", "no label"),
        ("pub fn f(x) { x }", "leave out `pub`"),
        ("fn f<T>(x) { x }", "no generics"),
        ("let (a, (b, c)) = f(x);", "it holds names"),
        ("(a, b) = f(x);", "`let (a, b) = …;`"),
        ("for i in 0..2 { x }", "not used"),
        ("if t { x } else { y } z = x;", "not used"),
        ("return x;", "end it with its value"),
        ("y = x(k as usize);", "found `as`"),
        ("for (i = 0; i < n; ++i) { x = y; }", "`i++` or `i += c`"),
        ("for i = 1:n { x = y; }", "`for i in 0..n"),
        ("for (i = n; i > 0; i -= 1) { x = y; }", ".rev()"),
        ("match k { 0 => x, _ => y }", "`else if`"),
        ("% a comment", "`%%`"),
        ("y = 2 × x;", "U+00D7"),
        ("y = (x;", "not closed"),
        ("y = (x];", "does not close"),
    ] {
        let error = only_error(&from_text(text));
        assert!(error.contains(advice), "{text}: {error}");
    }
}

#[test]
fn parsing_goes_on_after_a_mistake() {
    let tree = from_text("x = +;\nfor i in 0..n {\n  y = A@2;\n  z = y;\n}\nw = z;");
    let errors: Vec<_> = tree.errors.iter().map(ToString::to_string).collect();
    assert!(matches!(&errors[..], [a, b] if a.starts_with("test.la:1:5: ") && b.starts_with("test.la:3:8: ")));
    assert_eq!(tree.block.statements.len(), 2);
}

#[test]
fn a_file_reads_the_same_however_it_is_saved() {
    let text = "%% Größe\nx = y; // é\n\n  z = ^;\n";
    let windows = text.replace('\n', "\r\n");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let files = Files::new("encodings");
    for bytes in [
        text.as_bytes().to_vec(),
        format!("\u{FEFF}{windows}").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        utf16(&format!("\u{FEFF}{windows}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ] {
        files.write("a.la", bytes);
        let tree = files.include("a.la");
        assert_eq!(only_error(&tree), "a.la:4:7: expected an expression, found `^`");
        let position = tree.block.statements[0].location.file.as_ref().unwrap();
        assert_eq!((&*position.source.text, &text[position.bytes.clone()]), (text, "x = y"));
    }
}

#[test]
fn files_include_files_within_limits() {
    let files = Files::new("includes");
    files.write("outer.la", "x = y; include \"inner.la\";");
    files.write("inner.la", "z = x; 2*z");
    let tree = files.include("outer.la");
    assert_eq!((printed(&tree).as_str(), tree.files.len()), ("x = y; z = x; 2*z", 2));
    assert_eq!(printed(&parse_file(&files.0.join("outer.la"), &files.0)), printed(&tree));

    files.write("inner.la", "\ninclude \"./outer.la\";");
    assert_eq!(only_error(&files.include("outer.la")), "inner.la:2:9: `./outer.la` includes itself");
    assert!(only_error(&files.include("absent.la")).starts_with("cannot read"));
    assert!(only_error(&files.include(".")).ends_with("not a regular file"));

    for level in 0..20 {
        files.write(&format!("{level}.la"), format!("include \"{0}.la\"; include \"{0}.la\";", level + 1));
    }
    files.write("20.la", "");
    assert!(only_error(&files.include("0.la")).contains("more than 16 deep"));
    assert!(only_error(&files.include("8.la")).contains("more than 1000 files"));
    files.write("large.la", " ".repeat(5 << 20));
    assert!(only_error(&files.include("large.la")).contains("more than 4 MiB"));
}

#[test]
fn nesting_is_bounded() {
    for (open, close) in [("(", ")"), ("-", ""), ("", "^T"), ("abs(", ")"), ("", "/2"), ("for i in 0..1 {", "}")] {
        let inner = if close == "}" { "x = y;" } else { "x" };
        let nested = |levels| from_text(&format!("{}{inner}{}", open.repeat(levels), close.repeat(levels)));
        assert!(nested(limits::NESTING).errors.is_empty());
        for levels in [limits::NESTING + 1, 5_000] {
            assert!(only_error(&nested(levels)).contains("more than 128 levels"));
        }
    }
}

#[test]
fn length_is_bounded() {
    assert!(only_error(&from_text(&"x = y;".repeat(25_001))).contains("longer than 100000 tokens"));
}
