//! Parses what is Rust within a program: places, and expressions in braces. rustc gets their tokens as they stand.

use super::parser::{Parsed, Parser};
use super::place::Name;
use super::place::{Mention, Place, Subscript};
use super::token::{Lexeme, Token, is_keyword};
use super::tree::{Argument, Expr, Node};
use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use std::ops::Range;

/// The keywords that can start a path.
const PATH_ROOTS: [&str; 4] = ["self", "Self", "crate", "super"];

impl Parser<'_> {
    /// A name with its path, its fields and its subscripts.
    pub fn place(&mut self) -> Parsed<Place> {
        let start = self.at;
        let mut place = if self.sees_dereference() { self.dereference()? } else { self.path()? };
        while !self.borrowed_dot {
            if self.sees("[") && !self.operands.contains(&place.text) {
                self.subscript(&mut place)?;
            } else if !self.sees(".") || !self.field(&mut place)? {
                break;
            }
        }
        self.tree.places.insert(place.text.clone());
        Ok(Place { location: self.since(start), position: start, ..place })
    }

    /// Whether `(*node)` follows.
    pub fn sees_dereference(&self) -> bool {
        self.sees("(*")
    }

    fn dereference(&mut self) -> Parsed<Place> {
        let start = self.at;
        self.expect("(")?;
        while self.eat("*") {}
        let inner = self.nested(Self::place)?;
        self.expect(")")?;
        let (text, rust) = (spelling(&self.tokens[start..self.at]), self.rust(start..self.at)?);
        Ok(Place { text, rust, subscripts: Vec::new(), ..inner })
    }

    fn path(&mut self) -> Parsed<Place> {
        let start = self.at;
        let mut place = Place::from(&self.segment()?);
        while self.sees("::") {
            self.at += 2;
            if self.sees("<") {
                self.skip_generics()?;
            } else {
                place.last = self.segment()?.text;
            }
            (place.text, place.rust) = (spelling(&self.tokens[start..self.at]), self.rust(start..self.at)?);
        }
        Ok(place)
    }

    fn segment(&mut self) -> Parsed<Name> {
        let is_in_path = (1..3).all(|ahead| self.peek(ahead).is_some_and(|token| token.is_mark(':')));
        self.name_or(self.word(0).filter(|word| is_in_path && PATH_ROOTS.contains(word)).unwrap_or("self"))
    }

    fn skip_generics(&mut self) -> Parsed<()> {
        let (mut angles, mut brackets) = (0, 0);
        while let Some(token) = self.peek(0).filter(|token| brackets + token.nesting() >= 0) {
            self.at += 1;
            brackets += token.nesting();
            angles += i32::from(brackets == 0 && token.is_mark('<')) - i32::from(brackets == 0 && token.is_mark('>'));
            if angles == 0 {
                return Ok(());
            }
        }
        Err(self.expected("`>`"))
    }

    /// Adds the field after the dot, if there is one.
    fn field(&mut self, place: &mut Place) -> Parsed<bool> {
        let dot = self.here().first;
        match self.lexeme(1) {
            Some(Lexeme::Word(..)) => {
                self.at += 1;
                let Name { text: field, ident, .. } = self.name()?;
                place.text.add_all([".", &field]);
                place.rust.add_all(quote_spanned!(dot=> .#ident));
                if field == "len" && self.eat("()") {
                    place.text += "()";
                    place.rust.add_all(quote_spanned!(dot=> ()));
                }
                place.last = field;
            }
            Some(Lexeme::Number(number)) => {
                self.at += 1;
                for index in self.tuple_indices(number)? {
                    place.last = index.to_string();
                    place.text.add_all([".", &place.last]);
                    place.rust.add_all(quote_spanned!(dot=> .#index));
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Rust reads the `0.1` of `pair.0.1` as one number.
    fn tuple_indices(&mut self, number: &str) -> Parsed<Vec<Literal>> {
        let index = |digits: &str| {
            let mut index = Literal::u16_unsuffixed(digits.parse().map_err(|_| self.expected("a field"))?);
            index.set_span(self.here().first);
            Ok(index)
        };
        let indices = number.trim_end_matches('.').split('.').map(index).collected::<Parsed<_>>()?;
        self.pass_number(number);
        Ok(indices)
    }

    fn subscript(&mut self, place: &mut Place) -> Parsed<()> {
        let (bracket, group) = (self.here(), self.group());
        let inner = &self.tokens[group.start + 1..group.end - 1];
        let mut depth = 0;
        let is_slice = |(at, token): (usize, &Token)| {
            depth += token.nesting();
            let is_lone_colon = token.is_mark(':')
                && !inner[at.saturating_sub(1)..].windows(2).take(2).any(|pair| pair.iter().all(|it| it.is_mark(':')));
            depth == 0 && (token.is_mark(',') || is_lone_colon)
        };
        if inner.is_empty() || inner.iter().enumerate().any(is_slice) {
            let message =
                "brackets pick an element of a sequence; a slice or sizes take parentheses: `A(i, j)`, `x(0:k)`";
            return Err(Diagnostic::new(&bracket, message));
        }
        self.subscripted.insert(place.text.clone());
        let start = place.text.len();
        place.text += &spelling(&self.tokens[group.clone()]);
        place.mentions.add_all(mentions(inner));
        place.rust.add_all(self.rust(group)?);
        place
            .subscripts
            .push(Subscript { text: start..place.text.len(), trees: place.rust.clone().into_iter().count() });
        Ok(())
    }

    /// `x[i]` or `A[i][j]` of an operand, which are the elements `x(i)` and `A(i, j)`.
    pub fn element_of_operand(&mut self, start: usize, place: Box<Place>) -> Parsed<Expr> {
        let mut arguments = Vec::new();
        while self.eat("[") {
            arguments.add_all(self.nested(|parser| parser.list("]", Self::argument))?);
        }
        let levels = arguments.iter().flat_map(Argument::expressions).map(|argument| argument.levels);
        self.node(start, levels.max().unwrap_or(0) + 1, Node::Apply(place, arguments))
    }

    /// `{ … }`. Its first guess is a scalar, and each one is an operand of its own.
    pub fn rust_expression(&mut self) -> Parsed<Expr> {
        let group = self.group();
        let (start, inner) = (group.start, group.start + 1..group.end - 1);
        let (location, mut text) = (self.since(start), spelling(&self.tokens[group]));
        if inner.is_empty() {
            return Err(Diagnostic::new(&location, "expected a Rust expression in these braces"));
        }
        while !self.tree.places.insert(text.clone()) {
            text.push('′');
        }
        let (variable, code) = (
            format_ident!("__slingen_value{start}", span = Span::call_site().located_at(location.first)),
            self.rust(inner.clone())?,
        );
        self.tree.rust_expressions.push((variable.clone(), code));
        let place = Place {
            rust: quote!(#variable),
            last: "α".to_owned(),
            mentions: mentions(&self.tokens[inner]),
            position: start,
            ..Place::made_up(&text, &location)
        };
        self.node(start, 0, Node::Place(Box::new(place)))
    }

    /// Moves past the bracket ahead and all within it.
    fn group(&mut self) -> Range<usize> {
        let (start, mut depth) = (self.at, 0);
        while let Some(token) = self.peek(0).filter(|_| depth > 0 || self.at == start) {
            depth += token.nesting();
            self.at += 1;
        }
        start..self.at
    }

    /// These tokens as Rust had them. Their brackets are balanced.
    fn rust(&self, range: Range<usize>) -> Parsed<TokenStream> {
        let (mut outer, mut trees) = (Vec::new(), TokenStream::new());
        for Token { lexeme, location, is_joint } in &self.tokens[range] {
            let (mut span, mut tree): (Span, TokenTree) = (
                location.first,
                match lexeme {
                    Lexeme::Mark('(' | '[' | '{') if outer.len() == super::limits::NESTING => {
                        return Err(self.too_deep());
                    }
                    Lexeme::Mark('(' | '[' | '{') => {
                        outer.push((std::mem::take(&mut trees), location.first));
                        continue;
                    }
                    Lexeme::Mark(')') => Group::new(Delimiter::Parenthesis, std::mem::take(&mut trees)).into(),
                    Lexeme::Mark(']') => Group::new(Delimiter::Bracket, std::mem::take(&mut trees)).into(),
                    Lexeme::Mark('}') => Group::new(Delimiter::Brace, std::mem::take(&mut trees)).into(),
                    Lexeme::Mark(mark) if "=<>!~+-*/%^&|@.,;:#$?".contains(*mark) => {
                        Punct::new(*mark, if *is_joint { Spacing::Joint } else { Spacing::Alone }).into()
                    }
                    Lexeme::Word(_, ident) => rust_word(ident, location).into(),
                    Lexeme::Text(text) => Literal::string(text).into(),
                    Lexeme::Number(number) => number.parse::<Literal>().map_err(|_| foreign(location))?.into(),
                    Lexeme::Mark(_) => return Err(foreign(location)),
                },
            );
            if matches!(tree, TokenTree::Group(_)) {
                (trees, span) = outer.pop().unwrap_or((TokenStream::new(), span));
            }
            tree.set_span(span);
            trees.add_all([tree]);
        }
        Ok(trees)
    }
}

/// A file spells a keyword as a raw identifier, since it may be a name there. In Rust code it is the keyword.
fn rust_word(ident: &Ident, location: &Location) -> Ident {
    match ident.to_string().strip_prefix("r#").filter(|_| location.file.is_some()) {
        Some(word) if is_keyword(word) => Ident::new(word, ident.span()),
        _ => ident.clone(),
    }
}

fn foreign(location: &Location) -> Diagnostic {
    Diagnostic::new(location, "this cannot stand in a program: name the value before the macro")
}

/// How messages spell Rust tokens.
fn spelling(tokens: &[Token]) -> String {
    let mut text = String::new();
    for (at, token) in tokens.iter().enumerate() {
        let follows_operand =
            at > 0 && matches!(tokens[at - 1].lexeme, Lexeme::Word(..) | Lexeme::Number(_) | Lexeme::Mark(')' | ']'));
        match &token.lexeme {
            Lexeme::Mark(mark @ ('+' | '-' | '%')) if follows_operand => text.add_all([' ', *mark, ' ']),
            Lexeme::Mark(',') => text += ", ",
            Lexeme::Mark(mark) => text.push(*mark),
            Lexeme::Text(string) => text += &format!("{string:?}"),
            Lexeme::Word(word, _) | Lexeme::Number(word) => {
                text.add_all([if follows_operand { " " } else { "" }, word.trim_start_matches("r#")])
            }
        }
    }
    text
}

/// The words that stand for variables: those after no dot, and beside no `::`.
fn mentions(tokens: &[Token]) -> Vec<Mention> {
    let is = |at: Option<usize>, mark: char| at.and_then(|at| tokens.get(at)).is_some_and(|token| token.is_mark(mark));
    let mut mentions = Vec::new();
    for (at, Token { lexeme, location, .. }) in tokens.iter().enumerate() {
        let (before, earlier) = (at.checked_sub(1), at.checked_sub(2));
        let is_member =
            is(before, '.') && !is(earlier, '.') || is(before, ':') && is(earlier, ':') || is(Some(at + 1), ':');
        if let (Lexeme::Word(word, ident), false) = (lexeme, is_member) {
            let text = word.trim_start_matches("r#").to_owned();
            let fields = tokens[at + 1..]
                .chunks_exact(2)
                .take_while(|pair| pair[0].is_mark('.') && pair[1].nesting() == 0 && !pair[1].is_mark('.'));
            let path = spelling(&tokens[at..=at + 2 * fields.count()]);
            mentions.push(Mention { name: Name { text, ident: ident.clone(), location: location.clone() }, path });
        }
    }
    mentions
}
