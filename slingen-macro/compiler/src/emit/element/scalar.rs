//! Numbers and conditions, in the current lane type.

use super::Emitter;
use crate::emit::kernel::{Precision, constant};
use crate::ir::element::{Fold, Place, Scalar};
use crate::ir::{Condition, Junction, Map, Relation, Zip};
use crate::math::Affine;
use crate::math::collections::prelude::*;
use proc_macro2::TokenStream;
use quote::quote;

fn mapped(function: Map, value: &TokenStream) -> TokenStream {
    let by_lane = |name: TokenStream| quote!(map(S::One::#name));
    let call = match function {
        Map::Sqrt => quote!(sqrt()),
        Map::Abs => quote!(abs()),
        Map::Negate => quote!(neg()),
        Map::Sign => quote!(sign_or_one()),
        Map::NonZero => quote!(one_for_zero()),
        Map::Signum => quote!(sign_or_self()),
        Map::Ln => by_lane(quote!(ln)),
        Map::Exp => by_lane(quote!(exp)),
        Map::Sin => by_lane(quote!(sin)),
        Map::Cos => by_lane(quote!(cos)),
        Map::Tan => by_lane(quote!(tan)),
        Map::Asin => by_lane(quote!(asin)),
        Map::Acos => by_lane(quote!(acos)),
        Map::Atan => by_lane(quote!(atan)),
        Map::Tanh => by_lane(quote!(tanh)),
    };
    quote!(#value.#call)
}

fn zipped(function: Zip, [a, b]: &[TokenStream; 2]) -> TokenStream {
    match function {
        Zip::Add => quote!(#a.add(#b)),
        Zip::Subtract => quote!(#a.sub(#b)),
        Zip::Multiply => quote!(#a.mul(#b)),
        Zip::Divide => quote!(#a.div(#b)),
        Zip::Min => quote!(#a.min(#b)),
        Zip::Max => quote!(#a.max(#b)),
        Zip::AtLeast => quote!(#a.raised_to(#b)),
        Zip::AtMost => quote!(#a.lowered_to(#b)),
        Zip::Atan2 => quote!(#a.zip(#b, S::One::atan2)),
        Zip::Power => quote!(#a.zip(#b, S::One::power)),
    }
}

impl Emitter<'_> {
    pub(super) fn lane_type(&self) -> TokenStream {
        if self.is_in_lanes { quote!(L) } else { quote!(S::One) }
    }

    pub(super) fn load(&mut self, Place { buffer, at }: &Place) -> TokenStream {
        let (matrix, [row, column]) = (self.scope.buffers.used(*buffer), at.each_ref().map(|at| self.scope.affine(at)));
        let (element, kind) = (quote!(#matrix.get(#row, #column)), self.lane_type());
        if self.holds_indices(*buffer) {
            quote!(#kind::constant(#element as f64))
        } else if self.is_in_lanes && !self.varying.buffers.contains(buffer) {
            quote!(L::splat(#element.lane(0)))
        } else {
            element
        }
    }

    /// An expression that a method can be called on.
    pub(super) fn scalar(&mut self, value: &Scalar) -> TokenStream {
        let kind = self.lane_type();
        match value {
            Scalar::Constant(value) => {
                let value = constant(*value);
                quote!(#kind::constant(#value))
            }
            Scalar::Integer(value) => {
                let integer = self.scope.affine_in(value, Precision::Exact);
                self.number_from_integers(value, &quote!((#integer) as f64))
            }
            Scalar::Load(place) => self.load(place),
            Scalar::Map(function, inner) => mapped(*function, &self.scalar(inner)),
            Scalar::Zip(function, pair) => zipped(*function, &pair.each_ref().map(|part| self.scalar(part))),
            Scalar::AddProduct(negated, parts) => {
                let [sum, a, b] = parts.each_ref().map(|part| self.scalar(part));
                if *negated { quote!(#sum.sub_product(#a, #b)) } else { quote!(#sum.add_product(#a, #b)) }
            }
            Scalar::Choose(condition, pair) => {
                let [yes, no] = pair.each_ref().map(|part| self.scalar(part));
                if let Condition::Integer(Relation::Greater, value) = condition {
                    let value = self.scope.affine(value);
                    return quote!((if isize::is_positive(#value) { #yes } else { #no }));
                }
                let holds = self.condition(condition);
                quote!(#kind::select(#holds, #yes, #no))
            }
            Scalar::Fold(fold) => self.fold(fold),
            Scalar::Total => quote!(total),
        }
    }

    fn fold(&mut self, Fold { index, starts, ends, reversed, first, next }: &Fold) -> TokenStream {
        let mut extreme = |bounds: &[Affine], function: TokenStream| {
            let bounds = bounds.iter().map(|bound| self.scope.affine(bound));
            bounds.reduce(|a, b| quote!(::core::cmp::#function(#a, #b)))
        };
        let (start, end, kind) = (extreme(starts, quote!(max)), extreme(ends, quote!(min)), self.lane_type());
        let first = match first {
            Some(first) => self.scalar(first),
            None => quote!(#kind::constant(rt::element::empty_sum(#start, #end))),
        };
        let (next, index) = (self.scalar(next), self.scope.indices.bound(*index));
        let passes = match reversed {
            false => quote!(let mut #index = #start; while #index < #end { total = #next; #index += 1; }),
            true => quote!(let mut #index = #end; while #index > #start { #index -= 1; total = #next; }),
        };
        quote!(({ let mut total = #first; #passes total }))
    }

    /// `number`, an `f64` that is computed from the integers in `value`. Those may differ between the lanes.
    fn number_from_integers(&mut self, value: &Affine, number: &TokenStream) -> TokenStream {
        let own = Vec::of(value.indices().filter(|index| self.varying.indices.contains(index)));
        if own.is_empty() {
            let kind = self.lane_type();
            return quote!(#kind::constant(#number));
        }
        let own = own.into_iter().map(|index| self.scope.indices.used(index));
        quote! {
            L::from_fn(#[inline(always)] |lane| {
                #(let #own = #own.add(lane).read() as isize;)*
                S::One::constant(#number).lane(0)
            })
        }
    }

    /// A mask of the current lane type, which a method can be called on.
    pub(super) fn condition(&mut self, condition: &Condition<Scalar>) -> TokenStream {
        match condition {
            Condition::Numbers(relation, pair) => {
                let [a, b] = pair.each_ref().map(|part| self.scalar(part));
                match relation {
                    Relation::Less => quote!(#a.less(#b)),
                    Relation::LessOrEqual => quote!(#a.less_or_equal(#b)),
                    Relation::Greater => quote!(#b.less(#a)),
                    Relation::GreaterOrEqual => quote!(#b.less_or_equal(#a)),
                    Relation::Equal => quote!(#a.equal(#b)),
                    Relation::NotEqual => quote!(#a.equal(#b).negated()),
                }
            }
            Condition::Integer(relation, value) => {
                let holds = self.scope.condition(&Condition::Integer(*relation, value.clone()));
                if !self.is_in_lanes {
                    return quote!((#holds));
                }
                let number = self.number_from_integers(value, &quote!(f64::from(#holds)));
                quote!(L::constant(0.0).less(#number))
            }
            Condition::Cheapest(costs) => {
                let holds = self.scope.condition(&Condition::Cheapest(costs.clone()));
                if self.is_in_lanes { quote!(L::constant(0.0).less(L::constant(f64::from(#holds)))) } else { holds }
            }
            Condition::Not(inner) => {
                let inner = self.condition(inner);
                quote!(#inner.negated())
            }
            Condition::Join(junction, parts) => {
                let join = if *junction == Junction::And { quote!(and) } else { quote!(or) };
                let parts = Vec::of(parts.iter().map(|part| self.condition(part)));
                let empty = || self.condition(&Condition::constant(*junction == Junction::And));
                parts.into_iter().reduce(|a, b| quote!(#a.#join(#b))).unwrap_or_else(empty)
            }
        }
    }
}
