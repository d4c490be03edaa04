//! Each version of a unit computes its operation, from that operation's operands.

use super::control::{controlling_integers, in_scope};
use super::{Checked, ensure};
use crate::ir::{BufferId, Names, Step, Unit, Use};
use crate::math::IndexId;
use crate::math::collections::SortedSet;
use crate::math::collections::prelude::*;

/// The indices that are in scope within a version, and the memory that it has used so far.
pub(super) struct Scope<'a> {
    pub names: &'a Names,
    pub indices: Vec<IndexId>,
    read: SortedSet<BufferId>,
    written: SortedSet<BufferId>,
}

impl Scope<'_> {
    pub fn record(&mut self, buffer: BufferId, role: Use) {
        self.read.add_all(role.reads().then_some(buffer));
        self.written.add_all(role.writes().then_some(buffer));
    }
}

type Check<'a, L> = dyn Fn(&L, &mut Scope<'_>) -> Checked + 'a;

/// Checks every version of `unit`, and each statement in it by `statement`.
pub(super) fn check<L>(unit: &Unit<L>, names: &Names, indices: &[IndexId], statement: &Check<'_, L>) -> Checked {
    let uses = unit.operation.uses();
    for version in unit.versions.iter().chain(&unit.large) {
        let mut scope = Scope { names, indices: indices.to_vec(), read: SortedSet::new(), written: SortedSet::new() };
        steps(&version.body, &mut scope, statement)?;
        // An algorithm reads what its earlier iterations have written, so the order of the text shows nothing here.
        let is_input = |buffer: BufferId| uses.iter().any(|(view, role)| view.buffer == buffer && role.reads());
        if let Some(buffer) = scope.read.difference(&scope.written).find(|buffer| !is_input(**buffer)) {
            return Err(format!("`{}` is read before it is written", names.show(buffer)));
        }
        let is_empty = uses.iter().flat_map(|(view, _)| view.shape()).any(|side| (-side.len).is_at_least(0));
        let mut results = uses.iter().filter(|(_, role)| role.writes()).peekable();
        let has_result = results.peek().is_none() || results.any(|(view, _)| scope.written.contains(&view.buffer));
        ensure(is_empty || has_result, || format!("nothing is left of `{}`", names.show(&unit.operation)))?;
    }
    Ok(())
}

fn steps<L>(body: &[Step<L>], scope: &mut Scope<'_>, statement: &Check<'_, L>) -> Checked {
    for step in body {
        in_scope(controlling_integers(step), &scope.indices, scope.names)?;
        step.controlling_views().into_iter().for_each(|view| scope.record(view.buffer, Use::Read));
        let outer = scope.indices.len();
        match step {
            Step::Do(own) => statement(own, scope)?,
            Step::Nest(control, _) => scope.indices.add_all(control.indices()),
            Step::Jump(_) => return Err("a jump stands within a unit".to_owned()),
            Step::Require(_) | Step::If(..) => {}
        }
        step.bodies().iter().try_for_each(|inner| steps(inner, scope, statement))?;
        scope.indices.truncate(outer);
    }
    Ok(())
}
