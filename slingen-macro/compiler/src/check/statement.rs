//! Assignments, `let` and the tail.

mod factor_update;
mod promise;

use super::attributes::Attributes;
use super::item::Item;
use super::kinds::{self, Checked, is};
use super::names::{Meaning, Origin};
use super::roles::Role;
use super::{Access, Action, Checker, Expr, Kind, Node, Operand, OperandId, Unary};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::{Half, Structure};
use crate::syntax::{self, Form, Name, Place, Sign};

impl Checker<'_> {
    /// Appends the statements, as far as a path leads.
    pub(super) fn statements(&mut self, statements: &[syntax::Statement]) {
        for (at, statement) in statements.iter().enumerate() {
            if !self.is_reachable {
                return;
            }
            if let Some(lookup) = self.lookup(statement, &statements[at + 1..]) {
                return self.push_statement(Some(lookup), &statement.location, statement.quote());
            }
            let text = statement.quote();
            let action = self.statement(statement, &text);
            self.push_statement(action, &statement.location, text);
        }
    }

    /// The action that is left to append, if any.
    fn statement(&mut self, statement: &syntax::Statement, text: &str) -> Option<Action> {
        let location = &statement.location;
        match &statement.form {
            Form::Declaration(_) => {}
            Form::Unknowns(names) => names.iter().for_each(|name| self.let_unknown(name, false)),
            Form::Let(name, value) => self.let_value(name, value, text),
            Form::Promise(names, attributes, value) => self.promise(names, attributes, value.as_ref(), text),
            Form::LetBlocks(unpacking) => self.unpack(unpacking, location, text),
            Form::LetTuple(names, value) => self.let_tuple(names, value, text),
            Form::Equal(left, right) if self.assigns_truth(left, right) => self.assign_truth(left, right, text)?,
            Form::Equal(left, right) => {
                self.equal(left, right, location, text).or_else(|| self.spoil([left, right]))?
            }
            Form::Update(target, sign, value) => return self.update(target, *sign, value, location, text),
            Form::Scale(target, value) => return self.scale(target, value, location, text),
            Form::For(inner) => return self.for_loop(inner, location),
            Form::While(condition, body) => return self.while_loop(condition, body, location),
            Form::If(branch) => self.if_statement(branch, location, text),
            Form::Break => return self.jump(true, location),
            Form::Continue => return self.jump(false, location),
            Form::Call(call) if call.place().is_some_and(|place| self.is_function(place)) => {
                let item = self.item(call)?;
                self.discard(item, location, text)?;
            }
            Form::Call(call) => {
                let failure = self.failure(call);
                self.errors.add_all(failure.is_none().then(|| syntax::unused(call)));
                return failure;
            }
        }
        None
    }

    pub(super) fn push_statement(&mut self, action: Option<Action>, location: &Location, text: String) {
        self.sizes.end_statement();
        if let Some(action) = action {
            self.append(action, location, text);
        }
        self.put_back(location);
    }

    /// After a statement that failed, nobody knows whether its outputs have a value.
    fn spoil<T>(&mut self, sides: [&syntax::Expr; 2]) -> Option<T> {
        for place in sides.into_iter().flat_map(syntax::Expr::places) {
            if self.names.operand(&place.text).is_some_and(|operand| self.operands[operand].awaits_value()) {
                self.spoiled.insert(place.text.clone());
            }
        }
        None
    }

    pub(super) fn let_unknown(&mut self, name: &Name, is_scalar: bool) {
        let (place, is_bool) = (Place::from(name), self.roles.of(name) == Role::Condition);
        let kind = if is_bool || is_scalar { Kind::Scalar } else { kinds::by_notation(&name.text) };
        self.shadow(name);
        let storage = self.new_memory(&place, kind, false);
        (self.memories[storage].is_bool, self.memories[storage].used) = (is_bool, is_bool);
        self.new_operand(&place, kind, storage, Origin::Unknown, &Attributes::default());
    }

    fn let_value(&mut self, name: &Name, source: &syntax::Expr, text: &str) {
        if self.roles.of(name) == Role::Index && self.may_be_index(source) {
            let meaning = self.index(source).map_or(Meaning::Spoiled, Meaning::Index);
            self.shadow(name);
            return self.names.bind(&name.text, meaning);
        }
        let item = self.whole_item(source);
        self.bind_item(name, item, text);
    }

    fn let_tuple(&mut self, names: &[Name], source: &syntax::Expr, text: &str) {
        let parts = self.whole_item(source).and_then(|item| match item {
            Item::Tuple(parts) if parts.len() == names.len() => Some(parts),
            _ => {
                let (value, noun, count) = (source.quote(), item.noun(), names.len());
                self.fail(&source.location, format!("`{value}` is {noun}, but the `let` takes a tuple of {count}"))
            }
        });
        let mut parts = parts.into_iter().flatten();
        names.iter().for_each(|name| self.bind_item(name, parts.next(), text));
    }

    /// Computes a value that nothing takes, for the failure that it may cause.
    fn discard(&mut self, item: Item, at: &Location, text: &str) -> Option<()> {
        match item {
            Item::Tuple(parts) => parts.into_iter().try_for_each(|part| self.discard(part, at, text)),
            _ => self.define(&Place::made_up("_", at), Origin::Let, item, text).map(drop),
        }
    }

    /// Gives `item` a name. Without an item, the name is spoiled.
    fn bind_item(&mut self, name: &Name, item: Option<Item>, text: &str) {
        let operand = item.and_then(|item| {
            self.shadow(name);
            let item = if let Item::Numbers(value) = item { Item::Numbers(self.numbers(value)) } else { item };
            let is_form = matches!(&item, Item::Numbers(value) if self.is_form(value));
            self.define(&name.into(), Origin::Let, item, text)
                .inspect(|operand| self.forms.add_all(is_form.then_some(*operand)))
        });
        if operand.is_none() {
            self.names.bind(&name.text, Meaning::Spoiled);
        }
    }

    /// Whether `left = right` assigns to a condition, or assigns one to a name that the program has not met.
    fn assigns_truth(&self, left: &syntax::Expr, right: &syntax::Expr) -> bool {
        match &left.bare().node {
            syntax::Node::Place(place) if self.names.get(&place.text).is_none() => self.is_condition(right),
            _ => self.is_condition(left),
        }
    }

    /// `left = right`, where either is a condition.
    fn assign_truth(&mut self, left: &syntax::Expr, right: &syntax::Expr, text: &str) -> Option<()> {
        let Some(operand) = left.place().and_then(|place| self.bool_local(place)) else {
            let message =
                "only a `let` name can be assigned a condition; to hand one to Rust, make it the program's value";
            return self.fail(&left.location, message);
        };
        let condition = self.condition(right)?;
        self.store(operand, Item::Truth(condition), &left.location, text)
    }

    /// Reports a `let` that hides what only declarations have named so far: they were surely meant for the `let`.
    fn shadow(&mut self, name: &Name) {
        let Name { text, location, .. } = name;
        let Some(hidden) = self.names.operand(text) else { return };
        let (entry, memory) = (&self.operands[hidden], self.memory(hidden));
        let which = match entry.origin {
            _ if entry.used || self.is_spoiled(text) => return,
            Origin::Declaration => {
                format!("the declaration of `{text}` does not describe: write `let {text} <…>` with the properties, or")
            }
            Origin::Use if !memory.used => {
                format!("is not the one in `ow({text})`: for a local that lends its storage,")
            }
            _ => return,
        };
        let declaration = format!("{} {text} <Tmp, …>;", entry.operand.kind.keyword());
        let advice = format!("declare `{declaration}` and leave out the `let`");
        self.report(location, format!("this `let` makes a new `{text}`, which {which} {advice}"));
        self.spoiled.insert(text.clone());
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
            (false, _) if self.is_square(&old) => self.numbers(value).matrix_if_diagonal(),
            (false, _) => self.numbers(value),
        };
        let value = self.scalar_fill(&target, [(left, &old), (right, &value)], at)?.unwrap_or(value);
        self.same_shape([(left, &old), (right, &value)], "one cannot be assigned to the other", at)?;
        self.expect_lower_factor(target.operand, &value)?;
        self.read_all(&value)?;
        self.write_named(&target, &left.location)?;
        Some(Action::Assign { target, value })
    }

    /// The scalar on the right in every element of `target`, if it fills that. The literal 0 fills anything, and any
    /// scalar fills a slice.
    fn scalar_fill(&mut self, target: &Access, pair: [Checked<'_>; 2], at: &Location) -> Option<Option<Expr>> {
        let [(left, old), (right, value)] = pair;
        if value.kind != Kind::Scalar || self.is_one_number(old) {
            return Some(None);
        }
        if target.slice.is_some() || matches!(value.node, Node::Literal(0.0)) {
            return Some(Some(value.clone().filled(old.kind, [old.rows.clone(), old.columns.clone()])));
        }

        let (name, number) = (left.quote(), right.quote());
        let factor = if matches!(right.node, syntax::Node::Sum(_)) { format!("({number})") } else { number.clone() };
        let advice = match old.kind {
            Kind::Matrix => format!("write `{factor}*I` for a multiple of the identity, or `{name}(:, :) = {number}`"),
            _ => format!("write `{name}(:) = {number}`"),
        };
        let [target, scalar] = pair.map(is);
        let message =
            format!("{target} and {scalar}, and only `0` fills a whole operand: {advice} to set every element");
        let remedies = [((left, old), Kind::Scalar), ((right, value), old.kind)];
        self.wrong_kind(at, message, &remedies[..1 + usize::from(right.place().is_some())])
    }

    /// Reports MATLAB's `U = chol(S)`, of which an upper triangular `target` would keep only the diagonal.
    fn expect_lower_factor(&mut self, target: OperandId, value: &Expr) -> Option<()> {
        let structure = self.operands[target].operand.properties.structure;
        match (&value.node, structure) {
            (Node::Unary(Unary::Cholesky, _), Structure::Triangular { half: Half::Upper, .. }) => {
                let name = self.name(target);
                let message = format!("`chol` is the lower factor, but `{name}` is `UpTri`: transpose it with `^T`");
                self.fail(&value.location, message)
            }
            _ => Some(()),
        }
    }

    /// Whether `value` is a scalar, or an array that is known to be 1 by 1.
    pub(super) fn is_one_number(&self, value: &Expr) -> bool {
        [&value.rows, &value.columns].iter().all(|side| self.sizes.resolve(&side.len).is(1))
    }

    /// Makes the two sides of an `=` agree. A scalar is on a par with an array that is known to be 1 by 1.
    pub(super) fn same_shape(&mut self, pair: [Checked<'_>; 2], consequence: &str, at: &Location) -> Option<()> {
        if pair[0].1.kind.common(pair[1].1.kind).is_some() {
            self.agree_shapes(pair, at)
        } else if pair.iter().all(|(_, value)| self.is_one_number(value)) {
            Some(())
        } else {
            self.mismatch(pair, consequence, at)
        }
    }

    fn update(
        &mut self,
        place: &syntax::Expr,
        sign: Sign,
        source: &syntax::Expr,
        at: &Location,
        text: &str,
    ) -> Option<Action> {
        let sides = (self.factor(place), self.assigned(source).map(|change| self.numbers(change)));
        let (old, change) = (sides.0?, sides.1?);
        if self.is_indices(&old) {
            return self.not_indices(place, at);
        }
        if let Some(product) = self.product_of_factor(&old) {
            self.addable([(place, &old), (source, &change)])?;
            let change = if sign == Sign::Minus { change.wrap(&source.location, Node::Negate) } else { change };
            return self.update_factor(product, change, at);
        }
        self.expect_updatable(place, &old, &format!("`{sign}=`"))?;
        let change = if self.is_square(&old) { change.matrix_if_diagonal() } else { change };
        let kind = self.addable([(place, &old), (source, &change)])?;
        let (rows, columns) = (old.rows.clone(), old.columns.clone());
        let change = if sign == Sign::Minus { change.wrap(&source.location, Node::Negate) } else { change };
        let value = Expr { node: Node::Sum(vec![old.clone(), change]), kind, rows, columns, location: at.clone() };
        let Some(target) = old.access().cloned() else { return self.assign_blocks(&old, value, text).and(None) };
        self.read_all(&value)?;
        self.write_named(&target, &place.location)?;
        Some(Action::Assign { target, value })
    }

    /// `place *= e` or `place /= e`, where `source` is the product or the quotient.
    fn scale(&mut self, place: &syntax::Expr, source: &syntax::Expr, at: &Location, text: &str) -> Option<Action> {
        let old = self.factor(place)?;
        self.expect_updatable(place, &old, "`*=` or `/=`")?;
        let value = self.expression(source)?;
        let Some(target) = old.access().cloned() else {
            self.same_shape([(place, &old), (source, &value)], "one cannot be assigned to the other", at)?;
            return self.assign_blocks(&old, value, text).and(None);
        };
        self.assign(target, [place, source], [old, value], at)
    }

    /// Checks that `operator` can write `old`, the value of `place`, its left side.
    fn expect_updatable(&mut self, place: &syntax::Expr, old: &Expr, operator: &str) -> Option<()> {
        self.expect_no_integer(place, old)?;
        if old.access().is_some() || old.block_accesses().is_some() {
            return Some(());
        }
        self.fail(
            &place.location,
            format!("the left side of {operator} is an operand or a slice, or a literal of those"),
        )
    }

    /// Reports a size or an index that is assigned to.
    pub(super) fn expect_no_integer(&mut self, place: &syntax::Expr, old: &Expr) -> Option<()> {
        if !matches!(old.node, Node::Integer(_)) {
            return Some(());
        }
        let advice = "count with a `for` loop, or give the new value another `let` name";
        self.fail(
            &place.location,
            format!("`{}` is a size or an index, and cannot be assigned to: {advice}", place.quote()),
        )
    }

    pub(super) fn tail(&mut self, tail: Option<&syntax::Expr>) {
        self.bindings.is_tuple = true;
        let Some(tail) = tail else { return };
        // The parts of a written tuple are evaluated in turn, so that a failure quotes its own.
        let parts: Vec<(&syntax::Expr, Option<Item>)> = match &tail.bare().node {
            syntax::Node::Tuple(parts) => parts.iter().map(|part| (part, None)).collected(),
            _ => match self.whole_item(tail) {
                Some(Item::Tuple(parts)) => parts.into_iter().map(|part| (tail.bare(), Some(part))).collected(),
                Some(only) => {
                    self.bindings.is_tuple = false;
                    vec![(tail.bare(), Some(only))]
                }
                None => return,
            },
        };
        for (at, (source, item)) in parts.into_iter().enumerate() {
            // Named so that it hides no operand from the parts after it.
            let name = if self.bindings.is_tuple { format!("return.{at}") } else { "return".to_owned() };
            self.tail_part(&name, source, item);
        }
    }

    fn tail_part(&mut self, name: &str, source: &syntax::Expr, item: Option<Item>) -> Option<()> {
        let item = item.or_else(|| self.item(source))?;
        if let Item::Tuple(_) = item {
            return self.fail(
                &source.location,
                "the program's value holds no tuple within a tuple: name its parts with `let`",
            );
        }
        let item = match item {
            Item::Numbers(value) => Item::Numbers(self.with_array_sides(value, source)),
            other => other,
        };
        let operand = self.define(&Place::made_up(name, &source.location), Origin::Tail, item, &source.quote())?;
        let Operand { storage, kind, .. } = self.operands[operand].operand;
        self.bindings.tails.push((storage, kind));
        Some(())
    }
}
