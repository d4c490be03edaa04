//! The conditions of branches.

use super::{Constant, View};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Cost};

/// A test on numbers of type `N` and on integers. Evaluating it cannot fail, so its parts may be evaluated in any order.
#[derive(Clone, Debug)]
pub enum Condition<N = Number> {
    /// Compares two numbers, as IEEE 754 does.
    Numbers(Relation, Box<[N; 2]>),
    /// Compares an integer with zero.
    Integer(Relation, Affine),
    /// Whether the first of these costs is no greater than any other. It chooses the order of a product.
    Cheapest(Vec<Cost>),
    /// The negation. With a NaN, `!(a < b)` is not `a >= b`.
    Not(Box<Self>),
    /// `&&` of any number of conditions, or `||`.
    Join(Junction, Vec<Self>),
}

/// A number that a [`Condition`] of the IR compares.
#[derive(Clone, Debug)]
pub enum Number {
    /// A constant.
    Constant(Constant),
    /// The one element of a view.
    Element(View),
}

/// A comparison operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
    /// `==`.
    Equal,
    /// `!=`.
    NotEqual,
}

/// A logical operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Junction {
    /// `&&`.
    And,
    /// `||`.
    Or,
}

impl Relation {
    /// Every relation. One whose symbol starts with that of another comes first.
    pub const ALL: [Self; 6] =
        [Self::LessOrEqual, Self::Less, Self::GreaterOrEqual, Self::Greater, Self::Equal, Self::NotEqual];

    /// Its spelling, in a program and in Rust.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::GreaterOrEqual => ">=",
            Self::Equal => "==",
            Self::NotEqual => "!=",
        }
    }

    /// Whether `a` stands in this relation to `b`.
    pub fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Self::Less => a < b,
            Self::LessOrEqual => a <= b,
            Self::Greater => a > b,
            Self::GreaterOrEqual => a >= b,
            Self::Equal => a == b,
            Self::NotEqual => a != b,
        }
    }
}

impl Junction {
    /// Its spelling, in a program and in Rust.
    pub fn symbol(self) -> &'static str {
        if self == Self::And { "&&" } else { "||" }
    }
}

impl<N> Condition<N> {
    /// `value > 0`.
    pub fn positive(value: Affine) -> Self {
        Self::Integer(Relation::Greater, value)
    }

    /// `true` or `false`.
    pub fn constant(value: bool) -> Self {
        Self::positive(i64::from(value).into())
    }

    /// `a` in `relation` to `b`.
    pub fn compare(a: N, relation: Relation, b: N) -> Self {
        Self::Numbers(relation, Box::new([a, b]))
    }

    /// The opposite condition.
    pub fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    /// The comparisons in it, from the left.
    fn comparisons(&self) -> Vec<&Self> {
        match self {
            Self::Numbers(..) | Self::Integer(..) | Self::Cheapest(_) => vec![self],
            Self::Not(inner) => inner.comparisons(),
            Self::Join(_, parts) => parts.iter().flat_map(Self::comparisons).collected(),
        }
    }

    /// The numbers that it compares.
    pub fn numbers(&self) -> impl Iterator<Item = &N> {
        self.comparisons().into_iter().flat_map(|part| if let Self::Numbers(_, pair) = part { &pair[..] } else { &[] })
    }

    /// The integers that it compares with zero.
    pub fn integers(&self) -> impl Iterator<Item = &Affine> {
        self.comparisons().into_iter().filter_map(|part| if let Self::Integer(_, it) = part { Some(it) } else { None })
    }

    /// The same condition on other numbers.
    pub fn map<M>(&self, number: &mut dyn FnMut(&N) -> M) -> Condition<M> {
        match self {
            Self::Numbers(relation, pair) => Condition::compare(number(&pair[0]), *relation, number(&pair[1])),
            Self::Integer(relation, value) => Condition::Integer(*relation, value.clone()),
            Self::Cheapest(costs) => Condition::Cheapest(costs.clone()),
            Self::Not(inner) => Condition::Not(Box::new(inner.map(number))),
            Self::Join(junction, parts) => {
                Condition::Join(*junction, parts.iter().map(|it| it.map(number)).collected())
            }
        }
    }

    /// Calls `visit` on each comparison, to change it.
    pub fn visit_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        match self {
            Self::Numbers(..) | Self::Integer(..) | Self::Cheapest(_) => visit(self),
            Self::Not(inner) => inner.visit_mut(visit),
            Self::Join(_, parts) => parts.iter_mut().for_each(|part| part.visit_mut(visit)),
        }
    }

    /// Whether it holds, or `None` if that depends on a value that `number` or `integer` does not know.
    pub fn evaluate(
        &self,
        number: &dyn Fn(&N) -> Option<f64>,
        integer: &dyn Fn(&Affine) -> Option<i64>,
    ) -> Option<bool> {
        match self {
            Self::Numbers(relation, pair) => Some(relation.holds(number(&pair[0])?, number(&pair[1])?)),
            Self::Integer(relation, value) => Some(relation.holds(integer(value)?, 0)),
            Self::Cheapest(costs) => {
                let value = |cost: &Cost| cost.evaluate(&|dim| integer(&dim.into()));
                let first = value(&costs[0])?;
                costs.iter().try_fold(true, |is_least, cost| Some(is_least && first <= value(cost)?))
            }
            Self::Not(inner) => inner.evaluate(number, integer).map(|holds| !holds),
            Self::Join(junction, parts) => {
                let decisive = *junction == Junction::Or;
                let values = Vec::of(parts.iter().map(|part| part.evaluate(number, integer)));
                match values.contains(&Some(decisive)) {
                    true => Some(decisive),
                    false => values.iter().all(Option::is_some).then_some(!decisive),
                }
            }
        }
    }

    /// Whether it holds, if `integer` alone settles that.
    pub fn decide(&self, integer: &dyn Fn(&Affine) -> Option<i64>) -> Option<bool> {
        self.evaluate(&|_| None, integer)
    }
}

impl Condition {
    /// The memory that it reads.
    pub fn views(&self) -> impl Iterator<Item = &View> {
        self.numbers().filter_map(|number| if let Number::Element(view) = number { Some(view) } else { None })
    }
}
