//! The closure through which a kernel reaches the elements of sequences: see the runtime's `sequence`.

use super::borrow::borrow;
use super::checks::{Checks, shown_at};
use crate::check::{Action, Readings, Site, SiteRole, walk};
use crate::math::collections::prelude::*;
use crate::syntax::Place;
use proc_macro2::{Delimiter, Ident, Literal, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

/// The mentions of elements in all readings.
pub(super) struct Sequences<'a> {
    sites: Vec<Site>,
    /// The name of each sequence, and how many writes to it a failure may have to undo.
    sequences: Vec<(&'a str, usize)>,
}

impl<'a> Sequences<'a> {
    pub fn of(readings: &'a Readings) -> Self {
        let (mut sites, mut sequences) = (Vec::<Site>::new(), Vec::<(&str, usize)>::new());
        for (program, bindings) in &readings.offered {
            sites.add_all(bindings.sites.iter().cloned());
            for binding in bindings.places.iter().filter(|binding| binding.place.is_sequence()) {
                if !bindings.sites.iter().any(|site| site.sequence == binding.place.text) {
                    sites.push(first_element(&binding.place));
                }
                let is_undone = |action: &Action| matches!(action, Action::Put { element, is_undoable: true, .. } if element.sequence == binding.storage);
                let undone = walk(&program.body).into_iter().filter(|statement| is_undone(&statement.action)).count();
                match sequences.iter_mut().find(|(name, _)| *name == binding.place.text) {
                    Some((_, most)) => *most = undone.max(*most),
                    None => sequences.push((&binding.place.text, undone)),
                }
            }
        }
        sites.order_by_key(Site::number);
        sites.dedup_by_key(|site| site.number());
        Self { sites, sequences }
    }

    /// The variable that holds the runtime's `Sequence` for `name`, and the one with its `Tag`.
    pub fn variables(&self, name: &str) -> [Ident; 2] {
        let at = self.sequences.iter().position(|(own, _)| *own == name).unwrap_or_default();
        [format_ident!("__slingen_sequence{at}"), format_ident!("__slingen_tag{at}")]
    }

    /// The variable that holds the argument `name` of a call.
    fn argument(&self, name: &str) -> Ident {
        format_ident!("{}_argument", self.variables(name)[0])
    }

    /// The statements that define those variables.
    pub fn statements(&self, checks: &mut Checks) -> TokenStream {
        if self.sequences.is_empty() {
            return TokenStream::new();
        }
        let runtime = quote!(__slingen::rt::operand::sequence);
        let (mut tags, mut sequences) = (TokenStream::new(), TokenStream::new());
        for (name, undone) in &self.sequences {
            let [sequence, tag] = self.variables(name);
            let is_written = self
                .sites
                .iter()
                .any(|site| site.sequence == *name && matches!(site.role, SiteRole::Write | SiteRole::Argument(_)));
            let mutable = is_written.then(|| quote!(mut));
            tags.add_all(quote!(let #tag = #runtime::Tag::new();));
            sequences
                .add_all(quote!(let #mutable #sequence = #runtime::sequence::<#undone, _>(&#tag, &__slingen_access);));
        }
        for site in self.sites.iter().filter(|site| matches!(site.role, SiteRole::Argument(_))) {
            let variable = self.argument(&site.sequence);
            tags.add_all(quote!(let mut #variable = #runtime::blank();));
        }
        // A call comes before its arguments, by their numbers, and so gives them their types.
        let arms = Vec::of(self.sites.iter().map(|site| self.arm(site, checks)));
        quote! {
            #tags
            let __slingen_access = #runtime::access(|__slingen_site, __slingen_values, __slingen_visitor| match __slingen_site {
                #(#arms)*
                _ => {}
            });
            #sequences
        }
    }

    fn arm(&self, site @ Site { sequence, place, names, role }: &Site, checks: &mut Checks) -> TokenStream {
        let (number, [_, tag], path, name) = (site.number(), self.variables(sequence), &place.rust, &place.text);
        let (operand, positions) = (quote!(__slingen::rt::operand), (0..).map(Literal::usize_unsuffixed));
        let entry = |value: TokenStream| {
            quote! {
                let __slingen_entry = #operand::sequence::entry(#value, #name);
                let __slingen_element = #operand::Borrowed::shared(&__slingen_entry);
            }
        };
        let element = match role {
            SiteRole::Read | SiteRole::Write => {
                borrow(&format_ident!("__slingen_element"), place, path.clone(), *role == SiteRole::Write, checks)
            }
            SiteRole::Argument(_) => {
                let variable = self.argument(sequence);
                quote!(let __slingen_element = #operand::Borrowed::unique(&mut #variable);)
            }
            SiteRole::Call(arguments) => {
                let (span, arguments) =
                    (shown_at(place.location.last), arguments.iter().map(|name| self.argument(name)));
                let element =
                    borrow(&format_ident!("__slingen_element"), place, quote!(__slingen_result), false, checks);
                quote_spanned!(span=> let __slingen_result = #path(#(__slingen::rt::operand::sequence::pass(&#arguments)),*); #element)
            }
            SiteRole::Index => entry(path.clone()),
            SiteRole::Condition => entry(checks.condition(place, path)),
        };
        // A name that stands twice would otherwise be an unused variable.
        let is_last = |(at, name): &(usize, &Ident)| !names[at + 1..].contains(name);
        let bindings = names.iter().enumerate().zip(positions).filter(|(pair, _)| is_last(pair));
        let bindings = bindings.map(|((_, name), at)| quote!(let #name = __slingen_values[#at];));
        // SAFETY of the emitted block: a kernel asks a sequence only for its own sites.
        quote! {
            #number => {
                #(#bindings)*
                #element
                unsafe { #tag.lend(__slingen_visitor, __slingen_element) }
            }
        }
    }
}

/// A mention that no kernel asks for, which tells rustc the type of a sequence that is only declared.
fn first_element(sequence: &Place) -> Site {
    let index = |tree| match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => quote!([0]),
        other => quote!(#other),
    };
    let place = Place { rust: sequence.rust.clone().into_iter().map(index).collected(), ..sequence.clone() };
    Site { sequence: sequence.text.clone(), place, names: Vec::new(), role: SiteRole::Read }
}
