//! Which operands belong to one problem, and the rules that keep problems independent.

use super::Batch;
use crate::check::{Action, Binding, Bindings, Home, Program, lies_in, walk};
use crate::diagnostic::Diagnostic;
use crate::ir::{self, Basic, Operation, OwnOperand, Plan, Roles, Step, Transfer};
use crate::math::collections::prelude::*;
use crate::syntax::{Expr, Form, Node, Place, Tree};

/// The roles of the operands of `program`, which is a reading of `tree`.
pub fn roles(batch: &Batch, tree: &Tree, program: &Program, bindings: &Bindings) -> Result<Roles, Vec<Diagnostic>> {
    let (mut roles, mut errors) = (Roles::default(), Vec::new());
    for binding @ Binding { storage, place, .. } in &bindings.places {
        let is_written =
            matches!(program.storages[*storage].home, Home::Caller { written: true, .. }) && !place.is_call();
        let is_in_item = !place.is_expression() && batch.binds(&place.root);
        if place.is_expression() && batch.owns(place) {
            let message = "braces are evaluated once, before the batch, so they cannot name one problem: compute this in \
                the iterator's `map`, or in the program's own notation";
            errors.push(Diagnostic::new(&place.location, message));
        } else if is_written && !is_in_item {
            errors.add_all(misused_sum(batch, tree, program, binding));
        }
        if batch.owns(place) {
            roles.own.push(OwnOperand { storage: *storage, is_written, is_in_item });
        } else if is_written {
            roles.sums.push(*storage);
        }
    }
    roles.own.order_by_key(|own| own.is_written);
    let indices = program.indices.iter().filter(|(_, index)| index.is_argument).map(|(id, _)| id);
    for (index, place) in indices.zip(&bindings.arguments).filter(|(_, place)| batch.owns(place)) {
        let is_shaped_by_it = |action: &Action| match action {
            Action::For(inner) => inner.start.indices().chain(inner.end.indices()).any(|own| own == index),
            Action::Require(requirement) => requirement.value.indices().any(|own| own == index),
            _ => false,
        };
        // A problem may loop over a sequence of its own, since such a batch runs one problem at a time.
        let is_own_length = place.is_length() && program.has_sequences();
        if !is_own_length && walk(&program.body).iter().any(|statement| is_shaped_by_it(&statement.action))
            || place.is_expression()
        {
            let message = format!(
                "`{}` differs from one problem to the next, but the bounds of loops and the indices of slices are shared: \
                 loop to a shared bound, and compare the index with it in an `if`",
                place.text
            );
            errors.push(Diagnostic::new(&place.location, message));
        }
        roles.indices.push(index);
    }
    if errors.is_empty() { Ok(roles) } else { Err(errors) }
}

/// The places that `+=` on `target` adds to.
fn added_to(target: &Expr) -> Vec<&Place> {
    match &target.bare().node {
        Node::Blocks(rows) => rows.iter().flatten().flat_map(added_to).collected(),
        _ => Vec::of(target.place()),
    }
}

/// The error if the program does anything with the written, shared operand of `binding` but add to it.
fn misused_sum(batch: &Batch, tree: &Tree, program: &Program, binding: &Binding) -> Option<Diagnostic> {
    let (name, all) = (&binding.place.text, binding.place.sequence().text);
    let is_it = |place: &&Place| {
        let own = place.sequence().text;
        !place.is_expression() && (lies_in(&own, &all) || lies_in(&all, &own))
    };
    let (mut terms, mut assigned) = (Vec::new(), Vec::new());
    for statement in tree.block.all_statements() {
        match &statement.form {
            Form::Update(target, ..) => terms.add_all(added_to(target).into_iter().filter(is_it)),
            _ => assigned.add_all(statement.target().into_iter().flat_map(Expr::places).filter(is_it)),
        }
    }
    let mentions = tree.block.all_parts().filter_map(|part| match &part.node {
        Node::Place(place) | Node::Apply(place, _) => Some(&**place),
        _ => None,
    });
    let other = mentions.filter(is_it).find(|place| terms.iter().all(|term| term.position != place.position));
    let is_overwritten = program.operands.values().filter(|operand| operand.storage == binding.storage).count() > 1;
    if terms.is_empty() || is_overwritten || !assigned.is_empty() {
        let example = batch.names.first().map_or("item".to_owned(), |(name, _)| name.to_string());
        let message = format!(
            "every problem would write `{name}`, so the result would depend on their order: write a place that starts with \
             a name of the pattern, such as `{example}`, or sum over the problems with `+=` or `-=`; `let` makes a local"
        );
        return Some(Diagnostic::new(&assigned.first().unwrap_or(&&binding.place).location, message));
    }
    let message = format!(
        "`{name}` is a sum over the problems, in any order, so none of them can read it: sum into another operand"
    );
    other.map(|place| Diagnostic::new(&place.location, message))
}

/// Refuses a program that can fail after a loop has added to an element of a shared sequence, which cannot be undone.
pub fn refuse_partial_sums(plan: &Plan<Operation>, roles: &Roles) -> Result<(), Vec<Diagnostic>> {
    fn visit<'a>(steps: &'a [Step<Operation>], roles: &Roles, written: &mut Option<&'a Operation>) -> bool {
        steps.iter().any(|step| {
            if !matches!(step, Step::Nest(control, _) if control.is_loop()) && !step.bodies().is_empty() {
                return step.bodies().iter().any(|body| visit(body, roles, written));
            }
            let lasting = ir::walk(std::slice::from_ref(step)).into_iter().find_map(|inner| match inner {
                Step::Do(
                    put @ Operation::Basic(Basic::Transfer(Transfer::Put { element, is_undoable: false, .. })),
                ) => roles.sums.contains(&element.sequence).then_some(put),
                _ => None,
            });
            *written = written.or(lasting);
            written.is_some() && step.can_fail()
        })
    }
    let mut written = None;
    let (true, Some(put)) = (visit(&plan.body, roles, &mut written), written) else { return Ok(()) };
    let message = "a problem that fails must add nothing to a sum, but this one can fail after a loop has added to an \
        element: do all that can fail before that loop";
    Err(vec![Diagnostic::new(&put.location(&plan.names.buffers), message)])
}
