//! Mistakes in a program, and where they are.

use proc_macro2::Span;

/// A run of the user's tokens.
#[derive(Clone, Debug)]
pub struct Location {
    /// The first token.
    pub first: Span,
    /// The last token.
    pub last: Span,
}

/// One mistake.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The tokens at fault.
    pub location: Location,
    /// What is wrong, and what to write instead.
    pub message: String,
}

impl Diagnostic {
    /// A mistake at `location`.
    pub fn new(location: &Location, message: impl Into<String>) -> Self {
        Self { location: location.clone(), message: message.into() }
    }
}
