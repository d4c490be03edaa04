//! Conditions: comparisons of scalars or of indices, `bool`s, and the logical operators.

use super::item::Item;
use super::kinds::{self, is};
use super::names::Meaning;
use super::{Checker, Expr, Kind, all};
use crate::diagnostic::Location;
use crate::ir::{Condition, Junction, Relation};
use crate::math::Affine;
use crate::math::collections::prelude::*;
use crate::syntax::{self, Node, Operator, Place};

/// The built-in functions that cost too little to be worth a branch around them.
const CHEAP_FUNCTIONS: [&str; 4] = ["abs", "sqrt", "min", "max"];

impl Checker<'_> {
    /// Whether `source` is a condition wherever it stands.
    pub(super) fn is_condition(&self, source: &syntax::Expr) -> bool {
        match &source.bare().node {
            Node::Truth(_) | Node::Compare(..) | Node::Not(_) | Node::Join(..) => true,
            Node::Place(place) => {
                self.bool_local(place).is_some() || self.is_rust_bool(place) || self.truth(place).is_some()
            }
            _ => false,
        }
    }

    pub(super) fn bool_local(&self, place: &Place) -> Option<super::OperandId> {
        self.names.operand(&place.text).filter(|operand| self.memory(*operand).is_bool)
    }

    pub(super) fn is_bool_argument(&self, place: &Place) -> bool {
        let is_bool = self.names.arguments.get(&place.text).is_some_and(|index| self.indices[*index].is_bool);
        is_bool && self.names.get(&place.text).is_none()
    }

    /// Whether `place` has no meaning in the program, which somewhere tests it.
    fn is_rust_bool(&self, place: &Place) -> bool {
        self.calls.is_empty() && self.roles.is_bool_place(place) && self.names.get(&place.text).is_none()
    }

    /// The value of `true` or `false` in a file, where either is a name if the program has given it a meaning, or has
    /// no control flow.
    fn truth(&self, place: &Place) -> Option<bool> {
        place.truth().filter(|_| self.has_control_flow && self.names.get(&place.text).is_none())
    }

    /// A condition, with its reads recorded. What it needs computed first is appended to the block.
    pub(super) fn condition(&mut self, source: &syntax::Expr) -> Option<Condition<Expr>> {
        let at = &source.location;
        self.deeper(at, |checker| match &source.bare().node {
            Node::Truth(holds) => Some(Condition::constant(*holds)),
            Node::Compare(relation, pair) => checker.comparison(*relation, pair, at),
            Node::Not(inner) => checker.condition(inner).map(Condition::negated),
            Node::Join(junction, parts) => checker.junction(*junction, parts),
            Node::Place(place) if checker.names.get(&place.text).is_none() => checker.bool_argument(place),
            Node::Place(place) if checker.bool_local(place).is_some() => {
                let operand = checker.operand(place)?;
                let value = checker.whole(operand, at);
                checker.read_all(&value)?;
                let held = checker.held(operand, at);
                checker.expect_truth(source, held)
            }
            Node::Place(place) if matches!(checker.names.get(&place.text), Some(Meaning::Index(_))) => checker
                .fail(at, format!("`{0}` is an index, not a condition: compare it, as in `{0} != 0`", place.text)),
            _ => checker.item(source).and_then(|item| checker.expect_truth(source, item)),
        })
    }

    fn expect_truth(&mut self, source: &syntax::Expr, item: Item) -> Option<Condition<Expr>> {
        let text = source.quote();
        let advice = match &item {
            Item::Numbers(value) if value.kind == Kind::Scalar => format!(": compare it, as in `{text} != 0`"),
            Item::Numbers(_) => format!(": compare a scalar, as in `norm({text}) > 0`"),
            _ => String::new(),
        };
        match item {
            Item::Truth(condition) => Some(condition),
            _ => self.fail(&source.location, format!("`{text}` is {}, not a condition{advice}", item.noun())),
        }
    }

    /// A name without a meaning in the program, as a condition.
    fn bool_argument(&mut self, place: &Place) -> Option<Condition<Expr>> {
        if let Some(holds) = self.truth(place) {
            return Some(Condition::constant(holds));
        }
        let name = &place.text;
        if self.names.sizes.contains_key(name)
            || self.names.arguments.contains_key(name) && !self.is_bool_argument(place)
        {
            let message = format!("`{name}` is a size or an index, not a condition: compare it, as in `{name} != 0`");
            return self.fail(&place.location, message);
        }
        self.rust_argument(place, true).map(|index| Condition::positive(index.into()))
    }

    fn comparison(&mut self, relation: Relation, pair: &[syntax::Expr; 2], at: &Location) -> Option<Condition<Expr>> {
        if let Some(side) = pair.iter().find(|side| self.is_condition(side)) {
            let advice = match side.node {
                Node::Not(_) => "`!` binds tighter, so write `!(a < b)`",
                _ => "test one as it stands or with `!`, and join two with `&&` or `||`",
            };
            let (symbol, side) = (relation.symbol(), side.quote());
            return self
                .fail(at, format!("`{symbol}` compares scalars or indices, but `{side}` is a condition: {advice}"));
        }
        if self.compares_indices(pair) {
            let (left, right) = (self.compared_index(&pair[0]), self.compared_index(&pair[1]));
            return self.scaled(left? - right?, 1, at).map(|difference| Condition::Integer(relation, difference));
        }
        let sides = all(pair, |source| {
            let value = self.expression(source)?;
            let is_one_number = [&value.rows, &value.columns].iter().all(|side| self.sizes.resolve(&side.len).is(1));
            if !is_one_number {
                let message = format!("`{}` compares two scalars, but {}", relation.symbol(), is((source, &value)));
                return self.wrong_kind(&source.location, message, &[((source, &value), Kind::Scalar)]);
            }
            self.read_all(&value).map(|()| value)
        })?;
        Some(Condition::Numbers(relation, Box::new(sides.try_into().ok()?)))
    }

    /// Whether the two sides are indices, or may be meant to be: in `i < n/2`, Rust would round the quotient down.
    fn compares_indices(&self, pair: &[syntax::Expr; 2]) -> bool {
        let has_only_indices = |side: &syntax::Expr| side.places().all(|place| self.is_index_name(place));
        let parts = || pair.iter().flat_map(syntax::Expr::parts);
        let is_meant = !self.is_library
            && pair.iter().all(has_only_indices)
            && !parts().any(is_no_integer)
            && parts()
                .any(|part| matches!(&part.node, Node::Product(it) if it.iter().any(|it| it.0 == Operator::Over)));
        (is_meant || pair.iter().all(|side| self.may_be_index(side)))
            && pair.iter().any(|side| side.places().next().is_some())
    }

    /// An index that is compared, where a Rust variable that is new to the program may have been meant as a scalar.
    pub(super) fn compared_index(&mut self, source: &syntax::Expr) -> Option<Affine> {
        let known = self.bindings.arguments.len();
        let index = self.index(source);
        self.bindings.compared.add_all(self.bindings.arguments[known..].iter().map(|place| place.text.clone()));
        index
    }

    /// Whether `source` has the form of an index, and names no operand and nothing that is a scalar by its spelling.
    pub(super) fn may_be_index(&self, source: &syntax::Expr) -> bool {
        source.parts().iter().all(|part| match &part.node {
            Node::Number(number) => number.is_integer,
            Node::Place(place) if self.is_index_name(place) => true,
            Node::Place(place) => {
                let is_free = self.names.get(&place.text).is_none() && self.library_constant(place).is_none();
                is_free && kinds::by_notation(place.last()) != Kind::Scalar
            }
            Node::Product(factors) => {
                let named = factors.iter().filter(|(_, factor)| factor.places().next().is_some());
                named.count() <= 1 && factors.iter().all(|(operator, _)| *operator == Operator::Times)
            }
            Node::Sum(_) | Node::Negate(_) | Node::Parenthesized(_) => true,
            _ => false,
        })
    }

    /// Whether `place` is known to be a loop index, a size or a `usize` variable.
    pub(super) fn is_index_name(&self, place: &Place) -> bool {
        match self.names.get(&place.text) {
            Some(meaning) => matches!(meaning, Meaning::Index(_)),
            None if self.is_bool_argument(place) => false,
            None => {
                place.is_length()
                    || self.names.sizes.contains_key(&place.text)
                    || self.names.arguments.contains_key(&place.text)
            }
        }
    }

    /// `&&` or `||`. A part that can fail, or takes real work, is evaluated only if those before it leave the
    /// outcome open.
    fn junction(&mut self, junction: Junction, parts: &[syntax::Expr]) -> Option<Condition<Expr>> {
        let (first, rest) = parts.split_first()?;
        let mut so_far = self.condition(first).map(|first| vec![first]);
        for part in rest {
            if self.is_cheap(part) || so_far.is_none() {
                so_far =
                    so_far.zip(self.condition(part)).map(|(earlier, next)| Vec::of(earlier.into_iter().chain([next])));
                continue;
            }
            let (earlier, decisive) =
                (so_far.map(|earlier| Condition::Join(junction, earlier)), junction == Junction::Or);
            let text = format!("if {}", first.quote());
            let outcome = self.select(earlier, &part.location, &text, |checker, holds| {
                let value = if holds == decisive { Condition::constant(decisive) } else { checker.condition(part)? };
                Some(Some((part, Item::Truth(value))))
            });
            so_far = outcome.and_then(|outcome| self.expect_truth(part, outcome)).map(|outcome| vec![outcome]);
        }
        so_far.map(|mut parts| if parts.len() == 1 { parts.remove(0) } else { Condition::Join(junction, parts) })
    }

    /// Whether `source` has no slice, no inverse, no product with a transpose, and no call but of a cheap function.
    fn is_cheap(&self, source: &syntax::Expr) -> bool {
        source.parts().iter().all(|part| match &part.node {
            Node::Apply(place, _) => {
                CHEAP_FUNCTIONS.contains(&&*place.text)
                    && self.names.get(&place.text).is_none()
                    && !self.is_function(place)
            }
            Node::Place(place) => !self.is_element(place),
            Node::If(_) | Node::Power(..) | Node::Raise(..) => false,
            _ => true,
        })
    }
}

fn is_no_integer(source: &syntax::Expr) -> bool {
    matches!(&source.node, Node::Number(number) if !number.is_integer) || matches!(source.node, Node::If(_))
}
