//! A unit: a function for each version, and the constant conditions by which rustc picks one.

use super::Emitter;
use super::entry::{allocation, declare};
use super::scope::Scope;
use super::summary::LargeSummary;
use crate::emit::OptLevel;
use crate::ir::tile::Statement;
use crate::ir::{Operation, Unit, Version};
use crate::math::collections::prelude::*;
use crate::tuning::Choice;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use slingen_target::version::Domain;

/// The name of a version's function, and the arguments that follow the choices.
struct Function {
    name: Ident,
    sizes: TokenStream,
    arguments: TokenStream,
}

impl Function {
    fn call(&self, choice: Choice) -> TokenStream {
        let Self { name, sizes, arguments } = self;
        let simd = if choice.narrow { quote!(S::Narrow) } else { quote!(S) };
        let [vectors, unroll] = [choice.vectors, choice.unroll].map(|number| match number {
            Some(number) => Literal::u8_unsuffixed(number).into_token_stream(),
            None => quote!({ rt::UNTUNED }),
        });
        quote!(#name::<T, #simd, #vectors, #unroll, #sizes>(#arguments))
    }
}

fn domain(Domain { target, min_side, max_side }: Domain) -> TokenStream {
    let variant = |value: &dyn std::fmt::Debug| format_ident!("{}", format!("{value:?}"));
    let (backend, element) = (variant(&target.backend), variant(&target.element));
    quote!(rt::Domain::new(rt::Backend::#backend, rt::Element::#element, #min_side, #max_side))
}

impl Emitter<'_> {
    /// The call of a unit. One on small operands is inlined, so that they can stay in registers between units.
    pub(super) fn unit(&mut self, unit: &Unit<Statement>, outer: &mut Scope<'_>) -> TokenStream {
        let mut scope = self.scope();
        let functions: Vec<Function> =
            unit.versions.iter().map(|version| self.version(version, &mut scope)).collected();
        let sides: Vec<TokenStream> = unit.sides.iter().map(|side| scope.dim(*side)).collected();
        let largest = quote!(rt::largest(&[#(#sides),*]));
        let tuned = self.tuned(unit, &functions, &largest);
        let large = unit.large.as_ref().filter(|_| self.level != OptLevel::Unoptimized);
        let large = large.map(|version| self.large(version, &unit.operation, &mut scope));
        let writes_matrix = unit.writes_matrix();
        let has_matrix = unit.operation.uses().iter().any(|(view, _)| !view.is_line());
        self.matrices += usize::from(writes_matrix);
        let matrices = self.matrices;
        let prologue = has_matrix.then(|| quote!(rt::prologue(const { #largest }, #matrices);));
        self.function(
            &scope,
            outer,
            &quote!(const { rt::is_outlined(#largest, #writes_matrix) }),
            &quote!({ #prologue #large #tuned }),
        )
    }

    /// Calls the function that the first rule to hold chooses. `functions` has one for each version of the unit.
    fn tuned(&mut self, unit: &Unit<Statement>, functions: &[Function], largest: &TokenStream) -> TokenStream {
        // Each distinct choice gets one call, which the emitted rules name by its place here. The first is the default.
        let mut calls = vec![(Choice::default(), &functions[0])];
        let mut rules = Vec::new();
        for (rule, version) in &unit.rules {
            let call = calls.iter().position(|(choice, _)| *choice == rule.choice).unwrap_or_else(|| {
                calls.push((rule.choice, &functions[*version]));
                calls.len() - 1
            });
            let domain = domain(rule.domain());
            rules.push(quote!((#domain, #call)));
        }
        let table = self.fresh("RULES");
        self.items.add_all((!rules.is_empty()).then(|| quote!(const #table: &[(rt::Domain, usize)] = &[#(#rules),*];)));
        let mut calls = calls.iter().map(|(choice, function)| function.call(unit.completed(*choice)));
        let (default, places) = (calls.next(), 1_usize..);
        let tuned = places.zip(calls).map(
            |(place, call)| quote!(if const { rt::choose(#table, S::TARGET, #largest, 0) == #place } { #call } else),
        );
        quote!(#(#tuned)* { #default })
    }

    /// Returns through the large version if that applies.
    fn large(&mut self, version: &Version<Statement>, operation: &Operation, scope: &mut Scope<'_>) -> TokenStream {
        let call = self.version(version, scope).call(Choice::default());
        let LargeSummary { shapes, cache_bytes, allocated } = LargeSummary::new(operation, version, self.names);
        let shapes: Vec<[TokenStream; 2]> = shapes.iter().map(|shape| shape.map(|side| scope.dim(side))).collected();
        let (shapes, allocation) = (shapes.iter().map(|shape| quote!([#(#shape),*])), allocation(&allocated, scope));
        let blocking = quote!(rt::CacheBlocking {
            element: rt::Element::of::<T>(),
            shapes: &[#(#shapes),*],
            cache_bytes: #cache_bytes,
            allocation: #allocation,
        });
        quote!(if const { IS_OPTIMIZED && rt::HAS_HEAP && #blocking.applies() } { return #call; })
    }

    fn version(&mut self, version: &Version<Statement>, outer: &mut Scope<'_>) -> Function {
        let mut scope = self.scope();
        let body = self.steps(&version.body, &mut scope);
        let locals = version.locals.iter().filter(|local| scope.buffers.remove(local));
        let locals: Vec<TokenStream> = locals.map(|local| declare(self.names, *local)).collected();
        outer.absorb(&scope);
        let (name, sizes, (parameters, types), prelude) =
            (self.fresh("unit"), scope.size_names(), scope.parameters(), scope.prelude());
        self.items.push(quote! {
            #[inline(always)]
            unsafe fn #name<
                T: rt::Real, S: rt::Simd<T>, const VECTORS: isize, const UNROLL: isize, #(const #sizes: usize),*
            >(
                (#(#parameters,)*): (#(#types,)*)
            ) -> rt::Outcome {
                #(#locals)*
                #prelude
                unsafe { #body }
                Ok(())
            }
        });
        Function { name, sizes: quote!(#(#sizes),*), arguments: quote!((#(#parameters,)*)) }
    }
}
