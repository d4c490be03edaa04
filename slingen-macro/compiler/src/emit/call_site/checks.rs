//! The checks that only rustc can make, worded as the program's own errors.
//!
//! Each is a function whose bound is a trait of its own, so that `#[diagnostic::on_unimplemented]` can name the
//! operands. The bound is on the type of the whole argument: rustc then learns that type before it tries the one
//! implementation, and reports a bound that fails, not two types that differ.

use super::bit::Bit;
use crate::check::{Agreement, Binding, Kind};
use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use crate::syntax::Place;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

/// What an error says of the types that are operands.
const OPERAND_TYPES: &str = "a scalar is `f64`, `f32` or, as an input, `usize`; a vector is `[T; N]`, `[T]` or `Vec<T>`; a \
                             matrix is `[[T; C]; R]`; the types of fixed size of nalgebra need slingen's feature \
                             `nalgebra` (for 0.35), `nalgebra034` or `nalgebra033`, and glam's need `glam` (for 0.34), \
                             `glam033` or `glam032`";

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
        self.start_with_note(location, message, label, None)
    }

    fn start_with_note(&mut self, location: &Location, message: &str, label: &str, note: Option<&str>) -> Names {
        let (message, note) = (escaped(&location.annotate("")) + message, note.into_iter());
        self.items
            .add_all(quote!(#[diagnostic::on_unimplemented(message = #message, label = #label #(, note = #note)*)]));
        self.count += 1;
        let function = format_ident!("check{}", self.count, span = shown_at(location.first));
        Names { bound: format_ident!("Check{}", self.count), function }
    }

    /// `reference`, which refers to `place`, once that leads to an operand that the program can use as it does. After a
    /// failure rustc knows no type for it, so no other error follows.
    pub fn operand(&mut self, place: &Place, is_written: bool, reference: &TokenStream) -> TokenStream {
        let (name, location) = (escaped(&place.text), &place.location);
        let read = (
            quote!(Read),
            format!("`{name}` has the type `{{S}}`, which is no operand"),
            "expected `f64` or `f32`, or a vector or a matrix of them",
            Some(OPERAND_TYPES),
        );
        let write = (
            quote!(Write),
            format!("the program writes `{name}`, but a `{{S}}` can only be read"),
            "expected a scalar, a vector or a matrix that can change, or a `&mut` to one",
            None,
        );
        let mut checked = reference.clone();
        for (access, message, label, note) in [read].into_iter().chain(is_written.then_some(write)) {
            let Names { bound, function } = self.start_with_note(location, &message, label, note);
            self.items.add_all(quote! {
                pub trait #bound<S: ?Sized> { type Same<R>; fn same<R>(reference: R) -> Self::Same<R>; }
                #[diagnostic::do_not_recommend]
                impl<S: ?Sized> #bound<S> for bit::Yes {
                    type Same<R> = R;
                    #[inline(always)]
                    fn same<R>(reference: R) -> R { reference }
                }
                #[inline(always)]
                pub fn #function<B: #bound<S>, S: ?Sized, R>(_: ::core::marker::PhantomData<S>, _: B, reference: R) -> B::Same<R> {
                    B::same(reference)
                }
            });
            checked = quote_spanned! {shown_at(location.first)=> {
                let __slingen_reference = #checked;
                let __slingen_type = __slingen::probe::type_of(&*__slingen_reference);
                let __slingen_holds = __slingen::probe::is_reached(__slingen::probe::#access, __slingen_type).slingen_holds();
                __slingen::#function(__slingen_type, __slingen_holds, __slingen_reference)
            }};
        }
        checked
    }

    /// A statement that reports `error` if `holds`.
    pub fn refuse(&mut self, error: &Diagnostic, label: &str, holds: &Bit) -> TokenStream {
        let Names { bound, function } = self.start(&error.location, &escaped(&error.message), label);
        self.items.add_all(quote! {
            pub trait #bound {}
            #[diagnostic::do_not_recommend]
            impl #bound for bit::No {}
            #[inline(always)]
            pub fn #function<B: #bound>(_: B) {}
        });
        quote_spanned!(shown_at(error.location.first)=> { let __slingen_holds = #holds; __slingen::#function(__slingen_holds); })
    }

    /// A bit that holds if the two parts of `pair` are of one type. If not, the error offers to declare `binding`, whose
    /// place the variable `borrowed` holds, as `kind`.
    pub fn declaration(
        &mut self,
        binding: &Binding,
        kind: Kind,
        first_guess: Option<&Diagnostic>,
        borrowed: &Ident,
        pair: TokenStream,
    ) -> TokenStream {
        let (name, location) = (escaped(&binding.place.text), &binding.place.location);
        let (guess, noun, keyword) = (binding.guess.noun(), kind.noun(), kind.keyword());
        let message = if binding.place.is_expression() {
            let example = match kind {
                Kind::Scalar => "alpha",
                Kind::Vector => "v",
                Kind::Row | Kind::Matrix => "A",
            };
            format!(
                "`{name}` is taken for {guess}, but has the type `{{S}}`: give it the name of {noun}, as in `let {example} = {name};`"
            )
        } else if binding.place.is_sequence() {
            format!("`{name}` has the name of {guess}, but is {noun}: declare `{keyword} {name};`")
        } else {
            format!("`{name}` has the name of {guess}, but the type `{{S}}`: declare `{keyword} {name};`")
        };
        let note = first_guess.map(|error| escaped(&format!("by the names alone: {error}")));
        let names = self.start_with_note(location, &message, &format!("this is {}", kind.noun()), note.as_deref());
        self.same_parts(&names, location, &quote!(#borrowed), pair)
    }

    /// A bit that holds if the two parts of `pair` are of one type. If not, `error` is reported.
    pub fn mistake(&mut self, error: &Diagnostic, pair: TokenStream) -> TokenStream {
        let names = self.start(&error.location, &escaped(&error.message), "no other reading suits the operands' types");
        self.same_parts(&names, &error.location, &quote!(__slingen::rt::operand::UNCHOSEN), pair)
    }

    fn same_parts(
        &mut self,
        names: &Names,
        location: &Location,
        borrowed: &TokenStream,
        pair: TokenStream,
    ) -> TokenStream {
        let Names { bound, function } = names;
        self.items.add_all(quote! {
            pub trait #bound<S: ?Sized> { type Passed: bit::Bit; }
            #[diagnostic::do_not_recommend]
            impl<S: ?Sized, X> #bound<S> for (X, X) { type Passed = bit::Yes; }
            #[inline(always)]
            pub fn #function<S: ?Sized, P: #bound<S>>(_: (rt::operand::Borrowed<'_, S>, P)) -> P::Passed {
                ::core::default::Default::default()
            }
        });
        call(function, location, Some(borrowed), &pair)
    }

    /// Turns `borrowed` into an operand of the kind that it is declared with.
    pub fn kind(&mut self, binding: &Binding, is_permutation: bool, borrowed: &TokenStream) -> TokenStream {
        let (kind, noun, rust_type) = match binding.kind {
            _ if is_permutation => (quote!(Permutation), "a permutation", "`[usize; N]`"),
            Kind::Scalar => (quote!(Scalar), binding.kind.noun(), "`f64` or `f32`"),
            Kind::Vector => (quote!(Vector), binding.kind.noun(), "`[T; N]` of `f64` or `f32`"),
            Kind::Row | Kind::Matrix => (quote!(Matrix), binding.kind.noun(), "`[[T; C]; R]` of `f64` or `f32`"),
        };
        let (name, location) = (&binding.place.text, &binding.place.location);
        let message = if binding.place.is_argument() {
            format!("this argument is {noun}, but `{}` takes another kind", escaped(binding.place.last()))
        } else if binding.place.is_sequence() {
            format!("`{}` is declared as {noun}, but its type is of another kind", escaped(name))
        } else {
            format!("`{}` is declared as {noun}, but it has the type `{{Self}}`", escaped(name))
        };
        let Names { bound, function } = self.start(location, &message, &format!("expected {rust_type}"));
        let layout = quote!(rt::operand::Layout<rt::operand::kind::#kind, T, R, C, O>);
        let parameters = quote!(T, const R: usize, const C: usize, O);
        self.items.add_all(quote! {
            pub trait #bound<#parameters>: #layout {}
            #[diagnostic::do_not_recommend]
            impl<S: ?Sized + #layout, #parameters> #bound<T, R, C, O> for S {}
            #[inline(always)]
            #[track_caller]
            pub fn #function<S: ?Sized + #bound<T, R, C, O>, #parameters>(
                place: rt::operand::Borrowed<'_, S>,
            ) -> rt::operand::Operand<T, R, C, O, S::Holder<'_>> {
                rt::operand::operand(rt::operand::kind::#kind, place, #name)
            }
        });
        quote_spanned!(shown_at(location.first)=> {
            let __slingen_place = #borrowed;
            __slingen::#function(__slingen_place)
        })
    }

    /// The element type so far, once that of the second operand is the same. After a failure rustc knows no type, so
    /// one odd operand is one error.
    pub fn elements(&mut self, [before, place]: [&Place; 2], [so_far, next]: [TokenStream; 2]) -> TokenStream {
        let message =
            format!("`{}` holds `{{A}}`, but `{}` holds `{{B}}`", escaped(&before.text), escaped(&place.text));
        let Names { bound, function } = self.start(&place.location, &message, "a program has one element type");
        let pair = quote!((rt::operand::Element<A>, rt::operand::Element<B>));
        self.items.add_all(quote! {
            pub trait #bound<A, B> { type Common; }
            #[diagnostic::do_not_recommend]
            impl<T> #bound<T, T> for (rt::operand::Element<T>, rt::operand::Element<T>) { type Common = T; }
            #[inline(always)]
            pub fn #function<P: #bound<A, B>, A, B>(_: (#pair, P)) -> rt::operand::Element<P::Common> {
                ::core::marker::PhantomData
            }
        });
        call(&function, &place.location, None, &quote!((#so_far, #next)))
    }

    /// A statement that makes the two sizes in `pair` equal.
    pub fn sizes(&mut self, agreement: &Agreement, pair: &TokenStream) -> TokenStream {
        let Names { bound, function } = self.start(&agreement.location, &agreement.message, "{A} is not {B}");
        let parameters = quote!(const A: usize, const B: usize);
        self.items.add_all(quote! {
            pub trait #bound<#parameters> {}
            #[diagnostic::do_not_recommend]
            impl<const N: usize> #bound<N, N> for (rt::Size<N>, rt::Size<N>) {}
            #[inline(always)]
            pub fn #function<P: #bound<A, B>, #parameters>(_: ((rt::Size<A>, rt::Size<B>), P)) {}
        });
        let call = call(&function, &agreement.location, None, pair);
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
        self.items.add_all(quote! {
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

    /// The statements that make sure that `place` is `slingen::I`.
    pub fn identity(&mut self, place: &Place) -> TokenStream {
        let is_imported = Bit::Typed(quote!(__slingen::probe::IsImported.slingen_is_imported()));
        let message = "`I` is not imported: for the identity write `use slingen::I;`, or for an `I` of your own, declare `Mat I;`";
        let import =
            self.refuse(&Diagnostic::new(&place.location, message), "needs `use slingen::I;`", &is_imported.negated());
        let message = "this `I` is your own, not the identity `slingen::I`: to use it, declare `Mat I;`";
        let Names { bound, function } = self.start(&place.location, message, "this is a `{Self}`");
        self.items.add_all(quote! {
            pub trait #bound {}
            #[diagnostic::do_not_recommend]
            impl<F: Fn() -> rt::operand::Identity> #bound for F {}
            #[inline(always)]
            pub fn #function<F: #bound>(_: &F) {}
        });
        let name = &place.root;
        let found = is_imported.pick(quote!(&#name), quote!(&__slingen::rt::operand::I));
        // For a name that it cannot find, rustc offers a similar one, and `F` in place of `I` would compile. It offers
        // none if the block before has bound the name. A field's shorthand does so without a lint on its case, but
        // clippy has one on its length.
        let field = Ident::new("I", Span::call_site());
        self.items.add_all(quote!(#[cfg(not(clippy))] pub struct Decoy { pub #field: () }));
        quote_spanned! {shown_at(name.span())=>
            #import
            #[cfg(not(clippy))]
            { let __slingen::Decoy { #name } = __slingen::Decoy { #field: () }; let () = #name; }
            let __slingen_identity = #found;
            __slingen::#function(__slingen_identity);
        }
    }
}

/// Passes `pair` as the type that has the bound. Before it goes what the message names: `named`, or else the pair's parts.
fn call(function: &Ident, location: &Location, named: Option<&TokenStream>, pair: &TokenStream) -> TokenStream {
    let (first, last) = (shown_at(location.first), shown_at(location.last));
    let named = named.cloned().unwrap_or_else(|| quote_spanned!(first=> __slingen_pair.0));
    // rustc blames the field that has the bound, and underlines from its first token to its last.
    let zero = quote_spanned!(last=> .0);
    quote_spanned!(first=> {
        let __slingen_pair = (#pair,);
        __slingen::#function((#named, __slingen_pair #zero))
    })
}

/// `text` for a message, which is a format string.
fn escaped(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

/// A span that rustc shows at the user's token, and that is the macro's own in all else.
pub(super) fn shown_at(token: Span) -> Span {
    Span::call_site().located_at(token)
}
