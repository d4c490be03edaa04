//! Gathers the tokens of a program in one flat list, with the included files spliced in.

use super::lexer::Lexer;
use super::token::{Lexeme, Token};
use super::{file, limits};
use crate::diagnostic::{Diagnostic, Location, Source};
use crate::math::collections::prelude::*;
use proc_macro2::{Delimiter, Group, Literal, Spacing, Span, TokenStream, TokenTree};
use std::path::{Path, PathBuf};

pub struct Stream {
    pub tokens: Vec<Token>,
    /// Every file that was read, once for each time.
    pub files: Vec<PathBuf>,
    root: PathBuf,
    /// The files that are being read, outermost first.
    reading: Vec<PathBuf>,
    bytes_left: u64,
    /// The last token was the path of an `include`, whose `;` is not a part of the program.
    after_include: bool,
}

impl Stream {
    pub fn new(root: &Path) -> Self {
        let (root, bytes_left) = (root.to_owned(), limits::FILE_BYTES);
        Self { tokens: Vec::new(), files: Vec::new(), root, reading: Vec::new(), bytes_left, after_include: false }
    }

    /// Adds Rust tokens, without recursion, since nothing has bounded their depth yet.
    pub fn push_rust(&mut self, tokens: TokenStream) -> Result<(), Diagnostic> {
        let mut groups = vec![(tokens.into_iter().peekable(), None)];
        while let Some((trees, close)) = groups.last_mut() {
            match trees.next() {
                Some(TokenTree::Group(group)) if self.drop_doc_comment(&group) => {}
                Some(TokenTree::Group(group)) => {
                    let brackets = brackets(&group, trees.peek());
                    if let Some((open, _)) = brackets {
                        self.push_at(Lexeme::Mark(open), group.span_open())?;
                    }
                    let close = brackets.map(|(_, close)| (close, group.span_close()));
                    groups.push((group.stream().into_iter().peekable(), close));
                }
                Some(TokenTree::Ident(ident)) => {
                    self.push_at(Lexeme::Word(ident.to_string(), ident.clone()), ident.span())?;
                }
                Some(TokenTree::Punct(punct)) => {
                    let (lexeme, is_joint) = (Lexeme::Mark(punct.as_char()), punct.spacing() == Spacing::Joint);
                    self.push(Token { lexeme, location: Location::at(punct.span()), is_joint })?;
                }
                Some(TokenTree::Literal(literal)) => self.push_literal(literal)?,
                None => {
                    if let Some((close, span)) = *close {
                        self.push_at(Lexeme::Mark(close), span)?;
                    }
                    groups.pop();
                }
            }
        }
        Ok(())
    }

    /// Adds the file at `path`, which the user calls `name` at `location`.
    pub fn push_file(&mut self, path: &Path, name: &str, location: &Location) -> Result<(), Diagnostic> {
        let fail = |message: String| Diagnostic::new(location, message);
        let unreadable = |error| fail(format!("cannot read `{}`: {error}", path.display()));
        let identity = path.canonicalize().map_err(unreadable)?;
        if self.reading.contains(&identity) {
            return Err(fail(format!("`{name}` includes itself")));
        }
        if self.reading.len() == limits::INCLUDE_DEPTH {
            return Err(fail(format!("files include each other more than {} deep", limits::INCLUDE_DEPTH)));
        }
        if self.files.len() == limits::INCLUDES {
            return Err(fail(format!("the program includes more than {} files", limits::INCLUDES)));
        }
        let bytes = file::read(path, self.bytes_left).map_err(unreadable)?;
        self.bytes_left = (self.bytes_left.checked_sub(bytes.len() as u64))
            .ok_or_else(|| fail(format!("the program's files hold more than {} MiB", limits::FILE_BYTES >> 20)))?;
        self.files.push(std::path::absolute(path).map_err(unreadable)?);
        self.reading.push(identity);
        self.push_source(Source { path: name.to_owned(), text: file::decode(&bytes) }, location.first)?;
        self.reading.pop();
        Ok(())
    }

    /// Adds a text whose names resolve at `span`.
    pub fn push_source(&mut self, source: Source, span: Span) -> Result<(), Diagnostic> {
        let mut lexer = Lexer::new(source, span);
        while let Some(token) = lexer.token()? {
            self.push(token)?;
        }
        Ok(())
    }

    fn push_literal(&mut self, literal: Literal) -> Result<(), Diagnostic> {
        let (text, span) = (literal.to_string(), literal.span());
        let unsigned = text.trim_start_matches('-');
        if unsigned.starts_with(|first: char| first.is_ascii_digit()) {
            if unsigned.len() < text.len() {
                self.push_at(Lexeme::Mark('-'), span)?;
            }
            return self.push_at(Lexeme::Number(unsigned.to_owned()), span);
        }
        match string_value(&text) {
            Some(string) => self.push_at(Lexeme::Text(string), span),
            None if text.starts_with('\'') => {
                Err(Diagnostic::new(&Location::at(span), "`'` is not an operator: the transpose of `A` is `A^T`"))
            }
            None => Err(Diagnostic::new(&Location::at(span), format!("expected a number, found `{text}`"))),
        }
    }

    fn push_at(&mut self, lexeme: Lexeme, span: Span) -> Result<(), Diagnostic> {
        self.push(Token { lexeme, location: Location::at(span), is_joint: false })
    }

