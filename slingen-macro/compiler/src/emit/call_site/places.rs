//! The caller's places. Each is borrowed once for all readings, and rustc then finds the kind of its type.

use super::bit::Bit;
use super::checks::{Checks, shown_at};
use crate::check::{Binding, Home, Kind, Readings};
use crate::math::collections::prelude::*;
use crate::syntax::Place;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

/// A place that has been borrowed.
pub(super) struct Borrow<'a> {
    /// Its first binding, in the most plausible reading.
    pub binding: &'a Binding,
    /// The variable that holds the runtime's `Borrowed`.
    pub variable: Ident,
    /// The variable that holds the `Class` of its type, unless its kind is declared.
    class: Ident,
    is_written: bool,
    /// Whether it is a matrix by its name and in every reading.
    is_always_matrix: bool,
}

impl Borrow<'_> {
    /// Whether its type is of this kind.
    pub fn is(&self, kind: Kind) -> Bit {
        let class = &self.class;
        Bit::Typed(match kind {
            Kind::Scalar => quote!(__slingen::class::is_scalar(#class)),
            Kind::Vector => quote!(__slingen::class::is_vector(#class)),
            Kind::Row | Kind::Matrix => quote!(__slingen::class::is_matrix(#class)),
        })
    }

    /// Whether its type is of this kind, or is accepted for it: a scalar for any, and a vector for a matrix.
    pub fn fits(&self, kind: Kind) -> Bit {
        match kind {
            Kind::Scalar => self.is(Kind::Scalar),
            Kind::Vector => self.is(Kind::Scalar).or(&self.is(Kind::Vector)),
            Kind::Row | Kind::Matrix => Bit::Constant(true),
        }
    }

    /// The statements that define its variables.
    pub fn statements(&self, checks: &mut Checks) -> TokenStream {
        let Self { binding: Binding { place, is_declared, .. }, variable, class, .. } = self;
        let (span, path) = (shown_at(place.location.last), tokens(place));
        let borrowed = match self.is_written {
            true => quote_spanned!(span=> __slingen::rt::operand::Borrowed::unique(#path.as_slingen_operand_mut())),
            false => quote_spanned!(span=> __slingen::rt::operand::Borrowed::shared(#path.as_slingen_operand())),
        };
        // A method call on a `const` would write to a temporary copy, and a temporary has no address.
        let is_variable = self.is_written.then(|| quote_spanned!(span=> let _ = &raw const #path;));
        let classified = (!is_declared).then(|| {
            let general = checks.class(place, variable);
            // Asking whether a type has one column would settle a number of columns that rustc has yet to infer.
            match self.is_always_matrix {
                true => quote!(let #class = #general;),
                false => quote!(let #class = __slingen::class::refine(#variable, #general).slingen_class();),
            }
        });
        quote!(#is_variable let #variable = #borrowed; #classified)
    }
}

/// All places of a program.
pub(super) struct Places<'a>(pub Vec<Borrow<'a>>);

impl<'a> Places<'a> {
    pub fn of(readings: &'a Readings) -> Self {
        let mut borrows: Vec<Borrow<'a>> = Vec::new();
        for (program, bindings) in &readings.offered {
            for binding in &bindings.places {
                let is_matrix = binding.kind == Kind::Matrix && binding.guess == Kind::Matrix;
                match borrows.iter_mut().find(|borrow| borrow.binding.place.text == binding.place.text) {
                    Some(borrow) => borrow.is_always_matrix &= is_matrix,
                    None => borrows.push(Borrow {
                        binding,
                        variable: format_ident!("__slingen_place{}", borrows.len()),
                        class: format_ident!("__slingen_class{}", borrows.len()),
                        is_written: matches!(
                            program.storages[binding.storage].home,
                            Home::Caller { written: true, .. }
                        ),
                        is_always_matrix: is_matrix,
                    }),
                }
            }
        }
        Self(borrows)
    }

    /// The place that a reading calls `name`.
    pub fn get(&self, name: &str) -> Option<&Borrow<'a>> {
        self.0.iter().find(|borrow| borrow.binding.place.text == name)
    }

    /// The condition `test` on the place called `name`.
    pub fn test(&self, name: &str, test: impl FnOnce(&Borrow<'a>) -> Bit) -> Bit {
        self.get(name).map_or(Bit::Constant(false), test)
    }

    pub fn undeclared(&self) -> Vec<&Borrow<'a>> {
        self.0.iter().filter(|borrow| !borrow.binding.is_declared).collected()
    }

    /// Whether `binding` is a bound that a scalar fills.
    pub fn is_filled(&self, binding: &Binding) -> Bit {
        let Some(others) = &binding.bound else { return Bit::Constant(false) };
        let is_scalar = |name: &String| self.test(name, |borrow| borrow.is(Kind::Scalar));
        is_scalar(&binding.place.text).and(&Bit::any(others.iter().map(is_scalar)).negated())
    }

    /// Whether any of them is of a library that stores columns.
    pub fn any_is_column_major(&self) -> Bit {
        let test = |Borrow { variable, .. }: &Borrow<'_>| quote!(__slingen::rt::operand::is_column_major(#variable));
        Bit::any(self.0.iter().map(test).map(Bit::Typed))
    }
}

/// The Rust expression for `place`.
pub(super) fn tokens(place: &Place) -> TokenStream {
    let Place { root, fields, .. } = place;
    quote!(#root #fields)
}
