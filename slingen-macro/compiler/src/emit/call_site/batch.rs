//! The loop of `la_each!`, around the statements that `try_la!` has for one problem: see the runtime's `batch`.
//!
//! The `else` block is a closure that is made before the loop. So it cannot leave the loop, and the borrow checker keeps
//! it from naming a sum and from writing a shared operand.

use super::bit::Bit;
use super::checks::shown_at;
use super::kernels::Kernels;
use super::places::Places;
use super::reading::Reading;
use crate::batch::{Batch, Otherwise};
use crate::math::collections::prelude::*;
use crate::syntax::Place;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

/// The expression that runs the batch. `statements` borrow the operands of one problem and choose among `readings`.
pub(super) fn each(
    batch: &Batch,
    readings: &[Reading<'_>],
    kernels: &[Kernels],
    places: &Places<'_>,
    passed: &Bit,
    statements: &TokenStream,
) -> TokenStream {
    let (runtime, names) = (quote!(__slingen::rt::batch), Vec::of(batch.names.iter().map(|(name, _)| name)));
    let state = |reading: &Reading<'_>| format_ident!("__slingen_state{}", reading.number);
    let steps = readings.iter().zip(kernels).map(|(reading, kernels)| step(reading, kernels, passed, &state(reading)));
    // A queue may point at these.
    let has_queue = kernels.iter().flat_map(|kernels| &kernels.batch).any(|batch| batch.lanes.is_some());
    let is_in_item = |place: &Place| has_queue && !place.is_expression() && batch.binds(&place.root);
    let pinned = places.0.iter().filter(|borrow| is_in_item(&borrow.binding.place)).map(|borrow| &borrow.variable);
    let states = readings.iter().map(state);
    let mut run = quote! {
            let __slingen_room = &mut __slingen::rt::element::uninit();
    let mut __slingen_group = #runtime::Group::new(__slingen_room);
            while #runtime::Group::fill(&mut __slingen_group, &mut __slingen_items, #(#runtime::State::is_queued(#states))|*) {
                let __slingen_pins = #runtime::Pins::new();
                for (__slingen_problem, (#(#names,)*)) in #runtime::Group::problems(&mut __slingen_group) {
                    #(let _ = &#names;)*
                    #statements
                    #(#runtime::Pins::hold(&__slingen_pins, #pinned);)*
                    #(#steps)*
                }
                #runtime::Pins::release(__slingen_pins);
                #runtime::Group::finish(&mut __slingen_group, &mut __slingen_otherwise);
            }
        };
    for state in readings.iter().map(state) {
        run = quote!(#runtime::with_state(#[inline(always)] |#state| { #run }););
    }
    let (Batch { pattern, items, .. }, uses, otherwise) = (batch, uses(batch), otherwise(batch));
    let (writes, span) =
        (writes(batch, places), items.clone().into_iter().next().map_or(Span::call_site(), |it| it.span()));
    let source = quote_spanned!(shown_at(span)=> __slingen::rt::batch::IntoIterator::into_iter(#items));
    // The temporaries of the iterator last as long as a `match` on it.
    quote! {
        match #source {
            __slingen_source => {
                let mut __slingen_items = #runtime::Items::new(__slingen_source, |#pattern| { #uses #writes (#(#names,)*) });
                let mut __slingen_otherwise = #runtime::Items::otherwise(&__slingen_items, #otherwise);
                #run
            }
        };
    }
}

/// The statement that runs or queues one problem, if `reading` is chosen and `passed`.
fn step(reading: &Reading<'_>, kernels: &Kernels, passed: &Bit, state: &Ident) -> TokenStream {
    let (module, runs, element) = (reading.module(), reading.chosen.reading.and(passed), reading.element_name());
    let (definition, arguments) = (reading.arguments(), reading.arguments_name());
    let own = kernels.batch.iter().flat_map(|batch| &batch.roles.own).map(|own| reading.operand_name(own.storage));
    // SAFETY of the emitted block: as for one program. The pins keep the places that a queue points at borrowed.
    quote! {
        #definition
        unsafe {
            #module::step_if((#runs, #element, (#(__slingen::rt::operand::Operand::holding(&#own),)*)), #arguments, #state, __slingen_problem);
        }
    }
}

/// Statements that use each name of the pattern as it is declared, so that rustc does not warn where the user's code would not.
fn uses(batch: &Batch) -> TokenStream {
    TokenStream::of(
        batch
            .names
            .iter()
            .map(|(name, is_mut)| if *is_mut { quote!(let _ = &mut #name;) } else { quote!(let _ = &#name;) }),
    )
}

/// Statements that never run, and compile only if the pattern lets the program write its places. The loop itself holds
/// each name by a `&mut`, through which it could write a copy and lose the result.
fn writes(batch: &Batch, places: &Places<'_>) -> TokenStream {
    let written = places.0.iter().filter(|borrow| borrow.is_written).map(|borrow| &borrow.binding.place);
    let paths = written.filter(|place| batch.binds(&place.root) && !place.is_call()).map(|place| {
        let is_subscript = |tree: &TokenTree| matches!(tree, TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket);
        let mut trees = place.rust.clone().into_iter().take_while(|tree| !is_subscript(tree));
        // A place that starts with a `*` of the user's own goes through a reference anyway.
        let is_plain = trees.next().is_some() && !place.text.starts_with(['(', '*']);
        let root = &place.root;
        is_plain.then(|| quote_spanned!(shown_at(place.location.last)=> if false { let _ = #root #(#trees)*.slingen_reborrow(); }))
    });
    quote!(#(#paths)*)
}

/// The closure that gets the names and the error of a problem that has failed.
fn otherwise(batch: &Batch) -> TokenStream {
    let Some(Otherwise { parameter, block }) = &batch.otherwise else {
        return quote!(|_, __slingen_error| __slingen::rt::operand::unwrap(::core::result::Result::Err(
            __slingen_error
        )));
    };
    let names = batch.names.iter().map(|(name, is_mut)| if *is_mut { quote!(mut #name) } else { quote!(#name) });
    let uses = uses(batch);
    quote!(|(#(#names,)*), #parameter| { #uses #block })
}
