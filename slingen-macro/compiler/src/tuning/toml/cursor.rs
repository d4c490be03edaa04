//! A position in a TOML text whose lines end in `\n`.

use super::tree::{Mistake, mistake};

pub struct Cursor<'a> {
    text: &'a str,
    /// The offset of the next byte.
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Moves past `mark` if it comes next.
    pub fn eat(&mut self, mark: &str) -> bool {
        let is_next = self.rest().starts_with(mark);
        self.at += if is_next { mark.len() } else { 0 };
        is_next
    }

    /// `accepts` must treat all bytes beyond ASCII alike, so that the run ends between characters.
    pub fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        while self.peek().is_some_and(&accepts) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    pub fn skip_spaces(&mut self) {
        self.take_while(|byte| byte == b' ' || byte == b'\t');
    }

    /// Moves past spaces and then `mark`, which must come next.
    pub fn expect(&mut self, mark: &str) -> Result<(), Mistake> {
        self.skip_spaces();
        if self.eat(mark) { Ok(()) } else { self.expected(&format!("`{mark}`")) }
    }

    /// The mistake that the next character is not the start of `description`.
    pub fn expected<T>(&self, description: &str) -> Result<T, Mistake> {
        let (found, len) = match self.rest().chars().next() {
            None => ("the end of the file".to_owned(), 0),
            Some('\n') => ("the end of the line".to_owned(), 0),
            Some(letter) if letter.is_ascii_graphic() => (format!("`{letter}`"), 1),
            Some(letter) => (format!("`{}` (U+{:04X})", letter.escape_debug(), u32::from(letter)), letter.len_utf8()),
        };
        mistake(&(self.at..self.at + len), format!("expected {description}, found {found}"))
    }
}
