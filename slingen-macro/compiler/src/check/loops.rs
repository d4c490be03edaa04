//! Loops.

use super::flow::LoopFrame;
use super::names::Meaning;
use super::{Action, Checker, Index, Loop};
use crate::diagnostic::Location;
use crate::math::Affine;
use crate::syntax::{self, Form, LoopRange};
use std::collections::HashSet;

impl<'a> Checker<'a> {
    pub(super) fn for_loop(&mut self, source: &'a syntax::Loop, location: &Location) -> Option<Action> {
        let syntax::Loop { index: name, range, body } = source;
        let bounds = self.bounds(range, &name.text);
        let (start, end, step) = bounds.clone().unwrap_or((0.into(), 1.into(), 1));
        self.magnitudes.push(self.magnitude(&start).max(self.magnitude(&end)).max(1));
        let index = self.indices.push(Index { name: name.text.clone(), is_argument: false });
        // Steps from the top reach other values than steps from the bottom, so such an index is mirrored.
        let value = if range.from_top { &start + &end - 1 - index } else { index.into() };

        if self.loops.is_empty() {
            self.assigned_in_loop.clear();
            assigned_names(body, &mut self.assigned_in_loop);
        }
        let (scope, outer) = (self.names.enter(), std::mem::take(&mut self.body));
        self.names.bind(&name.text, if bounds.is_some() { Meaning::Index(value) } else { Meaning::Spoiled });
        self.loops.push(LoopFrame::default());
        self.declare_locals(body);
        self.statements(body);
        self.end_loop(index, &(&end - &start - 1));
        self.names.leave(scope);
        let body = std::mem::replace(&mut self.body, outer);

        self.require(start.clone(), location, &format!("the loop index `{}` starts below zero", name.text))?;
        bounds.map(|_| Action::For(Loop { index, start, end, step, reversed: range.reversed, body }))
    }

    /// The start, the end and the step.
    fn bounds(&mut self, range: &LoopRange, name: &str) -> Option<(Affine, Affine, i64)> {
        let (start, end) = (self.index(&range.start), self.index(&range.end));
        let step = match &range.step {
            None => 1,
            Some(step) => match self.index(step)?.literal() {
                Some(step @ 1..) => step,
                _ => {
                    return self
                        .fail(&step.location, format!("the step of `{name}` must be a positive integer literal"));
                }
            },
        };
        Some((start?, end? + i64::from(range.inclusive), step))
    }
}

fn assigned_names<'a>(body: &'a [syntax::Statement], names: &mut HashSet<&'a str>) {
    for statement in body {
        match &statement.form {
            Form::Equal(target, _) | Form::Update(target, ..) => names.extend(target.place().map(|place| &*place.text)),
            Form::For(inner) => assigned_names(&inner.body, names),
            _ => {}
        }
    }
}
