//! Loops over the elements of a sequence. `for step in &steps { step.A }` stands for
//! `for step in 0..steps.len() { steps[step].A }`, and becomes that before it is parsed, so that the element can stand
//! wherever a place can, Rust's subscripts included.

use super::limits;
use super::parser::{Parsed, Parser};
use super::token::{Lexeme, Token};
use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use proc_macro2::Ident;

/// The header of such a loop, by positions among the tokens.
struct Header {
    /// Just after `in`.
    start: usize,
    sequence: std::ops::Range<usize>,
    is_reversed: bool,
    /// The `{` of the body.
    body: usize,
}

/// `tokens`, with each loop over a sequence as one over its indices.
pub fn by_indices(mut tokens: Vec<Token>) -> Parsed<Vec<Token>> {
    let (mut at, mut loops) = (0, 0);
    while at < tokens.len() {
        if let Some(header) = header(&tokens, at) {
            loops += 1;
            tokens = rewritten(&tokens, &header, loops)?;
        }
        at += 1;
    }
    Ok(tokens)
}

fn header(tokens: &[Token], at: usize) -> Option<Header> {
    if tokens[at].word() != Some("for")
        || tokens.get(at + 1)?.word().is_none()
        || tokens.get(at + 2)?.word() != Some("in")
    {
        return None;
    }
    let mut parser = Parser { at: at + 3, ..Parser::new(tokens) };
    if parser.eat("&") {
        parser.eat_word("mut");
    }
    let first = parser.at;
    let method = parser.place().ok()?;
    let (mut end, mut is_reversed) = (parser.at, false);
    if method.is_path() && matches!(method.last(), "iter" | "iter_mut") && parser.eat("()") {
        end -= 2;
        is_reversed = parser.eat(".");
        if is_reversed && !(parser.eat_word("rev") && parser.eat("()")) {
            return None;
        }
    }
    parser.sees("{").then_some(Header { start: at + 3, sequence: first..end, is_reversed, body: parser.at })
}

/// `loops` counts the loops that have been rewritten, this one included.
fn rewritten(tokens: &[Token], header: &Header, loops: usize) -> Parsed<Vec<Token>> {
    let (name, sequence) = (&tokens[header.start - 2], &tokens[header.sequence.clone()]);
    let (mut out, at) = (tokens[..header.start].to_vec(), &sequence[0].location);
    out.add_all(marks("(", at).chain([token(Lexeme::Number("0".to_owned()), at)]).chain(marks("..", at)));
    out.add_all(sequence.iter().cloned().chain(method("len", at)).chain(marks(")", at)));
    out.add_all(method("rev", at).filter(|_| header.is_reversed));

    let (mut depth, mut is_pattern) = (0, false);
    for (position, own) in tokens.iter().enumerate().skip(header.body) {
        if out.len() + tokens.len() - position > limits::TOKENS || loops > limits::NESTING {
            return Err(Diagnostic::new(
                at,
                "this program has too many loops over sequences, or too long ones: split it",
            ));
        }
        if depth == 0 && position > header.body {
            out.add_all(tokens[position..].iter().cloned());
            break;
        }
        depth += own.nesting();
        is_pattern = match own.word() {
            Some("let" | "for") => true,
            Some("in") => false,
            _ => is_pattern && !own.is_mark('=') && !own.is_mark(';'),
        };
        if own.word() != name.word() || own.word() == Some("_") || !is_variable(tokens, position) {
            out.push(own.clone());
        } else if is_pattern {
            let message = format!("{} is the element of the loop: give this another name", name.describe());
            return Err(Diagnostic::new(&own.location, message));
        } else {
            out.add_all(sequence.iter().map(|part| shown_at(part, &own.location)));
            out.add_all(marks("[", &own.location).chain([own.clone()]).chain(marks("]", &own.location)));
        }
    }
    Ok(out)
}

/// Whether the word at `at` is neither a field, nor a part of a path, nor the `T` of a transpose.
fn is_variable(tokens: &[Token], at: usize) -> bool {
    let stands =
        |marks: &str, start: usize| marks.chars().zip(&tokens[start..]).all(|(mark, token)| token.is_mark(mark));
    let follows = |marks: &str| stands(marks, at - marks.len());
    let is_transpose = tokens[at].word() == Some("T") && ["^", "^-", "^{", "^(", "^{-", "^(-"].into_iter().any(follows);
    !(follows(".") && !follows("..") || follows("::") || stands("::", at + 1) || is_transpose)
}

fn token(lexeme: Lexeme, at: &Location) -> Token {
    Token { lexeme, location: at.clone(), is_joint: false }
}

fn marks(text: &'static str, at: &Location) -> impl Iterator<Item = Token> {
    text.chars().map(|mark| token(Lexeme::Mark(mark), at))
}

/// `.name()`
fn method(name: &str, at: &Location) -> impl Iterator<Item = Token> + use<> {
    let word = Lexeme::Word(name.to_owned(), Ident::new(name, at.first));
    Vec::of([Lexeme::Mark('.'), word, Lexeme::Mark('('), Lexeme::Mark(')')].map(|it| token(it, at))).into_iter()
}

/// A copy of `token` that means the same, and that errors show at `at`.
fn shown_at(token: &Token, at: &Location) -> Token {
    let (mut copy, span) = (token.clone(), token.location.first.located_at(at.first));
    if let Lexeme::Word(_, ident) = &mut copy.lexeme {
        ident.set_span(ident.span().located_at(at.first));
    }
    Token { location: Location { first: span, last: span, file: at.file.clone() }, ..copy }
}
