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

/// The values of `VECTORS` and `UNROLL`.
fn arguments(choice: Choice) -> [TokenStream; 2] {
    [choice.vectors, choice.unroll].map(|number| match number {
        Some(number) => Literal::u8_unsuffixed(number).into_token_stream(),
        None => quote!({ rt::UNTUNED }),
    })
}

/// The function `name`, as `choice` instantiates it for `sizes`.
fn instance(name: &Ident, choice: Choice, sizes: &TokenStream) -> TokenStream {
    let simd = if choice.narrow { quote!(S::Narrow) } else { quote!(S) };
    let [vectors, unroll] = arguments(choice);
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
        let (mut scope, since) = (self.scope(), self.sites.mentions());
        let large = unit.large.as_ref().filter(|_| self.level != OptLevel::Unoptimized);
        let bodies = Vec::of(unit.versions.iter().chain(large).map(|version| self.version(version, &mut scope)));
        let longest = scope.longest(&unit.sides);
        let body = match &bodies[..] {
            [only] if unit.rules.is_empty() => {
                let [vectors, unroll] = arguments(unit.completed(Choice::default()));
                quote!(const VECTORS: isize = #vectors; const UNROLL: isize = #unroll; #only)
            }
            _ => self.choice_of_version(unit, &bodies, large, &mut scope),
        };
        let has_matrix = unit.operation.uses().iter().any(|(view, _)| !view.is_line());
        self.matrices += usize::from(unit.writes_matrix());
        let (is_crowded, is_long) = (self.matrices >= MAX_RESIDENT_MATRICES, self.is_long);
        let prologue = has_matrix.then(|| quote!(rt::prologue(const { #longest }, #is_crowded);));
        // A unit that writes only vectors is short at any size, so a call would be much of its time.
        let outlined = unit.matrix_result().map(|result| {
            let [rows, columns] = result.shape().map(|side| scope.dim(side.bound));
            (quote!(const { rt::is_outlined(S::BACKEND, #longest, (#rows, #columns), #is_long) }), self.results(unit))
        });
        let call = self.function(&mut scope, outer, outlined, &quote!(#prologue #body));
        self.sites.statement(since, &call)
    }

    /// The call of one of the `bodies` of a unit, of which the last is the `large` version if there is one.
    fn choice_of_version(
        &mut self,
        unit: &Unit<Statement>,
        bodies: &[TokenStream],
        large: Option<&Version<Statement>>,
        scope: &mut Scope<'_>,
    ) -> TokenStream {
        let longest = scope.longest(&unit.sides);
        let Parameters { sizes, generics, values, types } = scope.parameters();
        let functions = Vec::of(bodies.iter().map(|body| {
            self.define("unit", &|name| {
                quote! {
                    #[inline(always)]
                    unsafe fn #name<T: rt::Real, S: rt::Simd<T>, const VECTORS: isize, const UNROLL: isize, #generics>(
                        #values: #types
                    ) -> rt::Outcome { unsafe { #body } }
                }
            })
        }));
        let mut function = self.tuned(unit, &functions, &sizes, &longest);
        if let Some(version) = large {
            let applies = self.is_large(version, &unit.operation, scope);
            let large = instance(&functions[unit.versions.len()], Choice::default(), &sizes);
            function = quote!(if #applies { #large } else { #function });
        }
        quote!((const { let function: unsafe fn(_) -> _ = #function; function })(#values))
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

    /// The statements of a version. All versions of a unit share one `scope`, and so their parameters.
    fn version(&mut self, version: &Version<Statement>, scope: &mut Scope<'_>) -> TokenStream {
        let body = self.steps(&version.body, scope);
        let used = scope.buffers.free();
        let locals = version.locals.iter().filter(|local| used.contains(local));
        let (locals, prelude) = (TokenStream::of(locals.map(|local| declare(*local, scope))), scope.prelude());
        quote!(#locals #prelude #body Ok(()))
    }
}
