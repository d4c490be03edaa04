//! Assignments, `let` and the tail.

use super::attributes::Attributes;
use super::kinds::{self, Checked};
use super::names::{Meaning, Origin};
use super::{Access, Action, Checker, Expr, Node, OperandId, Statement};
use crate::diagnostic::Location;
use crate::syntax::{self, Form, Name, Place, Sign};

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, statements: &'a [syntax::Statement]) {
        for statement in statements {
            let location = &statement.location;
            let action = match &statement.form {
                Form::Declaration(_) => continue,
                Form::Unknowns(names) => {
                    names.iter().for_each(|name| self.let_unknown(name));
                    continue;
                }
                Form::Let(name, value) => self.let_value(name, value),
                Form::Equal(left, right) => self.equal(left, right, location).or_else(|| self.spoil([left, right])),
                Form::Update(target, sign, value) => self.update(target, *sign, value, location),
                Form::For(inner) => self.for_loop(inner, location),
            };
            self.push_statement(action, location, statement.quote());
        }
    }

    fn push_statement(&mut self, action: Option<Action>, location: &Location, text: String) {
        self.sizes.end_statement();
        self.body.extend(action.map(|action| Statement { action, location: location.clone(), text }));
    }

    /// After a statement that failed, nobody knows whether its outputs have a value.
    fn spoil<T>(&mut self, sides: [&syntax::Expr; 2]) -> Option<T> {
        for side in sides {
            side.visit_places(&mut |place| {
                if self.names.operand(&place.text).is_some_and(|operand| self.operands[operand].awaits_value()) {
                    self.spoiled.insert(place.text.clone());
                }
            });
        }
        None
    }

    fn let_unknown(&mut self, name: &Name) {
        let (place, kind) = (Place::from(name), kinds::by_notation(&name.text));
        self.shadow(name);
        let storage = self.new_memory(&place, kind, false);
        self.new_operand(&place, kind, storage, Origin::Unknown, &Attributes::default());
    }

    fn let_value(&mut self, name: &Name, source: &syntax::Expr) -> Option<Action> {
        let Some(value) = self.expression(source).filter(|value| self.read_all(value).is_some()) else {
            self.names.bind(&name.text, Meaning::Spoiled);
            return None;
        };
        self.shadow(name);
        Some(self.define(&name.into(), Origin::Let, value)?.1)
    }

    /// Reports a `let` that hides what only declarations have named so far: they were surely meant for the `let`.
    fn shadow(&mut self, name: &Name) {
        let Name { text, location, .. } = name;
        let Some(hidden) = self.names.operand(text) else { return };
        let (entry, memory) = (&self.operands[hidden], self.memory(hidden));
        let which = match entry.origin {
            _ if entry.used || self.is_spoiled(text) => return,
            Origin::Declaration => {
                format!("the declaration of `{text}` does not describe: for a local with properties")
            }
            Origin::Use if !memory.used => {
                format!("is not the one in `ow({text})`: for a local that lends its storage")
            }
            _ => return,
        };
        let declaration = format!("{} {text} <Tmp, …>;", entry.operand.kind.keyword());
        let advice = format!("declare `{declaration}` and leave out the `let`");
        self.report(location, format!("this `let` makes a new `{text}`, which {which}, {advice}"));
        self.spoiled.insert(text.clone());
    }

    /// A new local that holds `value`.
    fn define(&mut self, place: &Place, origin: Origin, value: Expr) -> Option<(OperandId, Action)> {
        let storage = self.memory_of_shape([value.rows.clone(), value.columns.clone()], None);
        self.memories[storage].used = true;
        let operand = self.new_operand(place, value.kind, storage, origin, &Attributes::default());
        let target = Access { operand, slice: None };
        self.write(&target, &place.location)?;
        Some((operand, Action::Assign { target, value }))
    }

    /// `left = right`, where `old`, the value of `left`, reads `target`.
    pub(super) fn assign(
        &mut self,
        target: Access,
        [left, right]: [&syntax::Expr; 2],
        [old, value]: [Expr; 2],
        at: &Location,
    ) -> Option<Action> {
        let value = match (self.is_indices(&old), self.is_indices(&value)) {
            (true, true) => value,
            (true, false) => return self.not_indices(left, at),
            (false, _) => self.numbers(value),
        };
        self.same_shape([(left, &old), (right, &value)], "one cannot be assigned to the other", at)?;
        self.read_all(&value)?;
        self.write(&target, &left.location)?;
        Some(Action::Assign { target, value })
    }

    /// Makes the two sides of an `=` agree. A scalar is on a par with an array that is known to be 1 by 1.
    pub(super) fn same_shape(&mut self, pair: [Checked<'_>; 2], consequence: &str, at: &Location) -> Option<()> {
        let is_unit =
            |value: &Expr| [&value.rows, &value.columns].iter().all(|side| self.sizes.resolve(&side.len).is(1));
        if pair[0].1.kind.common(pair[1].1.kind).is_some() {
            self.agree_shapes(pair, at)
        } else if pair.iter().all(|(_, value)| is_unit(value)) {
            Some(())
        } else {
            self.mismatch(pair, consequence, at)
        }
    }

    fn update(&mut self, place: &syntax::Expr, sign: Sign, source: &syntax::Expr, at: &Location) -> Option<Action> {
        let sides = (self.factor(place), self.expression(source));
        let (old, change) = (sides.0?, sides.1?);
        if self.is_indices(&old) {
            return self.not_indices(place, at);
        }
        let Some(target) = old.access().cloned() else {
            return self.fail(&place.location, format!("the left side of `{sign}=` is an operand or a slice"));
        };
        let kind = self.addable([(place, &old), (source, &change)])?;
        let (rows, columns) = (old.rows.clone(), old.columns.clone());
        let change = if sign == Sign::Minus { change.wrap(&source.location, Node::Negate) } else { change };
        let value = Expr { node: Node::Sum(vec![old, change]), kind, rows, columns, location: at.clone() };
        self.read_all(&value)?;
        self.write(&target, &place.location)?;
        Some(Action::Assign { target, value })
    }

    pub(super) fn tail(&mut self, tail: Option<&syntax::Expr>) {
        let (parts, is_tuple) = match tail.map(syntax::Expr::bare) {
            None => (&[][..], true),
            Some(syntax::Expr { node: syntax::Node::Tuple(parts), .. }) => (&parts[..], true),
            Some(only) => (std::slice::from_ref(only), false),
        };
        self.bindings.is_tuple = is_tuple;
        for (at, part) in parts.iter().enumerate() {
            // Named so that it hides no operand from the parts after it.
            let action = self.tail_part(if is_tuple { format!("return.{at}") } else { "return".to_owned() }, part);
            self.push_statement(action, &part.location, part.quote());
        }
    }

    fn tail_part(&mut self, name: String, source: &syntax::Expr) -> Option<Action> {
        let value = self.factor(source)?;
        let (kind, is_permutation) = (value.kind, self.is_indices(&value));
        let value = if is_permutation { value } else { self.numbers(value) };
        self.read_all(&value)?;
        let root = proc_macro2::Ident::new("return", source.location.first);
        let place = Place { text: name, root, fields: Default::default(), location: source.location.clone() };
        let (operand, action) = self.define(&place, Origin::Tail, value)?;
        let storage = self.operands[operand].operand.storage;
        self.memories[storage].is_permutation = is_permutation;
        self.bindings.tails.push((storage, kind));
        Some(action)
    }
}
