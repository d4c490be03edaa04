//! The checks that only rustc can make, worded as the program's own errors.
//!
//! Each is a function whose bound is a trait of its own, so that `#[diagnostic::on_unimplemented]` can name the
//! operands. The bound is on the type of the whole argument: rustc then learns that type before it tries the one
//! implementation, and reports a bound that fails, not two types that differ.

use super::shown_at;
use crate::check::{Agreement, Binding, Kind};
use crate::diagnostic::Location;
use crate::syntax::Place;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

/// The items of the module `__slingen`. Each method adds a check, and returns its call.
#[derive(Default)]
pub(super) struct Checks {
    items: TokenStream,
    count: usize,
}

/// The names of one check.
struct Names {
    bound: Ident,
    function: Ident,
}

impl Checks {
    pub fn into_items(self) -> TokenStream {
        self.items
    }

    /// Starts a check with the attribute of its trait.
    fn start(&mut self, location: &Location, message: &str, label: &str) -> Names {
        // The message is a format string, and a path may hold braces.
        let message = location.annotate("").replace('{', "{{").replace('}', "}}") + message;
        self.items.extend(quote!(#[diagnostic::on_unimplemented(message = #message, label = #label)]));
        self.count += 1;
        let function = format_ident!("check{}", self.count, span = shown_at(location.first));
        Names { bound: format_ident!("Check{}", self.count), function }
    }

    /// Turns `borrowed` into an operand of the kind that the program takes it for.
    pub fn kind(&mut self, binding: &Binding, is_permutation: bool, borrowed: &TokenStream) -> TokenStream {
        let (kind, rust_type) = match binding.kind {
            _ if is_permutation => (quote!(Permutation), "`[usize; N]`"),
            Kind::Scalar => (quote!(Scalar), "`f64` or `f32`"),
            Kind::Vector => (quote!(Vector), "`[T; N]` of `f64` or `f32`"),
            Kind::Row | Kind::Matrix => (quote!(Matrix), "`[[T; C]; R]` of `f64` or `f32`"),
        };
        let location = &binding.place.location;
        let message = wrong_kind(binding, is_permutation);
        let Names { bound, function } = self.start(location, &message, &format!("expected {rust_type}"));
        let layout = quote!(rt::operand::Layout<rt::operand::kind::#kind, T, R, C, O>);
        let parameters = quote!(T, const R: usize, const C: usize, O);
        self.items.extend(quote! {
            pub trait #bound<#parameters>: #layout {}
            #[diagnostic::do_not_recommend]
            impl<S: ?Sized + #layout, #parameters> #bound<T, R, C, O> for S {}
            #[inline(always)]
            pub fn #function<S: ?Sized + #bound<T, R, C, O>, #parameters>(
                place: rt::operand::Borrowed<'_, S>,
            ) -> rt::operand::Operand<'_, T, R, C, O> {
                place.operand::<rt::operand::kind::#kind, T, R, C, O>()
            }
        });
        quote_spanned!(shown_at(location.first)=> __slingen::#function(#borrowed))
    }

    /// The element type so far, once that of the second operand, `next`, is the same. After a failure rustc knows
    /// no type, so one odd operand is one error.
    pub fn elements(&mut self, [before, place]: [&Place; 2], next: TokenStream) -> TokenStream {
        let message = format!("`{}` holds `{{A}}`, but `{}` holds `{{B}}`", before.text, place.text);
        let Names { bound, function } = self.start(&place.location, &message, "a program has one element type");
        let pair = quote!((rt::operand::Element<A>, rt::operand::Element<B>));
        self.items.extend(quote! {
            pub trait #bound<A, B> { type Common; }
            #[diagnostic::do_not_recommend]
            impl<T> #bound<T, T> for (rt::operand::Element<T>, rt::operand::Element<T>) { type Common = T; }
            #[inline(always)]
            pub fn #function<P: #bound<A, B>, A, B>(_: (#pair, P)) -> rt::operand::Element<P::Common> {
                ::core::marker::PhantomData
            }
        });
        call(&function, &place.location, &quote!((__slingen_element, #next)))
    }

    /// A statement that makes two sizes equal.
    pub fn sizes(&mut self, agreement: &Agreement, [a, b]: [TokenStream; 2]) -> TokenStream {
        let Names { bound, function } = self.start(&agreement.location, &agreement.message, "{A} is not {B}");
        let parameters = quote!(const A: usize, const B: usize);
        self.items.extend(quote! {
            pub trait #bound<#parameters> {}
            #[diagnostic::do_not_recommend]
            impl<const N: usize> #bound<N, N> for (rt::Size<N>, rt::Size<N>) {}
            #[inline(always)]
            pub fn #function<P: #bound<A, B>, #parameters>(_: ((rt::Size<A>, rt::Size<B>), P)) {}
        });
        let call = call(&function, &agreement.location, &quote!((#a, #b)));
        quote!(#call;)
    }

    /// The `usize`, 0 or 1, for `value`, which must be a `bool`.
    pub fn condition(&mut self, place: &Place, value: &TokenStream) -> TokenStream {
        let message =
            format!("`{0}` is a condition here, but has the type `{{Self}}`: compare it, as in `{0} > 0`", place.text);
        self.integer(place, &message, "expected `bool`", &quote!(bool), value)
    }

    /// `value`, which a comparison takes for a `usize` since its name is not that of a scalar.
    pub fn compared_index(&mut self, place: &Place, value: &TokenStream) -> TokenStream {
        let message = format!(
            "`{0}` is compared as an index, but has the type `{{Self}}`; if it is a scalar, declare `Sca {0};`",
            place.text
        );
        self.integer(place, &message, "expected `usize`", &quote!(usize), value)
    }

    /// The `usize` for `value`, which must be of the primitive type `kind`, or a reference to one.
    fn integer(
        &mut self,
        place: &Place,
        message: &str,
        label: &str,
        kind: &TokenStream,
        value: &TokenStream,
    ) -> TokenStream {
        let Names { bound, function } = self.start(&place.location, message, label);
        self.items.extend(quote! {
        pub trait #bound { fn get(&self) -> usize; }
        #[diagnostic::do_not_recommend]
        impl #bound for #kind { #[inline(always)] fn get(&self) -> usize { usize::from(*self) } }
        #[diagnostic::do_not_recommend]
        impl<S: #bound> #bound for &S { #[inline(always)] fn get(&self) -> usize { S::get(self) } }
        #[diagnostic::do_not_recommend]
        impl<S: #bound> #bound for &mut S { #[inline(always)] fn get(&self) -> usize { S::get(self) } }
        #[inline(always)]
        pub fn #function<S: #bound>(value: &S) -> usize { S::get(value) }
        });
        quote_spanned!(shown_at(place.location.first)=> __slingen::#function(&#value))
    }

    /// A statement that makes sure that `place` is `slingen::I`.
    pub fn identity(&mut self, place: &Place) -> TokenStream {
        let message = "this `I` is your own, not the identity `slingen::I`: to use it, declare `Mat I;`";
        let Names { bound, function } = self.start(&place.location, message, "this is a `{Self}`");
        self.items.extend(quote! {
            pub trait #bound {}
            #[diagnostic::do_not_recommend]
            impl<F: Fn() -> rt::operand::Identity> #bound for F {}
            #[inline(always)]
            pub fn #function<F: #bound>(_: &F) {}
        });
        let name = &place.root;
        quote_spanned!(shown_at(name.span())=> __slingen::#function(&#name);)
    }
}

/// Passes `pair` twice: first for the message to name its parts, then as the type that has the bound.
fn call(function: &Ident, location: &Location, pair: &TokenStream) -> TokenStream {
    let (first, last) = (shown_at(location.first), shown_at(location.last));
    // rustc blames the field that has the bound, and underlines from its first token to its last.
    let zero = quote_spanned!(last=> .0);
    quote_spanned!(first=> {
        let __slingen_pair = (#pair,);
        __slingen::#function((__slingen_pair.0, __slingen_pair #zero))
    })
}

fn wrong_kind(binding: &Binding, is_permutation: bool) -> String {
    let (name, noun) = (&binding.place.text, if is_permutation { "a permutation" } else { binding.kind.noun() });
    if binding.is_declared {
        return format!("`{name}` is declared as {noun}, but it has the type `{{Self}}`");
    }
    let others = [Kind::Scalar, Kind::Vector, Kind::Matrix].into_iter().filter(|kind| *kind != binding.kind);
    let advice: Vec<_> =
        others.map(|kind| format!("if it is {}, declare `{} {name};`", kind.noun(), kind.keyword())).collect();
    format!("`{name}` has the name of {noun}, but the type `{{Self}}`; {}", advice.join("; "))
}
