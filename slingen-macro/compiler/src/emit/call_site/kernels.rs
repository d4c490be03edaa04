//! The module of one reading: its kernels, and what leads to them.

use super::adapter::{Adapter, Callee};
use super::batch_adapter::{self, BatchKernels};
use crate::check::{Bindings, Program};

use crate::layout::ordered;

use proc_macro2::TokenStream;
use quote::quote;

/// The items that define `run`, for each way in which a program can run.
pub struct Kernels {
    /// In tiles, on matrices by rows.
    pub rows: TokenStream,
    /// In tiles, on matrices by columns, if any type in the build can be one.
    pub columns: Option<TokenStream>,
    /// Inlined into the caller, if it is tiny at some sizes.
    pub inlined: Option<TokenStream>,
    /// What a batch has beside those.
    pub batch: Option<BatchKernels>,
}

/// The items of a module that has the runtime as `rt`.
pub(super) fn items(program: &Program, bindings: &Bindings, kernels: &Kernels) -> TokenStream {
    let persistent = kernels.batch.as_ref().map_or(&[][..], |batch| &batch.of_tiles.buffers);
    let adapter = Adapter { program, bindings, ordered: ordered(program), persistent };
    let (rows, by_rows) = (&kernels.rows, adapter.call(Callee::Rows));
    let tiles = match &kernels.columns {
        None => quote!(#rows #by_rows),
        Some(columns) => {
            let (by_columns, choice) = (adapter.call(Callee::Columns), adapter.choice());
            let memory = kernels.batch.as_ref().map(|_| {
                quote!(
                    use self::rows::Memory;
                )
            });
            quote! {
                mod rows { use super::rt; #rows #by_rows }
                mod columns { use super::rt; #columns #by_columns }
                #memory
                #choice
            }
        }
    };
    let inlined = kernels.inlined.as_ref().map(|inlined| {
        let persistent = kernels.batch.as_ref().map_or(&[][..], |batch| &batch.of_elements.buffers);
        let call = Adapter { persistent, ordered: adapter.ordered.clone(), ..adapter }.call(Callee::Inlined);
        quote!(mod inlined { use super::rt; #inlined #call })
    });
    let entry = match &kernels.batch {
        Some(batch) => batch_adapter::items(&adapter, batch, inlined.is_some()),
        None => adapter.call_if(inlined.is_some()),
    };
    quote!(#tiles #inlined #entry)
}
