//! Copies to and from the caller's sequences. The pointer of a sequence leads to the runtime's accessor for it.

use super::scope::{Precision, Scope};
use crate::ir::Transfer;
use crate::math::collections::prelude::*;
use proc_macro2::TokenStream;
use quote::quote;

impl Scope<'_> {
    pub fn transfer(&mut self, transfer: &Transfer) -> TokenStream {
        let (sequence, element, matrix, direction) = match transfer {
            Transfer::Fetch { sequence, element, target } => (sequence, element, target, quote!(Fetch)),
            Transfer::Put { sequence, element, source, is_undoable: true } => {
                (sequence, element, source, quote!(PutUndoably))
            }
            Transfer::Put { sequence, element, source, is_undoable: false } => (sequence, element, source, quote!(Put)),
            Transfer::Commit(sequence) => {
                let sequence = self.corner(sequence);
                return quote!(rt::operand::sequence::commit(#sequence););
            }
        };
        let steps = if matrix.transposed { [[0, 1], [1, 0]] } else { [[1, 0], [0, 1]] };
        let [down, right] = steps.map(|step| self.stride(matrix.buffer, step).unwrap_or_else(|| quote!(1)));
        let indices = Vec::of(element.indices.iter().map(|index| self.affine_in(index, Precision::Exact)));
        let (sequence, matrix, site) = (self.corner(sequence), self.corner(matrix), element.site);
        quote! {
            rt::operand::sequence::transfer(
                #sequence,
                rt::operand::sequence::Direction::#direction,
                (#site, [#(#indices),*]),
                (#matrix, [#down, #right]),
            );
        }
    }
}
