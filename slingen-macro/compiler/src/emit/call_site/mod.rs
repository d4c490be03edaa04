//! All of the expansion outside the kernels: it borrows the operands, has rustc check their types and choose a
//! reading, and calls that one's kernel.
//!
//! ```text
//! {
//!     mod __slingen_kernel0 { use slingen::__private as rt; /* the kernel of a reading, and its adapter */ }
//!     mod __slingen { use slingen::__private as rt; /* a trait and a function for each check */ }
//!     let __slingen_place0 = Borrowed::shared(A.as_slingen_operand());
//!     let __slingen_class0 = class::of(__slingen_place0);
//!     let __slingen_bit1 = /* `Yes` if the classes choose this reading, and otherwise `No` */;
//!     let __slingen_operand0_0 = operand(kind::Matrix, pick(__slingen_bit1, __slingen_place0, UNCHOSEN), "A");
//!     …
//!     unsafe { __slingen_kernel0::call_if(__slingen_bit1, element, (sizes, pointers, indices, orders), finish) }
//! }
//! ```
//!
//! The user's tokens stand only outside the `unsafe` blocks. All others have the macro's hygiene, so that no lint
//! fires on them, `forbid(unsafe_code)` included. Items have no hygiene, hence the prefix on every name.
//!
//! An `allow` would clash with a caller's `forbid`, so there is none. The few lints that fire even in another crate's
//! macro are avoided instead, and `platform-tests/tests/callers.rs` turns on every one.

mod adapter;
mod batch;
mod batch_adapter;
mod bit;
mod borrow;
mod checks;
mod header;
mod kernels;
mod places;
mod reading;
mod selection;
mod sequences;
mod types;
mod value;

pub(crate) use batch_adapter::BatchKernels;
pub(crate) use header::{Form, Header};
pub(crate) use kernels::Kernels;
pub use types::{rust_type, value_of};

use crate::batch::Batch;
use crate::check::{Bindings, Program, Readings};
use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use crate::syntax::Casts;
use checks::Checks;
use places::Places;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use reading::Reading;
use selection::Selection;
use value::Value;

/// The expression that runs a program. `kernels` has those of each reading.
pub(crate) fn expansion(
    header: &Header,
    batch: Option<&Batch>,
    offered: &Readings,
    kernels: &[Kernels],
    casts: &Casts,
) -> Result<TokenStream, Vec<Diagnostic>> {
    let (library, is_fallible) = (&header.library, header.form == Form::Fallible);
    let ((program, bindings), mut checks) = (&offered.offered[0], Checks::default());
    let in_braces =
        TokenStream::of(bindings.rust_expressions.iter().map(|(name, code)| quote!(let #name = { #code };)));
    // The indices come first: reading `self.k` must not overlap a borrow of `self.P` that goes through `DerefMut`.
    let mut statements = indices(program, bindings, &mut checks);
    statements.add_all(bindings.identity.as_ref().map(|place| checks.identity(place)));
    let sequences = sequences::Sequences::of(offered);
    statements.add_all(sequences.statements(&mut checks));
    let mut places = Places::of(offered);
    statements.add_all(places.find_paths(&sequences));
    statements.add_all(places.0.iter().map(|borrow| borrow.statements(&mut checks)));

    statements.add_all(places.refuse_counts(bindings, &mut checks));

    let selection = Selection::new(offered, &places);
    let readings = offered.offered.iter().zip(&selection.chosen).enumerate();
    let readings =
        Vec::of(readings.map(|(number, ((program, bindings), chosen))| Reading { number, program, bindings, chosen }));
    statements.add_all(selection.statements.clone());
    statements.add_all(readings.iter().map(|reading| reading.operands(&places, &mut checks)));
    statements.add_all(readings.iter().map(|reading| reading.compare_sizes(&selection.is_hinted, &mut checks)));
    let (hints, passed) = selection.hints(readings.iter().map(Reading::all_sizes).collected(), &mut checks);
    statements.add_all(hints);
    statements.add_all(readings.iter().map(|reading| reading.refuse_free_slices(&places, &passed, &mut checks)));

    let run = match batch {
        Some(batch) => batch::each(batch, &readings, kernels, &places, &passed, &statements),
        None => {
            let mut result = None;
            for reading in readings.iter().rev() {
                let call = reading.call(&passed, is_fallible);
                statements.add_all(reading.arguments());
                result = Some(result.map_or(call.clone(), |others| reading.chosen.reading.pick(call, others)));
            }
            let value = Value { casts, readings: &readings };
            statements.add_all(value.warnings(&places.any_is_column_major()));
            let result = value.converted(result.unwrap_or_default(), is_fallible)?;
            quote!(#statements #result)
        }
    };

    let modules = readings.iter().zip(kernels).map(|(reading, kernels)| {
        let (name, items) = (reading.module(), kernels::items(reading.program, reading.bindings, kernels));
        quote!(mod #name { use #library::__private as rt; #items })
    });
    let checks = checks.into_items();
    let files = bindings.files.iter().filter_map(|path| path.to_str());
    Ok(quote! {{
        #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#files);)*
        #(#modules)*
        mod __slingen {
            pub(super) use #library::__private as rt;
            pub(super) use self::rt::operand::{bit, class, probe};
            #checks
        }
        use __slingen::rt::operand::{Place as _, Reborrow as _, Rejected as _, value::Warning as _};
        use __slingen::{class::Unrefined as _, probe::NotImported as _, probe::Otherwise as _};
        #in_braces
        #run
    }})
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

/// Defines the tuple of the `usize`s that a kernel takes: one for each Rust `bool` and each index.
fn indices(program: &Program, bindings: &Bindings, checks: &mut Checks) -> TokenStream {
    let indices = program.indices.values().filter(|index| index.is_argument);
    let arguments = bindings.arguments.iter().zip(indices).map(|(place, index)| {
        let (value, name) = (place.rust.clone(), &place.text);
        if index.is_bool {
            return checks.condition(place, &value);
        }
        let value = if bindings.compared.contains(name) { checks.compared_index(place, &value) } else { value };
        quote!(__slingen::rt::operand::index(#value, #name))
    });
    quote!(let __slingen_indices = (#(#arguments,)*);)
}
