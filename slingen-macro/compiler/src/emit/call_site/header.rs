//! What `la!` and `try_la!` put before the program.

use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use proc_macro2::{Span, TokenStream, TokenTree};

/// `unsafe`, `la` or `try_la`, the path of `slingen`, and a `;`.
///
/// The expansion is sound only on the real runtime. So whoever names the path has to write `unsafe`.
pub struct Header {
    /// Whether a pivot that fails is an `Err`, rather than a panic.
    pub is_fallible: bool,
    /// The path of `slingen`.
    pub library: TokenStream,
}

impl Header {
    /// The header of the macro's input, and the program after it.
    pub fn split(input: TokenStream) -> Result<(Self, TokenStream), Vec<Diagnostic>> {
        let mut tokens = input.into_iter();
        let is_fallible = match (tokens.next(), tokens.next()) {
            (Some(TokenTree::Ident(promise)), Some(TokenTree::Ident(name))) if promise == "unsafe" => name == "try_la",
            _ => {
                let message = "this macro is not a part of the API: call `la!` or `try_la!`";
                return Err(vec![Diagnostic::new(&Location::at(Span::call_site()), message)]);
            }
        };
        let is_separator = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ';');
        let library = tokens.by_ref().take_while(|token| !is_separator(token)).collected();
        Ok((Self { is_fallible, library }, tokens.collected()))
    }
}
