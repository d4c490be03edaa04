//! From `run` to the program's body: dispatch on the back end, and memory for scratch.

use super::scope::{self, Scope};
use super::summary::Summary;
use super::variables::numbered;
use crate::ir::{BufferId, Names};
use crate::math::Dim;
use crate::math::collections::prelude::*;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// A type with room for `len` of `element`. Stable Rust has no `[T; N + 1]`, so a derived size takes a tuple of arrays.
pub fn array_type(element: &TokenStream, len: Dim, scope: &mut Scope<'_>) -> TokenStream {
    let Dim::Derived(size) = len else {
        let len = scope.dim(len);
        return quote!([#element; #len]);
    };
    let bound = scope.names.derived[size].bound();
    let rest = array_type(element, Dim::Literal(bound.constant()), scope);
    let multiples = bound
        .sizes()
        .map(|(size, count)| array_type(&array_type(element, Dim::Size(size), scope), Dim::Literal(count), scope));
    quote!((#(#multiples,)* #rest))
}

/// The type of a buffer's memory, which is large enough for each buffer that shares it.
pub fn scratch_type(owner: BufferId, scope: &mut Scope<'_>) -> TokenStream {
    let (element, shapes) = (scope::element(scope.names, owner), scope.names.buffers.shapes_in(owner));
    let scratch = |[lines, len]: [Dim; 2]| {
        let line = array_type(&element, len, scope);
        array_type(&quote!(rt::Line<#line>), lines, scope)
    };
    shapes.into_iter().map(scratch).reduce(|a, b| quote!(rt::Either<#a, #b>)).unwrap_or_default()
}

/// Declares the local buffer of a unit. Only the version for large operands has any that are not small.
pub fn declare(buffer: BufferId, scope: &mut Scope<'_>) -> TokenStream {
    let kind = scratch_type(buffer, scope);
    let is_small = scope.names.buffers[buffer].is_small();
    bind(buffer, &if is_small { on_stack(&kind) } else { quote!(rt::Heap::<#kind>::allocate()) }, scope)
}

fn on_stack(kind: &TokenStream) -> TokenStream {
    quote!(::core::mem::MaybeUninit::<#kind>::uninit())
}

/// Points a buffer at `memory`. Each is a variable of its own, so that LLVM can keep a small one in registers.
fn bind(buffer: BufferId, memory: &TokenStream, scope: &mut Scope<'_>) -> TokenStream {
    let (variable, pointer) = (numbered("m", scope.buffers.number(buffer)), scope.buffers.bound(buffer));
    let element = scope::element(scope.names, buffer);
    quote! {
        let mut #variable = #memory;
        let #pointer = #variable.as_mut_ptr().cast::<#element>();
    }
}

/// The block of a function that runs the statements `body` with memory for `buffers`.
pub fn with_buffers(buffers: &[BufferId], scope: &mut Scope<'_>, body: &TokenStream) -> TokenStream {
    if buffers.is_empty() {
        return quote!(unsafe { #body } Ok(()));
    }
    let types = Vec::of(buffers.iter().map(|buffer| scratch_type(*buffer, scope)));
    let sizes = Vec::of(scope.names.sizes.ids().map(|size| scope.sizes.used(size)));
    let pointers = buffers.iter().enumerate().map(|(at, buffer)| {
        let (pointer, field, element) =
            (scope.buffers.bound(*buffer), Literal::usize_unsuffixed(at), scope::element(scope.names, *buffer));
        let longest = scope.longest(&scope.names.buffers[*buffer].shape);
        quote!(let #pointer = rt::in_memory((&raw mut (*memory).#field).cast::<#element>(), const { #longest });)
    });
    quote! {
        unsafe {
            rt::with_temporaries::<T, S, (#(#types,)*), Memory<T, #(#sizes),*>>(#[inline(always)] move |memory| {
                #(#pointers)*
                #body
                Ok(())
            })
        }
    }
}

/// The bytes of the kernel's scratch or those of the buffers `allocated`, whichever are more, if there are any.
pub fn allocation(allocated: &[BufferId], scope: &mut Scope<'_>) -> TokenStream {
    if allocated.is_empty() {
        return quote!(None);
    }
    let types = Vec::of(allocated.iter().map(|buffer| scratch_type(*buffer, scope)));
    let sizes = scope.names.sizes.ids().map(|size| scope.sizes.used(size));
    quote!(Some(rt::larger(::core::mem::size_of::<Memory<T, #(#sizes),*>>(), ::core::mem::size_of::<(#(#types,)*)>())))
}

/// What the call site sees of a kernel, for a build that generates no code.
pub fn signature(names: &Names) -> TokenStream {
    let (mut sizes, mut pointers, mut indices) = (Vec::new(), Vec::new(), Vec::new());
    for _ in names.sizes.ids() {
        sizes.push(numbered("N", sizes.len()));
    }
    for (buffer, own) in names.buffers.iter() {
        if own.home.is_passed() {
            pointers.push(scope::element(names, buffer));
        }
    }
    for (_, index) in names.indices.iter() {
        if index.is_argument {
            indices.push(quote!(usize));
        }
    }
    quote! {
        pub type Memory<T, #(const #sizes: usize),*> = [T; 0];

        pub unsafe fn run<T: rt::Real, #(const #sizes: usize),*>(
            _: (#(rt::Size<#sizes>,)*),
            _: (#(*mut #pointers,)*),
            _: (#(#indices,)*),
        ) -> rt::Outcome {
            ::core::panic!("internal error in slingen: this kernel was expanded only to be checked")
        }
    }
}

/// `run`, and what leads from it to `body`, which was emitted in `scope`.
pub fn entry(scope: &mut Scope<'_>, summary: &Summary, body: &TokenStream) -> TokenStream {
    let (Summary { scratch, sides, multiplies_matrices, matrices_written }, names) = (summary, scope.names);
    let (mut argument_names, mut argument_types) = (Vec::new(), Vec::new());
    for buffer in names.buffers.ids().filter(|buffer| names.buffers[*buffer].home.is_passed()) {
        argument_names.push(scope.buffers.bound(buffer));
        argument_types.push(scope::element(names, buffer));
    }
    let (mut scratch_names, mut scratch_elements, mut scratch_types, mut declarations) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for &buffer in scratch {
        let kind = scratch_type(buffer, scope);
        declarations.push(bind(buffer, &on_stack(&kind), scope));
        scratch_names.push(scope.buffers.bound(buffer));
        scratch_elements.push(scope::element(names, buffer));
        scratch_types.push(kind);
    }
    let fields = (0..scratch.len()).map(Literal::usize_unsuffixed);
    let indices = names.indices.iter().filter(|(_, index)| index.is_argument);
    let indices = Vec::of(indices.map(|(id, _)| scope.indices.bound(id)));
    let usizes = vec![quote!(usize); indices.len()];
    let sizes = Vec::of(names.sizes.ids().map(|size| scope.sizes.bound(size)));
    let (longest_side, prelude) = (scope.longest(&Vec::of(sides.iter().copied())), scope.prelude());
    let (parameters, generics) = (quote!(#(const #sizes: usize,)*), quote!(#(#sizes,)*));
    let bytes = quote!(::core::mem::size_of::<Memory<T, #generics>>());
    let signature = quote!(<T: rt::Real, S: rt::Simd<T>, #parameters>);
    quote! {
        #[inline(always)]
        pub unsafe fn run<T: rt::Real, #parameters>(
            _: (#(rt::Size<#sizes>,)*),
            operands: (#(*mut #argument_types,)*),
            indices: (#(#usizes,)*),
        ) -> rt::Outcome {
            unsafe { rt::dispatch(Program::<T, #generics>(operands, indices, ::core::marker::PhantomData)) }
        }

        #[derive(Clone, Copy)]
        struct Program<T, #parameters>((#(*mut #argument_types,)*), (#(#usizes,)*), ::core::marker::PhantomData<T>);

        pub type Memory<T, #parameters> = (#(#scratch_types,)* [T; 0],);

        impl<T: rt::Real, #parameters> rt::Kernel<T> for Program<T, #generics> {
            const WORKLOAD: rt::Workload = rt::Workload {
                element: rt::Element::of::<T>(),
                longest_side: #longest_side,
                multiplies_matrices: #multiplies_matrices,
                matrices_written: #matrices_written,
            };
            const IS_OPTIMIZED: bool = IS_OPTIMIZED;

            #[inline(always)]
            unsafe fn run<S: rt::Simd<T>>(self) -> rt::Outcome {
                if const { rt::fits_any_stack(#bytes) } {
                    unsafe { with_stack::<T, S, #generics>(self) }
                } else if const { rt::fits_stack(#bytes) } && rt::is_optimized() {
                    unsafe { S::outline(rt::closure(#[inline(always)] move || with_stack::<T, S, #generics>(self))) }
                } else {
                    let mut heap = rt::Heap::<Memory<T, #generics>>::allocate();
                    let memory = heap.as_mut_ptr();
                    unsafe { body::<T, S, #generics>(self, (#((&raw mut (*memory).#fields).cast(),)*)) }
                }
            }
        }

        #[inline(always)]
        unsafe fn with_stack #signature(program: Program<T, #generics>) -> rt::Outcome {
            #(#declarations)*
            unsafe { body::<T, S, #generics>(program, (#(#scratch_names,)*)) }
        }

        #[inline(always)]
        unsafe fn body #signature(
            Program((#(#argument_names,)*), (#(#indices,)*), _): Program<T, #generics>,
            (#(#scratch_names,)*): (#(*mut #scratch_elements,)*),
        ) -> rt::Outcome {
            #(let #indices = #indices as isize;)*
            #prelude
            unsafe { #body }
            Ok(())
        }
    }
}
