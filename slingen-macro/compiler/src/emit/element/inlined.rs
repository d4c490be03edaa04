//! The entry of a tiny program, which is inlined into its caller with no dispatch.

use super::Emitter;
use crate::check::StorageId;
use crate::element::{Elements, Summary};
use crate::emit::OptLevel;
use crate::emit::kernel::{Ranges, element};
use crate::math::collections::prelude::*;
use proc_macro2::TokenStream;
use quote::quote;

/// The items that define `footprint` and `run`, in a module that has the runtime as `rt`. `run` takes what that of the
/// kernel on tiles does, with each of the matrices `ordered` in an order of its own.
pub fn inlined(elements: &Elements, ordered: &[StorageId], level: OptLevel) -> TokenStream {
    let (names, ranges) = (&elements.plan.names, Ranges::of(&elements.plan.body));
    let mut emitter = Emitter::new(names, &ranges, ordered, level);
    let body = emitter.steps(&elements.plan.body);
    let (footprint, used) = (
        emitter.footprint(&Summary { pieces: Default::default(), ..elements.footprint.clone() }),
        emitter.scope.buffers.free(),
    );
    let (mut pointers, mut types, mut matrices) = (Vec::new(), Vec::new(), TokenStream::new());
    for (buffer, own) in names.buffers.iter().filter(|(buffer, own)| own.home.is_passed() || used.contains(buffer)) {
        let name = emitter.scope.buffers.bound(buffer);
        if own.home.is_passed() {
            matrices.add_all(emitter.matrix(&name, buffer, &quote!(#name)));
            types.push(element(names, buffer));
            pointers.push(name);
        } else {
            matrices.add_all(emitter.local(&name, buffer));
        }
    }
    let indices = names.indices.iter().filter(|(_, index)| index.is_argument);
    let indices = Vec::of(indices.map(|(id, _)| emitter.scope.indices.bound(id)));
    let (usizes, [parameters, generics], sites) =
        (vec![quote!(usize); indices.len()], emitter.generics(), emitter.sites.items());
    let arguments = quote!(((#(*mut #types,)*), (#(#usizes,)*)));
    // The runtime's module `frame` says why the call is indirect.
    quote! {
        use rt::{Lane as _, Lanes as _, Mask as _, Number as _, Simd as _};
        #footprint
        #sites

        #[inline(always)]
        pub unsafe fn run<T: rt::Real, #parameters>(arguments: #arguments) -> rt::Outcome {
            unsafe { rt::Inlined::<T>::opaque::<unsafe fn(_) -> _>(body::<T, rt::Inlined<T>, #generics>)(arguments) }
        }

        #[inline(always)]
        unsafe fn body<T: rt::Real, S: rt::Simd<T>, #parameters>(((#(#pointers,)*), (#(#indices,)*)): #arguments) -> rt::Outcome {
            #(let #indices = #indices as isize;)*
            #matrices
            unsafe { #body }
            Ok(())
        }
    }
}
