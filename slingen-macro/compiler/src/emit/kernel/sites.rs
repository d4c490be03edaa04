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
pub struct Sites(SortedMap<(bool, Rc<str>), Ident>);

impl Sites {
    pub fn name(&mut self, pivot: &Pivot) -> Ident {
        let next = self.0.len();
        self.0.entry((pivot.is_root, pivot.statement.clone())).or_insert_with(|| numbered("SITE", next)).clone()
    }

    pub fn items(&self) -> TokenStream {
        TokenStream::of(self.0.iter().map(|((is_root, statement), name)| {
            let (kind, statement) =
                (if *is_root { quote!(NotPositiveDefinite) } else { quote!(Singular) }, &**statement);
            quote!(static #name: rt::Site = rt::Site { kind: rt::ErrorKind::#kind, statement: #statement };)
        }))
    }
}
