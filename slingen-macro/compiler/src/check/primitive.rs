//! What the compiler's library can write and a user's program cannot.
//!
//! | Primitive | Meaning |
//! |---|---|
//! | `EPSILON`, `TINY`, `HUGE`, … | [constants](Constant::NAMED) of the element type |
//! | `sign_or_one(X)` | -1 for each negative element, and 1 for any other |
//! | `max_abs(X)` | the largest magnitude of an element, or 0 |
//! | `let p = P(k);` | an entry of a permutation, as an index |
//! | `fail(k);` | ends the program with `Singular` at pivot `k` |
//! | `fail_indefinite(k);`, `fail_to_converge();` | the same with `NotPositiveDefinite`, and with `NoConvergence` |

use super::names::Meaning;
use super::{Action, Checker, Expr, Lookup, Node, Unary};
use crate::ir::{Constant, Failure};
use crate::syntax::{self, Argument, Form, Place, limits};

impl Checker<'_> {
    pub(super) fn library_constant(&self, place: &Place) -> Option<Constant> {
        Constant::NAMED.iter().find(|(name, _)| self.is_library && *name == place.text).map(|(_, constant)| *constant)
    }

    /// The value of `source`, if it is a primitive.
    pub(super) fn primitive(&mut self, source: &syntax::Expr) -> Option<Expr> {
        let node = match &source.node {
            _ if !self.is_library => return None,

            syntax::Node::Place(place) => Node::Constant(self.library_constant(place)?),
            syntax::Node::Apply(place, arguments) if place.text == "max_abs" => {
                Node::Unary(Unary::LargestMagnitude, Box::new(self.expression(only(arguments)?)?))
            }
            syntax::Node::Apply(place, arguments) if place.text == "sign_or_one" => {
                let value = self.expression(only(arguments)?)?;
                return Some(value.wrap(&source.location, |inner| Node::Unary(Unary::SignOrOne, inner)));
            }
            _ => return None,
        };
        Some(Expr::scalar(node, &source.location))
    }

    /// The action of `call`, if it is a failure.
    pub(super) fn failure(&mut self, call: &syntax::Expr) -> Option<Action> {
        let syntax::Node::Apply(place, arguments) = &call.node else { return None };
        let (failure, row) = match &*place.text {
            _ if !self.is_library => return None,
            "fail" => (Failure::Singular, self.index(only(arguments)?)?),
            "fail_indefinite" => (Failure::NotPositiveDefinite, self.index(only(arguments)?)?),
            "fail_to_converge" => (Failure::NoConvergence, 0.into()),
            _ => return None,
        };
        self.is_reachable = false;
        Some(Action::Fail(failure, row))
    }

    /// The action of `statement` and of the `rest` of its block, if it is `let p = P(k);`.
    pub(super) fn lookup(&mut self, statement: &syntax::Statement, rest: &[syntax::Statement]) -> Option<Action> {
        let Form::Let(name, syntax::Expr { node: syntax::Node::Apply(place, arguments), .. }) = &statement.form else {
            return None;
        };
        let permutation =
            self.names.operand(&place.text).filter(|it| self.is_library && self.memory(*it).is_permutation)?;
        let (at, position) = (&statement.location, self.index(only(arguments)?)?);
        let whole = self.whole(permutation, at);
        self.read_all(&whole)?;
        let len = whole.rows.len;
        for room in [position.clone(), &len - &position - 1] {
            self.require(room, at, "the entry is out of range")?;
        }
        let index = self.new_index(&name.text, limits::INTEGER.into());
        let body = self.block(at, |checker| {
            checker.names.bind(&name.text, Meaning::Index(index.into()));
            checker.statements(rest);
        });
        Some(Action::Lookup(Lookup { index, permutation, len, position, body }))
    }
}

fn only(arguments: &[Argument]) -> Option<&syntax::Expr> {
    if let [Argument::Value(only)] = arguments { Some(only) } else { None }
}
