//! A `continue` outside the program's own loops ends its problem.

use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use crate::syntax::{Block, Expr, Form, Loop, LoopRange, Name, Node, Number, Statement, Tree};
use proc_macro2::Ident;

/// Rewrites the program of a batch so that no jump leaves it, and reports a `break` that would, or a value.
pub fn end_problems(tree: &mut Tree) {
    if let Some(value) = tree.block.value.take() {
        let message =
            "the program of a batch has no value: assign this to a place that starts with a name of the pattern";
        tree.errors.push(Diagnostic::new(&value.location, message));
    }
    for jump in jumps(&tree.block.statements).into_iter().filter(|jump| matches!(jump.form, Form::Break)) {
        let message = "a batch cannot `break`, because its problems run together: `continue` ends this one, and \
            `take_while` on the iterator ends the batch";
        tree.errors.push(Diagnostic::new(&jump.location, message));
    }
    let Some(location) = jumps(&tree.block.statements).first().map(|jump| jump.location.clone()) else { return };
    // A declaration holds for the whole program, so it stays outermost.
    let (mut outermost, mut rest) = (Vec::new(), Vec::new());
    for statement in std::mem::take(&mut tree.block.statements) {
        if matches!(statement.form, Form::Declaration(_)) { &mut outermost } else { &mut rest }.push(statement);
    }
    outermost.add_all(without_jumps(rest, &location));
    tree.block.statements = outermost;
}

/// The jumps in `statements` that no loop among them takes.
fn jumps(statements: &[Statement]) -> Vec<&Statement> {
    let mut found = Vec::new();
    for statement in statements {
        let branches = statement.expressions().into_iter().flat_map(Expr::parts).filter_map(|part| match &part.node {
            Node::If(branch) => Some(branch),
            _ => None,
        });
        let own = if let Form::If(branch) = &statement.form { Some(branch) } else { None };
        found.add_all(branches.chain(own).flat_map(|branch| &branch.arms).flat_map(|arm| jumps(&arm.statements)));
        found.add_all(matches!(statement.form, Form::Break | Form::Continue).then_some(statement));
    }
    found
}

/// What follows `if … { …; continue; }` becomes its `else`. Any other jump gets a loop of one pass to leave, in which the
/// compiler knows less.
fn without_jumps(mut statements: Vec<Statement>, location: &Location) -> Vec<Statement> {
    let has_jump = |statement: &Statement| !jumps(std::slice::from_ref(statement)).is_empty();
    let Some(at) = statements.iter().position(has_jump) else { return statements };
    let rest = statements.split_off(at + 1);
    let only_jump = matches!(jumps(&statements[at..])[..], [_]);
    if let Form::If(branch) = &mut statements[at].form
        && let [then, otherwise] = &mut branch.arms
        && only_jump
        && otherwise.statements.is_empty()
        && then.statements.pop_if(|last| matches!(last.form, Form::Break | Form::Continue)).is_some()
    {
        otherwise.statements = without_jumps(rest, location);
        return statements;
    }
    statements.add_all(rest);
    vec![one_pass(statements, location)]
}

fn one_pass(statements: Vec<Statement>, location: &Location) -> Statement {
    let integer = |value: u8| {
        let number = Number { text: value.to_string(), value: value.into(), is_integer: true };
        Expr { node: Node::Number(number), location: location.clone(), levels: 1 }
    };
    let index = Name { text: "_".to_owned(), ident: Ident::new("_", location.first), location: location.clone() };
    let range = LoopRange {
        start: integer(0),
        end: integer(1),
        inclusive: false,
        from_top: false,
        step: None,
        reversed: false,
    };
    let body = Block { statements, ..Block::default() };
    Statement { form: Form::For(Box::new(Loop { index, range, body })), location: location.clone() }
}
