//! A unit: a function for each version, and the constant conditions by which rustc picks one.

use super::Emitter;
use super::entry::declare;
use super::scope::{Scope, index_name};
use crate::math::{Extent, IndexId};
use crate::rewrite::plan::{Blocks, Control, Grain, Step};
use crate::synthesize::{Unit, Version};
use crate::tile::{Statement, Sweep, Tile};
use crate::tuning::{Backend, Choice, Element, Rule};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// The type that implements `Block`, and the arguments that it takes.
struct Body {
    kind: TokenStream,
    arguments: TokenStream,
}

/// The name of a version's function, and the arguments that follow the choices.
struct Function {
    name: proc_macro2::Ident,
    sizes: TokenStream,
    arguments: TokenStream,
}

impl Function {
    fn call(&self, choice: Choice) -> TokenStream {
        let Self { name, sizes, arguments } = self;
        let simd = if choice.narrow { quote!(S::Narrow) } else { quote!(S) };
        let [vectors, unroll] = [choice.vectors, choice.unroll].map(|number| match number {
            Some(number) => quote::ToTokens::into_token_stream(Literal::u8_unsuffixed(number)),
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
        let mut scope = Scope::new(self.names);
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
            let call = functions[*version].call(*choice);
            quote!(if const { rt::choice::<T, S>(#table, #largest) == #at } { #call } else)
        });
        let untuned = functions[0].call(Choice::default());
        let large = unit.large.as_ref().map(|version| self.large(version, &largest, &mut scope));
        self.function(
            &scope,
            outer,
            &quote!(const { rt::is_outlined(#largest) }),
            &quote!({ #large #(#tuned)* { #untuned } }),
        )
    }

    /// Leaves for the large version if that applies. An unoptimized build would gain nothing, so it need not even
    /// check its types.
    fn large(&mut self, version: &Version<Statement>, largest: &TokenStream, scope: &mut Scope<'_>) -> TokenStream {
        let (outer, module) = (std::mem::take(&mut self.items), self.fresh("large"));
        let function = self.version(version, scope);
        let (items, name, call) =
            (std::mem::replace(&mut self.items, outer), &function.name, function.call(Choice::default()));
        self.items.push(quote! {
            #[cfg(not(debug_assertions))]
            mod #module { use super::*; #(#items)* }
            #[cfg(not(debug_assertions))]
            use #module::#name;
        });
        quote!(#[cfg(not(debug_assertions))] if const { rt::outgrows_cache::<T>(#largest) } { return #call; })
    }

    fn version(&mut self, version: &Version<Statement>, outer: &mut Scope<'_>) -> Function {
        let mut scope = Scope::new(self.names);
        let body = self.steps(&version.body, &mut scope);
        let locals = version.locals.iter().filter(|local| scope.buffers.remove(local));
        let locals: Vec<TokenStream> = locals.map(|local| declare(self.names, *local)).collect();
        outer.absorb(&scope);
        let (name, sizes, (parameters, types), prelude) =
            (self.fresh("unit"), scope.size_names(), scope.parameters(), scope.prelude());
        self.items.push(quote! {
            #[inline(always)]
            pub unsafe fn #name<T: rt::Real, S: rt::Simd<T>, const VECTORS: isize, const UNROLL: isize, #(const #sizes: usize),*>(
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

    fn steps(&mut self, steps: &[Step<Statement>], scope: &mut Scope<'_>) -> TokenStream {
        let mut step = |step: &Step<Statement>| match step {
            Step::Do(Statement::Tile(tile)) => self.tile(tile, scope),
            Step::Do(Statement::Sweep(sweep)) => self.sweep(sweep, scope),
            Step::Do(Statement::Indices(indices)) => scope.permutation(indices),
            Step::Require(requirement) => scope.require(requirement, false),
            Step::Nest(Control::Blocks(blocks), body) if blocks.grain != Grain::Cache => {
                self.blocks(blocks, &quote!(S::Quad), scope, |emitter, scope| {
                    let is_small = (blocks.grain == Grain::Register).then(|| scope.is_small(&blocks.extent));
                    let code = emitter.steps(body, scope);
                    quote!(#is_small #code)
                })
            }
            Step::Nest(control, body) => {
                let body = self.steps(body, scope);
                scope.control(control, &body)
            }
        };
        steps.iter().map(&mut step).collect()
    }

    /// A loop over blocks. `tile` is the type that a loop over rows hands on to its body.
    fn blocks(
        &mut self,
        Blocks { start, len, extent, grain, reversed }: &Blocks,
        tile: &TokenStream,
        scope: &mut Scope<'_>,
        build: impl FnOnce(&mut Self, &mut Scope<'_>) -> TokenStream,
    ) -> TokenStream {
        let (Body { kind, arguments }, total) =
            (self.body([*start, *len], extent, scope, build), scope.affine(&extent.len));
        match grain {
            Grain::Register => quote!(rt::lane_blocks::<T, S, #kind, #reversed, UNROLL>(#arguments, #total)?;),
            _ => quote!(rt::blocks::<T, S, #kind, #tile, #reversed, UNROLL>(#arguments, #total)?;),
        }
    }

    fn sweep(&mut self, sweep: &Sweep, scope: &mut Scope<'_>) -> TokenStream {
        let mut body = |tile: &Tile| {
            let tile = |emitter: &mut Self, scope: &mut Scope<'_>| {
                let (is_small, code) = (scope.is_small(&sweep.extent), emitter.tile(tile, scope));
                quote!(#is_small #code)
            };
            self.body([sweep.start, sweep.len], &sweep.extent, scope, |emitter, scope| match &sweep.rows {
                Some(rows) => emitter.blocks(rows, &quote!(V), scope, tile),
                None => tile(emitter, scope),
            })
        };
        let (head, Body { kind, arguments }) = (sweep.head.as_ref().map(&mut body), body(&sweep.tile));
        let (vectors, total) =
            (if sweep.is_slim { quote!(1) } else { quote!(VECTORS) }, scope.affine(&sweep.extent.len));
        match head {
            Some(Body { kind: head, arguments: first }) => {
                quote!(rt::sweep_after::<T, S, #head, #kind, #vectors>(#first, #arguments, #total)?;)
            }
            None => quote!(rt::sweep::<T, S, #kind, #vectors>(#arguments, #total)?;),
        }
    }

    /// Defines the body of a loop over `extent`, which binds the start and the length of a block.
    fn body(
        &mut self,
        bound: [IndexId; 2],
        extent: &Extent,
        outer: &mut Scope<'_>,
        build: impl FnOnce(&mut Self, &mut Scope<'_>) -> TokenStream,
    ) -> Body {
        let mut scope = Scope::new(self.names);
        let code = build(self, &mut scope);
        let is_exact = extent.len.is_static();
        let most = scope.affine(&if is_exact { extent.len.clone() } else { extent.bound.into() });
        scope.indices.retain(|index| !bound.contains(index));
        outer.absorb(&scope);
        let (name, [start, len]) = (self.fresh("Block"), bound.map(index_name));
        let (sizes, (parameters, types), prelude) = (scope.size_names(), scope.parameters(), scope.prelude());
        let generics = quote!(const VECTORS: isize, const UNROLL: isize, #(const #sizes: usize),*);
        let kind = quote!(#name<VECTORS, UNROLL, #(#sizes),*>);
        self.items.push(quote! {
            struct #name<#generics>;

            impl<T: rt::Real, S: rt::Simd<T>, #generics> rt::Block<T, S> for #kind {
                type Arguments = (#(#types,)*);
                const BOUND: isize = #most;
                const IS_EXACT: bool = #is_exact;

                #[inline(always)]
                unsafe fn run<V: rt::Vector<T, Quad = S::Quad>>(
                    (#(#parameters,)*): (#(#types,)*),
                    #start: isize,
                    #len: isize,
                ) -> rt::Outcome {
                    #prelude
                    unsafe { #code }
                    Ok(())
                }
            }
        });
        Body { kind, arguments: quote!((#(#parameters,)*)) }
    }
}
