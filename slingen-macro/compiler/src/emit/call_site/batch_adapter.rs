//! `step_if`, which stands between the call site of a batch and its kernels. It runs one problem in tiles, or else queues
//! it for the lanes, and runs the queue at the end of a group. A constant picks one of the two for the whole batch.
//!
//! SAFETY of all emitted `unsafe`: `step_if` asks of its caller what `call` does. It gets the problems of a group in
//! order, all with one state. The places that start with a name of the pattern stay borrowed until the last of them.

use super::adapter::{Adapter, element_type, pointer_name};
use super::kernels::BatchKernels;
use crate::emit::kernel::{Ranges, Scope, array_type, numbered};
use crate::ir::Roles;
use crate::math::collections::prelude::*;
use crate::rewrite::Persistent;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

/// The type parameter that tells how the call site holds an operand of one problem.
fn held_name(slot: usize) -> Ident {
    numbered("H", slot)
}

/// The type of `persistent` memory, and the pointers into one that `memory` points at.
fn persistent_memory(
    adapter: &Adapter<'_>,
    persistent: &Persistent,
    memory: &TokenStream,
) -> (TokenStream, Vec<TokenStream>) {
    let (names, ranges) = (&persistent.names, Ranges::default());
    let mut scope = Scope::new(names, &ranges);
    adapter.program.sizes.ids().for_each(|size| _ = scope.sizes.bound(size));
    let types = Vec::of(persistent.buffers.iter().map(|([rows, columns], holds_indices)| {
        let row = array_type(&element_type(*holds_indices), *columns, &mut scope);
        array_type(&row, *rows, &mut scope)
    }));
    let fields = (0..types.len()).map(Literal::usize_unsuffixed);
    (quote!((#(#types,)*)), fields.map(|field| quote!((&raw mut (#memory).#field).cast())).collected())
}

pub(super) fn items(adapter: &Adapter<'_>, BatchKernels { roles, persistent, lanes }: &BatchKernels) -> TokenStream {
    let (sizes, orders, held) = (adapter.sizes(), adapter.orders(), Vec::of((0..roles.own.len()).map(held_name)));
    let parameters =
        quote!(T: rt::Real, #(#orders: rt::operand::Order,)* #(#held: rt::operand::Held,)* #(const #sizes: usize,)*);
    let (generics, arguments) = (quote!(T, #(#orders,)* #(#held,)* #(#sizes,)*), adapter.arguments(&[]));
    let given = Vec::of(adapter.bindings.places.iter().map(|binding| pointer_name(binding.storage)));
    let ((mut state, kept), flags) = (persistent_memory(adapter, persistent, &quote!(*state)), persistent.flags);
    let last = kept.last();
    let mut step = quote!(alone::<#generics>);
    let mut items = quote! {
        #[inline(always)]
        unsafe fn alone<#parameters>((sizes, (#(#given,)*), indices, orders): #arguments, state: *mut (), problem: rt::batch::Problem<'_>) {
            let state = state.cast::<#state>();
            unsafe {
                problem.outcomes.prepare_flags::<T>(#last, #flags);
                let arguments = (sizes, (#(#given,)* #(#kept,)*), indices, orders);
                call(::core::marker::PhantomData::<T>, arguments, #[inline(always)] |result| problem.end(result.copied()));
            }
        }
    };
    if let Some((kernel, persistent)) = lanes {
        let (memory, kept) = persistent_memory(adapter, persistent, &quote!((*state).1));
        let (own, indices) = (
            quote!((lanes::Queue<T>, #memory)),
            Vec::of((0..adapter.bindings.arguments.len()).map(|at| numbered("index", at))),
        );
        let (entries, can_be_queued, shared_indices) = queue_entries(adapter, roles, &indices);
        let shared = adapter.bindings.places.iter().filter(|binding| roles.slot(binding.storage).is_none());
        let shared = shared.map(|binding| pointer_name(binding.storage));
        items.add_all(quote! {
            mod lanes { use super::rt; #kernel }

            #[inline(always)]
            unsafe fn queued<#parameters>((_, (#(#given,)*), (#(#indices,)*), _): #arguments, state: *mut (), problem: rt::batch::Problem<'_>) {
                let (state, at) = (state.cast::<#own>(), problem.at);
                unsafe {
                    let queue = &raw mut (*state).0;
                    #entries
                    if problem.is_last {
                        let arguments = (queue, problem.outcomes, at + 1, (#(#shared,)* #(#kept,)*), (#(#shared_indices,)*));
                        lanes::run::<T, #(#orders,)* #(#sizes,)*>(arguments);
                    }
                }
            }
        });
        state = quote!(rt::Either<#state, #own>);
        step = quote! {
            (const {
                let is_queued = lanes::footprint::<#(#sizes),*>().runs_in_lanes() #(&& #can_be_queued)*;
                if is_queued { queued::<#generics> as unsafe fn(_, _, rt::batch::Problem<'_>) } else { #step }
            })
        };
    }
    quote! {
        #items

        #[inline(always)]
        pub unsafe fn step_if<B: rt::operand::bit::Bit, #parameters>(
            _: (B, rt::operand::Element<T>, (#(::core::marker::PhantomData<#held>,)*)),
            arguments: #arguments,
            state: rt::batch::State<#state, Memory<T, #(#sizes),*>>,
            problem: rt::batch::Problem<'_>,
        ) {
            B::then(#[inline(always)] move || unsafe { #step(arguments, state.get().cast(), problem) });
        }
    }
}

/// The statements that enter one problem in the queue, the constant conditions under which they can, and those of
/// `indices` that are shared. An operand is copied unless it lies in the item, which outlasts the queue.
fn queue_entries(
    adapter: &Adapter<'_>,
    roles: &Roles,
    indices: &[Ident],
) -> (TokenStream, Vec<TokenStream>, Vec<Ident>) {
    let (mut entries, mut conditions, mut shared) = (TokenStream::new(), Vec::new(), Vec::new());
    for (slot, own) in roles.own.iter().enumerate() {
        let (held, pointer, [rows, columns], is_in_item) =
            (held_name(slot), pointer_name(own.storage), adapter.shape(own.storage), own.is_in_item);
        let is_pointed_at = quote!(rt::batch::can_point_at::<#held>(#is_in_item, #rows, #columns));
        let point = quote!(lanes::Queue::pointers(queue, #slot).add(at).write(#pointer););
        if own.is_written {
            conditions.push(is_pointed_at);
            entries.add_all(point);
        } else {
            conditions.push(quote!((#is_pointed_at || rt::batch::can_copy(#rows, #columns))));
            let copy = quote!(lanes::Queue::copy(queue, (#slot, at), #pointer, (#held::LEN, #rows * #columns)););
            entries.add_all(quote!(if const { #is_pointed_at } { #point } else { #copy }));
        }
    }
    for ((index, _), name) in adapter.program.indices.iter().filter(|(_, index)| index.is_argument).zip(indices) {
        match roles.indices.iter().position(|own| *own == index) {
            Some(slot) => entries.add_all(quote!(lanes::Queue::indices(queue, #slot).add(at).write(#name);)),
            None => shared.push(name.clone()),
        }
    }
    (entries, conditions, shared)
}
