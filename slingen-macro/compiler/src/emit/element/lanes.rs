//! The entry of a batch: it runs the problems of a queue, a register at a time.
//!
//! Each problem's operands are gathered into lanes, and its results are scattered unless it has failed. A sum starts as
//! zero in every lane, and the lanes are added to the caller's operand at the end.

use super::Emitter;
use super::masks::Varying;
use crate::check::StorageId;
use crate::element::Elements;
use crate::emit::OptLevel;
use crate::emit::kernel::{Ranges, element, numbered};
use crate::ir::element::{Scalar, Statement};
use crate::ir::{BufferId, Home, Roles, Step, walk};
use crate::math::Id;
use crate::math::collections::SortedSet;
use crate::math::collections::prelude::*;
use proc_macro2::TokenStream;
use quote::quote;

/// The statements around the program, by where they stand.
#[derive(Default)]
struct Surroundings {
    before_all: TokenStream,
    before_each: TokenStream,
    after_each: TokenStream,
    after_all: TokenStream,
}

/// The items that define `footprint`, `Queue` and `run`, in a module that has the runtime as `rt`. `run` takes a queue,
/// its last problem, and the shared operands and indices.
pub fn in_lanes(elements: &Elements, ordered: &[StorageId], roles: &Roles, level: OptLevel) -> TokenStream {
    let (plan, ranges) = (&elements.plan, Ranges::of(&elements.plan.body));
    let names = &plan.names;
    let mut emitter = Emitter {
        varying: Varying::of(plan, roles),
        is_in_lanes: true,
        ..Emitter::new(names, &ranges, ordered, level)
    };
    let body = emitter.steps(&plan.body);
    let (footprint, used, read) =
        (emitter.footprint(&elements.footprint), emitter.scope.buffers.free(), read_buffers(&plan.body));
    let (mut pointers, mut types, mut around) = (Vec::new(), Vec::new(), Surroundings::default());
    for (buffer, own) in names.buffers.iter().filter(|(buffer, own)| own.home.is_passed() || used.contains(buffer)) {
        let is_own = matches!(own.home, Home::Argument { storage, .. } if roles.slot(storage).is_some());
        if own.home.is_passed() && !is_own {
            pointers.push(numbered("operand", buffer.index()));
            types.push(element(names, buffer));
        }
        emitter.provide(buffer, roles, read.contains(&buffer), &mut around);
    }
    let mut indices = Vec::new();
    for (index, _) in names.indices.iter().filter(|(_, index)| index.is_argument) {
        let name = emitter.scope.indices.bound(index);
        match roles.indices.iter().position(|own| *own == index) {
            Some(slot) => around.before_each.add_all(quote!(let #name = Queue::indices(queue, #slot).add(first);)),
            None => indices.push(name),
        }
    }
    let (usizes, [parameters, generics], sites) =
        (vec![quote!(usize); indices.len()], emitter.generics(), emitter.sites.items());
    let arguments = quote!((*mut Queue<T>, &'a rt::batch::Outcomes, usize, (#(*mut #types,)*), (#(#usizes,)*)));
    let (site_names, sizes) = (emitter.sites.names(), &emitter.sizes);
    let numbers = 0..site_names.len();
    let orders = ordered.iter().copied().map(super::order_name);
    let (operands, own_indices, read_only) =
        (roles.own.len(), roles.indices.len(), roles.own.iter().filter(|own| !own.is_written).count());
    let Surroundings { before_all, before_each, after_each, after_all } = around;
    quote! {
        use rt::{Lane as _, Lanes as _, Mask as _, Number as _};
        #footprint
        #sites
        const fn site(number: usize) -> Option<&'static rt::Site> {
            match number { #(#numbers => Some(&#site_names),)* _ => None }
        }
        pub type Queue<T> = rt::batch::Queue<T, #operands, #own_indices, #read_only>;

        #[inline(always)]
        pub unsafe fn run<'a, T: rt::Real, #parameters>(arguments: #arguments) {
            let _ = unsafe { rt::dispatch(Program::<T, #generics>(arguments, ::core::marker::PhantomData)) };
        }

        #[derive(Clone, Copy)]
        struct Program<'a, T, #parameters>(#arguments, ::core::marker::PhantomData<(#(#orders,)*)>);

        impl<T: rt::Real, #parameters> rt::Kernel<T> for Program<'_, T, #generics> {
            const WORKLOAD: rt::Workload = rt::Workload::of_lanes(rt::Element::of::<T>());
            const IS_OPTIMIZED: bool = true;

            #[inline(always)]
            unsafe fn run<S: rt::Simd<T>>(self) -> rt::Outcome {
                let body = const {
                    let (one, two) = (Self::body::<S, S::Batch>, Self::body::<S, rt::Pair<S::Batch, S::Batch>>);
                    if footprint::<#(#sizes),*>().takes_two_registers() { two as unsafe fn(_) -> _ } else { one }
                };
                unsafe { body(self) }
            }
        }

        impl<T: rt::Real, #parameters> Program<'_, T, #generics> {
            #[inline(always)]
            unsafe fn body<S: rt::Simd<T>, L: rt::Lane<T>>(self) -> rt::Outcome {
                let (queue, outcomes, count, (#(#pointers,)*), (#(#indices,)*)) = self.0;
                #(let #indices = #indices as isize;)*
                let (lanes, mut first) = (L::LANES as usize, 0);
                unsafe {
                    #before_all
                    Queue::start(queue, count, lanes);
                    while first < count {
                        let mut running = rt::batch::Running::<T, L>::new(outcomes, first, count);
                        let mask = L::Mask::uniform(true);
                        #before_each
                        { #body }
                        if running.finish(site, queue) {
                            #after_each
                        }
                        first += lanes;
                    }
                    #after_all
                }
                Ok(())
            }
        }
    }
}

fn read_buffers(steps: &[Step<Statement>]) -> SortedSet<BufferId> {
    let mut read = SortedSet::new();
    for step in walk(steps) {
        read.add_all(step.controlling_views().iter().map(|view| view.buffer));
        if let Step::Do(statement) = step {
            read.add_all(
                statement
                    .scalars()
                    .into_iter()
                    .filter_map(|part| if let Scalar::Load(place) = part { Some(place.buffer) } else { None }),
            );
        }
    }
    read
}

impl Emitter<'_> {
    /// Adds the statements that give `buffer` its memory and its first contents, and that hand on its last.
    fn provide(&mut self, buffer: BufferId, roles: &Roles, is_read: bool, around: &mut Surroundings) {
        let (name, pointer) = (self.scope.buffers.bound(buffer), numbered("operand", buffer.index()));
        let (own, zero) = (&self.names.buffers[buffer], quote!(L::constant(-0.0)));
        let [rows, columns] = own.shape.map(|side| self.scope.dim(side));
        let len = quote!(#rows * #columns);
        if own.home.is_passed() && !self.varying.buffers.contains(&buffer) {
            around.before_all.add_all(self.matrix(&name, buffer, &quote!(#pointer)));
            let is_last = self.names.buffers.iter().all(|(other, own)| other <= buffer || !own.home.is_passed());
            return around.before_each.add_all(is_last.then(|| quote!(outcomes.prepare_flags(#pointer, #len);)));
        }
        around.before_each.add_all(self.local(&name, buffer));
        let Home::Argument { storage, .. } = own.home else {
            // A masked store reads what is there.
            return around
                .before_each
                .add_all(self.varying.merged.contains(&buffer).then(|| quote!(#name.fill(#len, #zero);)));
        };
        if let Some(slot) = roles.slot(storage) {
            let problems = quote!(Queue::pointers(queue, #slot).add(first));
            around.before_each.add_all(is_read.then(|| quote!(#name.gather(#problems, #len);)));
            around.after_each.add_all(roles.own[slot].is_written.then(|| quote!(#name.scatter(#problems, #len);)));
        } else {
            let totals = numbered("totals", buffer.index());
            around.before_all.add_all([self.local(&totals, buffer), quote!(#totals.fill(#len, #zero);)]);
            around.before_each.add_all(quote!(#name.fill(#len, #zero);));
            around.after_each.add_all(quote!(#name.accumulate(#totals, #len, running.live());));
            around.after_all.add_all(quote!(#totals.add_lanes_to(#pointer, #len);));
        }
    }
}
