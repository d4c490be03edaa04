//! The tokens that the parser reads.

use crate::diagnostic::Location;
use proc_macro2::Ident;

/// The words that Rust reserves in every edition since 2018.
const KEYWORDS: [&str; 52] = [
    "_", "Self", "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate", "do",
    "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "if", "impl", "in", "let", "loop", "macro",
    "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return", "self", "static", "struct", "super",
    "trait", "true", "try", "type", "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

/// Whether `word` can name a Rust variable only as a raw identifier, if at all.
pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.binary_search(&word).is_ok()
}

#[derive(Clone, Debug)]
pub struct Token {
    pub lexeme: Lexeme,
    pub location: Location,
    /// Whether it is a mark that forms one operator with the next, as in `::`.
    pub is_joint: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Lexeme {
    /// An identifier or a keyword, with its spelling, `r#` included.
    Word(String, Ident),
    /// A number as it is spelled. As in Rust, `1.*x` starts with the number `1.`.
    Number(String),
    /// The value of a string literal.
    Text(String),
    /// One character of an operator, or a bracket. Brackets are balanced.
    Mark(char),
}

impl Token {
    pub fn is_mark(&self, mark: char) -> bool {
        matches!(self.lexeme, Lexeme::Mark(found) if found == mark)
    }

    pub fn word(&self) -> Option<&str> {
        match &self.lexeme {
            Lexeme::Word(word, _) => Some(word),
            _ => None,
        }
    }

    /// How this token changes the depth of brackets.
    pub fn nesting(&self) -> isize {
        match self.lexeme {
            Lexeme::Mark('(' | '[' | '{') => 1,
            Lexeme::Mark(')' | ']' | '}') => -1,
            _ => 0,
        }
    }

    /// How a message quotes this token.
    pub fn describe(&self) -> String {
        match &self.lexeme {
            Lexeme::Word(text, _) | Lexeme::Number(text) => format!("`{}`", text.trim_start_matches("r#")),
            Lexeme::Text(_) => "a string".to_owned(),
            Lexeme::Mark(mark) => format!("`{mark}`"),
        }
    }
}
