//! What the macros put before the program.

use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use proc_macro2::{Span, TokenStream, TokenTree};

/// Which macro was called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// `la!`.
    Panicking,
    /// `try_la!`.
    Fallible,
    /// `la_each!`.
    Batch,
}

/// `unsafe`, the name of the macro, the path of `slingen`, and a `;`.
///
/// The expansion is sound only on the real runtime. So whoever names the path has to write `unsafe`.
pub struct Header {
    /// The macro.
    pub form: Form,
    /// The path of `slingen`.
    pub library: TokenStream,
}

impl Header {
    /// The header of the macro's input, and the program after it.
    pub fn split(input: TokenStream) -> Result<(Self, TokenStream), Vec<Diagnostic>> {
        let mut tokens = input.into_iter();
        let form = match (tokens.next(), tokens.next()) {
            (Some(TokenTree::Ident(promise)), Some(TokenTree::Ident(name))) if promise == "unsafe" => {
                match name.to_string().as_str() {
                    "try_la" => Form::Fallible,
                    "la_each" => Form::Batch,
                    _ => Form::Panicking,
                }
            }
            _ => {
                let message = "this macro is not a part of the API: call `la!` or `try_la!`";
                return Err(vec![Diagnostic::new(&Location::at(Span::call_site()), message)]);
            }
        };
        let is_separator = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ';');
        let library = tokens.by_ref().take_while(|token| !is_separator(token)).collected();
        Ok((Self { form, library }, tokens.collected()))
    }
}
