//! The parser's position in the tokens, and names.

use super::limits;
use super::place::Name;
use super::token::{Lexeme, Token, is_keyword};
use super::tree::Tree;
use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::HashSet;
use crate::math::collections::prelude::*;
use proc_macro2::Span;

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
    /// The names whose `[i]` is an element of an operand, and not one of a sequence.
    pub operands: HashSet<String>,
    /// What subscripts have been applied to.
    pub subscripted: HashSet<String>,
    pub tree: Tree,
}

/// Parses a program. Where it turns out that a subscript applies to an operand, as in `x[0]*x`, it is parsed again.
pub fn program(tokens: &[Token]) -> Tree {
    let mut parser = Parser::new(tokens);
    let tree = parser.program();
    let operands: HashSet<String> =
        parser.subscripted.into_iter().filter(|name| tree.places.contains(name)).collected();
    if operands.is_empty() { tree } else { Parser { operands, ..Parser::new(tokens) }.program() }
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        Self {
            tokens,
            at: 0,
            depth: 0,
            blocks: 0,
            most_levels: 0,
            borrowed_dot: false,
            operands: HashSet::new(),
            subscripted: HashSet::new(),
            tree: Tree::default(),
        }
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

    /// Moves past a number that cannot end in a dot, and leaves such a dot to the operator after it.
    pub fn pass_number(&mut self, number: &str) {
        self.at += 1;
        self.borrowed_dot = number.ends_with('.') && (self.sees("*") || self.sees("/"));
    }
}
