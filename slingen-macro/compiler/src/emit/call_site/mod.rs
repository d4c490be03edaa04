//! All of the expansion outside the kernel: it borrows the operands, has rustc check their types, and calls the kernel.
//!
//! ```text
//! {
//!     mod __slingen_kernel { use slingen::__private as rt; /* the kernel, and its adapter */ }
//!     mod __slingen { use slingen::__private as rt; /* a trait and a function for each check */ }
//!     let __slingen_operand0 = __slingen::check0(Borrowed::shared(A.as_slingen_operand()));
//!     …
//!     unsafe { __slingen_kernel::call(element, (sizes, pointers, indices, orders), finish) }
//! }
//! ```
//!
//! The user's tokens stand only outside the `unsafe` blocks. All others have the macro's hygiene, so that no lint
//! fires on them, `forbid(unsafe_code)` included. Items have no hygiene, hence the prefix on every name.
//!
//! An `allow` would clash with a caller's `forbid`, so there is none. The few lints that fire even in another crate's
//! macro are avoided instead, and `platform-tests/tests/callers.rs` turns on every one.

mod adapter;
mod checks;
mod header;
mod types;

pub(crate) use adapter::Kernels;
pub(crate) use header::Header;
pub use types::{rust_type, value_of};

use crate::check::{Axis, Binding, Bindings, Home, Program, StorageId, Witness};
use crate::diagnostic::{Diagnostic, Location};
use crate::layout;
use crate::math::{Id, SizeId};
use crate::syntax::Place;
use checks::Checks;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

