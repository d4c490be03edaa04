//! The Rust types of operands, and of a program's value.

use crate::check::{Bindings, Kind, Storage};
use crate::math::Dim;
use proc_macro2::TokenStream;
use quote::quote;

/// The array, or the number, that holds `storage`.
pub fn rust_type(
    storage: &Storage,
    kind: Kind,
    element: &TokenStream,
    size: impl Fn(Dim) -> TokenStream,
) -> TokenStream {
    let [rows, columns] = [storage.rows, storage.columns].map(size);
    match kind {
        _ if storage.is_permutation => quote!([usize; #rows]),
        _ if storage.is_bool => quote!(::core::primitive::bool),
        Kind::Scalar => element.clone(),
        Kind::Vector => quote!([#element; #rows]),
        Kind::Row | Kind::Matrix => quote!([[#element; #columns]; #rows]),
    }
}

/// A program's value, or its type, from those of its tails.
pub fn value_of(bindings: &Bindings, tails: impl Iterator<Item = TokenStream>) -> TokenStream {
    if bindings.is_tuple { quote!((#(#tails,)*)) } else { quote!(#(#tails)*) }
}
