//! All of the expansion outside the kernel: it borrows the operands, has rustc check their types, and calls `run`.
//!
//! ```text
//! {
//!     mod __slingen_kernel { use slingen::__private as rt; /* the kernel */ }
//!     mod __slingen { use slingen::__private as rt; /* a trait and a function for each check */ }
//!     let __slingen_operand0 = __slingen::check0(A.as_slingen_operand());
//!     …
//!     match unsafe { __slingen_kernel::run(sizes, pointers, arguments) } { … }
//! }
//! ```
//!
//! The user's tokens stand only outside the `unsafe` blocks. All others have the macro's hygiene, so that no lint
//! fires on them, `forbid(unsafe_code)` included. Items have no hygiene, hence the prefix on every name.

mod checks;

use crate::check::{Axis, Binding, Bindings, Home, Kind, Program, StorageId, Witness};
use crate::diagnostic::{Diagnostic, Location};
use crate::math::{Dim, Id, SizeId};
use crate::syntax::Place;
use checks::Checks;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};

/// The expression that runs `program`. `library` is the path of `slingen`, and `kernel` the items that define `run`.
pub fn expansion(library: &TokenStream, program: &Program, bindings: &Bindings, kernel: &TokenStream) -> TokenStream {
    let mut site = CallSite { program, bindings, checks: Checks::default() };
    // The indices come first: reading `self.k` must not overlap a borrow of `self.P` that goes through `DerefMut`.
    let arguments = bindings.arguments.iter().map(argument);
    let identity = bindings.identity.as_ref().map(|place| site.checks.identity(place));
    let operands: Vec<_> = bindings.places.iter().map(|binding| site.borrow(binding)).collect();
    let element = site.element();
    let agreements: Vec<_> = (bindings.agreements.iter())
        .map(|agreement| site.checks.sizes(agreement, agreement.witnesses.each_ref().map(witness)))
        .collect();
    let sizes = bindings.sizes.iter().map(|(size, source)| {
        let (name, value) = (size_name(size), source.as_ref().map_or(quote!(__slingen::rt::Size::new()), witness));
        quote!(let #name = #value;)
    });
    let call = site.call();
    let checks = site.checks.into_items();
    let files = bindings.files.iter().filter_map(|path| path.to_str());
    quote! {{
        #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#files);)*
        // Some of clippy's lints fire even in the expansion of another crate's macro.
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        mod __slingen_kernel {
            use #library::__private as rt;
            #kernel
        }
        mod __slingen {
            pub use #library::__private as rt;
            #checks
        }
        use __slingen::rt::operand::{Place as _, Rejected as _};
        let __slingen_arguments = (#(#arguments,)*);
        #identity
        #(#operands)*
        #element
        #(#agreements)*
        #(#sizes)*
        #call
    }}
}

/// An expression that reports `diagnostics`. rustc gives it a type that fits anywhere, so no other error follows.
pub fn errors(diagnostics: &[Diagnostic]) -> TokenStream {
    let errors = diagnostics.iter().map(|diagnostic| {
        // rustc underlines from the first token of the call to the last.
        let (Location { first, last, .. }, message) = (&diagnostic.location, diagnostic.to_string());

        let body = quote_spanned!(*last=> (#message));
        quote_spanned!(*first=> ::core::compile_error! #body)
    });
    quote!({ #(#errors);* })
}

struct CallSite<'a> {
    program: &'a Program,
    bindings: &'a Bindings,
    checks: Checks,
}

impl CallSite<'_> {
    fn borrow(&mut self, binding: &Binding) -> TokenStream {
        let storage = &self.program.storages[binding.storage];
        let (span, place) = (shown_at(binding.place.location.last), tokens(&binding.place));
        let is_written = matches!(storage.home, Home::Caller { written: true, .. });
        let borrowed = match is_written {
            true => quote_spanned!(span=> #place.as_slingen_operand_mut()),
            false => quote_spanned!(span=> #place.as_slingen_operand()),
        };

        let operand = self.checks.kind(binding, storage.is_permutation, &borrowed);
        // A method call on a `const` would write to a temporary copy, and a temporary has no address.
        let is_variable = is_written.then(|| quote_spanned!(span=> let _ = &raw const #place;));
        let variable = storage_name(binding.storage);
        quote!(#is_variable let #variable = #operand;)
    }

    /// Defines `__slingen_element`, the one element type of all operands.
    fn element(&mut self) -> TokenStream {
        let numeric = |binding: &&Binding| !self.program.storages[binding.storage].is_permutation;
        let places: Vec<_> = self.bindings.places.iter().filter(numeric).collect();
        let element = |binding: &Binding| {
            let operand = storage_name(binding.storage);
            quote!(#operand.element())
        };
        let first = match places.first() {
            Some(first) => element(first),
            None if self.bindings.tails.is_empty() => return TokenStream::new(),
            None => quote!(::core::marker::PhantomData),
        };
        let others =
            places.windows(2).map(|pair| self.checks.elements([&pair[0].place, &pair[1].place], element(pair[1])));
        quote!(let __slingen_element = #first; #(let __slingen_element = #others;)*)
    }

    fn call(&self) -> TokenStream {
        let Bindings { places, tails, is_tuple, .. } = self.bindings;
        let rooms = tails.iter().map(|&(storage, kind)| {
            let (name, storage) = (storage_name(storage), &self.program.storages[storage]);
            let [rows, columns] = [storage.rows, storage.columns].map(dim);
            let room = match kind {
                Kind::Scalar => quote!(scalar(__slingen_element)),
                Kind::Vector => quote!(vector(__slingen_element, #rows)),
                Kind::Row | Kind::Matrix => quote!(matrix(__slingen_element, #rows, #columns)),
            };
            quote!(let mut #name = __slingen::rt::operand::Tail::#room;)
        });
        let sizes = self.program.sizes.ids().map(size_name);
        let passed = self.program.storages.iter().filter(|(_, storage)| storage.home != Home::Local);
        let pointers = passed.map(|(id, storage)| {
            let name = storage_name(id);
            match storage.home {
                Home::Tail => quote!(#name.pointer()),
                _ if storage.is_permutation => {
                    quote!(#name.pointer(::core::marker::PhantomData::<::core::primitive::usize>))
                }
                _ => quote!(#name.pointer(__slingen_element)),
            }
        });
        let parts =
            tails.iter().map(|(storage, _)| storage_name(*storage)).map(|name| quote!(unsafe { #name.assume_init() }));
        let value = if *is_tuple { quote!((#(#parts,)*)) } else { quote!(#(#parts)*) };
        // Nothing tells the element type of a program that has no numbers to show.
        let has_numbers =
            !tails.is_empty() || places.iter().any(|each| !self.program.storages[each.storage].is_permutation);
        let inferred = self.program.sizes.ids().map(|_| quote!(_));
        let generics = (!has_numbers).then(|| quote!(::<::core::primitive::f64, #(#inferred),*>));
        // SAFETY of the emitted blocks: the operands are all borrowed at once, the written ones mutably, so none that is
        // written overlaps another; the checks have given them the shapes that `run` expects; and when it succeeds it has
        // filled the tails.
        quote! {
            #(#rooms)*
            let __slingen_pointers = (#(#pointers,)*);
            match unsafe { __slingen_kernel::run #generics ((#(#sizes,)*), __slingen_pointers, __slingen_arguments) } {
                ::core::result::Result::Ok(()) => ::core::result::Result::Ok(#value),
                ::core::result::Result::Err(__slingen_error) => ::core::result::Result::Err(__slingen_error),
            }
        }
    }
}

/// A span that rustc shows at the user's token, and that is the macro's own in all else.
fn shown_at(token: Span) -> Span {
    Span::call_site().located_at(token)
}

fn tokens(place: &Place) -> TokenStream {
    let Place { root, fields, .. } = place;
    quote!(#root #fields)
}

fn argument(place: &Place) -> TokenStream {
    let (value, name) = (tokens(place), &place.text);
    quote!(__slingen::rt::operand::index(#value, #name))
}

fn storage_name(storage: StorageId) -> Ident {
    quote::format_ident!("__slingen_operand{}", storage.index())
}

fn size_name(size: SizeId) -> Ident {
    quote::format_ident!("__slingen_size{}", size.index())
}

fn dim(dim: Dim) -> TokenStream {
    match dim {
        Dim::Literal(value) => witness(&Witness::Literal(value)),
        Dim::Size(size) => quote::ToTokens::into_token_stream(size_name(size)),
    }
}

/// An expression of type `Size<N>`.
fn witness(witness: &Witness) -> TokenStream {
    match witness {
        Witness::Side(storage, axis) => {
            let operand = storage_name(*storage);
            if *axis == Axis::Rows { quote!(#operand.rows()) } else { quote!(#operand.columns()) }
        }
        Witness::Constant(name) => quote!(__slingen::rt::Size::<{ #name }>::new()),
        Witness::Literal(value) => {
            let value = Literal::i64_unsuffixed(*value);
            quote!(__slingen::rt::Size::<#value>::new())
        }
    }
}
