//! `call`, which stands between the call site and a kernel's `run`. It finds memory for the tail, picks the kernel
//! that suits the order of the caller's matrices, and copies those that are in the other order.
//!
//! SAFETY of all emitted `unsafe`: `call` asks of its caller what `run` does, with each matrix in the order that its
//! type says; and `run` has filled the tail when it succeeds.

use super::types::{rust_type, value_of};
use crate::check::{Bindings, Home, Kind, Program, StorageId};
use crate::emit::element::order_name;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Id};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

pub(super) struct Adapter<'a> {
    pub program: &'a Program,
    pub bindings: &'a Bindings,
    pub ordered: Vec<StorageId>,
    /// As [`Persistent::buffers`](crate::rewrite::Persistent::buffers). Their pointers follow those of the operands.
    pub persistent: &'a [([Dim; 2], bool)],
}

/// A kernel that `call` can stand before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Callee {
    /// Tiles, on matrices by rows.
    Rows,
    /// Tiles, on matrices by columns.
    Columns,
    /// Single elements, on matrices in either order.
    Inlined,
}

/// The type of the entries of a permutation if `holds_indices`, and otherwise that of numbers.
pub(super) fn element_type(holds_indices: bool) -> TokenStream {
    if holds_indices { quote!(usize) } else { quote!(T) }
}

pub(super) fn pointer_name(storage: StorageId) -> Ident {
    format_ident!("operand{}", storage.index())
}

pub(super) fn size(dim: Dim) -> TokenStream {
    match dim {
        Dim::Literal(len) => Literal::i64_unsuffixed(len.max(0)).into_token_stream(),
        Dim::Size(size) => format_ident!("N{}", size.index()).into_token_stream(),
        Dim::Derived(_) => {
            quote!({ ::core::compile_error!("internal error in slingen: an operand has a derived size") })
        }
    }
}

impl Adapter<'_> {
    pub fn sizes(&self) -> Vec<TokenStream> {
        self.program.sizes.ids().map(Dim::Size).map(size).collected()
    }

    pub fn shape(&self, storage: StorageId) -> [TokenStream; 2] {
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

    pub fn orders(&self) -> Vec<Ident> {
        self.ordered.iter().copied().map(order_name).collected()
    }

    /// The type of the sizes, the pointers, the indices and the orders, with pointers to `persistent` buffers too.
    pub fn arguments(&self, persistent: &[([Dim; 2], bool)]) -> TokenStream {
        let (sizes, orders, indices) =
            (self.sizes(), self.orders(), self.bindings.arguments.iter().map(|_| quote!(usize)));
        let places = self.bindings.places.iter().map(|binding| self.program.storages[binding.storage].is_permutation);
        let elements = places.chain(persistent.iter().map(|(_, holds_indices)| *holds_indices)).map(element_type);
        quote!(((#(rt::Size<#sizes>,)*), (#(*mut #elements,)*), (#(#indices,)*), (#(#orders,)*)))
    }

    /// `finish` gets the value by reference, as an unoptimized build copies it to the stack whenever it is moved.
    fn signature(&self, is_conditional: bool) -> TokenStream {
        let (name, bit, condition, result) = match is_conditional {
            true => (quote!(call_if), quote!(B: rt::operand::bit::Bit,), quote!(_: B,), quote!(B::If<V, ()>)),
            false => (quote!(call), quote!(), quote!(), quote!(V)),
        };
        let (sizes, orders, value, arguments) =
            (self.sizes(), self.orders(), self.value(), self.arguments(self.persistent));
        quote! {
            #[inline(always)]
            pub unsafe fn #name<#bit T: rt::Real, V, F, #(#orders: rt::operand::Order,)* #(const #sizes: usize,)*>(
                #condition
                _: rt::operand::Element<T>,
                arguments: #arguments,
                finish: F,
            ) -> #result
            where
                F: FnOnce(Result<&#value, rt::Error>) -> V,
        }
    }

    /// `call_if`, which instantiates nothing unless its reading is chosen, and then only tiles or only inlined code.
    pub fn call_if(&self, may_be_inlined: bool) -> TokenStream {
        let (signature, sizes) = (self.signature(true), self.sizes());
        let call = match may_be_inlined {
            false => quote!(call),
            true => quote! {
                (const { if inlined::footprint::<#(#sizes),*>().is_inlined() { inlined::call as unsafe fn(_, _, _) -> _ } else { call } })
            },
        };
        quote! {
            #signature {
                B::then(#[inline(always)] move || unsafe { #call(::core::marker::PhantomData::<T>, arguments, finish) })
            }
        }
    }

    /// The `call` that passes its arguments on to that of one kernel.
    pub fn choice(&self) -> TokenStream {
        let orders = self.orders();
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
    pub fn call(&self, callee: Callee) -> TokenStream {
        let (mut buffers, mut entries, mut exits) = (vec![self.value()], Vec::new(), Vec::new());
        for &storage in self.ordered.iter().filter(|_| callee != Callee::Inlined) {
            let (order, pointer, [rows, columns]) = (order_name(storage), pointer_name(storage), self.shape(storage));
            // A matrix that is copied is in the other order than the kernel's.
            let (conversion, lines) = match callee == Callee::Columns {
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
        let kept = Vec::of((0..self.persistent.len()).map(|at| format_ident!("kept{at}")));
        let (pointers, orders) = (quote!((#(#pointers,)* #(#kept,)*)), self.orders());
        let (scratch, run) = match callee {
            Callee::Inlined => (quote!(()), quote!(run::<T, #(#orders,)* #(#sizes,)*>((#pointers, indices)))),
            _ => (quote!(Memory<T, #(#sizes),*>), quote!(run::<T, #(#sizes),*>(sizes, #pointers, indices))),
        };
        quote! {
            #signature {
                let (sizes, (#(#given,)* #(#kept,)*), indices, _) = arguments;
                rt::with_buffer::<(#(#buffers,)*), #scratch, V>(#[inline(always)] move |buffer| {
                    finish(match unsafe { #run } {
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
