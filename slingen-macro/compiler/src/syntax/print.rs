//! The printed form of the syntax tree, as messages quote it.

use super::tree::{Argument, Caret, Exponent, Expr, Form, Node, Operator, Sign, Statement};
use crate::math::collections::prelude::*;
use std::fmt::{self, Display, Formatter, Write};

impl Expr {
    /// The text for a message, cut short if it is long.
    pub fn quote(&self) -> String {
        abridge(self, 60)
    }
}

impl Statement {
    /// The text for a message, cut short if it is long. Of a loop, an `if` or a declaration it is only the start.
    pub fn quote(&self) -> String {
        const ROOM: usize = 200;
        match &self.form {
            Form::Declaration(declaration) => {
                declaration.operands.first().map(|(place, _)| place.text.clone()).unwrap_or_default()
            }
            Form::Unknowns(_) => "let".to_owned(),
            Form::Let(name, value) => abridge(format_args!("let {} = {value}", name.text), ROOM),
            Form::Promise(names, attributes, value) => {
                let names = Vec::of(names.iter().map(|name| &name.text));
                let words = Vec::of(attributes.iter().map(|attribute| &attribute.word));
                let head = abridge(format_args!("let {} <{}>", List(&names), List(&words)), ROOM);
                value.iter().fold(head, |head, value| abridge(format_args!("{head} = {value}"), ROOM))
            }
            Form::Scale(target, Expr { node: Node::Product(factors), .. }) if factors.len() == 2 => {
                abridge(format_args!("{target} {}= {}", factors[1].0, factors[1].1.bare()), ROOM)
            }
            Form::Equal(left, right) | Form::Scale(left, right) => abridge(format_args!("{left} = {right}"), ROOM),
            Form::Update(target, sign, value) => abridge(format_args!("{target} {sign}= {value}"), ROOM),
            Form::For(inner) => format!("for {}", inner.index.text),
            Form::LetBlocks(it) => abridge(format_args!("let {} = {}", it.pattern, it.value), ROOM),
            Form::LetTuple(names, value) => {
                let names = Vec::of(names.iter().map(|name| &name.text));
                abridge(format_args!("let ({}) = {value}", List(&names)), ROOM)
            }
            Form::While(condition, _) => abridge(format_args!("while {condition}"), ROOM),
            Form::If(branch) => abridge(format_args!("if {}", branch.condition), ROOM),
            Form::Break => "break".to_owned(),
            Form::Continue => "continue".to_owned(),
            Form::Call(call) => abridge(call, ROOM),
        }
    }
}

/// Stops printing after `room` characters, so that quoting takes constant time.
fn abridge(value: impl Display, room: usize) -> String {
    struct Bounded(String, usize);
    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.push(character);
            }
            Ok(())
        }
    }
    let mut text = Bounded(String::new(), room);
    match write!(text, "{value}") {
        Ok(()) => text.0,
        Err(fmt::Error) => text.0 + "…",
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.node {
            Node::Number(number) => f.write_str(&number.text),
            Node::Place(place) => f.write_str(&place.text),
            Node::Apply(place, arguments) => write!(f, "{}({})", place.text, List(arguments)),
            Node::Sum(terms) => terms.iter().enumerate().try_for_each(|(at, (sign, term))| match at {
                0 => term.fmt(f),
                _ => write!(f, " {sign} {term}"),
            }),
            Node::Product(factors) => factors.iter().enumerate().try_for_each(|(at, (operator, factor))| match at {
                0 => factor.fmt(f),
                _ => write!(f, "{operator}{factor}"),
            }),
            Node::Blocks(rows) => {
                rows.iter()
                    .enumerate()
                    .try_for_each(|(at, row)| write!(f, "{}{}", if at == 0 { "[" } else { "; " }, List(row)))?;
                f.write_char(']')
            }
            Node::Truth(value) => value.fmt(f),
            Node::Compare(relation, pair) => write!(f, "{} {} {}", pair[0], relation.symbol(), pair[1]),
            Node::Not(inner) => write!(f, "!{inner}"),
            Node::Join(junction, parts) => parts.iter().enumerate().try_for_each(|(at, part)| match at {
                0 => part.fmt(f),
                _ => write!(f, " {} {part}", junction.symbol()),
            }),
            Node::If(branch) => write!(f, "if {} {{ … }}", branch.condition),
            Node::Negate(inner) => write!(f, "-{inner}"),
            Node::Power(base, Exponent::Transpose) => write!(f, "{base}^T"),
            Node::Power(base, Exponent::Inverse) => write!(f, "{base}^-1"),
            Node::Power(base, Exponent::InverseTranspose) => write!(f, "{base}^-T"),
            Node::Raise(Caret::Plain, pair) => write!(f, "{}^{}", pair[0], pair[1]),
            Node::Raise(Caret::Dotted, pair) if matches!(&pair[0].node, Node::Number(it) if it.text.ends_with('.')) => {
                write!(f, "{}^{}", pair[0], pair[1])
            }
            Node::Raise(Caret::Dotted, pair) => write!(f, "{}.^{}", pair[0], pair[1]),
            Node::Parenthesized(inner) => write!(f, "({inner})"),
            Node::Tuple(parts) => write!(f, "({}{})", List(parts), if parts.len() == 1 { "," } else { "" }),
        }
    }
}

impl Display for Argument {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value) => value.fmt(f),
            Self::Range(bounds) => {
                bounds[0].iter().try_for_each(|start| start.fmt(f))?;
                f.write_char(':')?;
                bounds[1].iter().try_for_each(|end| end.fmt(f))
            }
        }
    }
}

impl Display for Sign {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char(if *self == Self::Plus { '+' } else { '-' })
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Times | Self::TimesAfterDot => "*",
            Self::Over => "/",
            Self::ElementTimes => " .* ",
            Self::ElementOver => " ./ ",
        })
    }
}

struct List<'a, T>(&'a [T]);

impl<T: Display> Display for List<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(at, item)| write!(f, "{}{item}", if at == 0 { "" } else { ", " }))
    }
}
