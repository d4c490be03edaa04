//! Parses block literals: `[A, B; C, D]`.

use super::parser::{Parsed, Parser};
use super::place::Name;
use super::token::Lexeme;
use super::tree::{Expr, Form, Node, Scalars, Unpacking};
use crate::diagnostic::Diagnostic;
use crate::math::collections::prelude::*;

impl Parser<'_> {
    pub fn literal(&mut self) -> Parsed<Expr> {
        let start = self.at;
        self.expect("[")?;
        let rows = self.nested(Self::rows)?;
        let levels = rows.iter().flatten().map(|block| block.levels).max().unwrap_or(0) + 1;
        let literal = self.node(start, levels, Node::Blocks(rows))?;
        match rust_spelling(&literal) {
            Some(message) => Err(Diagnostic::new(&literal.location, message)),
            None => Ok(literal),
        }
    }

    /// The rest of `let [p; v] = e`.
    pub fn unpacking(&mut self) -> Parsed<Form> {
        let pattern = self.literal()?;
        let name = |block: &Expr| match &block.node {
            Node::Place(place) if !place.is_path() => {
                Ok(Name { text: place.text.clone(), ident: place.root.clone(), location: place.location.clone() })
            }
            _ => Err(Diagnostic::new(&block.location, "the blocks of a `let` are new names: `let [p; v] = x;`")),
        };
        let names = pattern.children().into_iter().map(name).collected::<Parsed<_>>()?;
        self.expect("=")?;
        Ok(Form::LetBlocks(Box::new(Unpacking {
            names,
            pattern,
            value: self.value()?,
            scalars: Scalars::AsNamed.into(),
        })))
    }

    /// The rows, up to and including the `]`.
    fn rows(&mut self) -> Parsed<Vec<Vec<Expr>>> {
        let mut rows = Vec::new();
        while rows.is_empty() || !self.eat("]") {
            let mut row = vec![self.expression()?];
            while self.eat(",") && !self.sees(";") && !self.sees("]") {
                row.push(self.expression()?);
            }
            if !self.eat(";") && !self.sees("]") {
                return Err(match self.lexeme(0) {
                    Some(Lexeme::Word(..) | Lexeme::Number(_)) => {
                        self.error("commas part the blocks of a row: `[a, b; c, d]`")
                    }
                    _ => self.expected("`,`, `;` or `]`"),
                });
            }
            rows.push(row);
        }
        Ok(rows)
    }
}

/// The error for a literal that Rust would read as an array, and that would mean something else here.
fn rust_spelling(literal: &Expr) -> Option<String> {
    let Node::Blocks(rows) = &literal.node else { return None };
    let is_row = |block: &Expr| matches!(&block.node, Node::Blocks(inner) if inner.len() == 1);
    match &rows[..] {
        [row] if row.iter().all(is_row) => {
            let inner = row.iter().map(|block| block.quote().trim_matches(['[', ']']).to_owned());
            Some(format!("this is Rust's spelling of a matrix: write `[{}]`", Vec::of(inner).join("; ")))
        }
        [first, second] => match (&first[..], &second[..]) {
            ([element], [count @ Expr { node: Node::Number(number), .. }])
                if number.is_integer && number.value > 1.0 =>
            {
                Some(repetition(element, count))
            }
            _ => None,
        },
        _ => None,
    }
}

/// The error for `[element; count]`.
pub fn repetition(element: &Expr, count: &Expr) -> String {
    let (is_number, count) = (matches!(count.node, Node::Number(_)), count.quote());
    let repeated = match &element.node {
        Node::Number(number) if number.value == 0.0 => format!("zeros({count})"),
        Node::Number(number) if number.value == 1.0 => format!("ones({count})"),
        Node::Sum(_) => format!("({})*ones({count})", element.quote()),
        _ => format!("{}*ones({count})", element.quote()),
    };
    let pair = if is_number { format!("{count}.0") } else { format!("1.0*{count}") };
    format!(
        "in Rust this repeats an element: write `{repeated}` for that, or `[{}; {pair}]` for two blocks",
        element.quote()
    )
}
