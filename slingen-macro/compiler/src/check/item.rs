//! Values that need not be numbers: conditions and tuples, and the locals that hold them.

use super::names::Origin;
use super::{Access, Action, Checker, Expr, Kind, Node, OperandId, all};
use crate::diagnostic::Location;
use crate::ir::{Condition, Relation};
use crate::math::{Affine, Dim};
use crate::syntax::{self, Place};

const END_IN_A_VALUE: &str = "end the function with an expression, and no `;`";

/// What a `let` can name, and what a function, an `if` or the program can give.
#[expect(clippy::large_enum_variant, reason = "nearly every item is numbers, and none is stored")]
pub(super) enum Item {
    /// An expression, or a permutation.
    Numbers(Expr),
    Truth(Condition<Expr>),
    Tuple(Vec<Item>),
}

impl Item {
    /// How a message calls it.
    pub fn noun(&self) -> String {
        match self {
            Self::Numbers(value) => value.kind.noun().to_owned(),
            Self::Truth(_) => "a condition".to_owned(),
            Self::Tuple(parts) if parts.is_empty() => "without a value".to_owned(),
            Self::Tuple(parts) => format!("a tuple of {}", parts.len()),
        }
    }
}

impl Checker<'_> {
    /// The item that is all of a statement's value. Only there may an `if` write to operands around it.
    pub(super) fn whole_item(&mut self, source: &syntax::Expr) -> Option<Item> {
        match &source.bare().node {
            syntax::Node::If(branch) => self.choice(branch, &source.location, true),
            _ => self.item(source),
        }
    }

    /// The value of any expression, with its reads recorded.
    pub(super) fn item(&mut self, source: &syntax::Expr) -> Option<Item> {
        self.deeper(&source.location, |checker| match &source.bare().node {
            syntax::Node::Tuple(parts) => all(parts, |part| checker.item(part)).map(Item::Tuple),
            syntax::Node::If(branch) => checker.choice(branch, &source.location, false),
            syntax::Node::Apply(place, arguments) if checker.is_function(place) => {
                checker.call_function(source, place, arguments)
            }
            syntax::Node::Apply(place, arguments) if checker.argument_of_eigvals(place, arguments).is_some() => {
                checker.eigenvalues(checker.argument_of_eigvals(place, arguments)?, &source.location)
            }
            _ if checker.is_condition(source) => checker.condition(source).map(Item::Truth),
            _ => checker.factor(source).filter(|value| checker.read_all(value).is_some()).map(Item::Numbers),
        })
    }

    /// The numbers that `item`, the value of `source`, must be.
    pub(super) fn expect_numbers(&mut self, source: &syntax::Expr, item: Item) -> Option<Expr> {
        let text = source.quote();
        let message = match item {
            Item::Numbers(value) => return Some(value),
            Item::Truth(_) => format!("`{text}` is a condition, not a number: write `if {text} {{ 1 }} else {{ 0 }}`"),
            Item::Tuple(parts) if parts.is_empty() => format!("`{text}` has no value: {END_IN_A_VALUE}"),
            Item::Tuple(_) => format!("`{text}` is {}: name its parts, as in `let (a, b) = …;`", item.noun()),
        };
        self.fail(&source.location, message)
    }

    /// All of an operand.
    pub(super) fn whole(&mut self, operand: OperandId, location: &Location) -> Expr {
        let ([rows, columns], kind) = (self.use_operand(operand), self.operands[operand].operand.kind);
        Expr { node: Node::Read(Access { operand, slice: None }), kind, rows, columns, location: location.clone() }
    }

    /// What an operand holds: a condition if it is a `bool`.
    pub(super) fn held(&mut self, operand: OperandId, location: &Location) -> Item {
        let value = self.whole(operand, location);
        match self.memory(operand).is_bool {
            true => {
                Item::Truth(Condition::compare(value, Relation::NotEqual, Expr::scalar(Node::Literal(0.0), location)))
            }
            false => Item::Numbers(value),
        }
    }

    /// A new local that can hold `item`. It is in scope under the name of `place`.
    pub(super) fn local_for(&mut self, place: &Place, origin: Origin, item: &Item) -> Option<OperandId> {
        let (kind, shape, is_permutation) = match item {
            Item::Numbers(value) => (value.kind, [value.rows.clone(), value.columns.clone()], self.is_indices(value)),
            Item::Truth(_) => (Kind::Scalar, [Dim::ONE.into(), Dim::ONE.into()], false),
            Item::Tuple(parts) if parts.is_empty() => {
                return self.fail(&place.location, format!("`{}` gets no value: {END_IN_A_VALUE}", place.text));
            }
            Item::Tuple(_) => {
                let message = format!("this is {}, and a name holds one value: write `let (a, b) = …;`", item.noun());
                return self.fail(&place.location, message);
            }
        };
        let storage = self.memory_of_shape(shape, None);
        let memory = &mut self.memories[storage];
        (memory.used, memory.is_permutation, memory.is_bool) = (true, is_permutation, matches!(item, Item::Truth(_)));
        Some(self.new_operand(place, kind, storage, origin, &Default::default()))
    }

    /// Appends a new local that holds `item`, for the statement that is quoted as `text`.
    pub(super) fn define(&mut self, place: &Place, origin: Origin, item: Item, text: &str) -> Option<OperandId> {
        let item = match item {
            Item::Numbers(value) if !self.is_indices(&value) => Item::Numbers(self.numbers(value)),
            other => other,
        };
        let operand = self.local_for(place, origin, &item)?;
        self.store(operand, item, &place.location, text).map(|()| operand)
    }

    /// Appends the assignment of `item` to all of an operand that has its shape.
    pub(super) fn store(&mut self, operand: OperandId, item: Item, at: &Location, text: &str) -> Option<()> {
        let number = |holds: bool| Item::Numbers(Expr::scalar(Node::Literal(f64::from(holds)), at));
        match item {
            Item::Numbers(value) => {
                let (target, location) = (Access { operand, slice: None }, at.to(&value.location));
                self.write(&target, at)?;
                self.push_statement(Some(Action::Assign { target, value }), &location, text.to_owned());
                Some(())
            }
            Item::Truth(condition) => match condition.decide(&Affine::literal) {
                Some(holds) => self.store(operand, number(holds), at, text),
                None => self.branch(Some(condition), at, text, |checker, holds| {
                    checker.store(operand, number(holds), at, &format!("{} = {holds}", checker.name(operand)))
                }),
            },
            Item::Tuple(_) => self.fail(at, "a tuple cannot be assigned: name its parts, as in `let (a, b) = …;`"),
        }
    }
}