    fn push(&mut self, token: Token) -> Result<(), Diagnostic> {
        if std::mem::take(&mut self.after_include) && token.is_mark(';') {
            return Ok(());
        }
        if let Lexeme::Text(name) = &token.lexeme
            && self.tokens.pop_if(|last| last.word() == Some("include")).is_some()
        {
            self.push_file(&self.root.join(name), name, &token.location)?;
            self.after_include = true;
            return Ok(());
        }
        if self.tokens.len() == limits::TOKENS {
            let message = format!("the program is longer than {} tokens: split it, or use a loop", limits::TOKENS);
            return Err(Diagnostic::new(&token.location, message));
        }
        self.tokens.push(token);
        Ok(())
    }

    /// A `///` comment reaches a macro as `#[doc = "…"]`. If `group` ends one, this takes back its start.
    fn drop_doc_comment(&mut self, group: &Group) -> bool {
        let start = match self.tokens.as_slice() {
            [.., hash] if hash.is_mark('#') => 1,
            [.., hash, bang] if hash.is_mark('#') && bang.is_mark('!') => 2,
            _ => return false,
        };
        let is_doc = matches!(group.stream().into_iter().next(), Some(TokenTree::Ident(name)) if name == "doc");
        if is_doc {
            self.tokens.truncate(self.tokens.len() - start);
        }
        is_doc
    }
}

/// The value of `literal`, which Rust's lexer has accepted, if it is a string. A suffix is ignored.
fn string_value(literal: &str) -> Option<String> {
    let (prefix, rest) = literal.split_once('"')?;
    let (mut rest, _) = rest.rsplit_once('"')?;
    if !prefix.is_empty() {
        return prefix.starts_with('r').then(|| rest.to_owned());
    }
    let from_hex = |digits: &str| char::from_u32(u32::from_str_radix(&digits.replace('_', ""), 16).ok()?);
    let mut value = String::new();
    while let Some((plain, escaped)) = rest.split_once('\\') {
        value += plain;
        let (kind, after) = escaped.split_at_checked(1)?;
        let (character, after) = match kind {
            "\n" | "\r" => {
                rest = after.trim_start_matches([' ', '\t', '\n', '\r']);
                continue;
            }
            "x" => (from_hex(after.get(..2)?)?, &after[2..]),
            "u" => {
                let (digits, after) = after.strip_prefix('{')?.split_once('}')?;
                (from_hex(digits)?, after)
            }
            "n" => ('\n', after),
            "r" => ('\r', after),
            "t" => ('\t', after),
            "0" => ('\0', after),
            _ => (kind.chars().next()?, after),
        };
        value.push(character);
        rest = after;
    }
    Some(value + rest)
}

/// The brackets that stand for the delimiters of `group`, which `next` follows.
///
/// A `macro_rules!` fragment has invisible ones. They become parentheses where the fragment is an operation, so
/// that `2*$e` means what it does in Rust, and vanish around a place, a literal or a statement.
fn brackets(group: &Group, next: Option<&TokenTree>) -> Option<(char, char)> {
    match group.delimiter() {
        Delimiter::Parenthesis => Some(('(', ')')),
        Delimiter::Bracket => Some(('[', ']')),
        Delimiter::Brace => Some(('{', '}')),
        Delimiter::None => is_operation(&Vec::of(group.stream()), next).then_some(('(', ')')),
    }
}

/// Whether a fragment, which `next` follows, is an expression that could come apart without parentheses.
fn is_operation(fragment: &[TokenTree], next: Option<&TokenTree>) -> bool {
    let mark = |tree: &TokenTree| if let TokenTree::Punct(punct) = tree { punct.as_char() } else { ' ' };
    match fragment.first() {
        Some(TokenTree::Ident(word)) if word == "for" || word == "while" || word == "fn" => false,
        // An `if` is a statement or an operand as it stands, unless an operator follows its last block.
        Some(TokenTree::Ident(word)) if word == "if" => {
            let is_block =
                |tree: &TokenTree| matches!(tree, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace);
            let is_operator = |tree: &TokenTree| !matches!(mark(tree), ' ' | ';');
            fragment.windows(2).any(|pair| is_block(&pair[0]) && is_operator(&pair[1])) || next.is_some_and(is_operator)
        }
        _ => {
            let marks = String::of(fragment.iter().map(mark));
            let without_relations =
                ["..=", "==", "!=", "<=", ">="].iter().fold(marks.clone(), |rest, own| rest.replace(own, ""));
            let has_operator = marks.contains("..") || marks.contains(|mark| mark != '.' && mark != ' ');
            has_operator && !without_relations.contains('=')
        }
    }
}

#[cfg(test)]
mod tests {
    use super::string_value;

    #[test]
    fn literals_mean_what_they_do_to_syn() {
        let literals = quote::quote! {
            "" "a.la" "ŷ\\b\"\'" "\n\r\t\0" "\x41\x7Fé" "\u{1_F600}\u{e9}}" r"a\n" r##"a"#\"## "a"suffix "a\
                b" b"a" br"a" c"a" cr#"a"# 'a' '"' b'"'
        };
        for literal in literals.into_iter().map(|literal| literal.to_string()) {
            let expected = syn::parse_str::<syn::LitStr>(&literal).ok().map(|string| string.value());
            assert_eq!(string_value(&literal), expected, "{literal}");
        }
    }
}
