//! Cuts a program into functions, since rustc's time grows faster than a function's length.

use super::Emitter;
use super::entry::scratch_type;
use super::scope::{Parameters, Scope, element};
use super::variables::numbered;
use crate::ir::tile::Statement;
use crate::ir::{BufferId, Control, Home, Step, Unit, falls_through, walk};
use crate::math::collections::prelude::*;
use proc_macro2::TokenStream;
use quote::quote;

type Call = Step<Unit<Statement>>;

/// The most steps that are inlined into one function.
const MAX_INLINED_STEPS: usize = 32;

/// So many steps on a few numbers count as one.
const TINY_STEPS: usize = 8;

impl Emitter<'_> {
    /// The calls of units, and the control flow around them. `depth` counts the nests that are open.
    pub(super) fn program(&mut self, steps: &[Call], scope: &mut Scope<'_>, depth: usize) -> TokenStream {
        let buffers = &self.names.buffers;
        let is_tiny = |step: &&Call| match step {
            Step::Do(unit) => {
                unit.operation.uses().iter().all(|(view, _)| view.is_scalar() || buffers[view.buffer].is_tiny())
            }
            _ => false,
        };
        let tiny = steps.iter().filter(is_tiny).count();
        let len = steps.len() - tiny + tiny / TINY_STEPS;
        if len <= MAX_INLINED_STEPS {
            return steps.iter().map(|step| self.step(step, scope, depth)).collected();
        }
        let chunk_len = steps.len().div_ceil(len.div_ceil(MAX_INLINED_STEPS).min(MAX_INLINED_STEPS));
        // A jump cannot leave a function, so the steps that hold one stay in this one.
        let stays = |step: &Call| step.can_jump() || !falls_through(std::slice::from_ref(step));
        let mut code = TokenStream::new();
        for run in steps.chunk_by(|a, b| stays(a) == stays(b)) {
            if run.iter().any(stays) {
                code.add_all(run.iter().map(|step| self.step(step, scope, depth)));
                continue;
            }
            for chunk in run.chunks(chunk_len) {
                let (mut inner, since) = (self.scope(), self.sites.mentions());
                let body = self.program(chunk, &mut inner, depth);
                let (written, body) = (self.written_by(chunk), quote!(#body Ok(())));
                let call = self.function(&mut inner, scope, Some((quote!(true), written)), &body);
                code.add_all(self.sites.statement(since, &call));
            }
        }
        code
    }

    /// The owners of the memory that `steps` write.
    fn written_by(&self, steps: &[Call]) -> Vec<BufferId> {
        let mut written = Vec::new();
        for step in walk(steps) {
            match step {
                Step::Do(unit) => written.add_all(self.results(unit)),
                Step::Nest(Control::Once(flag), _) => written.push(self.names.buffers.owner(flag.buffer)),
                _ => {}
            }
        }
        written
    }

    /// The owners of the memory that `unit` writes.
    pub(super) fn results(&self, unit: &Unit<Statement>) -> Vec<BufferId> {
        let uses = unit.operation.uses().into_iter().filter(|(_, role)| role.writes());
        uses.map(|(view, _)| self.names.buffers.owner(view.buffer)).collected()
    }

    /// Defines a function of the statements `body`, which were emitted in `scope`, and gives its call. If it may be outlined,
    /// `outlined` has the constant that says so, and the buffers that it writes.
    pub(super) fn function(
        &mut self,
        scope: &mut Scope<'_>,
        caller: &mut Scope<'_>,
        outlined: Option<(TokenStream, Vec<BufferId>)>,
        body: &TokenStream,
    ) -> TokenStream {
        let body = match outlined {
            Some((is_outlined, written)) => self.outlined(scope, &is_outlined, &written, body),
            None => body.clone(),
        };
        let (prelude, Parameters { generics, values, types, .. }) = (scope.prelude(), scope.parameters());
        let name = self.define("part", &|name| {
            quote! {
                #[inline(always)]
                unsafe fn #name<T: rt::Real, S: rt::Simd<T>, #generics>(#values: #types) -> rt::Outcome {
                    #prelude
                    unsafe { #body }
                }
            }
        });
        let Parameters { sizes, values, .. } = caller.arguments(scope);
        // The runtime's module `frame` says why the call is indirect.
        quote!(S::opaque::<unsafe fn(_) -> _>(#name::<T, S, #sizes>)(#values))
    }

    /// `body` in a closure. Tiny temporaries go in and out by value: a pointer would keep them in memory on both sides.
    fn outlined(
        &self,
        scope: &mut Scope<'_>,
        is_outlined: &TokenStream,
        written: &[BufferId],
        body: &TokenStream,
    ) -> TokenStream {
        let buffers = &self.names.buffers;
        let is_by_value = |owner: &BufferId| {
            let own = &buffers[*owner];
            own.home == Home::Scratch && own.is_tiny() && buffers.shapes_in(*owner).len() == 1
        };
        let (mut loads, mut bindings, mut results, mut stores) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for buffer in scope.buffers.free().into_iter().filter(is_by_value) {
            let (value, pointer) = (numbered("m", scope.buffers.number(buffer)), scope.buffers.used(buffer));
            let (kind, element) = (scratch_type(buffer, scope), element(self.names, buffer));
            let memory = quote!(#pointer.cast::<::core::mem::MaybeUninit<#kind>>());
            loads.push(quote!(let #value = #memory.read();));
            bindings.push(quote!(let mut #value = #value; let #pointer = #value.as_mut_ptr().cast::<#element>();));
            if written.contains(&buffer) {
                stores.push(quote!(#memory.write(#value);));
                results.push(value);
            }
        }
        let call = quote!(if #is_outlined { S::outline(part) } else { part() });
        if results.is_empty() {
            return quote! {
                #(#loads)*
                let part = rt::closure(#[inline(always)] move || { #(#bindings)* #body });
                #call
            };
        }
        quote! {
            #(#loads)*
            let part = rt::closure(#[inline(always)] move || {
                #(#bindings)*
                let outcome: rt::Outcome = { #body };
                outcome?;
                Ok((#(#results,)*))
            });
            let (#(#results,)*) = #call?;
            #(#stores)*
            Ok(())
        }
    }
}
