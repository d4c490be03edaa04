//! From `run` to the program's body: dispatch on the back end, and memory for scratch.

use super::scope::{self, Scope, const_dim, index_name, pointer_name, size_name};
use crate::ir::Unit;
use crate::ir::tile::Statement;
use crate::ir::{BufferId, Formula, Home, Names, Operation, Plan, Step, walk};
use crate::math::{Dim, Id};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeSet;

/// The type of a buffer's memory, which has room for each buffer that shares it.
fn scratch_type(names: &Names, owner: BufferId) -> TokenStream {
    let element = scope::element(names, owner);
    let room = |lines: [Dim; 2]| {
        let [lines, len] = lines.map(const_dim);
        quote!(rt::Scratch<#element, #lines, #len>)
    };
    names.buffers.shapes_in(owner).into_iter().map(room).reduce(|a, b| quote!(rt::Either<#a, #b>)).unwrap_or_default()
}

/// Whether the program multiplies matrices. Any other is bound by latency while it is small.
fn multiplies_matrices(plan: &Plan<Unit<Statement>>) -> bool {
    let multiplies = |unit: &Unit<Statement>| match &unit.operation {
        Operation::Solve(equation) if !equation.hlac.is_tied() => !equation.unknown().is_line(),
        operation => operation
            .formula()
            .into_iter()
            .flat_map(Formula::products)
            .any(|product| !product.left.rows.extent.is_one() && !product.right.columns.extent.is_one()),
    };
    walk(&plan.body).into_iter().any(|step| matches!(step, Step::Do(unit) if multiplies(unit)))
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

/// Whether the kernel's scratch, or a unit's `locals`, would not fit the stack. `None` if no local takes the heap.
pub fn outgrows_stack(locals: &[BufferId], scope: &mut Scope<'_>) -> Option<TokenStream> {
    let names = scope.names;
    let on_heap = locals.iter().filter(|local| !names.buffers[**local].is_small());
    let types: Vec<TokenStream> = on_heap.map(|local| scratch_type(names, *local)).collect();
    (!types.is_empty()).then(|| {
        let sizes = names.sizes.ids().map(|size| scope.dim(Dim::Size(size)));
        let bytes = [quote!(Memory<T, #(#sizes),*>), quote!((#(#types,)*))];
        quote!(!rt::fits_stack(rt::largest(&[#(::core::mem::size_of::<#bytes>()),*])))
    })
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

/// `run`, and what leads from it to `body`, which uses the buffers `used`.
pub fn entry(
    plan: &Plan<Unit<Statement>>,
    matrices: usize,
    used: &BTreeSet<BufferId>,
    prelude: &TokenStream,
    body: &TokenStream,
) -> TokenStream {
    let names = &plan.names;
    let is_argument = |buffer: &BufferId| matches!(names.buffers[*buffer].home, Home::Argument { .. });
    let arguments: Vec<BufferId> = names.buffers.ids().filter(is_argument).collect();
    let scratch: Vec<BufferId> = used.iter().copied().filter(|buffer| !is_argument(buffer)).collect();
    let [argument_names, scratch_names] =
        [&arguments, &scratch].map(|buffers| Vec::from_iter(buffers.iter().copied().map(pointer_name)));
    let [argument_types, scratch_elements] = [&arguments, &scratch]
        .map(|buffers| Vec::from_iter(buffers.iter().map(|buffer| scope::element(names, *buffer))));
    let scratch_types: Vec<TokenStream> = scratch.iter().map(|buffer| scratch_type(names, *buffer)).collect();
    let declarations = scratch.iter().map(|buffer| on_stack(names, *buffer));
    let fields = (0..scratch.len()).map(Literal::usize_unsuffixed);
    let indices: Vec<Ident> =
        names.indices.iter().filter(|(_, index)| index.is_argument).map(|(id, _)| index_name(id)).collect();
    let usizes = vec![quote!(usize); indices.len()];
    let sizes: Vec<Ident> = names.sizes.ids().map(size_name).collect();
    let is_used = |buffer: &BufferId| is_argument(buffer) || used.contains(&names.buffers.owner(*buffer));
    let sides: BTreeSet<Dim> =
        names.buffers.ids().filter(is_used).flat_map(|buffer| names.buffers[buffer].shape).collect();
    let multiplies = multiplies_matrices(plan);
    let sides = Vec::from_iter(sides.into_iter().map(const_dim));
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
            const BREADTH: rt::Breadth = rt::breadth::<T>(rt::largest(&[#(#sides),*]), #multiplies, #matrices);
            const HAS_WIDE_TILES: bool = IS_OPTIMIZED && rt::needs_wide_tiles::<T>(rt::largest(&[#(#sides),*]));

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
