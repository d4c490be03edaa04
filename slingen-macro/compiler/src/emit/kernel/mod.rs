//! The kernel: generic over the element type `T`, the back end `S` and the sizes.
//!
//! `run` dispatches on the back end, finds scratch, and calls one function for each unit. In a unit, the body of
//! each loop over blocks or tiles is a type that implements the runtime's `Block`.
//!
//! SAFETY of all emitted `unsafe`: `run` gets pointers to operands of the sizes that it is instantiated with;
//! every view lies within its buffer, given the requirements that are tested before it; and the dispatcher has
//! made sure of the instructions of `S`.

mod control;
mod scope;
mod tile;
mod unit;

use crate::math::{Dim, Id};
use crate::rewrite::plan::{BufferId, Home, Names, Plan, Step};
use crate::synthesize::Unit;
use crate::tile::{Pivot, Statement};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use scope::{Scope, const_dim, index_name, pointer_name, size_name};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The most steps that are inlined into one function: rustc's time grows faster than a function's length.
const MOST_STEPS: usize = 32;

/// The items that define `run`, in a module that has the runtime as `rt`.
pub fn kernel(plan: &Plan<Unit<Statement>>) -> TokenStream {
    let names = &plan.names;
    let mut emitter = Emitter { names, items: Vec::new(), sites: BTreeMap::new(), count: 0 };
    let mut scope = Scope::new(names);
    let body = emitter.program(&plan.body, &mut scope, 0);
    let Emitter { items, sites, .. } = emitter;
    let sites = sites.into_iter().map(|((is_root, statement), name)| {
        let (kind, statement) = (if is_root { quote!(NotPositiveDefinite) } else { quote!(Singular) }, &*statement);
        quote!(static #name: rt::Site = rt::Site { kind: rt::ErrorKind::#kind, statement: #statement };)
    });
    let entry = entry(names, &scope.buffers, &scope.prelude(), &body);
    quote! {
        use rt::{Lanes as _, Number as _, Simd as _, Vector as _};
        #entry
        #(#sites)*
        #(#items)*
    }
}

struct Emitter<'a> {
    names: &'a Names,
    items: Vec<TokenStream>,
    sites: BTreeMap<(bool, Rc<str>), Ident>,
    count: usize,
}

impl Emitter<'_> {
    fn fresh(&mut self, prefix: &str) -> Ident {
        self.count += 1;
        format_ident!("{prefix}{}", self.count)
    }

    fn site(&mut self, pivot: &Pivot) -> Ident {
        let next = self.sites.len();
        self.sites
            .entry((pivot.is_root, pivot.statement.clone()))
            .or_insert_with(|| format_ident!("SITE{next}"))
            .clone()
    }

    fn program(&mut self, steps: &[Step<Unit<Statement>>], scope: &mut Scope<'_>, depth: usize) -> TokenStream {
        if steps.len() > MOST_STEPS {
            let chunks = steps.chunks(steps.len().div_ceil(MOST_STEPS).max(MOST_STEPS));
            let chunks: Vec<TokenStream> = chunks.map(|chunk| self.program(chunk, scope, depth)).collect();
            return quote!(#(S::outline(#[inline(always)] move || -> rt::Outcome { #chunks Ok(()) })?;)*);
        }
        let mut step = |step: &Step<Unit<Statement>>| match step {
            Step::Do(unit) => self.unit(unit, scope),
            Step::Require(requirement) => scope.require(requirement, depth == 0),
            Step::Nest(control, body) => {
                let body = self.program(body, scope, depth + 1);
                scope.control(control, &body)
            }
        };
        steps.iter().map(&mut step).collect()
    }
}

/// The type of a buffer's memory.
fn scratch_type(names: &Names, buffer: BufferId) -> TokenStream {
    let ([lines, len], element) = (names.buffers[buffer].lines().map(const_dim), scope::element(names, buffer));
    quote!(rt::Scratch<#element, #lines, #len>)
}

/// Declares a buffer on the stack. Each is a variable of its own, so that LLVM can keep a small one in registers.
fn on_stack(names: &Names, buffer: BufferId) -> TokenStream {
    let (memory, pointer) = (format_ident!("m{}", buffer.index()), pointer_name(buffer));
    let (kind, element) = (scratch_type(names, buffer), scope::element(names, buffer));
    quote! {
        let mut #memory = <#kind>::uninit();
        let #pointer = #memory.as_mut_ptr().cast::<#element>();
    }
}

/// `run`, and what leads from it to `body`, which uses the buffers `used`.
fn entry(names: &Names, used: &BTreeSet<BufferId>, prelude: &TokenStream, body: &TokenStream) -> TokenStream {
    let is_argument = |buffer: &BufferId| matches!(names.buffers[*buffer].home, Home::Argument { .. });
    let arguments: Vec<BufferId> = names.buffers.ids().filter(is_argument).collect();
    let scratch: Vec<BufferId> = used.iter().copied().filter(|buffer| !is_argument(buffer)).collect();
    let [argument_names, scratch_names] =
        [&arguments, &scratch].map(|buffers| Vec::from_iter(buffers.iter().copied().map(pointer_name)));
    let [argument_types, scratch_elements] = [&arguments, &scratch]
        .map(|buffers| Vec::from_iter(buffers.iter().map(|buffer| scope::element(names, *buffer))));
    let scratch_types: Vec<TokenStream> = scratch.iter().map(|buffer| scratch_type(names, *buffer)).collect();
    let declarations = scratch.iter().map(|buffer| on_stack(names, *buffer));
    let fields = (0..scratch.len()).map(proc_macro2::Literal::usize_unsuffixed);
    let indices: Vec<Ident> =
        names.indices.iter().filter(|(_, index)| index.is_argument).map(|(id, _)| index_name(id)).collect();
    let usizes = vec![quote!(usize); indices.len()];
    let sizes: Vec<Ident> = names.sizes.ids().map(size_name).collect();
    let sides: BTreeSet<Dim> =
        arguments.iter().chain(&scratch).flat_map(|buffer| names.buffers[*buffer].shape).collect();
    let sides = sides.into_iter().map(const_dim);
    let (parameters, generics) = (quote!(#(const #sizes: usize,)*), quote!(#(#sizes,)*));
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
            const LARGEST: usize = rt::largest(&[#(#sides),*]);

            #[inline(always)]
            unsafe fn run<S: rt::Simd<T>>(self) -> rt::Outcome {
                if const { rt::fits_stack(::core::mem::size_of::<Memory<T, #generics>>()) } {
                    unsafe { with_stack::<T, S, #generics>(self) }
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
