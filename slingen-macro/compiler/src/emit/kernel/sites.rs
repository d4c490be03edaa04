//! The statics that a failure points at.

use super::variables::numbered;
use crate::ir::{Failure, Pivot};
use crate::math::collections::SortedMap;
use crate::math::collections::prelude::*;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::rc::Rc;

/// The static for each failure.
#[derive(Default)]
pub struct Sites {
    /// By the failure's kind and its statement.
    numbers: SortedMap<(Failure, Rc<str>), usize>,
    mentions: Mentions,
}

/// How often emitted code has named a site. Code that adds nothing to this cannot fail.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Mentions(usize);

impl Sites {
    pub fn number(&mut self, pivot: &Pivot) -> usize {
        self.mentions.0 += 1;
        let next = self.numbers.len();
        *self.numbers.entry((pivot.failure, pivot.statement.clone())).or_insert(next)
    }

    pub fn name(&mut self, pivot: &Pivot) -> Ident {
        numbered("SITE", self.number(pivot))
    }

    pub fn mentions(&self) -> Mentions {
        self.mentions
    }

    /// The statement that makes `call`, whose callee was emitted `since`. A `?` that is left out spares rustc two calls.
    pub fn statement(&self, since: Mentions, call: &TokenStream) -> TokenStream {
        if self.mentions == since { quote!(_ = #call;) } else { quote!(#call?;) }
    }

    /// The names of all, by their numbers.
    pub fn names(&self) -> Vec<Ident> {
        (0..self.numbers.len()).map(|number| numbered("SITE", number)).collected()
    }

    pub fn items(&self) -> TokenStream {
        TokenStream::of(self.numbers.iter().map(|((failure, statement), number)| {
            let name = numbered("SITE", *number);
            let statement = &**statement;
            let kind = match failure {
                Failure::Singular => quote!(Singular),
                Failure::NotPositiveDefinite => quote!(NotPositiveDefinite),
                Failure::NoConvergence => quote!(NoConvergence),
            };
            quote!(static #name: rt::Site = rt::Site { kind: rt::ErrorKind::#kind, statement: #statement };)
        }))
    }
}
