//! Branches, loops on a condition and functions: what their names stand for, and the one error for each mistake.

use super::rejected::rejected;
use super::*;

/// The Rust variables that are no operands, each with its type.
#[track_caller]
fn arguments(text: &str) -> String {
    let program = checked(text);
    let arguments = program.indices.values().filter(|index| index.is_argument);
    Vec::from_iter(arguments.map(|it| format!("{}: {}", it.name, if it.is_bool { "bool" } else { "usize" }))).join(", ")
}

#[test]
fn uses_tell_which_rust_variables_are_bools_and_indices() {
    const PICK: &str = "fn pick(c, a, b) { if c { a } else { b } }";
    for (text, want) in [
        ("if self.on && k + 1 < 3 { x = y; }", "self.on: bool, k: usize"),
        ("let (t, v) = (on, x); if t { y = v; }", "on: bool"),
        ("if alpha > 0 { on } else { false }", "on: bool"),
        ("let t; if alpha > 0 { t = on; } else { t = beta > 0; } t", "on: bool"),
        ("let t = x; y = 2*t; let t = norm(t) > 1; if t { y = x; }", ""),
        (&format!("{PICK} fn f(c, v) {{ pick(c, v, -v) }} let t = on; f(t, x)"), "on: bool"),
        (&format!("{PICK} (pick(a, b, false), pick(a, x, y))"), "a: bool, b: bool"),
        ("fn at(v, i) { v(i) } fn next(v, i) { at(v, i + 1) } next(x, k)", "k: usize"),
        ("fn is_late(i) { i > 2 } is_late(k)", "k: usize"),
        ("fn exceeds(a, b) { a > b } (exceeds(k, 1), exceeds(alpha, 1), exceeds(2, 1))", "k: usize"),
        ("fn f(i, a, v) { if i > 2 && a > 0 { a*v } else { v } } f(k, 3, x)", "k: usize"),
        ("fn is_near(v, S) { v^T*S^-1*v < 9 } is_near(y, S)", ""),
        ("fn is_positive(a) { a > 0 } fn f(u, v) { is_positive(u^T*v) } f(x, y)", ""),
    ] {
        assert_eq!(arguments(text), want, "{text}");
    }
}

#[test]
fn a_file_may_name_its_operands_with_the_words_of_control_flow() {
    for (text, want) in [
        ("fn = break + continue; fn", "fn break continue"),
        ("for i in 0..2 { break = 2*break; continue += loop }", "break continue loop"),
        ("let y = true; x = 2*y;", "true x"),
        ("let y; y = false; y", "false"),
        ("true", "true"),
        ("true = 2*x; if alpha > 0 { x = true; }", "true x alpha"),
        ("Vec true; if alpha > 0 { true } else { x }", "true alpha x"),
        ("while true { x = 2*x; if false { break; } }", "x"),
    ] {
        let program = checked(text);
        let places = program.storages.values().filter(|storage| matches!(storage.home, Home::Caller { .. }));
        assert_eq!(Vec::from_iter(places.map(|storage| &*storage.name)).join(" "), want, "{text}");
    }
}

#[test]
fn calls_give_no_two_sizes_one_name() {
    for (text, want) in [
        ("fn f(v) { Vec t(N); t = v; t } (f(x), f(y))", "N"),
        ("fn f(v) { Vec t(m); t = v; t } Vec x(n); (f(x), f(y), f(z))", "n m k"),
    ] {
        assert_eq!(Vec::from_iter(checked(text).sizes.values().map(|size| &*size.name)).join(" "), want, "{text}");
    }
}

#[test]
fn conditions() {
    rejected(&[
        ("if norm(x) { x = y; }", "as in `norm(x) != 0`"),
        ("x = y; if x { x = z; }", "as in `norm(x) > 0`"),
        ("for i in 0..3 { if i { x = y; } }", "`i` is an index, not a condition"),
        ("Vec x(n); if n { x = y; }", "`n` is a size or an index, not a condition"),
        ("if norm(x) < tol { x = y; }", "declare `Sca tol;`"),
        ("if A*x > 0 { x = y; }", "`A*x` is a vector"),
        ("if dt > 0 { x += dt*v; }", "declare `Sca dt;`"),
        ("if on == true { x = y; }", "`true` is a condition"),
        ("if (alpha > 0) != (beta > 0) { x = y; }", "`(alpha > 0)` is a condition"),
        ("if !alpha > 0 { x = y; }", "write `!(a < b)`"),
        ("Vec x(n); for i in 0..n { if i < n/2 { x(i) = 0; } }", "an index is a sum"),
        ("let t = alpha > 0; t*x", "write `if t { 1 } else { 0 }`"),
        ("if on { x = on*y; }", "`on` is a `bool`"),
        ("Vec x; if on { x(on) = 1; }", "a `bool`, not an index"),
        ("on = alpha > 0;", "make it the program's value"),
        ("let t = alpha > 0; t = 1;", "not a condition"),
    ]);
}

