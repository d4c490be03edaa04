//! One reading at the call site: its operands, their element type and sizes, and the call of its kernel.
//!
//! rustc checks the types of every reading, chosen or not. So one that is not chosen gets a number in place of each
//! operand, and has no sizes to compare.

use super::bit::Bit;
use super::checks::Checks;
use super::places::Places;
use super::selection::Chosen;
use crate::check::{Agreement, Arm, Axis, Binding, Bindings, Kind, Program, StorageId, Witness};
use crate::diagnostic::Diagnostic;
use crate::layout;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Id, SizeId};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

pub(super) struct Reading<'a> {
    /// Its position among those offered.
    pub number: usize,
    pub program: &'a Program,
    pub bindings: &'a Bindings,
    pub chosen: &'a Chosen,
}

impl Reading<'_> {
    /// The module of its kernel.
    pub fn module(&self) -> Ident {
        format_ident!("__slingen_kernel{}", self.number)
    }

    pub fn operand_name(&self, storage: StorageId) -> Ident {
        format_ident!("__slingen_operand{}_{}", self.number, storage.index())
    }

    pub fn element_name(&self) -> Ident {
        format_ident!("__slingen_element{}", self.number)
    }

    fn arm(&self, arm: Arm) -> Bit {
        self.chosen.arms[arm.choice][arm.index].clone()
    }

    /// The statements that define its operands and their element type.
    pub fn operands(&self, places: &Places<'_>, checks: &mut Checks) -> TokenStream {
        let mut statements = TokenStream::new();
        for binding in &self.bindings.places {
            let Some(borrow) = places.get(&binding.place.text) else { continue };
            let (name, borrowed) = (self.operand_name(binding.storage), &borrow.variable);
            let operand =
                self.operand(binding, quote!(#borrowed), [&places.is_filled(binding), &borrow.is_column()], checks);
            statements.add_all(quote!(let #name = #operand;));
        }
        statements.add_all(self.element(checks));
        statements
    }

    /// Turns `borrowed`, a `Borrowed` of the runtime, into an operand of the kind that this reading takes it for.
    fn operand(
        &self,
        binding: &Binding,
        mut borrowed: TokenStream,
        [is_filled, is_column]: [&Bit; 2],
        checks: &mut Checks,
    ) -> TokenStream {
        let (runtime, name) = (quote!(__slingen::rt::operand), &binding.place.text);
        let is_permutation = self.program.storages[binding.storage].is_permutation;
        if !binding.arms.is_empty() {
            borrowed = Bit::any(binding.arms.iter().map(|arm| self.arm(*arm))).pick(borrowed, quote!(#runtime::UNREAD));
        }
        let unchosen = if is_permutation { quote!(UNCHOSEN_PERMUTATION) } else { quote!(UNCHOSEN) };
        let borrowed = self.chosen.reading.pick(borrowed, quote!(#runtime::#unchosen));
        if binding.is_declared {
            return checks.kind(binding, is_permutation, &borrowed);
        }
        let kind = is_column.pick(kind(Kind::Matrix), kind(binding.kind));
        let kind = is_filled.and(&self.chosen.reading).pick(quote!(#runtime::kind::Filled(#kind)), kind);
        quote!(#runtime::operand(#kind, #borrowed, #name))
    }

    /// Defines the one element type of all operands.
    fn element(&self, checks: &mut Checks) -> TokenStream {
        let is_numeric = |storage: StorageId| {
            !self.program.storages[storage].is_permutation && !self.program.storages[storage].is_bool
        };
        let places = Vec::of(self.bindings.places.iter().filter(|binding| is_numeric(binding.storage)));
        let element = |binding: &Binding| {
            let operand = self.operand_name(binding.storage);
            quote!(#operand.element())
        };
        let first = match places.first() {
            Some(first) => element(first),
            // Nothing tells the element type of a program that has no numbers to show.
            None if !self.bindings.tails.iter().any(|(tail, _)| is_numeric(*tail)) => {
                quote!(::core::marker::PhantomData::<::core::primitive::f64>)
            }
            None => quote!(::core::marker::PhantomData),
        };
        let name = self.element_name();
        let others = places
            .windows(2)
            .map(|pair| checks.elements([&pair[0].place, &pair[1].place], [quote!(#name), element(pair[1])]));
        quote!(let #name = #first; #(let #name = #others;)*)
    }

    /// Each agreement with its two sizes, which are equal already if it belongs to an arm that is not chosen.
    fn agreements(&self) -> Vec<(&Agreement, [TokenStream; 2])> {
        let sizes = |agreement: &Agreement| agreement.witnesses.each_ref().map(|witness| self.witness(witness));
        let of_arms =
            self.bindings.arm_agreements.iter().map(|(arm, agreement)| {
                (agreement, sizes(agreement).map(|size| self.arm(*arm).pick(size, literal(1))))
            });
        self.bindings.agreements.iter().map(|agreement| (agreement, sizes(agreement))).chain(of_arms).collected()
    }

    /// A pair whose parts are of one type if all sizes agree.
    pub fn all_sizes(&self) -> TokenStream {
        let agreements = self.agreements();
        let [left, right] = [0, 1].map(|side| agreements.iter().map(move |(_, sizes)| &sizes[side]));
        quote!(((#(#left,)*), (#(#right,)*)))
    }

    /// The statements that compare its sizes one by one, unless `is_hinted`.
    pub fn compare_sizes(&self, is_hinted: &Bit, checks: &mut Checks) -> TokenStream {
        let (mut statements, one) = (TokenStream::new(), literal(1));
        let name = format_ident!("__slingen_compares{}", self.number);
        let agreements = self.agreements();
        if agreements.is_empty() {
            return statements;
        }
        let compares = self.chosen.reading.and(&is_hinted.negated()).named(&name, &mut statements);
        for (agreement, [a, b]) in agreements {
            statements.add_all(checks.sizes(agreement, &compares.pick(quote!((#a, #b)), quote!((#one, #one)))));
        }
        statements
    }

    /// The statements that refuse a slice whose length nothing gives. The caller's type may give that of a tail.
    pub fn refuse_free_slices(&self, places: &Places<'_>, passed: &Bit, checks: &mut Checks) -> TokenStream {
        let tails = self.bindings.tails.iter().map(|(tail, _)| &self.program.storages[*tail]);
        let in_tails = Vec::of(tails.flat_map(|tail| [tail.rows, tail.columns]));
        let refuse = |(size, witness): (SizeId, &Option<Witness>)| {
            let Some(witness @ Witness::Side(storage, Axis::Rows)) = witness else { return None };
            let binding = self.bindings.places.iter().find(|binding| binding.storage == *storage)?;
            if binding.kind != Kind::Vector || in_tails.contains(&Dim::Size(size)) {
                return None;
            }
            let name = &binding.place.text;
            let is_slice = places.test(name, |borrow| borrow.ask(quote!(is_slice))).and(passed);
            let size = is_slice.pick(self.witness(witness), literal(1));
            // After an error, neither the size nor the bit has a type.
            let is_free = is_slice.and(&Bit::Typed(quote!(__slingen::probe::IsUndetermined(#size).slingen_holds())));
            let message = format!(
                "nothing gives the slice `{name}` a length that is known at compile time: declare it, as in `Vec {name}(3);`"
            );
            Some(checks.refuse(
                &Diagnostic::new(&binding.place.location, message),
                "a kernel has fixed sizes",
                &is_free,
            ))
        };
        self.bindings.sizes.iter().filter_map(refuse).collected()
    }

    /// An expression of type `Size<N>`.
    fn witness(&self, witness: &Witness) -> TokenStream {
        match witness {
            Witness::Side(storage, axis) => {
                let operand = self.operand_name(*storage);
                let side = if *axis == Axis::Rows { quote!(rows) } else { quote!(columns) };
                quote!(__slingen::rt::operand::Operand::#side(&#operand))
            }
            Witness::Constant(name) => quote!(__slingen::rt::Size::<{ #name }>::new()),
            Witness::Literal(value) => literal(*value),
            Witness::ByArm(choice, witnesses) => {
                let arms = self.chosen.arms[*choice].iter().zip(witnesses);
                arms.fold(literal(1), |others, (arm, witness)| arm.pick(self.witness(witness), others))
            }
        }
    }

    /// The variable that holds the kernel's arguments.
    pub fn arguments_name(&self) -> Ident {
        format_ident!("__slingen_arguments{}", self.number)
    }

    /// The statement that defines it.
    pub fn arguments(&self) -> TokenStream {
        let (operand, element, chosen) = (quote!(__slingen::rt::operand), self.element_name(), &self.chosen.reading);
        let size = |size: SizeId| match &self.bindings.sizes[size] {
            Some(witness) => self.witness(witness),
            None => quote!(__slingen::bit::inferred_size(#chosen)),
        };
        let sizes = self.program.sizes.ids().map(size);
        let pointers = self.bindings.places.iter().map(|binding| {
            let name = self.operand_name(binding.storage);
            let element = match self.program.storages[binding.storage].is_permutation {
                true => quote!(::core::marker::PhantomData::<::core::primitive::usize>),
                false => quote!(#element),
            };
            quote!(#operand::Operand::pointer(&#name, #element))
        });
        let ordered = layout::ordered(self.program).into_iter().map(|storage| self.operand_name(storage));
        let arguments = self.arguments_name();
        quote! {
            let #arguments =
                ((#(#sizes,)*), (#(#pointers,)*), __slingen_indices, (#(#operand::Operand::order(&#ordered),)*));
        }
    }

    /// The expression that runs the kernel if it is chosen and `passed`.
    pub fn call(&self, passed: &Bit, is_fallible: bool) -> TokenStream {
        // A closure of the call site, so that a panic shows the caller's line.
        let finish = match is_fallible {
            false => quote!(|__slingen_result| *__slingen::rt::operand::unwrap(__slingen_result)),
            true => quote!(__slingen::rt::operand::copied),
        };
        let (module, runs) = (self.module(), self.chosen.reading.and(passed));
        let (element, arguments) = (self.element_name(), self.arguments_name());
        // SAFETY of the emitted block: the places are all borrowed at once, the written ones mutably, so none that is
        // written overlaps another; the checks have given the operands of a chosen reading the shapes that its kernel
        // expects; and the kernel reads the operands of an arm only if that is chosen.
        quote!(unsafe { #module::call_if(#runs, #element, #arguments, #finish) })
    }
}

/// The runtime's value for `kind`.
pub(super) fn kind(kind: Kind) -> TokenStream {
    match kind {
        Kind::Scalar => quote!(__slingen::rt::operand::kind::Scalar),
        Kind::Vector => quote!(__slingen::rt::operand::kind::Vector),
        Kind::Row | Kind::Matrix => quote!(__slingen::rt::operand::kind::Matrix),
    }
}

fn literal(size: i64) -> TokenStream {
    let size = Literal::i64_unsuffixed(size);
    quote!(__slingen::rt::Size::<#size>::new())
}
