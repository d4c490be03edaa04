//! The steps of a unit. Each loop over blocks or tiles is a call of the runtime, with a type for its body.

use super::Emitter;
use super::scope::{Parameters, Scope};
use crate::ir::tile::{Statement, Sweep, Tile};
use crate::ir::{Blocks, Condition, Control, Grain, Step};
use crate::math::collections::prelude::*;
use crate::math::{Extent, IndexId};
use proc_macro2::TokenStream;
use quote::quote;

/// The type that implements `Block`, and the arguments that it takes.
struct Body {
    kind: TokenStream,
    arguments: TokenStream,
}

impl Emitter<'_> {
    pub(super) fn steps(&mut self, steps: &[Step<Statement>], scope: &mut Scope<'_>) -> TokenStream {
        let mut step = |step: &Step<Statement>| match step {
            Step::Do(Statement::Tile(tile)) => self.tile(tile, scope),
            Step::Do(Statement::Sweep(sweep)) => self.sweep(sweep, scope),
            Step::Do(Statement::Transfer(transfer)) => scope.transfer(transfer),
            Step::Do(Statement::Indices(indices)) => scope.permutation(indices),
            Step::Require(requirement) => scope.require(requirement, false),
            Step::Nest(Control::Blocks(blocks), body) if blocks.grain.fits_tile() => {
                self.blocks(blocks, &quote!(S::Quad), scope, |emitter, scope| {
                    let is_small = (blocks.grain == Grain::Register).then(|| scope.is_small(&blocks.extent));
                    let code = emitter.steps(body, scope);
                    quote!(#is_small #code)
                })
            }
            // Each step of a large block is a function of its own: rustc's time grows faster than a function's length.
            Step::Nest(control @ Control::Blocks(_), body) => {
                let parts = body.chunks(1).map(|step| self.steps(step, scope));
                let body = quote!(#(S::outline(rt::closure(#[inline(always)] move || { #parts Ok(()) }))?;)*);
                scope.control(control, &body)
            }
            // LU and QR have a long branch for each column of a panel.
            Step::If(condition @ Condition::Integer(..), [body, otherwise]) if otherwise.is_empty() => {
                let body = self.steps(body, scope);
                let body = quote!(rt::with_own_frame::<T, S, _>(#[inline(always)] move || { #body Ok(()) })?;);
                scope.branch(condition, [body, TokenStream::new()])
            }
            Step::If(condition, arms) => {
                let arms = arms.each_ref().map(|arm| self.steps(arm, scope));
                scope.branch(condition, arms)
            }
            Step::Jump(jump) => self.jump(jump, scope),
            Step::Nest(control, body) => {
                let body = self.steps(body, scope);
                scope.control(control, &body)
            }
        };
        steps.iter().map(&mut step).collected()
    }

    /// A loop over blocks. `tile` is the type that a loop over rows hands on to its body.
    fn blocks(
        &mut self,
        Blocks { start, len, extent, grain, reversed }: &Blocks,
        tile: &TokenStream,
        scope: &mut Scope<'_>,
        build: impl FnOnce(&mut Self, &mut Scope<'_>) -> TokenStream,
    ) -> TokenStream {
        let since = self.sites.mentions();
        let (Body { kind, arguments }, total) =
            (self.body([*start, *len], extent, scope, build), scope.affine(&extent.len));
        let call = match grain {
            Grain::Register => quote!(rt::lane_blocks::<T, S, #kind, #reversed, UNROLL>(#arguments, #total)),
            _ => quote!(rt::blocks::<T, S, #kind, #tile, #reversed, UNROLL>(#arguments, #total)),
        };
        self.sites.statement(since, &call)
    }

    fn sweep(&mut self, sweep: &Sweep, scope: &mut Scope<'_>) -> TokenStream {
        let since = self.sites.mentions();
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
        let call = match head {
            Some(Body { kind: head, arguments: first }) => {
                quote!(rt::sweep_after::<T, S, #head, #kind, #vectors>(#first, #arguments, #total))
            }
            None => quote!(rt::sweep::<T, S, #kind, #vectors>(#arguments, #total)),
        };
        self.sites.statement(since, &call)
    }

    /// Defines the body of a loop over `extent`, which binds the start and the length of a block.
    fn body(
        &mut self,
        bound: [IndexId; 2],
        extent: &Extent,
        outer: &mut Scope<'_>,
        build: impl FnOnce(&mut Self, &mut Scope<'_>) -> TokenStream,
    ) -> Body {
        let mut scope = self.scope();
        let code = build(self, &mut scope);
        let is_exact = extent.len.is_static();
        let max_len = scope.affine(&if is_exact { extent.len.clone() } else { extent.bound.into() });
        let (start, len, prelude) = (scope.indices.bound(bound[0]), scope.indices.bound(bound[1]), scope.prelude());
        let Parameters { sizes, generics, values, types } = scope.parameters();
        let generics = quote!(const VECTORS: isize, const UNROLL: isize, #generics);
        let members = quote! {
            type Arguments = #types;
            const LOOP: rt::Loop = rt::Loop::new(#max_len, #is_exact, IS_OPTIMIZED);

            #[inline(always)]
            unsafe fn run<V: rt::Vector<T, Quad = S::Quad>>(#values: #types, #start: isize, #len: isize) -> rt::Outcome {
                #prelude
                unsafe { #code }
                Ok(())
            }
        };
        let name = self.define("Block", &|name| {
            quote! {
                struct #name<#generics>;
                impl<T: rt::Real, S: rt::Simd<T>, #generics> rt::Block<T, S> for #name<VECTORS, UNROLL, #sizes> {
                    #members
                }
            }
        });
        let Parameters { sizes, values, .. } = outer.arguments(&scope);
        Body { kind: quote!(#name<VECTORS, UNROLL, #sizes>), arguments: values }
    }
}
