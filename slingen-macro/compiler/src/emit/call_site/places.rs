//! The caller's places. Each is borrowed once for all readings, and rustc then finds the kind of its type.

use super::bit::Bit;
use super::borrow::borrow;
use super::checks::{Checks, shown_at};
use super::sequences::Sequences;
use crate::check::{Binding, Bindings, Home, Kind, Readings};
use crate::diagnostic::Diagnostic;
use crate::math::collections::prelude::*;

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
    /// The Rust expression that is borrowed.
    path: TokenStream,
    pub is_written: bool,
    /// Whether it is a matrix by its name and in every reading.
    is_always_matrix: bool,
    /// Whether it is a matrix by its name, and a vector in every reading but the first guess.
    is_narrowed: bool,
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
            Kind::Vector => Bit::any([self.is(Kind::Scalar), self.is(Kind::Vector), self.is_column()]),
            // This holds, but has no type if the place has no class.
            Kind::Row | Kind::Matrix => self.is(Kind::Matrix).or(&Bit::Typed(quote!(__slingen::bit::Yes))),
        }
    }

    /// Whether it is an array of rows of one element, which the readings take for a vector only because the program has
    /// it in one column. So `B = [0; dt]` needs no other kernel for such a `B`.
    pub fn is_column(&self) -> Bit {
        let variable = &self.variable;
        match self.is_narrowed {
            true => Bit::Typed(quote!(__slingen::probe::is_column(#variable).slingen_holds())),
            false => Bit::Constant(false),
        }
    }

    /// The runtime's answer to `question` about its type.
    pub fn ask(&self, question: TokenStream) -> Bit {
        let variable = &self.variable;
        Bit::Typed(quote!(__slingen::rt::operand::#question(#variable)))
    }

    /// The statements that define its variables.
    pub fn statements(&self, checks: &mut Checks) -> TokenStream {
        let Self { binding: Binding { place, is_declared, .. }, variable, class, .. } = self;
        let mut statements = borrow(variable, place, self.path.clone(), self.is_written, checks);
        if !is_declared {
            let span = shown_at(place.location.first);
            let shown = Ident::new(&variable.to_string(), span);
            let general = quote_spanned!(span=> __slingen::class::of(#shown));
            // Asking whether a type has one column would settle a number of columns that rustc has yet to infer.
            statements.add_all(match self.is_always_matrix {
                true => quote!(let #class = #general;),
                false => quote!(let #class = __slingen::class::refine(#variable, #general).slingen_class();),
            });
        }
        statements
    }
}

/// All places of a program.
pub(super) struct Places<'a>(pub Vec<Borrow<'a>>);

impl<'a> Places<'a> {
    pub fn of(readings: &'a Readings) -> Self {
        let mut borrows: Vec<Borrow<'a>> = Vec::new();
        for (program, bindings) in &readings.offered {
            let is_first_guess = bindings.is_first_guess();
            for binding in &bindings.places {
                let is_narrowed = binding.kind == Kind::Vector
                    && binding.guess == Kind::Matrix
                    && binding.arms.is_empty()
                    && !binding.is_declared;
                let is_matrix = binding.kind == Kind::Matrix && binding.guess == Kind::Matrix;
                match borrows.iter_mut().find(|borrow| borrow.binding.place.text == binding.place.text) {
                    Some(borrow) => {
                        borrow.is_always_matrix &= is_matrix;
                        borrow.is_narrowed &= is_narrowed || is_first_guess;
                    }
                    None => borrows.push(Borrow {
                        binding,
                        variable: format_ident!("__slingen_place{}", borrows.len()),
                        class: format_ident!("__slingen_class{}", borrows.len()),
                        is_written: matches!(
                            program.storages[binding.storage].home,
                            Home::Caller { written: true, .. }
                        ),
                        is_always_matrix: is_matrix,
                        is_narrowed,
                        path: binding.place.rust.clone(),
                    }),
                }
            }
        }
        Self(borrows)
    }

    /// Gives each sequence its variable. Places within one element, of which one is written, get that element from a
    /// variable too, since Rust lends an element of a `Vec` only once. Returns the statements that borrow those.
    pub fn find_paths(&mut self, sequences: &Sequences<'_>) -> TokenStream {
        let written = Vec::of(self.0.iter().filter(|borrow| borrow.is_written).map(|borrow| &borrow.binding.place));
        let (mut statements, mut elements) = (TokenStream::new(), Vec::<&str>::new());
        for borrow in &mut self.0 {
            let place = &borrow.binding.place;
            if place.is_sequence() {
                let [sequence, _] = sequences.variables(&place.text);
                borrow.path = quote!(#sequence);
            } else if place.base().is_some() && written.iter().any(|other| other.base() == place.base()) {
                let (trees, mut head, mut done) = (Vec::of(place.rust.clone()), TokenStream::new(), 0);
                for subscript in &place.subscripts {
                    let (text, rest) = (&place.text[..subscript.text.end], &trees[done..subscript.trees]);
                    let at = elements.iter().position(|element| *element == text).unwrap_or(elements.len());
                    let element = format_ident!("__slingen_part{at}");
                    if at == elements.len() {
                        let mutable = written.iter().any(|other| other.text.starts_with(text)).then(|| quote!(mut));
                        statements.add_all(
                            quote_spanned!(shown_at(place.location.first)=> let #element = &#mutable #head #(#rest)*;),
                        );
                        elements.push(text);
                    }
                    (head, done) = (quote!((*#element)), subscript.trees);
                }
                let rest = &trees[done..];
                borrow.path = quote!(#head #(#rest)*);
            }
        }
        statements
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
        Bit::any(self.0.iter().map(|borrow| borrow.ask(quote!(is_column_major))))
    }

    /// The statements that refuse a `usize` where `[e; name]` would be a Rust array.
    pub fn refuse_counts(&self, bindings: &Bindings, checks: &mut Checks) -> TokenStream {
        let refuse = |(name, message): &(String, String)| {
            let borrow = self.get(name)?;
            let error = Diagnostic::new(&borrow.binding.place.location, message);
            Some(checks.refuse(&error, "this is a `usize`", &borrow.ask(quote!(is_count))))
        };
        bindings.not_counts.iter().filter_map(refuse).collected()
    }
}
