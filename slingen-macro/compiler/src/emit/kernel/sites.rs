//! The statics that a failure points at.

use super::variables::numbered;
use crate::ir::{Failure, Pivot};
use crate::math::collections::SortedMap;
use crate::math::collections::prelude::*;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::rc::Rc;

/// The static for each failure, by its kind and its statement.
#[derive(Default)]
pub struct Sites(SortedMap<(Failure, Rc<str>), usize>);

impl Sites {
    pub fn number(&mut self, pivot: &Pivot) -> usize {
        let next = self.0.len();
        *self.0.entry((pivot.failure, pivot.statement.clone())).or_insert(next)
    }

    pub fn name(&mut self, pivot: &Pivot) -> Ident {
        numbered("SITE", self.number(pivot))
    }

    /// The names of all, by their numbers.
    pub fn names(&self) -> Vec<Ident> {
        (0..self.0.len()).map(|number| numbered("SITE", number)).collected()
    }

    pub fn items(&self) -> TokenStream {
        TokenStream::of(self.0.iter().map(|((failure, statement), number)| {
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
