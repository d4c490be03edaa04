//! A unit: a function for each version, and the constant conditions by which rustc picks one.

use super::Emitter;
use super::entry::{declare, outgrows_stack};
use super::scope::Scope;
use crate::ir::tile::Statement;
use crate::ir::{Operation, Unit, Version};
use crate::math::Dim;
use crate::synthesize::cached_bytes;
use crate::tuning::{Backend, Choice, Element, Rule};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use std::collections::BTreeSet;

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

/// The runtime's form of a rule that leads to choice number `choice`.
fn rule(rule: &Rule, choice: usize) -> TokenStream {
    let backend = match rule.backend {
        Backend::Portable => quote!(Portable),
        Backend::Avx => quote!(Avx),
        Backend::Avx2 => quote!(Avx2),
        Backend::Avx512 => quote!(Avx512),
        Backend::Neon => quote!(Neon),
    };
    let is_single = rule.element == Element::F32;
    let [least, most] = [rule.sizes.start(), rule.sizes.end()]
        .map(|size| Literal::u32_unsuffixed((*size).clamp(0, u32::MAX.into()) as u32));
    quote!(rt::Rule(rt::Backend::#backend, #is_single, #least, #most, #choice))
}

impl Emitter<'_> {
    /// The call of a unit. One on small operands is inlined, so that they can stay in registers between units.
    pub(super) fn unit(&mut self, unit: &Unit<Statement>, outer: &mut Scope<'_>) -> TokenStream {
        let mut scope = self.scope();
        let functions: Vec<Function> = unit.versions.iter().map(|version| self.version(version, &mut scope)).collect();
        let sides: Vec<TokenStream> = unit.sides.iter().map(|side| scope.dim(*side)).collect();
        let largest = quote!(rt::largest(&[#(#sides),*]));
        // Rules that make the same choice share one call.
        let mut choices: Vec<(Choice, usize)> = vec![(Choice::default(), 0)];
        let mut number = |(own, version): &(Rule, usize)| {
            let at = choices.iter().position(|(choice, _)| *choice == own.choice).unwrap_or(choices.len());
            choices.extend((at == choices.len()).then_some((own.choice, *version)));
            rule(own, at)
        };
        let (rules, table): (Vec<TokenStream>, _) = (unit.rules.iter().map(&mut number).collect(), self.fresh("RULES"));
        self.items.extend((!rules.is_empty()).then(|| quote!(const #table: &[rt::Rule] = &[#(#rules),*];)));
        let tuned = choices.iter().enumerate().skip(1).map(|(at, (choice, version))| {
            let call = functions[*version].call(unit.completed(*choice));
            quote!(if const { rt::choice::<T, S>(#table, #largest) == #at } { #call } else)
        });
        let untuned = functions[0].call(unit.completed(Choice::default()));
        let large = unit.large.as_ref().filter(|_| self.is_optimized);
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
            &quote!({ #prologue #large #(#tuned)* { #untuned } }),
        )
    }

    /// Leaves for the large version if that applies. A version that needs the heap applies only where the stack could
    /// not hold the kernel anyway.
    fn large(&mut self, version: &Version<Statement>, operation: &Operation, scope: &mut Scope<'_>) -> TokenStream {
        let call = self.version(version, scope).call(Choice::default());
        let shapes: BTreeSet<[Dim; 2]> =
            operation.uses().iter().map(|(view, _)| view.shape().map(|extent| extent.bound)).collect();
        let shapes: Vec<[TokenStream; 2]> = shapes.iter().map(|shape| shape.map(|side| scope.dim(side))).collect();
        let (shapes, bytes) = (shapes.iter().map(|shape| quote!([#(#shape),*])), cached_bytes(operation));
        let may_allocate = outgrows_stack(&version.locals, scope).into_iter();
        quote! {
            if const { rt::outgrows_cache::<T>(&[#(#shapes),*], #bytes) #(&& #may_allocate)* } { return #call; }
        }
    }

    fn version(&mut self, version: &Version<Statement>, outer: &mut Scope<'_>) -> Function {
        let mut scope = self.scope();
        let body = self.steps(&version.body, &mut scope);
        let locals = version.locals.iter().filter(|local| scope.buffers.remove(local));
        let locals: Vec<TokenStream> = locals.map(|local| declare(self.names, *local)).collect();
        outer.absorb(&scope);
        let (name, sizes, (parameters, types), prelude) =
            (self.fresh("unit"), scope.size_names(), scope.parameters(), scope.prelude());
        self.items.push(quote! {
            #[inline(always)]
            unsafe fn #name<
                T: rt::Real, S: rt::Simd<T>, const VECTORS: isize, const UNROLL: isize, #(const #sizes: usize),*
            >(
                #(#parameters: #types),*
            ) -> rt::Outcome {
                #(#locals)*
                #prelude
                unsafe { #body }
                Ok(())
            }
        });
        Function { name, sizes: quote!(#(#sizes),*), arguments: quote!(#(#parameters),*) }
    }
}
