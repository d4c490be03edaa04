//! The Rust places that a program names.

use crate::diagnostic::Location;
use proc_macro2::{Ident, TokenStream};

/// One identifier.
#[derive(Clone, Debug)]
pub struct Name {
    /// Its spelling, without `r#`.
    pub text: String,
    /// Its token.
    pub ident: Ident,
    /// Where it is.
    pub location: Location,
}

/// A name, or a Rust place such as `self.tracks[i].P` or `Self::F`, or a Rust expression in braces.
#[derive(Clone, Debug)]
pub struct Place {
    /// Its spelling, without `r#`.
    pub text: String,
    /// Its first word.
    pub root: Ident,
    /// The Rust expression for it.
    pub rust: TokenStream,
    /// Where it is.
    pub location: Location,
    /// The word that gives the first guess at its kind.
    pub(crate) last: String,
    /// Its `[…]`s, from the left.
    pub subscripts: Vec<Subscript>,
    /// The variables in its subscripts, or in its braces.
    pub mentions: Vec<Mention>,
    /// The position of its first token, which tells it from any other mention.
    pub position: usize,
}

/// The `[k]` of a [`Place`].
#[derive(Clone, Debug)]
pub struct Subscript {
    /// Where it is in [`Place::text`].
    pub text: std::ops::Range<usize>,
    /// How many token trees of [`Place::rust`] lead up to its end.
    pub trees: usize,
}

/// A variable in Rust code.
#[derive(Clone, Debug)]
pub struct Mention {
    /// The variable.
    pub name: Name,
    /// Its spelling with the fields and methods after it, such as `self.P.norm`.
    pub path: String,
}

impl From<&Name> for Place {
    fn from(Name { text, ident, location }: &Name) -> Self {
        Self { root: ident.clone(), rust: quote::quote!(#ident), ..Self::made_up(text, location) }
    }
}

impl Place {
    /// A name of the compiler's own, for a value at `location`.
    pub fn made_up(text: &str, location: &Location) -> Self {
        Self {
            text: text.to_owned(),
            root: Ident::new("value", location.first),
            rust: TokenStream::new(),
            location: location.clone(),
            last: text.to_owned(),
            subscripts: Vec::new(),
            mentions: Vec::new(),
            position: 0,
        }
    }

    /// The last name in it.
    pub fn last(&self) -> &str {
        &self.last
    }

    /// The `bool` that it spells, if it is `true` or `false` in a file. There either may also name a variable.
    pub fn truth(&self) -> Option<bool> {
        self.text.parse().ok().filter(|_| self.location.file.is_some())
    }

    /// Whether it is more than one name.
    pub fn is_path(&self) -> bool {
        self.text != self.last
    }

    /// Whether it is a constant with a path, such as `Self::N`.
    pub fn is_path_constant(&self) -> bool {
        self.text.strip_suffix(&self.last).is_some_and(|path| path.ends_with("::"))
            && self.last.starts_with(char::is_uppercase)
    }

    /// Whether it is a Rust expression in braces.
    pub fn is_expression(&self) -> bool {
        self.text.starts_with('{')
    }

    /// Whether it is the length of a sequence: `xs.len()`.
    pub fn is_length(&self) -> bool {
        self.text.ends_with(".len()")
    }

    /// The spelling of what its first subscript applies to, if it has one.
    pub fn base(&self) -> Option<&str> {
        self.subscripts.first().map(|first| &self.text[..first.text.start])
    }

    /// The place that stands for all elements, as `steps[..].P` does for `steps[k].P`.
    pub fn sequence(&self) -> Self {
        let mut text = self.text.clone();
        self.subscripts.iter().rev().for_each(|subscript| text.replace_range(subscript.text.clone(), "[..]"));
        Self { text, subscripts: Vec::new(), mentions: Vec::new(), ..self.clone() }
    }

    /// The place that stands for all values of this Rust function: `f(..)`.
    pub fn values(&self) -> Self {
        Self { text: format!("{}(..)", self.text), ..self.clone() }
    }

    /// Whether it stands for the values of a Rust function, `f(..)`, or for one of its arguments.
    pub fn is_call(&self) -> bool {
        !self.is_expression() && self.text.contains("(..)")
    }

    /// Whether it is an argument of a Rust function, whose name is then [`Self::last`].
    pub fn is_argument(&self) -> bool {
        self.is_call() && !self.text.ends_with("(..)")
    }

    /// Whether it stands for all elements of a sequence, or belongs to a call, which goes the same way.
    pub fn is_sequence(&self) -> bool {
        !self.is_expression() && self.text.contains("[..]") || self.is_call()
    }
}