/// The expression that runs `program`.
pub(crate) fn expansion(header: &Header, program: &Program, bindings: &Bindings, kernels: &Kernels) -> TokenStream {
    let Header { is_fallible, library } = header;
    let mut site = CallSite { program, bindings, checks: Checks::default() };
    // The indices come first: reading `self.k` must not overlap a borrow of `self.P` that goes through `DerefMut`.
    let indices = program.indices.values().filter(|index| index.is_argument);
    let arguments: Vec<_> =
        bindings.arguments.iter().zip(indices).map(|(place, index)| site.argument(place, index.is_bool)).collect();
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
    let (kernel, call) = (adapter::items(program, bindings, kernels), site.call(*is_fallible));
    let checks = site.checks.into_items();
    let files = bindings.files.iter().filter_map(|path| path.to_str());
    quote! {{
        #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#files);)*
        mod __slingen_kernel {
            use #library::__private as rt;
            #kernel
        }
        mod __slingen {
            pub(super) use #library::__private as rt;
            #checks
        }
        use __slingen::rt::operand::{Place as _, Rejected as _};
        let __slingen_indices = (#(#arguments,)*);
        #identity
        #(#operands)*
        #element
        #(#agreements)*
        #(#sizes)*
        #call
    }}
}

/// An expression that reports `diagnostics`. rustc gives it a type that fits anywhere, so no other error follows.
pub(crate) fn errors(diagnostics: &[Diagnostic]) -> TokenStream {
    let errors = diagnostics.iter().map(|diagnostic| {
        // rustc underlines from the first token of the call to the last.
        let (Location { first, last, .. }, message) = (&diagnostic.location, diagnostic.to_string());
        let body = quote_spanned!(*last=> (#message));
        quote_spanned!(*first=> __slingen_core::compile_error! #body)
    });
    // A path with the user's span would follow the user's edition, and in 2015 `::core` does not resolve.
    quote!({ extern crate core as __slingen_core; #(#errors);* })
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
            true => quote_spanned!(span=> __slingen::rt::operand::Borrowed::unique(#place.as_slingen_operand_mut())),
            false => quote_spanned!(span=> __slingen::rt::operand::Borrowed::shared(#place.as_slingen_operand())),
        };
        let operand = self.checks.kind(binding, storage.is_permutation, &borrowed);
        // A method call on a `const` would write to a temporary copy, and a temporary has no address.
        let is_variable = is_written.then(|| quote_spanned!(span=> let _ = &raw const #place;));
        let variable = storage_name(binding.storage);
        quote!(#is_variable let #variable = #operand;)
    }

    /// The `usize` that the kernel takes for a Rust `bool`, or else for an index.
    fn argument(&mut self, place: &Place, is_bool: bool) -> TokenStream {
        let (value, name) = (tokens(place), &place.text);
        if is_bool {
            return self.checks.condition(place, &value);
        }
        match self.bindings.compared.contains(name) {
            true => {
                let index = self.checks.compared_index(place, &value);
                quote!(__slingen::rt::operand::index(#index, #name))
            }
            false => quote!(__slingen::rt::operand::index(#value, #name)),
        }
    }

    /// Defines `__slingen_element`, the one element type of all operands.
    fn element(&mut self) -> TokenStream {
        let is_numeric = |storage: StorageId| {
            !self.program.storages[storage].is_permutation && !self.program.storages[storage].is_bool
        };
        let places: Vec<_> = self.bindings.places.iter().filter(|binding| is_numeric(binding.storage)).collect();
        let element = |binding: &Binding| {
            let operand = storage_name(binding.storage);
            quote!(#operand.element())
        };
        let first = match places.first() {
            Some(first) => element(first),
            // Nothing tells the element type of a program that has no numbers to show.
            None if !self.bindings.tails.iter().any(|(tail, _)| is_numeric(*tail)) => {
                quote!(::core::marker::PhantomData::<::core::primitive::f64>)
            }
            None => quote!(::core::marker::PhantomData),
        };
        let others =
            places.windows(2).map(|pair| self.checks.elements([&pair[0].place, &pair[1].place], element(pair[1])));
        quote!(let __slingen_element = #first; #(let __slingen_element = #others;)*)
    }

    fn call(&self, is_fallible: bool) -> TokenStream {
        let operand = quote!(__slingen::rt::operand);
        let sizes = self.program.sizes.ids().map(size_name);
        let pointers = self.bindings.places.iter().map(|binding| {
            let name = storage_name(binding.storage);
            let element = match self.program.storages[binding.storage].is_permutation {
                true => quote!(::core::marker::PhantomData::<::core::primitive::usize>),
                false => quote!(__slingen_element),
            };
            quote!(#operand::Operand::pointer(&#name, #element))
        });
        let ordered = layout::ordered(self.program).into_iter().map(storage_name);
        // A closure of the call site, so that a panic shows the caller's line.
        let finish = match is_fallible {
            false => quote!(|__slingen_result| *#operand::unwrap(__slingen_result)),
            true => quote!(#operand::copied),
        };
        // SAFETY of the emitted block: the operands are all borrowed at once, the written ones mutably, so none that is
        // written overlaps another; and the checks have given them the shapes that the kernel expects.
        quote! {
            let __slingen_arguments = (
                (#(#sizes,)*),
                (#(#pointers,)*),
                __slingen_indices,
                (#(#operand::Operand::order(&#ordered),)*),
            );
            unsafe { __slingen_kernel::call(__slingen_element, __slingen_arguments, #finish) }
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

fn storage_name(storage: StorageId) -> Ident {
    format_ident!("__slingen_operand{}", storage.index())
}

fn size_name(size: SizeId) -> Ident {
    format_ident!("__slingen_size{}", size.index())
}

/// An expression of type `Size<N>`.
fn witness(witness: &Witness) -> TokenStream {
    match witness {
        Witness::Side(storage, axis) => {
            let operand = storage_name(*storage);
            let side = if *axis == Axis::Rows { quote!(rows) } else { quote!(columns) };
            quote!(__slingen::rt::operand::Operand::#side(&#operand))
        }
        Witness::Constant(name) => quote!(__slingen::rt::Size::<{ #name }>::new()),
        Witness::Literal(value) => {
            let value = Literal::i64_unsuffixed(*value);
            quote!(__slingen::rt::Size::<#value>::new())
        }
    }
}
