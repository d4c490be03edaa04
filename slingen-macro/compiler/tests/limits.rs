//! The deepest and the longest programs expand, or get an error that names the limit.

use slingen_compiler::syntax::limits::NESTING;
use slingen_compiler::{Orders, expand};

/// Half of the stack that rustc runs a macro on.
const STACK: usize = 4 << 20;

/// The errors in the expansion of `program`, if it has any.
fn errors(program: String) -> Option<String> {
    let run = move || {
        let expansion = expand(format!("unsafe la slingen; {program}").parse().unwrap(), Orders::Rows).to_string();
        expansion.contains("compile_error").then_some(expansion)
    };
    std::thread::Builder::new().stack_size(STACK).spawn(run).unwrap().join().unwrap()
}

#[track_caller]
fn assert_refused(program: String, limit: &str) {
    let errors = errors(program).unwrap_or_default();
    assert!(errors.contains(limit) && errors.matches("compile_error").count() == 1, "{errors}");
}

fn nested(open: &str, inner: &str, close: &str, levels: usize) -> String {
    format!("{}{inner}{}", open.repeat(levels), close.repeat(levels))
}

/// A call of the last of `count` functions, each of which has the `body` with the one before it for `@`.
fn calls(body: &str, count: usize) -> String {
    let define = |at: usize| format!("fn f{}(v) {{ {} }}", at + 1, body.replace('@', &format!("f{at}")));
    format!("fn f0(v) {{ abs(v) }} {} f{count}(x)", String::from_iter((0..count).map(define)))
}

#[test]
fn branches_nest_up_to_the_limit() {
    let programs: [fn(usize) -> String; 4] = [
        |levels| nested("if alpha > 0 { x = 2*x;", "x = y;", "}", levels),
        |levels| nested("while alpha > 0 { alpha -= 1;", "x = y;", "}", levels),
        |levels| nested("if alpha > 0 { 2*", "y", "} else { z }", levels),
        |levels| format!("{} {{ x = z; }}", "if alpha > 0 { x = y; } else ".repeat(levels)),
    ];
    for program in programs {
        assert_eq!(errors(program(NESTING)), None);
        assert_refused(program(NESTING + 1), "more than 128 levels");
        assert_refused(program(2_000), "more than 128 levels");
    }
}

#[test]
fn the_levels_of_an_expression_count_those_in_its_branches() {
    let close = format!("}} else {{ z }}{}", "^T".repeat(100));
    assert_refused(nested("2*if alpha > 0 {", "y", &close, 100), "more than 128 levels");
}

#[test]
fn a_chain_of_calls_is_bounded() {
    assert_eq!(errors(calls("@(v)", 380)), None);
    assert_eq!(errors(calls(&nested("if sum(v) > 0 {", "v = @(v);", "}", 120), 1).replace("} }", "} v }")), None);
    assert_refused(calls("@(v) + v", 3_000), "more than 384 levels");
}

#[test]
fn a_tree_of_calls_is_bounded() {
    assert_eq!(errors(calls("@(@(v))", 10)), None);
    assert_refused(calls("@(@(v))", 60), "more than 100000 tokens");
}
