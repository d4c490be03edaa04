//! The tokens of a `.la` file. They are Rust's, with `%%` comments, and each knows its line and column.

use super::token::{Lexeme, Token, is_keyword};
use crate::diagnostic::{Diagnostic, FilePosition, Location, Source};
use crate::unicode::nfc;
use proc_macro2::{Ident, Span};
use std::rc::Rc;
use unicode_ident::{is_xid_continue, is_xid_start};

/// The keywords that stay keywords in a file. Any other names the Rust variable `r#keyword`.
const RESERVED: [&str; 12] = ["_", "Self", "crate", "else", "for", "if", "in", "let", "mut", "self", "super", "while"];

pub struct Lexer {
    /// The place of the next character.
    here: FilePosition,
    /// Where names resolve, and where rustc shows errors.
    span: Span,
    /// The brackets that are not yet closed.
    open: Vec<(char, Location)>,
}

impl Lexer {
    pub fn new(source: Source, span: Span) -> Self {
        Self { here: FilePosition { source: Rc::new(source), bytes: 0..0, line: 1, column: 1 }, span, open: Vec::new() }
    }

    /// The next token, or `None` at the end of the file.
    pub fn token(&mut self) -> Result<Option<Token>, Diagnostic> {
        self.skip_blanks()?;
        let start = self.here.clone();
        let Some(first) = self.rest().chars().next() else {
            return match self.open.pop() {
                Some((bracket, location)) => Err(Diagnostic::new(&location, format!("this `{bracket}` is not closed"))),
                None => Ok(None),
            };
        };
        let lexeme = match first {
            '0'..='9' => Ok(self.number()),
            '"' => self.text(),
            _ if starts_word(first) => Ok(self.word()),
            _ => self.mark(first, &start),
        };
        let location = self.since(&start);
        match lexeme {
            Ok(lexeme) => Ok(Some(Token {
                lexeme,
                location,
                is_joint: self.rest().starts_with(|next: char| next.is_ascii_punctuation()),
            })),
            Err(message) => Err(Diagnostic::new(&location, message)),
        }
    }

    fn rest(&self) -> &str {
        &self.here.source.text[self.here.bytes.start..]
    }

    /// Moves past `length` bytes and returns them.
    fn take(&mut self, length: usize) -> String {
        let taken = self.rest()[..length].to_owned();
        for character in taken.chars() {
            let FilePosition { line, column, .. } = self.here;
            (self.here.line, self.here.column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        self.here.bytes.start += length;
        taken
    }

    fn take_while(&mut self, accept: impl Fn(char) -> bool) -> String {
        self.take(self.rest().find(|character| !accept(character)).unwrap_or(self.rest().len()))
    }

    fn since(&self, start: &FilePosition) -> Location {
        let file = FilePosition { bytes: start.bytes.start..self.here.bytes.start, ..start.clone() };
        Location { file: Some(Rc::new(file)), ..Location::at(self.span) }
    }

    fn skip_blanks(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.take_while(|character| character.is_whitespace() || character == '\u{FEFF}');
            if self.rest().starts_with("//") || self.rest().starts_with("%%") {
                self.take_while(|character| character != '\n');
            } else if self.rest().starts_with("/*") {
                self.skip_block_comment()?;
            } else {
                return Ok(());
            }
        }
    }

    fn skip_block_comment(&mut self) -> Result<(), Diagnostic> {
        let start = self.here.clone();
        let (bytes, mut at, mut depth) = (self.rest().as_bytes(), 2, 1);
        while depth > 0 {
            (at, depth) = match bytes[at..] {
                [b'/', b'*', ..] => (at + 2, depth + 1),
                [b'*', b'/', ..] => (at + 2, depth - 1),
                [_, ..] => (at + 1, depth),
                [] => {
                    self.take(2);
                    return Err(Diagnostic::new(&self.since(&start), "this comment is not closed"));
                }
            };
        }
        self.take(at);
        Ok(())
    }

    fn word(&mut self) -> Lexeme {
        let raw = self.rest().strip_prefix("r#").is_some_and(|rest| rest.starts_with(starts_word));
        if raw {
            self.take(2);
        }
        let word = nfc(&self.take_while(is_xid_continue));
        let can_be_raw = !matches!(word.as_str(), "_" | "Self" | "crate" | "self" | "super");
        let is_name = (is_keyword(&word) || word == "gen") && !RESERVED.contains(&word.as_str());
        let ident = if can_be_raw && (raw || is_name) {
            Ident::new_raw(&word, self.span)
        } else {
            Ident::new(&word, self.span)
        };
        Lexeme::Word(ident.to_string(), ident)
    }

    fn number(&mut self) -> Lexeme {
        let digits = |character: char| character.is_ascii_digit() || character == '_';
        let mut number = self.take_while(digits);
        if self.rest().strip_prefix('.').is_some_and(|rest| !rest.starts_with(|next| next == '.' || starts_word(next)))
        {
            number += &self.take(1);
            number += &self.take_while(digits);
        }
        if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = self.rest().as_bytes() {
            number += &self.take(2);
        }
        Lexeme::Number(number + &self.take_while(is_xid_continue))
    }

    fn text(&mut self) -> Result<Lexeme, String> {
        self.take(1);
        let text = self.take_while(|character| !matches!(character, '"' | '\n'));
        if !self.rest().starts_with('"') {
            return Err("this string is not closed".to_owned());
        }
        self.take(1);
        Ok(Lexeme::Text(text.replace("\\\\", "\\")))
    }

    fn mark(&mut self, mark: char, start: &FilePosition) -> Result<Lexeme, String> {
        self.take(mark.len_utf8());
        match mark {
            '(' | '[' | '{' => self.open.push((mark, self.since(start))),
            ')' | ']' | '}' => match (self.open.pop(), mark) {
                (Some(('(', _)), ')') | (Some(('[', _)), ']') | (Some(('{', _)), '}') => {}
                (Some((open, _)), _) => return Err(format!("this `{mark}` does not close the `{open}` before it")),
                (None, _) => return Err(format!("this `{mark}` closes nothing")),
            },
            '%' if self.open.iter().any(|(bracket, _)| *bracket == '[') => {}
            '%' | '#' => return Err(format!("unexpected `{mark}`: a comment starts with `%%` or `//`")),
            '\0' => return Err("this is not text in UTF-8, UTF-16 or Latin-1".to_owned()),
            _ if mark.is_ascii_punctuation() => {}
            _ => return Err(format!("unexpected character {mark:?} (U+{:04X})", u32::from(mark))),
        }
        Ok(Lexeme::Mark(mark))
    }
}

fn starts_word(character: char) -> bool {
    character == '_' || is_xid_start(character)
}