#[test]
fn values_on_some_paths() {
    rejected(&[
        ("let X; if on { X = A; } X", "no value on some path"),
        ("let X; while alpha > 0 { X = A; alpha -= 1; } X", "no value on some path"),
        ("let t; if on { t = true; } if t { x = y; }", "no value on some path"),
        ("Vec x <Out>; if on { x = y; }", "some path does not write it"),
        ("Vec x <Out>; while alpha > 0 { x = y; alpha -= 1; }", "some path does not write it"),
        ("Vec x <Out>; for i in 0..3 { if on { break; } x = y; }", "some path does not write it"),
        ("let y; for i in 0..3 { if i > 0 { d = x - y; } y = x; }", "`y` is read before it is written"),
        ("Mat U <UpTri, ow(S)>; if on { U^T*U = S; } S", "after `U` has overwritten it"),
    ]);
}

#[test]
fn the_value_of_an_if() {
    rejected(&[
        ("x = if on { y };", "give it an `else`"),
        ("x = if on { z = y; } else { y };", "end the block in one"),
        ("x = if on { y } else { z; };", "not used"),
        ("x = if on { 2*y } else { alpha > 0 };", "cannot be the values of one `if`"),
        ("let t = if on { 2*y } else { (y, y) };", "cannot be the values of one `if`"),
        ("Vec y(2), z(3); if on { y } else { z }", "sizes disagree"),
        ("y = 2*if on { x = z; x } else { y };", "writes `x` in the middle of an expression"),
        ("for i in 0..3 { y = if on { break } else { continue }; }", "no branch of this `if` has a value"),
        ("(if on { x } else { y }) = z;", "cannot be assigned to"),
    ]);
}

#[test]
fn jumps() {
    rejected(&[
        ("break;", "in no loop of the program"),
        ("fn f(v) { continue; v } for i in 0..2 { x = f(x); }", "in no loop of its function"),
        ("while true { x = y; }", "never ends"),
        ("while true { x = y; break x; }", "no label and no value"),
        ("while if on { break; } else { alpha > 0 } { alpha -= 1; }", "cannot jump"),
    ]);
}

#[test]
fn functions() {
    rejected(&[
        ("fn f(v) { f(v) } 2*x", "`f` calls `f`"),
        ("fn f(v) { g(v) } fn g(v) { f(v) + f(v) } x = f(x); y = g(y);", "`f` calls `g` calls `f`"),
        ("fn f(v) { let f = f(v); f } f(x)", "`f` calls `f`"),
        ("fn f(v) { A*v } x = f(x); y = f(y);", "pass `A` to it"),
        ("fn f(v) { v(k) } f(x)", "pass `k` to it (in the call `f(x)`)"),
        ("fn f(v) { v } fn f(v) { v }", "defined twice"),
        ("fn f(v, v) { v }", "two parameters called `v`"),
        ("fn f(v) { v } f(x, y)", "does not match `fn f(v)`"),
        ("fn f(v) { v } f(0:2)", "a range is no argument"),
        ("fn huber(v) { v } hubre(x)", "did you mean `huber`?"),
        ("fn f(v) { v = 2*v; } x = f(x);", "`f(x)` has no value"),
        ("fn f(v) { v = 2*v; } let y = f(x);", "`y` gets no value"),
        ("fn f(v) { v + } x = f(x);", "expected an expression"),
        ("fn f(v) { v } f(x) = y;", "cannot be assigned to"),
        ("fn f(v) { v } f(x) += y;", "cannot be assigned to"),
        ("fn f(v) { v } A*f(x) = b;", "or solved for"),
        ("fn f(h, v) { v/h } f(dt, x)", "declare `Sca dt;`"),
        ("fn f(h) { Sca h; h } f(dt)", "declare `Sca dt;`"),
        ("fn f(u, v) { Vec u(n), v(n); u } Vec x(3), y(4); f(x, y)", "sizes disagree"),
        ("fn f(P, v) { Mat P <Perm>; P*v } f(Q, x)", "is a `Perm`, but `Q` is not"),
        ("fn f(v) { Vec v <In>; v = 2*v; v } f(x)", "declared `In`"),
    ]);
}

#[test]
fn tuples() {
    rejected(&[
        ("fn f(v) { (v, v) } let t = f(x);", "a name holds one value"),
        ("fn f(v) { (v, v) } y = f(x);", "name its parts"),
        ("fn f(v) { (v, v) } let (a, b, c) = f(x); a", "takes a tuple of 3"),
        ("fn f(v) { (v, v) } (f(x), y)", "no tuple within a tuple"),
    ]);
}
