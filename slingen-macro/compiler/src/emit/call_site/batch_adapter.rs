//! `step_if`, which stands between the call site of a batch and its kernels. It runs one problem in tiles or
//! inlined, or else queues it for the lanes, and runs the queue at the end of a group. A constant picks one way for the
//! whole batch.
//!
//! SAFETY of all emitted `unsafe`: `step_if` asks of its caller what `call` does. It gets the problems of a group in
//! order, all with one state. The places that start with a name of the pattern stay borrowed until the last of them.

use super::adapter::{Adapter, element_type, pointer_name};

use crate::emit::kernel::{Ranges, Scope, array_type, numbered};
use crate::ir::Roles;
use crate::math::collections::prelude::*;
use crate::rewrite::Persistent;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

/// What is known of a batch.
pub struct BatchKernels {
    /// The roles of its operands.
    pub roles: Roles,
    /// Its kernel with one problem to a lane, if it has one.
    pub lanes: Option<TokenStream>,
    /// The memory that its tiles keep from one problem to the next.
    pub of_tiles: Persistent,
    /// The same for its kernels on single elements.
    pub of_elements: Persistent,
}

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

/// What the functions that take one problem have in common.
struct Signature {
    /// The generic parameters.
    parameters: TokenStream,
    /// The same, as they are passed on.
    generics: TokenStream,
    /// The type of the call site's arguments.
    arguments: TokenStream,
    /// The names of the pointers among those.
    pointers: Vec<Ident>,
}

impl Signature {
    fn new(adapter: &Adapter<'_>, held: &[Ident]) -> Self {
        let (sizes, orders) = (adapter.sizes(), adapter.orders());
        Self {
            parameters: quote!(T: rt::Real, #(#orders: rt::operand::Order,)* #(#held: rt::operand::Held,)* #(const #sizes: usize,)*),
            generics: quote!(T, #(#orders,)* #(#held,)* #(#sizes,)*),
            arguments: adapter.arguments(&[]),
            pointers: adapter.bindings.places.iter().map(|binding| pointer_name(binding.storage)).collected(),
        }
    }

    /// The function `name`, which has a `state` of the type `memory`.
    fn function(&self, name: &TokenStream, memory: &TokenStream, body: &TokenStream) -> TokenStream {
        let Self { parameters, arguments, pointers, .. } = self;
        quote! {
            #[inline(always)]
            unsafe fn #name<#parameters>((sizes, (#(#pointers,)*), indices, orders): #arguments, state: *mut (), problem: rt::batch::Problem<'_>) {
                let state = state.cast::<#memory>();
                unsafe { #body }
            }
        }
    }
}

/// The type of the state, and the statements, that run one problem by `call`.
fn alone(
    adapter: &Adapter<'_>,
    signature: &Signature,
    persistent: &Persistent,
    call: &TokenStream,
) -> [TokenStream; 2] {
    let (memory, kept) = persistent_memory(adapter, persistent, &quote!(*state));
    let (pointers, flags, count) = (&signature.pointers, kept.last(), persistent.flags);
    let body = quote! {
        problem.outcomes.prepare_flags::<T>(#flags, #count);
        let arguments = (sizes, (#(#pointers,)* #(#kept,)*), indices, orders);
        #call(::core::marker::PhantomData::<T>, arguments, #[inline(always)] |result| problem.end(result.copied()));
    };
    [memory, body]
}

/// The same for a problem that is queued, and the constant condition under which it is.
fn queued(adapter: &Adapter<'_>, roles: &Roles, persistent: &Persistent) -> ([TokenStream; 2], TokenStream) {
    let (memory, kept) = persistent_memory(adapter, persistent, &quote!((*state).1));
    let indices = Vec::of((0..adapter.bindings.arguments.len()).map(|at| numbered("index", at)));
    let (entries, conditions, shared_indices) = queue_entries(adapter, roles, &indices);
    let shared = adapter.bindings.places.iter().filter(|binding| roles.slot(binding.storage).is_none());
    let (shared, orders, sizes) =
        (shared.map(|binding| pointer_name(binding.storage)), adapter.orders(), adapter.sizes());
    let body = quote! {
        let (queue, at, (#(#indices,)*)) = (&raw mut (*state).0, problem.at, indices);
        #entries
        if problem.is_last {
            let arguments = (queue, problem.outcomes, at + 1, (#(#shared,)* #(#kept,)*), (#(#shared_indices,)*));
            lanes::run::<T, #(#orders,)* #(#sizes,)*>(arguments);
        }
    };
    (
        [quote!((lanes::Queue<T>, #memory)), body],
        quote!(lanes::footprint::<#(#sizes),*>().runs_in_lanes() #(&& #conditions)*),
    )
}

pub(super) fn items(adapter: &Adapter<'_>, batch: &BatchKernels, may_be_inlined: bool) -> TokenStream {
    let (sizes, held) = (adapter.sizes(), Vec::of((0..batch.roles.own.len()).map(held_name)));
    let signature = Signature::new(adapter, &held);
    let Signature { parameters, generics, arguments, .. } = &signature;
    let [mut state, body] = alone(adapter, &signature, &batch.of_tiles, &quote!(call));
    let (mut items, mut step) = (signature.function(&quote!(in_tiles), &state, &body), quote!(in_tiles::<#generics>));
    let mut prefer = |name: TokenStream, [memory, body]: [TokenStream; 2], condition: &TokenStream| {
        items.add_all(signature.function(&name, &memory, &body));
        state = quote!(rt::Either<#state, #memory>);
        step = quote!(if #condition { #name::<#generics> as unsafe fn(_, _, rt::batch::Problem<'_>) } else { #step });
    };
    if may_be_inlined {
        let is_inlined = quote!(inlined::footprint::<#(#sizes),*>().is_inlined());
        prefer(quote!(in_caller), alone(adapter, &signature, &batch.of_elements, &quote!(inlined::call)), &is_inlined);
    }
    let mut is_queued = quote!(false);
    if let Some(kernel) = &batch.lanes {
        let (function, condition) = queued(adapter, &batch.roles, &batch.of_elements);
        prefer(quote!(in_lanes), function, &condition);
        items.add_all(quote!(mod lanes { use super::rt; #kernel }));
        is_queued = condition;
    }
    quote! {
        #items

        pub struct Choice<B, #(#held,)* #(const #sizes: usize,)*>(::core::marker::PhantomData<(B, #(#held,)*)>);

        impl<B: rt::operand::bit::Bit, #(#held: rt::operand::Held,)* #(const #sizes: usize,)*> rt::batch::Grouping
            for Choice<B, #(#held,)* #(#sizes,)*>
        {
            const IS_QUEUED: bool = B::HOLDS && #is_queued;
        }

        #[inline(always)]
        pub unsafe fn step_if<B: rt::operand::bit::Bit, #parameters>(
            _: (B, rt::operand::Element<T>, (#(::core::marker::PhantomData<#held>,)*)),
            arguments: #arguments,
            state: rt::batch::State<#state, Memory<T, #(#sizes),*>, Choice<B, #(#held,)* #(#sizes,)*>>,
            problem: rt::batch::Problem<'_>,
        ) {
            B::then(#[inline(always)] move || unsafe { (const { #step })(arguments, state.get().cast(), problem) });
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
