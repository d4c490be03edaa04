//! Gives source text the spans of a macro's expansion, so that no lint fires on it.

use crate::math::collections::prelude::*;
use proc_macro2::{Group, Span, TokenStream, TokenTree};

/// `tokens`, as if the macro had written them. They lose their places too: clippy compares a span with its text.
pub fn as_expansion(tokens: TokenStream) -> TokenStream {
    let adopt = |token: TokenTree| match token {
        TokenTree::Group(group) => Group::new(group.delimiter(), as_expansion(group.stream())).into(),
        mut token => {
            token.set_span(Span::call_site());
            token
        }
    };
    tokens.into_iter().map(adopt).collected()
}
