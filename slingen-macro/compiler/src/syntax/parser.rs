//! The parser's position in the tokens, and names.

use super::limits;
use super::token::{Lexeme, Token, is_keyword};
use super::tree::{Name, Place, Tree};
use crate::diagnostic::{Diagnostic, Location};
use proc_macro2::{Literal, Span, TokenStream};
use quote::quote_spanned;

pub type Parsed<T> = Result<T, Diagnostic>;

pub struct Parser<'a> {
    pub tokens: &'a [Token],
    /// The position of the next token.
    pub at: usize,
    /// How many brackets and signs of the current expression are open.
    pub depth: usize,
    /// How many blocks are open.
    pub blocks: usize,
    /// The most levels of any expression so far in the innermost `if`.
    pub most_levels: usize,
    /// The last token ended in a dot that starts `.*` or `./`, as in `A^-1.*B` and `self.0.*x`.
    pub borrowed_dot: bool,
    pub tree: Tree,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        Self { tokens, at: 0, depth: 0, blocks: 0, most_levels: 0, borrowed_dot: false, tree: Tree::default() }
    }

    pub fn peek(&self, ahead: usize) -> Option<&'a Token> {
        self.tokens.get(self.at + ahead)
    }

    pub fn lexeme(&self, ahead: usize) -> Option<&'a Lexeme> {
        self.peek(ahead).map(|token| &token.lexeme)
    }

    pub fn word(&self, ahead: usize) -> Option<&'a str> {
        self.peek(ahead)?.word()
    }

    /// Whether the next token is the keyword `word`. A file spells one that may also be a name as a raw identifier.
    pub fn sees_keyword(&self, word: &str) -> bool {
        self.peek(0).is_some_and(|token| {
            token
                .word()
                .is_some_and(|own| own == word || token.location.file.is_some() && own.strip_prefix("r#") == Some(word))
        })
    }

    /// Whether the next tokens are the characters of `marks`.
    pub fn sees(&self, marks: &str) -> bool {
        marks.chars().enumerate().all(|(ahead, mark)| self.peek(ahead).is_some_and(|token| token.is_mark(mark)))
    }

    pub fn eat(&mut self, marks: &str) -> bool {
        let found = self.sees(marks);
        self.at += if found { marks.len() } else { 0 };
        found
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.word(0) == Some(word);
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, marks: &str) -> Parsed<()> {
        if self.eat(marks) { Ok(()) } else { Err(self.expected(&format!("`{marks}`"))) }
    }

    /// The location of the next token, or of the last if there is none.
    pub fn here(&self) -> Location {
        let token = self.peek(0).or(self.tokens.last());
        token.map_or_else(|| Location::at(Span::call_site()), |token| token.location.clone())
    }

    /// The tokens that were read from position `start` on.
    pub fn since(&self, start: usize) -> Location {
        match &self.tokens[start..self.at] {
            [] => self.here(),
            [only] => only.location.clone(),
            [first, .., last] => first.location.to(&last.location),
        }
    }

    /// An error at the next token.
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(&self.here(), message)
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = self.peek(0).map_or_else(|| "the end of the program".to_owned(), Token::describe);
        self.error(format!("expected {what}, found {found}"))
    }

    pub fn too_deep(&self) -> Diagnostic {
        self.error(format!("this nests more than {} levels deep: name a part of it with `let`", limits::NESTING))
    }

    /// Items with commas between them, and perhaps after them, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && !self.sees(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// An identifier, or the keyword `allowed`.
    pub fn name_or(&mut self, allowed: &str) -> Parsed<Name> {
        match self.lexeme(0) {
            Some(Lexeme::Word(word, ident)) if word == allowed || !is_keyword(word) => {
                let text = word.trim_start_matches("r#").to_owned();
                let name = Name { text, ident: ident.clone(), location: self.here() };
                self.at += 1;
                Ok(name)
            }
            _ => Err(self.expected("a name")),
        }
    }

    pub fn name(&mut self) -> Parsed<Name> {
        self.name_or("")
    }

    /// A name with its fields.
    pub fn place(&mut self) -> Parsed<Place> {
        let start = self.at;
        if self.word(0).is_some() && (1..3).all(|ahead| self.peek(ahead).is_some_and(|token| token.is_mark(':'))) {
            return Err(self.error("a path with `::` cannot stand in a program: give it a name with `use` or `let`"));
        }
        let Name { mut text, ident: root, .. } = self.name_or("self")?;
        let mut fields = TokenStream::new();
        while !self.borrowed_dot && self.sees(".") {
            let dot = self.here().first;
            match self.lexeme(1) {
                Some(Lexeme::Word(..)) => {
                    self.at += 1;
                    let Name { text: field, ident, .. } = self.name()?;
                    text.extend([".", &field]);
                    fields.extend(quote_spanned!(dot=> .#ident));
                }
                Some(Lexeme::Number(number)) => {
                    self.at += 1;
                    for index in self.tuple_indices(number)? {
                        text.extend([".", &index.to_string()]);
                        fields.extend(quote_spanned!(dot=> .#index));
                    }
                }
                _ => break,
            }
        }
        self.tree.places.insert(text.clone());
        Ok(Place { text, root, fields, location: self.since(start) })
    }

    /// Rust reads the `0.1` of `pair.0.1` as one number.
    fn tuple_indices(&mut self, number: &str) -> Parsed<Vec<Literal>> {
        let index = |digits: &str| {
            let mut index = Literal::u16_unsuffixed(digits.parse().map_err(|_| self.expected("a field"))?);
            index.set_span(self.here().first);
            Ok(index)
        };
        let indices = number.trim_end_matches('.').split('.').map(index).collect::<Parsed<_>>()?;
        self.pass_number(number);
        Ok(indices)
    }

    /// Moves past a number that cannot end in a dot, and leaves such a dot to the operator after it.
    pub fn pass_number(&mut self, number: &str) {
        self.at += 1;
        self.borrowed_dot = number.ends_with('.') && (self.sees("*") || self.sees("/"));
    }
}
