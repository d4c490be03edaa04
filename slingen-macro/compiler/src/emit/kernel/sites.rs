//! The statics that a failure points at.

use super::variables::numbered;
use crate::ir::Pivot;
use crate::math::collections::SortedMap;
use crate::math::collections::prelude::*;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::rc::Rc;

/// The static for each failure, by whether it is of a root and by its statement.
#[derive(Default)]
pub struct Sites(SortedMap<(bool, Rc<str>), usize>);

impl Sites {
    pub fn number(&mut self, pivot: &Pivot) -> usize {
        let next = self.0.len();
        *self.0.entry((pivot.is_root, pivot.statement.clone())).or_insert(next)
    }

    pub fn name(&mut self, pivot: &Pivot) -> Ident {
        numbered("SITE", self.number(pivot))
    }

    /// The names of all, by their numbers.
    pub fn names(&self) -> Vec<Ident> {
        (0..self.0.len()).map(|number| numbered("SITE", number)).collected()
    }

    pub fn items(&self) -> TokenStream {
        TokenStream::of(self.0.iter().map(|((is_root, statement), number)| {
            let name = numbered("SITE", *number);
            let (kind, statement) =
                (if *is_root { quote!(NotPositiveDefinite) } else { quote!(Singular) }, &**statement);
            quote!(static #name: rt::Site = rt::Site { kind: rt::ErrorKind::#kind, statement: #statement };)
        }))
    }
}
