//! A unit: a function for each version, and the constant conditions by which rustc picks one.

use super::Emitter;
use super::entry::{allocation, declare};
use super::scope::{Parameters, Scope, largest};
use super::summary::LargeSummary;
use crate::emit::OptLevel;
use crate::ir::tile::Statement;
use crate::ir::{Operation, Unit, Version};
use crate::math::collections::prelude::*;
use crate::tuning::Choice;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use slingen_target::version::{Domain, MAX_RESIDENT_MATRICES};

/// The function `name`, as `choice` instantiates it for `sizes`.
fn instance(name: &Ident, choice: Choice, sizes: &TokenStream) -> TokenStream {
    let simd = if choice.narrow { quote!(S::Narrow) } else { quote!(S) };
    let argument = |number: Option<u8>| match number {
        Some(number) => Literal::u8_unsuffixed(number).into_token_stream(),
        None => quote!({ rt::UNTUNED }),
    };
    let (vectors, unroll) = (argument(choice.vectors), argument(choice.unroll));
    quote!(#name::<T, #simd, #vectors, #unroll, #sizes>)
}

fn domain(Domain { target, min_side, max_side }: Domain) -> TokenStream {
    let variant = |value: &dyn std::fmt::Debug| format_ident!("{}", format!("{value:?}"));
    let (backend, element) = (variant(&target.backend), variant(&target.element));
    quote!(rt::Domain::new(rt::Backend::#backend, rt::Element::#element, #min_side, #max_side))
}

impl Emitter<'_> {
    /// The call of a unit. One on small operands is inlined, so that they can stay in registers between units.
    ///
    /// A constant picks the function to call. Behind an `if const`, rustc would still walk all that the others call.
    pub(super) fn unit(&mut self, unit: &Unit<Statement>, outer: &mut Scope<'_>) -> TokenStream {
        let mut scope = self.scope();
        let large = unit.large.as_ref().filter(|_| self.level != OptLevel::Unoptimized);
        let bodies = Vec::of(unit.versions.iter().chain(large).map(|version| self.version(version, &mut scope)));
        let Parameters { sizes, generics, values, types } = scope.parameters();
        let functions = Vec::of(bodies.iter().map(|body| {
            self.define("unit", &|name| {
                quote! {
                    #[inline(always)]
                    unsafe fn #name<T: rt::Real, S: rt::Simd<T>, const VECTORS: isize, const UNROLL: isize, #generics>(
                        #values: #types
                    ) -> rt::Outcome #body
                }
            })
        }));
        let longest = scope.longest(&unit.sides);
        let mut function = self.tuned(unit, &functions, &sizes, &longest);
        if let Some(version) = large {
            let applies = self.is_large(version, &unit.operation, &mut scope);
            let large = instance(&functions[unit.versions.len()], Choice::default(), &sizes);
            function = quote!(if #applies { #large } else { #function });
        }
        if large.is_some() || !unit.rules.is_empty() {
            function = quote!((const { let function: unsafe fn(_) -> _ = #function; function }));
        }
        let writes_matrix = unit.writes_matrix();
        let has_matrix = unit.operation.uses().iter().any(|(view, _)| !view.is_line());
        self.matrices += usize::from(writes_matrix);
        let (is_crowded, is_long) = (self.matrices >= MAX_RESIDENT_MATRICES, self.is_long);
        let prologue = has_matrix.then(|| quote!(rt::prologue(const { #longest }, #is_crowded);));
        self.function(
            &mut scope,
            outer,
            &quote!(const { rt::is_outlined(S::BACKEND, #longest, #writes_matrix, #is_long) }),
            &quote!({ #prologue #function(#values) }),
        )
    }

    /// The function that the first rule to hold chooses. `functions` has one for each version of the unit.
    fn tuned(
        &mut self,
        unit: &Unit<Statement>,
        functions: &[Ident],
        sizes: &TokenStream,
        longest: &TokenStream,
    ) -> TokenStream {
        let default = instance(&functions[0], unit.completed(Choice::default()), sizes);
        if unit.rules.is_empty() {
            return default;
        }
        // Each distinct choice gets one arm, which the emitted rules name by its place here.
        let (mut choices, mut arms, mut rules) = (vec![Choice::default()], Vec::new(), Vec::new());
        for (rule, version) in &unit.rules {
            let place = choices.iter().position(|choice| *choice == rule.choice).unwrap_or(choices.len());
            if place == choices.len() {
                let function = instance(&functions[*version], unit.completed(rule.choice), sizes);
                choices.push(rule.choice);
                arms.push(quote!(#place => #function,));
            }
            let domain = domain(rule.domain());
            rules.push(quote!((#domain, #place)));
        }
        let table = self.define("RULES", &|name| quote!(const #name: &[(rt::Domain, usize)] = &[#(#rules),*];));
        quote!(match rt::choose(#table, S::TARGET, #longest, 0) { #(#arms)* _ => #default })
    }

    /// Whether `version`, the large one, applies.
    fn is_large(&self, version: &Version<Statement>, operation: &Operation, scope: &mut Scope<'_>) -> TokenStream {
        let LargeSummary { shapes, cache_bytes, allocated } = LargeSummary::new(operation, version, self.names);
        let elements = largest(&Vec::of(shapes.into_iter().map(|[rows, columns]| {
            let (rows, columns) = (scope.dim(rows), scope.dim(columns));
            quote!(usize::saturating_mul(#rows, #columns))
        })));
        let allocation = allocation(&allocated, scope);
        quote!(IS_OPTIMIZED && rt::HAS_HEAP && rt::is_cache_blocked(
            rt::Element::of::<T>(), #elements, #cache_bytes, #allocation
        ))
    }

    /// The block of a version's function. All versions of a unit share one `scope`, and so their parameters.
    fn version(&mut self, version: &Version<Statement>, scope: &mut Scope<'_>) -> TokenStream {
        let body = self.steps(&version.body, scope);
        let used = scope.buffers.free();
        let locals = version.locals.iter().filter(|local| used.contains(local));
        let (locals, prelude) = (TokenStream::of(locals.map(|local| declare(*local, scope))), scope.prelude());
        quote!({
            #locals
            #prelude
            unsafe { #body }
            Ok(())
        })
    }
}
