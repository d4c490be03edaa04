//! The program's value: the conversions that `as` asks for, and the warning where one is missing.

use super::bit::Bit;
use super::checks::shown_at;
use super::reading::{self, Reading};
use crate::check::{Kind, walk};
use crate::diagnostic::Diagnostic;
use crate::math::collections::prelude::*;
use crate::syntax::{Cast, Casts};
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

pub(super) struct Value<'a> {
    pub casts: &'a Casts,
    /// At least one. They agree in the number of the value's parts.
    pub readings: &'a [Reading<'a>],
}

impl Value<'_> {
    fn cast(&self, part: usize) -> Option<&Cast> {
        self.casts.parts.get(part).and_then(Option::as_ref).or(self.casts.whole.as_ref())
    }

    /// Warns of each matrix that stays an array of rows, if `is_column_major`.
    pub fn warnings(&self, is_column_major: &Bit) -> TokenStream {
        let (mut warnings, Reading { program, bindings, .. }) = (TokenStream::new(), &self.readings[0]);
        for (part, (storage, _)) in bindings.tails.iter().enumerate().filter(|(part, _)| self.cast(*part).is_none()) {
            let is_matrix = self.readings.iter().filter_map(|reading| {
                let (storage, kind) = *reading.bindings.tails.get(part)?;
                let is_numeric = !reading.program.storages[storage].is_permutation;
                (is_numeric && matches!(kind, Kind::Row | Kind::Matrix)).then(|| reading.chosen.reading.clone())
            });
            let warns = Bit::any(is_matrix).and(is_column_major);
            let writer = walk(&program.body).into_iter().rfind(|statement| {
                statement.action.targets().iter().any(|target| program.operands[target.operand].storage == *storage)
            });
            if let (Bit::Typed(warns), Some(writer)) = (warns, writer) {
                let method = format_ident!("matrix_value_without_as", span = shown_at(writer.location.first));
                warnings.add_all(quote!(__slingen::rt::operand::value::ArrayOfRows(#warns).#method();));
            }
        }
        warnings
    }

    /// `value`, the result of the kernel, as the types that the casts name.
    pub fn converted(&self, value: TokenStream, is_fallible: bool) -> Result<TokenStream, Vec<Diagnostic>> {
        let bindings = self.readings[0].bindings;
        let Some(cast) = self.casts.whole.iter().chain(self.casts.parts.iter().flatten()).next() else {
            return Ok(value);
        };
        if bindings.tails.is_empty() {
            let message = "this program has no value for `as` to convert: end it in an expression, without a `;`";
            return Err(vec![Diagnostic::new(&cast.location, message)]);
        }
        let names = Vec::of((0..bindings.tails.len()).map(|part| format_ident!("__slingen_part{part}")));
        let parts = names.iter().enumerate().map(|(part, name)| {
            let Some(Cast { target, location }) = self.cast(part) else { return quote!(#name) };
            let kind = self.readings.iter().fold(quote!(()), |others, reading| {
                let own = reading.bindings.tails.get(part).map_or(Kind::Scalar, |(_, kind)| *kind);
                reading.chosen.reading.pick(reading::kind(own), others)
            });
            // The type of a whole tuple gives each part its own.
            let is_own = !bindings.is_tuple || self.casts.parts.get(part).is_some_and(Option::is_some);
            let target = if is_own { target.clone() } else { quote!(_) };
            quote_spanned!(shown_at(location.first)=> __slingen::rt::operand::value::cast::<#target, _, _>(#kind, #name))
        });
        let (pattern, parts) = match bindings.is_tuple {
            true => (quote!((#(#names,)*)), quote!((#(#parts,)*))),
            false => (quote!(#(#names)*), quote!(#(#parts)*)),
        };
        let converted = match &self.casts.whole {
            Some(Cast { target, .. }) if bindings.is_tuple => quote!(::core::convert::identity::<#target>(#parts)),
            _ => parts,
        };
        Ok(match is_fallible {
            true => quote!(::core::result::Result::map(#value, |#pattern| #converted)),
            false => quote!({ let #pattern = #value; #converted }),
        })
    }
}
