//! `call`, which stands between the call site and a kernel's `run`. It finds memory for the tail, picks the kernel
//! that suits the order of the caller's matrices, and copies those that are in the other order.
//!
//! SAFETY of all emitted `unsafe`: `call` asks of its caller what `run` does, with each matrix in the order that its
//! type says; and `run` has filled the tail when it succeeds.

use super::types::{rust_type, value_of};
use crate::check::{Bindings, Home, Kind, Program, StorageId};
use crate::layout::ordered;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Id};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// The items that define `run`, for each order in which it can take the caller's matrices.
pub struct Kernels {
    /// For matrices by rows.
    pub rows: TokenStream,
    /// For matrices by columns, if any type in the build can be one.
    pub columns: Option<TokenStream>,
}

/// The items of a module that has the runtime as `rt`.
pub(super) fn items(program: &Program, bindings: &Bindings, kernels: &Kernels) -> TokenStream {
    let adapter = Adapter { program, bindings, ordered: ordered(program) };
    let (rows, by_rows, call_if) = (&kernels.rows, adapter.call(false), adapter.call_if());
    let Some(columns) = &kernels.columns else { return quote!(#rows #by_rows #call_if) };
    let (by_columns, choice) = (adapter.call(true), adapter.choice());
    quote! {
        mod rows { use super::rt; #rows #by_rows }
        mod columns { use super::rt; #columns #by_columns }
        #choice
        #call_if
    }
}

struct Adapter<'a> {
    program: &'a Program,
    bindings: &'a Bindings,
    ordered: Vec<StorageId>,
}

fn order_name(storage: StorageId) -> Ident {
    format_ident!("O{}", storage.index())
}

fn pointer_name(storage: StorageId) -> Ident {
    format_ident!("operand{}", storage.index())
}

fn size(dim: Dim) -> TokenStream {
    match dim {
        Dim::Literal(len) => Literal::i64_unsuffixed(len.max(0)).into_token_stream(),
        Dim::Size(size) => format_ident!("N{}", size.index()).into_token_stream(),
        Dim::Derived(_) => {
            quote!({ ::core::compile_error!("internal error in slingen: an operand has a derived size") })
        }
    }
}

impl Adapter<'_> {
    fn sizes(&self) -> Vec<TokenStream> {
        self.program.sizes.ids().map(Dim::Size).map(size).collected()
    }

    fn shape(&self, storage: StorageId) -> [TokenStream; 2] {
        [self.program.storages[storage].rows, self.program.storages[storage].columns].map(size)
    }

    fn is_written(&self, storage: StorageId) -> bool {
        matches!(self.program.storages[storage].home, Home::Caller { written: true, .. })
    }

    fn value(&self) -> TokenStream {
        let part =
            |&(storage, kind): &(StorageId, Kind)| rust_type(&self.program.storages[storage], kind, &quote!(T), size);
        value_of(self.bindings, self.bindings.tails.iter().map(part))
    }

    /// `finish` gets the value by reference, as an unoptimized build copies it to the stack whenever it is moved.
    fn signature(&self, is_conditional: bool) -> TokenStream {
        let (name, bit, condition, result) = match is_conditional {
            true => (quote!(call_if), quote!(B: rt::operand::bit::Bit,), quote!(_: B,), quote!(B::If<V, ()>)),
            false => (quote!(call), quote!(), quote!(), quote!(V)),
        };
        let (sizes, orders) = (self.sizes(), Vec::of(self.ordered.iter().copied().map(order_name)));
        let element = |storage: StorageId| match self.program.storages[storage].is_permutation {
            true => quote!(usize),
            false => quote!(T),
        };
        let elements = self.bindings.places.iter().map(|binding| element(binding.storage));
        let (indices, value) = (self.bindings.arguments.iter().map(|_| quote!(usize)), self.value());
        quote! {
            #[inline(always)]
            pub unsafe fn #name<#bit T: rt::Real, V, F, #(#orders: rt::operand::Order,)* #(const #sizes: usize,)*>(
                #condition
                _: rt::operand::Element<T>,
                arguments: ((#(rt::Size<#sizes>,)*), (#(*mut #elements,)*), (#(#indices,)*), (#(#orders,)*)),
                finish: F,
            ) -> #result
            where
                F: FnOnce(Result<&#value, rt::Error>) -> V,
        }
    }

    /// `call_if`, which instantiates nothing unless its reading is chosen.
    fn call_if(&self) -> TokenStream {
        let signature = self.signature(true);
        quote! {
            #signature {
                B::then(#[inline(always)] move || unsafe { call(::core::marker::PhantomData::<T>, arguments, finish) })
            }
        }
    }

    /// The `call` that passes its arguments on to that of one kernel.
    fn choice(&self) -> TokenStream {
        let orders: Vec<Ident> = self.ordered.iter().copied().map(order_name).collected();
        let either = |any, order: &Ident| quote!(<#order as rt::operand::Order>::Or<#any>);
        let any = orders.iter().fold(quote!(rt::operand::Rows), either);
        let moved = self.ordered.iter().map(|storage| {
            let ([rows, columns], copies) = (self.shape(*storage), 1 + usize::from(self.is_written(*storage)));
            quote!(#copies * #rows * #columns)
        });
        let [rows, columns] = [quote!(rows), quote!(columns)]
            .map(|module| quote!(unsafe { #module::call(::core::marker::PhantomData::<T>, arguments, finish) }));
        let prefers_columns = quote!(rt::operand::prefers_columns(&[#((#orders::BY_COLUMNS, #moved)),*]));
        let signature = self.signature(false);
        quote! {
            #signature {
                <#any as rt::operand::Order>::pick(
                    (arguments, finish),
                    #[inline(always)] |(arguments, finish)| #rows,
                    #[inline(always)] |(arguments, finish)| if const { #prefers_columns } { #columns } else { #rows },
                )
            }
        }
    }

    /// The `call` beside one kernel. Its buffer is a tuple of the value, a copy of each ordered matrix, and a number for
    /// each `bool` in the value.
    fn call(&self, by_columns: bool) -> TokenStream {
        let (mut buffers, mut entries, mut exits) = (vec![self.value()], Vec::new(), Vec::new());
        for &storage in &self.ordered {
            let (order, pointer, [rows, columns]) = (order_name(storage), pointer_name(storage), self.shape(storage));
            // A matrix that is copied is in the other order than the kernel's.
            let (conversion, lines) = match by_columns {
                true => (quote!(<#order::ToColumns as rt::operand::Conversion>), quote!(#rows, #columns)),
                false => (quote!(<#order::ToRows as rt::operand::Conversion>), quote!(#columns, #rows)),
            };
            let field = Literal::usize_unsuffixed(buffers.len());
            let arguments = quote!(::<T, #lines>(#pointer, (&raw mut (*buffer).#field).cast()));
            buffers.push(quote!(#conversion::Buffer<[[T; #columns]; #rows]>));
            entries.push(quote!(#conversion::enter #arguments));
            exits.add_all(self.is_written(storage).then(|| quote!(#conversion::leave #arguments;)));
        }
        let mut tails = Vec::new();
        for (at, (storage, _)) in self.bindings.tails.iter().enumerate() {
            let field = self.bindings.is_tuple.then(|| Literal::usize_unsuffixed(at)).into_iter();
            let mut pointer = quote!((&raw mut ((*buffer).0) #(.#field)*));
            // The kernel computes a `bool` as a number.
            if self.program.storages[*storage].is_bool {
                let number = Literal::usize_unsuffixed(buffers.len());
                exits.push(quote!(#pointer.write((*buffer).#number != T::default());));
                buffers.push(quote!(T));
                pointer = quote!((&raw mut (*buffer).#number));
            }
            tails.push(quote!(#pointer.cast()));
        }
        let (signature, sizes, pointers) = (self.signature(false), self.sizes(), self.pointers(entries, tails));
        let given = self.bindings.places.iter().map(|binding| pointer_name(binding.storage));
        quote! {
            #signature {
                let (sizes, (#(#given,)*), indices, _) = arguments;
                rt::with_buffer::<(#(#buffers,)*), Memory<T, #(#sizes),*>, V>(#[inline(always)] move |buffer| {
                    finish(match unsafe { run::<T, #(#sizes),*>(sizes, (#(#pointers,)*), indices) } {
                        Ok(()) => unsafe { #(#exits)* Ok(&(*buffer).0) },
                        Err(error) => Err(error),
                    })
                })
            }
        }
    }

    /// The pointers that `run` takes, given those of the ordered matrices and of the tails.
    fn pointers(&self, entries: Vec<TokenStream>, tails: Vec<TokenStream>) -> Vec<TokenStream> {
        let mut pointers = self.program.storages.map(|_| None);
        for binding in &self.bindings.places {
            pointers[binding.storage] = Some(pointer_name(binding.storage).into_token_stream());
        }
        for (storage, entry) in self.ordered.iter().zip(entries) {
            pointers[*storage] = Some(entry);
        }
        for ((storage, _), tail) in self.bindings.tails.iter().zip(tails) {
            pointers[*storage] = Some(tail);
        }
        pointers.iter().filter_map(|(_, pointer)| pointer.clone()).collected()
    }
}
