//! The key under which a table knows an operation.

use crate::math::collections::prelude::*;
use std::fmt::{self, Display, Formatter};

/// The names of known factors, and of the structures of unknowns.
const STRUCTURES: [&str; 8] = ["A", "L", "L1", "U", "U1", "SL", "SU", "D"];

/// The canonical form of an operation, such as `X^T*X = B, X: U`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Form(String);

impl Form {
    /// The form that is written `text`, however that is spaced.
    pub fn new(text: impl AsRef<str>) -> Self {
        let mut spaced = String::new();
        for letter in text.as_ref().chars().filter(|letter| !letter.is_whitespace()) {
            match letter {
                '=' | '+' => spaced.add_all([' ', letter, ' ']),
                ',' | ':' => spaced.add_all([letter, ' ']),
                _ => spaced.push(letter),
            }
        }
        Self(spaced)
    }

    /// The forms that are not derived equations, and so have no variants.
    pub const FIXED: [&str; 5] = ["C = A*B", "half(C) = A*B", "y = A*x", "P*A = L*U", "Q*R = A"];

    /// Its text, with canonical spacing.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether it is written as the compiler writes forms. If not, no operation has it.
    ///
    /// The equations cannot be listed, so this checks their grammar: terms in alphabetical order, `= B`, and then the
    /// structures of the unknowns.
    pub fn is_canonical(&self) -> bool {
        let mut parts = self.0.split(", ");
        let Some(left) = parts.next().and_then(|equation| equation.strip_suffix(" = B")) else {
            return Self::FIXED.contains(&self.as_str());
        };
        let is_note = |note: &str| {
            note.split_once(": ").is_some_and(|(name, structure)| is_unknown(name) && STRUCTURES.contains(&structure))
        };
        left.split(" + ").all(is_term) && left.split(" + ").is_sorted() && parts.all(is_note)
    }
}

impl Display for Form {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Whether `term` is a product that holds an unknown.
fn is_term(term: &str) -> bool {
    let mut others = term.split('*').filter(|factor| !STRUCTURES.contains(factor)).peekable();
    others.peek().is_some() && others.all(|factor| is_unknown(factor.strip_suffix("^T").unwrap_or(factor)))
}

/// Unknowns are `x`, or `X`, `Y`, `Z`, `X3`, `X4` and so on.
fn is_unknown(name: &str) -> bool {
    let number = name.strip_prefix('X').and_then(|number| number.parse::<usize>().ok());
    matches!(name, "x" | "X" | "Y" | "Z") || matches!(number, Some(3..))
}
