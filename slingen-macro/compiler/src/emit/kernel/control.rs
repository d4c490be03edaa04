//! Control flow that stays within one function, and work on permutations.

use super::scope::{Precision, Scope, index_name};
use crate::check::Requirement;
use crate::ir::{Blocks, Control, Indices};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

impl Scope<'_> {
    /// A requirement on sizes alone is tested by rustc, if it `is_reached` whatever the sizes are.
    pub fn require(&mut self, Requirement { value, exact, message }: &Requirement, is_reached: bool) -> TokenStream {
        let computed = self.affine_in(value, Precision::Exact);
        let test = quote!(rt::require(#computed, #exact, #message));
        if is_reached && value.is_static() { quote!(const { #test };) } else { quote!(#test;) }
    }

    /// `body` under `control`. The edge of a loop over blocks is then no constant, which suits only large ones.
    pub fn control(&mut self, control: &Control, body: &TokenStream) -> TokenStream {
        let (index, value) = match control {
            Control::For { index, start, end, step, reversed } => {
                self.indices.remove(index);
                let (index, step) = (index_name(*index), Literal::i64_unsuffixed(*step));
                let [start, end] = [start, end].map(|bound| self.affine_in(bound, Precision::Exact));
                return quote!(for #index in rt::Steps::new(#start, #end, #step, #reversed) { #body });
            }
            Control::If(value) => {
                let value = self.affine_in(value, Precision::Exact);
                return quote!(if #value > 0 { #body });
            }
            Control::UnlessModerate(view) => {
                let squares = self.corner(view);
                return quote!(if !rt::is_moderate::<T, S>(#squares.read()) { #body });
            }
            Control::Blocks(Blocks { start, len, extent, grain, reversed }) => {
                self.indices.retain(|index| index != start && index != len);
                let ([start, len], total, most) =
                    ([*start, *len].map(index_name), self.affine(&extent.len), self.affine(&grain.bound().into()));
                return quote! {
                    for #start in rt::Steps::new(0, (#total) as i128, #most, #reversed) {
                        let #len = ::core::cmp::min(#total - #start, #most);
                        #body
                    }
                };
            }
            Control::Largest(index, column) => {
                let step = if column.transposed { [0, 1] } else { [1, 0] };
                let stride = self.stride(column.buffer, step).unwrap_or_else(|| quote!(1));
                let (first, len) = (self.corner(column), self.affine(&column.rows.extent.len));
                (index, quote!(rt::largest_at::<T, S>(#first, #stride, #len)))
            }
            Control::Entry(index, view) => {
                let entry = self.corner(view);
                (index, quote!(#entry.read() as isize))
            }
        };
        self.indices.remove(index);
        let index = index_name(*index);
        quote!({ let #index = #value; #body })
    }

    pub fn permutation(&mut self, indices: &Indices) -> TokenStream {
        let (Indices::Reset(last)
        | Indices::Validate(last, _)
        | Indices::Swap([_, last])
        | Indices::Copy([_, last])
        | Indices::Sign([_, last])) = indices;
        let (entries, len) = (self.corner(last), self.affine(&last.rows.extent.len));
        match indices {
            Indices::Reset(_) => quote!(rt::permutation::reset(#entries, #len);),
            Indices::Validate(_, name) => quote!(rt::permutation::validate(#entries, #len, #name);),
            Indices::Swap([first, _]) => {
                let first = self.corner(first);
                quote!(::core::ptr::swap(#first, #entries);)
            }
            Indices::Copy([target, _]) => {
                let target = self.corner(target);
                quote!(::core::ptr::copy(#entries, #target, (#len) as usize);)
            }
            Indices::Sign([target, _]) => {
                let target = self.corner(target);
                let sign = quote!(if rt::permutation::is_odd(#entries, #len) { -1.0 } else { 1.0 });
                quote!(S::One::store(S::One::constant(#sign), #target, 1);)
            }
        }
    }
}
