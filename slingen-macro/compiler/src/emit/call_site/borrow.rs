//! Borrows one Rust place, through whatever references lead to its operand.

use super::checks::{Checks, shown_at};
use crate::syntax::Place;
use proc_macro2::{Ident, TokenStream};
use quote::quote_spanned;

/// The statements that define `variable` as the runtime's `Borrowed` for `path`, which the program calls `place`.
pub(super) fn borrow(
    variable: &Ident,
    place: &Place,
    path: TokenStream,
    is_written: bool,
    checks: &mut Checks,
) -> TokenStream {
    let span = shown_at(place.location.last);
    let checked = checks.operand(place, is_written, &quote_spanned!(span=> __slingen_reference));
    if !is_written {
        // Only `&` keeps alive the temporary of an associated `const`, or of an element of a `const`.
        let is_field_path = !place.text.contains([':', '[', '(', '{']);
        let reference = match is_field_path {
            true => quote_spanned!(span=> #path.slingen_borrow()),
            false => quote_spanned!(span=> &#path),
        };
        return quote_spanned! {span=>
            let __slingen_reference = #reference;
            let #variable = __slingen::rt::operand::Borrowed::shared(#checked.as_slingen_operand());
        };
    }
    // A `const` would be written in a temporary copy. The borrow checker refuses that, and the lint says why, if the
    // call has the user's span.
    let reason = format!(
        "the program writes `{}`, which is a `const`: use a `let mut` variable, or, if the unknown of the equation is \
         another operand, declare that `<Out>`",
        place.text
    );
    let reborrow = quote_spanned!(place.location.last=> .slingen_reborrow());
    quote_spanned! {span=>
        #[deny(const_item_mutation, reason = #reason)]
        let __slingen_reference = #path #reborrow;
        let #variable = __slingen::rt::operand::Borrowed::unique(#checked.as_slingen_operand_mut());
    }
}
