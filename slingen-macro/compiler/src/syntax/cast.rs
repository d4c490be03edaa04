//! The `as Type` that may end a program's value, or each part of a tuple there. Only rustc reads the type, so it is
//! split off before the parser sees the program.

use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// `as Type`.
#[derive(Clone, Debug)]
pub struct Cast {
    /// The type, which may be `_`.
    pub target: TokenStream,
    /// Its tokens, from the `as`.
    pub location: Location,
}

/// The casts of a program's value.
#[derive(Clone, Debug, Default)]
pub struct Casts {
    /// That of all of it.
    pub whole: Option<Cast>,
    /// Those of the parts, if it is written as a tuple.
    pub parts: Vec<Option<Cast>>,
}

impl Casts {
    /// The tokens of a macro call without their casts, and those.
    ///
    /// # Errors
    /// If an `as` has no type, or does not end the value.
    pub fn split(tokens: TokenStream) -> Result<(TokenStream, Self), Vec<Diagnostic>> {
        let mut trees = opened(tokens);
        let start = trees.iter().rposition(|tree| is_mark(tree, ';')).map_or(0, |end| end + 1);
        if let Some(at) = trees[..start].iter().position(is_as) {
            let message = "`as` only ends the program's value: an operand keeps its own type, a `usize` is a number as \
                           it stands, and `{ n as f64 }` is any Rust expression";
            return Err(vec![Diagnostic::new(&Location::at(trees[at].span()), message)]);
        }
        let mut casts = Self { whole: split_off(&mut trees, start)?, parts: Vec::new() };
        let starts_value = |before: &TokenTree| is_mark(before, ';') || is_group(before, Delimiter::Brace);
        if let [before @ .., TokenTree::Group(group)] = &mut trees[..]
            && group.delimiter() == Delimiter::Parenthesis
            && before.last().is_none_or(starts_value)
        {
            let (mut inner, mut parts) = (TokenStream::new(), split_at_commas(group.stream()));
            let is_tuple = parts.len() > 1;
            for (part, comma) in &mut parts {
                casts.parts.push(split_off(part, 0)?);
                inner.add_all(part.drain(..).chain(comma.take()));
            }
            if !is_tuple {
                casts.whole = casts.whole.or(casts.parts.pop().flatten());
            }
            let span = group.span();
            *group = Group::new(Delimiter::Parenthesis, inner);
            group.set_span(span);
        }
        Ok((trees.into_iter().collected(), casts))
    }
}

/// The trees of `tokens`. A last `macro_rules!` fragment that has an `as` loses its invisible brackets.
fn opened(tokens: TokenStream) -> Vec<TokenTree> {
    let mut trees = Vec::of(tokens);
    if let Some(TokenTree::Group(last)) = trees.last()
        && last.delimiter() == Delimiter::None
        && trees.iter().rev().nth(1).is_none_or(|before| is_mark(before, ';'))
        && last.stream().into_iter().any(|tree| is_as(&tree))
    {
        let fragment = last.stream();
        trees.pop();
        trees.add_all(fragment);
    }
    trees
}

/// Takes the cast, if there is one, off the value that starts at `start`.
fn split_off(trees: &mut Vec<TokenTree>, start: usize) -> Result<Option<Cast>, Vec<Diagnostic>> {
    let Some(at) = (start..trees.len()).rfind(|at| is_as(&trees[*at])) else { return Ok(None) };
    let location = Location::at(trees[at].span()).to(&Location::at(trees[trees.len() - 1].span()));
    let (mut depth, mut is_type) = (0, at + 1 < trees.len());
    for (offset, tree) in trees[at + 1..].iter().enumerate() {
        depth += angle(tree);
        let is_operator = "+-*/^.=,".chars().any(|mark| is_mark(tree, mark));
        is_type &= depth > 0 || !is_operator && (offset == 0 || !is_group(tree, Delimiter::Brace));
    }
    if !is_type {
        let message = "`as` binds loosest, so a type or `_` follows it and ends the value: `A*B as Matrix3<f64>`";
        return Err(vec![Diagnostic::new(&location, message)]);
    }
    Ok(Some(Cast { target: trees.drain(at..).skip(1).collected(), location }))
}

/// The parts of a tuple, each with its comma. The commas between the angle brackets of a type part nothing.
fn split_at_commas(tokens: TokenStream) -> Vec<(Vec<TokenTree>, Option<TokenTree>)> {
    let (mut parts, mut part, mut depth) = (Vec::new(), Vec::new(), None);
    for tree in tokens {
        depth = depth.map(|depth| depth + angle(&tree)).or(is_as(&tree).then_some(0));
        if is_mark(&tree, ',') && depth.is_none_or(|depth| depth <= 0) {
            parts.push((std::mem::take(&mut part), Some(tree)));
            depth = None;
        } else {
            part.push(tree);
        }
    }
    parts.push((part, None));
    parts
}

fn angle(tree: &TokenTree) -> isize {
    isize::from(is_mark(tree, '<')) - isize::from(is_mark(tree, '>'))
}

fn is_as(tree: &TokenTree) -> bool {
    matches!(tree, TokenTree::Ident(word) if word == "as")
}

fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == mark)
}

fn is_group(tree: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(tree, TokenTree::Group(group) if group.delimiter() == delimiter)
}
