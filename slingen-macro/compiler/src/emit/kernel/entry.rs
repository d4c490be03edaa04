//! From `run` to the program's body: dispatch on the back end, and memory for scratch.

use super::scope::{self, Scope, const_dim, index_name, pointer_name, size_name};
use super::summary::Summary;
use crate::ir::{BufferId, Home, Names};
use crate::math::collections::prelude::*;
use crate::math::{Dim, Id};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// A type with room for `len` of `element`. Stable Rust has no `[T; N + 1]`, so a derived size takes a tuple of arrays.
fn array_type(names: &Names, element: &TokenStream, len: Dim) -> TokenStream {
    let Dim::Derived(size) = len else {
        let len = const_dim(names, len);
        return quote!([#element; #len]);
    };
    let bound = names.derived[size].bound();
    let multiples = bound
        .sizes()
        .map(|(size, count)| array_type(names, &array_type(names, element, Dim::Size(size)), Dim::Literal(count)));
    let rest = array_type(names, element, Dim::Literal(bound.constant()));
    quote!((#(#multiples,)* #rest))
}

/// The type of a buffer's memory, which is large enough for each buffer that shares it.
fn scratch_type(names: &Names, owner: BufferId) -> TokenStream {
    let element = scope::element(names, owner);
    let scratch = |lines: [Dim; 2]| {
        let line = array_type(names, &element, lines[1]);
        array_type(names, &quote!(rt::Line<#line>), lines[0])
    };
    names
        .buffers
        .shapes_in(owner)
        .into_iter()
        .map(scratch)
        .reduce(|a, b| quote!(rt::Either<#a, #b>))
        .unwrap_or_default()
}

/// Declares the local buffer of a unit. Only the version for large operands has any that are not small.
pub fn declare(names: &Names, buffer: BufferId) -> TokenStream {
    if names.buffers[buffer].is_small() {
        return on_stack(names, buffer);
    }
    let (memory, pointer, kind) =
        (format_ident!("m{}", buffer.index()), pointer_name(buffer), scratch_type(names, buffer));
    quote! {
        let mut #memory = rt::Heap::<#kind>::allocate();
        let #pointer = #memory.as_mut_ptr().cast::<T>();
    }
}

/// The bytes of the kernel's scratch and those of the buffers `allocated`, if there are any.
pub fn allocation(allocated: &[BufferId], scope: &mut Scope<'_>) -> TokenStream {
    if allocated.is_empty() {
        return quote!(None);
    }
    let names = scope.names;
    let types = allocated.iter().map(|buffer| scratch_type(names, *buffer));
    let sizes = names.sizes.ids().map(|size| scope.dim(Dim::Size(size)));
    let memories = [quote!(Memory<T, #(#sizes),*>), quote!((#(#types,)*))];
    quote!(Some([#(::core::mem::size_of::<#memories>()),*]))
}

/// Declares a buffer on the stack. Each is a variable of its own, so that LLVM can keep a small one in registers.
fn on_stack(names: &Names, buffer: BufferId) -> TokenStream {
    let (memory, pointer) = (format_ident!("m{}", buffer.index()), pointer_name(buffer));
    let (kind, element) = (scratch_type(names, buffer), scope::element(names, buffer));
    quote! {
        let mut #memory = ::core::mem::MaybeUninit::<#kind>::uninit();
        let #pointer = #memory.as_mut_ptr().cast::<#element>();
    }
}

/// `run`, and what leads from it to `body`.
pub fn entry(names: &Names, summary: &Summary, prelude: &TokenStream, body: &TokenStream) -> TokenStream {
    let Summary { scratch, sides, multiplies_matrices, matrices_written } = summary;
    let is_argument = |buffer: &BufferId| matches!(names.buffers[*buffer].home, Home::Argument { .. });
    let arguments: Vec<BufferId> = names.buffers.ids().filter(is_argument).collected();
    let [argument_names, scratch_names] =
        [&arguments, scratch].map(|buffers| Vec::of(buffers.iter().copied().map(pointer_name)));
    let [argument_types, scratch_elements] =
        [&arguments, scratch].map(|buffers| Vec::of(buffers.iter().map(|buffer| scope::element(names, *buffer))));
    let scratch_types: Vec<TokenStream> = scratch.iter().map(|buffer| scratch_type(names, *buffer)).collected();
    let declarations = scratch.iter().map(|buffer| on_stack(names, *buffer));
    let fields = (0..scratch.len()).map(Literal::usize_unsuffixed);
    let indices: Vec<Ident> =
        names.indices.iter().filter(|(_, index)| index.is_argument).map(|(id, _)| index_name(id)).collected();
    let usizes = vec![quote!(usize); indices.len()];
    let sizes: Vec<Ident> = names.sizes.ids().map(size_name).collected();
    let sides = sides.iter().map(|side| const_dim(names, *side));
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

        type Memory<T, #parameters> = (#(#scratch_types,)* [T; 0],);

        impl<T: rt::Real, #parameters> rt::Kernel<T> for Program<T, #generics> {
            const WORKLOAD: rt::Workload = rt::Workload {
                element: rt::Element::of::<T>(),
                longest_side: rt::largest(&[#(#sides),*]),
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
