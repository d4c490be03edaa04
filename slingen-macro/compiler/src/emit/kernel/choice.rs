//! A choice among the orders of a product: a function for each, of which a constant picks one.
//!
//! The others are not instantiated. Each function declares its own temporaries, so the others take no memory.

use super::Emitter;
use super::entry::with_buffers;
use super::scope::{Parameters, Scope};
use crate::ir::tile::Statement;
use crate::ir::{Condition, Step, Unit};
use crate::math::Cost;
use crate::math::collections::prelude::*;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

type Steps = Vec<Step<Unit<Statement>>>;

/// One arm for each of the first few `costs`, and a last one for all the rest.
fn flattened<'a>(costs: &[Cost], [then, otherwise]: &'a [Steps; 2]) -> Vec<&'a Steps> {
    match &otherwise[..] {
        [Step::If(Condition::Cheapest(rest), arms)] if *rest == costs[1..] => {
            [vec![then], flattened(rest, arms)].concat()
        }
        _ => vec![then, otherwise],
    }
}

impl Emitter<'_> {
    /// The branch on whether the first of `costs` is the least.
    pub(super) fn choice(
        &mut self,
        costs: &[Cost],
        arms: &[Steps; 2],
        outer: &mut Scope<'_>,
        depth: usize,
    ) -> TokenStream {
        let (mut scope, matrices_before) = (self.scope(), self.matrices);
        let bodies = Vec::of(flattened(costs, arms).into_iter().map(|arm| {
            self.matrices = matrices_before;
            let steps = self.program(arm, &mut scope, depth);
            let locals = Vec::of(scope.buffers.free().into_iter().filter(|it| self.names.buffers[*it].is_confined));
            let body = with_buffers(&locals, &mut scope, &steps);
            (scope.prelude(), body)
        }));
        let Parameters { generics, values, types, .. } = scope.parameters();
        let Parameters { sizes, values: arguments, .. } = outer.arguments(&scope);
        let cases = bodies.iter().enumerate().map(|(at, (prelude, body))| {
            let name = self.define("order", &|name| {
                quote! {
                    #[inline(always)]
                    unsafe fn #name<T: rt::Real, S: rt::Simd<T>, #generics>(#values: #types) -> rt::Outcome {
                        #prelude
                        #body
                    }
                }
            });
            let place = Literal::usize_unsuffixed(at);
            if at + 1 < bodies.len() {
                quote!(#place => #name::<T, S, #sizes>,)
            } else {
                quote!(_ => #name::<T, S, #sizes>,)
            }
        });
        let (cases, cheapest) = (TokenStream::of(cases), outer.cheapest(costs));
        quote!(S::opaque::<unsafe fn(_) -> _>(
            const { let function: unsafe fn(_) -> _ = match #cheapest { #cases }; function }
        )(#arguments)?;)
    }
}
