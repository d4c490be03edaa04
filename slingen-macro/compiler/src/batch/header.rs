//! `for pattern in items { program } else |error| { … }`, of which all but the program is Rust.

use crate::check::Bindings;
use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use crate::syntax::Place;
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote_spanned;

/// The loop around the program of a batch.
pub struct Batch {
    /// What stands between `for` and `in`.
    pub pattern: TokenStream,
    /// The names that it binds, each with whether it is `mut`.
    pub names: Vec<(Ident, bool)>,
    /// What stands after `in`.
    pub items: TokenStream,
    /// The `else` block.
    pub otherwise: Option<Otherwise>,
}

/// `else |error| { … }`
pub struct Otherwise {
    /// What stands between the bars.
    pub parameter: TokenStream,
    /// The block.
    pub block: Group,
}

fn is_word(tree: &TokenTree, word: &str) -> bool {
    matches!(tree, TokenTree::Ident(ident) if ident == word)
}

fn is_mark(tree: &TokenTree, mark: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// The block that `tree` is, which a `macro_rules!` may have wrapped.
fn block(tree: &TokenTree) -> Option<Group> {
    match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => Some(group.clone()),
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => match &Vec::of(group.stream())[..] {
            [only] => block(only),
            _ => None,
        },
        _ => None,
    }
}

fn mistake(span: Span, message: &str) -> Vec<Diagnostic> {
    vec![Diagnostic::new(&Location::at(span), message)]
}

/// Adds the names that `pattern` binds.
fn find_names(pattern: TokenStream, names: &mut Vec<(Ident, bool)>) -> Result<(), Vec<Diagnostic>> {
    let trees = Vec::of(pattern);
    for (at, tree) in trees.iter().enumerate() {
        let is_last = trees.get(at + 1).is_none_or(|next| is_mark(next, ','));
        match (tree, &trees[..at]) {
            (TokenTree::Group(group), _) if matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None) => {
                find_names(group.stream(), names)?;
            }
            _ if is_word(tree, "_") || is_word(tree, "mut") || is_mark(tree, '&') || is_mark(tree, ',') => {}
            (TokenTree::Ident(name), [.., before, last]) if is_last => {
                names.push((name.clone(), is_word(last, "mut") && !is_mark(before, '&')));
            }
            (TokenTree::Ident(name), earlier) if is_last => {
                names.push((name.clone(), earlier.iter().any(|it| is_word(it, "mut"))))
            }
            _ => {
                let message = "the pattern of a batch is made of names, tuples, `&`, `mut` and `_`: bind a struct to one name, \
                    and write its fields as in `track.x`";
                return Err(mistake(tree.span(), message));
            }
        }
    }
    Ok(())
}

/// Takes the `else` block off the end of `trees`.
fn split_otherwise(trees: &mut Vec<TokenTree>) -> Option<Otherwise> {
    let at = trees.iter().rposition(|tree| is_word(tree, "else"))?;
    let (last, parameter) = trees[at + 1..].split_last()?;
    let parameter = match parameter {
        [] => &[][..],
        [open, inner @ .., close] if is_mark(open, '|') && is_mark(close, '|') => inner,
        _ => return None,
    };
    let unnamed = || TokenTree::Ident(Ident::new("_", last.span()));
    let parameter = TokenStream::of(parameter.iter().cloned().chain(parameter.is_empty().then(unnamed)));
    let otherwise = Otherwise { parameter, block: block(last)? };
    trees.truncate(at);
    Some(otherwise)
}

impl Batch {
    /// The loop, and the program in it.
    pub fn split(input: TokenStream) -> Result<(Self, TokenStream), Vec<Diagnostic>> {
        let mut trees = Vec::of(input);
        trees.pop_if(|last| is_mark(last, ';'));
        let otherwise = split_otherwise(&mut trees);
        let (head, tail) = trees.split_at(trees.iter().position(|tree| is_word(tree, "in")).unwrap_or(0));
        if let ([first, pattern @ ..], [_, items @ .., last]) = (head, tail)
            && is_word(first, "for")
            && !pattern.is_empty()
            && !items.is_empty()
            && !items.iter().any(|tree| is_mark(tree, ';') || is_word(tree, "for"))
            && !matches!(items, [.., _, bar] if is_mark(bar, '|'))
            && let Some(program) = block(last)
        {
            let (pattern, mut names) = (TokenStream::of(pattern.iter().cloned()), Vec::new());
            find_names(pattern.clone(), &mut names)?;
            return Ok((
                Self { pattern, names, items: items.iter().cloned().collected(), otherwise },
                program.stream(),
            ));
        }
        let message = "`la_each!` holds one loop, with all declarations and statements inside it: \
            `for item in items { … }`, and perhaps then `else |error| { … }`";
        Err(mistake(trees.first().map_or(Span::call_site(), TokenTree::span), message))
    }

    /// Whether the pattern binds `name`.
    pub fn binds(&self, name: &Ident) -> bool {
        let plain = |name: &Ident| name.to_string().trim_start_matches("r#").to_owned();
        self.names.iter().any(|(own, _)| plain(own) == plain(name))
    }

    /// Whether `place` belongs to one problem.
    pub fn owns(&self, place: &Place) -> bool {
        !place.is_expression() && self.binds(&place.root)
            || place.mentions.iter().any(|mention| self.binds(&mention.name.ident))
    }

    /// Makes each place go through the reference that the call site has for a name of the pattern.
    pub fn dereference_names(&self, bindings: &mut Bindings) {
        let places = bindings.places.iter_mut().map(|binding| &mut binding.place).chain(&mut bindings.arguments);
        places.for_each(|place| place.rust = self.dereferenced(&place.rust, &[]));
        for site in &mut bindings.sites {
            site.place.rust = self.dereferenced(&site.place.rust, &site.names);
        }
    }

    /// `code`, with `(*name)` for each name of the pattern that is not `shadowed`.
    fn dereferenced(&self, code: &TokenStream, shadowed: &[Ident]) -> TokenStream {
        let trees = Vec::of(code.clone());
        TokenStream::of(trees.iter().enumerate().map(|(at, tree)| {
            let is_member = match &trees[..at] {
                [.., before, last] if is_mark(before, '.') && is_mark(last, '.') => false,
                [.., last] => is_mark(last, '.') || is_mark(last, ':'),
                [] => false,
            };
            let is_path =
                trees.get(at + 1).is_some_and(|next| is_mark(next, ':') || is_mark(next, '!') && trees.len() == at + 3);
            match tree {
                TokenTree::Ident(name) if self.binds(name) && !shadowed.contains(name) && !is_member && !is_path => {
                    quote_spanned!(Span::call_site().located_at(name.span())=> (*#name))
                }
                TokenTree::Group(group) => {
                    let mut inner = Group::new(group.delimiter(), self.dereferenced(&group.stream(), shadowed));
                    inner.set_span(group.span());
                    TokenTree::Group(inner).into()
                }
                other => other.clone().into(),
            }
        }))
    }
}
