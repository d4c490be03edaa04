//! Control flow that stays within one function, and work on permutations.

use super::scope::{Precision, Scope, constant};

use crate::ir::{Blocks, Condition, Control, Indices, Junction, Number, Relation, Requirement};
use crate::math::collections::prelude::*;
use crate::math::{Cost, Dim};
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
                let kind = self.precision_of(*index).rust_type();
                let (index, step) = (self.indices.bound(*index), Literal::i64_unsuffixed(*step));
                let [start, end] = [start, end].map(|bound| self.affine_in(bound, Precision::Exact));
                return quote!(for #index in rt::Steps::<#kind>::new(#start, #end, #step, #reversed) { #body });
            }
            Control::Loop => return quote!(loop { #body }),
            Control::Rare => return quote!(rt::element::rare(); #body),
            Control::Once(flag) => {
                let is_clear =
                    Condition::compare(Number::Element(flag.clone()), Relation::Equal, Number::Constant(0.0.into()));
                let (is_clear, flag) = (self.condition(&is_clear), self.corner(flag));
                return quote!(if #is_clear { S::One::store(S::One::constant(1.0), #flag, 1); #body });
            }

            Control::Blocks(Blocks { start, len, extent, grain, reversed }) => {
                let (start, len) = (self.indices.bound(*start), self.indices.bound(*len));
                let (total, block) = (self.affine(&extent.len), self.affine(&grain.bound().into()));
                return quote! {
                    for #start in rt::Steps::<isize>::new(0, (#total) as i128, #block, #reversed) {
                        let #len = ::core::cmp::min(#total - #start, #block);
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
        let index = self.indices.bound(*index);
        quote!({ let #index = #value; #body })
    }

    /// An `if`, with its `else` unless that is empty.
    pub fn branch(&mut self, condition: &Condition, [then, otherwise]: [TokenStream; 2]) -> TokenStream {
        let (condition, otherwise) =
            (self.condition(condition), (!otherwise.is_empty()).then(|| quote!(else { #otherwise })));
        quote!(if #condition { #then } #otherwise)
    }

    pub fn condition(&mut self, condition: &Condition) -> TokenStream {
        let compare = |a: TokenStream, relation: &Relation, b: TokenStream| match relation {
            Relation::Less => quote!(#a < #b),
            Relation::LessOrEqual => quote!(#a <= #b),
            Relation::Greater => quote!(#a > #b),
            Relation::GreaterOrEqual => quote!(#a >= #b),
            Relation::Equal => quote!(#a == #b),
            Relation::NotEqual => quote!(#a != #b),
        };
        match condition {
            Condition::Numbers(relation, pair) => compare(self.number(&pair[0]), relation, self.number(&pair[1])),
            Condition::Integer(relation, value) => {
                // As operators, two of these on one value would trip clippy's `redundant_comparisons`.
                let (is_static, value) = (value.is_static(), self.affine_in(value, Precision::Exact));
                let test = match relation {
                    Relation::Less => quote!(i128::is_negative(#value)),
                    Relation::LessOrEqual => quote!(!i128::is_positive(#value)),
                    Relation::Greater => quote!(i128::is_positive(#value)),
                    Relation::GreaterOrEqual => quote!(!i128::is_negative(#value)),
                    Relation::Equal | Relation::NotEqual => compare(value, relation, quote!(0)),
                };
                // rustc does not instantiate the arm that a constant rules out.
                if is_static { quote!(const { #test }) } else { test }
            }
            Condition::Cheapest(costs) => {
                let place = self.cheapest(costs);
                quote!((const { #place == 0 }))
            }
            Condition::Not(inner) => {
                let inner = self.condition(inner);
                quote!(!(#inner))
            }
            Condition::Join(junction, parts) => {
                let parts = parts.iter().map(|part| self.condition(part));
                if *junction == Junction::And { quote!(#((#parts))&&*) } else { quote!(#((#parts))||*) }
            }
        }
    }

    /// The place of the first of the least `costs`, as a constant expression. It has no array for clippy to find large.
    pub fn cheapest(&mut self, costs: &[Cost]) -> TokenStream {
        let mut calls = TokenStream::new();
        for cost in costs {
            for (factors, coefficient) in cost.terms() {
                let [a, b, c] = [0, 1, 2].map(|at| self.dim(factors.get(at).copied().unwrap_or(Dim::ONE)));
                calls.add_all(quote!(.term(#coefficient, #a, #b, #c)));
            }
            calls.add_all(quote!(.end()));
        }
        quote!(rt::Cheapest::START #calls.place)
    }

    fn number(&mut self, number: &Number) -> TokenStream {
        match number {
            Number::Constant(value) => {
                let value = constant(*value);
                quote!(S::One::lane(S::One::constant(#value), 0))
            }
            Number::Element(view) => {
                let address = self.corner(view);
                quote!(#address.read())
            }
        }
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
