//! Calls of Rust functions and closures. They go the way of [sequences](super::sequence): each argument is put into a
//! variable of the call site, and the value is fetched from the call.

use super::attributes::Attributes;
use super::names::Origin;
use super::{Action, Checker, Element, Expr, Site, SiteRole, all};
use crate::math::collections::prelude::*;
use crate::syntax::{self, Argument, Place};

/// It keeps the numbers of sites within 32 bits.
const MAX_ARGUMENTS: usize = 100;

impl Checker<'_> {
    pub(super) fn call_rust(&mut self, call: &syntax::Expr, function: &Place, arguments: &[Argument]) -> Option<Expr> {
        if arguments.len() > MAX_ARGUMENTS {
            return self.fail(&call.location, format!("a Rust function takes at most {MAX_ARGUMENTS} arguments here"));
        }
        let sources = Vec::of(arguments.iter().flat_map(Argument::expressions));
        let flexible = self.sizes.suspend();
        // A call within an argument comes first, so that it overwrites no argument of this one.
        let values = all(&sources, |source| self.item(source).and_then(|item| self.expect_numbers(source, item)));
        self.sizes.resume(flexible);
        let passed = sources.iter().zip(values?).enumerate();
        let passed = all(passed, |(at, (source, value))| self.pass_to_rust(function, at, source, value))?;

        let place = function.values();
        // The program's own functions call Rust's too, and all calls share one operand.
        let known =
            self.operands.iter().find(|(_, entry)| entry.operand.name == place.text).map(|(operand, _)| operand);
        let result = known.or_else(|| self.operand(&place))?;
        let shape = self.use_operand(result);
        let local =
            self.fetch(&Place { text: call.quote(), ..function.clone() }, result, shape, SiteRole::Call(passed))?;
        Some(self.whole(local, &call.location))
    }

    /// Appends the copy of an argument to the call site, and returns the name of its variable there.
    fn pass_to_rust(&mut self, function: &Place, at: usize, source: &syntax::Expr, value: Expr) -> Option<String> {
        let name = format!("argument {} of {}(..) at {}", at + 1, function.text, function.position);
        let place = Place {
            position: function.position,
            last: function.text.clone(),
            ..Place::made_up(&name, &source.location)
        };
        let storage = self.new_memory(&place, value.kind, true);
        let variable = self.new_operand(&place, value.kind, storage, Origin::Declaration, &Attributes::default());
        let parameter = self.whole(variable, &source.location);
        for axis in super::Axis::BOTH {
            self.agree([parameter.side(axis), value.side(axis)], &source.location, |wanted, given| {
                format!(
                    "{}, but `{}` takes {wanted}",
                    super::shapes::has(&source.quote(), value.kind, axis, given),
                    function.text
                )
            })?;
        }
        self.memories[storage].written = true;
        let site = Site { sequence: name.clone(), place, names: Vec::new(), role: SiteRole::Argument(at) };
        let element = Element {
            sequence: storage,
            site: site.number(),
            name: name.as_str().into(),
            indices: Vec::new(),
            is_call: false,
        };
        let value = self.numbers(value);
        self.append(
            Action::Put { element, value, is_undoable: false },
            &source.location,
            format!("pass {}", source.quote()),
        );
        self.bindings.sites.push(site);
        Some(name)
    }
}
