//! Which reading the kinds of the operands' types choose, and the errors where none serves.

use super::bit::Bit;
use super::checks::Checks;
use super::places::{Borrow, Places};
use crate::check::{Binding, Bindings, Kind, Readings};
use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::prelude::*;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

/// What is chosen of one reading.
pub(super) struct Chosen {
    /// Whether the reading is.
    pub reading: Bit,
    /// For each of its ambiguous products, whether each arm is.
    pub arms: Vec<Vec<Bit>>,
}

pub(super) struct Selection<'a> {
    readings: &'a Readings,
    places: &'a Places<'a>,
    /// The definitions of the bits.
    pub statements: TokenStream,
    count: usize,
    /// One for each reading. At most one is chosen.
    pub chosen: Vec<Chosen>,
    /// For each mistake of the first guess, whether a failure is to be blamed on it.
    mistakes: Vec<Bit>,
    /// Whether a failure is to be blamed on names that suggest other kinds than their types have.
    blames_names: Bit,
    /// Whether either kind of blame stands in for the errors of sizes.
    pub is_hinted: Bit,
}

/// A reading whose kinds are no wider than another's has a lower rank.
fn rank(kind: Kind) -> usize {
    match kind {
        Kind::Scalar => 0,
        Kind::Vector => 1,
        Kind::Row | Kind::Matrix => 2,
    }
}

/// The undeclared places that have one kind throughout a reading.
fn settled(bindings: &Bindings) -> Vec<&Binding> {
    bindings.undeclared().filter(|binding| binding.arms.is_empty()).collected()
}

impl<'a> Selection<'a> {
    pub fn new(readings: &'a Readings, places: &'a Places<'a>) -> Self {
        let (statements, no) = (TokenStream::new(), Bit::Constant(false));
        let (chosen, mistakes) = (Vec::new(), Vec::new());
        let mut this =
            Self { readings, places, statements, count: 0, chosen, mistakes, blames_names: no.clone(), is_hinted: no };
        let is_as_named = |borrow: &Borrow<'_>| borrow.is(borrow.binding.guess);
        let are_as_named = this.define(Bit::all(places.undeclared().into_iter().map(is_as_named)));
        this.choose(&are_as_named);

        // Sizes that disagree are most likely a matter of kinds, unless the types match the reading exactly.
        let is_exact = |binding: &Binding| {
            places
                .test(&binding.place.text, |borrow| borrow.is(binding.kind).or(&borrow.is_column()))
                .or(&places.is_filled(binding))
        };
        let matches = readings.offered.iter().zip(&this.chosen).map(|((_, bindings), chosen)| {
            match bindings.is_first_guess() && bindings.places.iter().all(|binding| binding.bound.is_none()) {
                true => are_as_named.clone(),
                false => chosen.reading.and(&Bit::all(settled(bindings).into_iter().map(is_exact))),
            }
        });
        let is_doubtful = Bit::any(matches).negated();
        let is_doubtful = this.define(is_doubtful);
        for (_, names) in &readings.first_guess {
            let applies = is_doubtful.and(&Bit::all(names.iter().map(|name| places.test(name, is_as_named))));
            let applies = this.define(applies);
            this.mistakes.push(applies);
        }
        let is_mistaken = this.define(Bit::any(this.mistakes.clone()));
        this.blames_names = this.define(Bit::all([is_doubtful, is_mistaken.negated(), are_as_named.negated()]));
        this.is_hinted = this.define(is_mistaken.or(&this.blames_names));
        this
    }

    fn define(&mut self, bit: Bit) -> Bit {
        self.count += 1;
        bit.named(&format_ident!("__slingen_bit{}", self.count), &mut self.statements)
    }

    /// Of those that fit, the first by rank. One that matches exactly is no wider than any other that fits.
    fn first_by_rank(&mut self, candidates: Vec<(usize, Bit)>, mut is_taken: Bit) -> (Vec<Bit>, Bit) {
        let (mut order, mut chosen) = (Vec::of(0..candidates.len()), vec![Bit::Constant(false); candidates.len()]);
        order.order_by_key(|at| candidates[*at].0);
        for at in order {
            chosen[at] = self.define(candidates[at].1.and(&is_taken.negated()));
            is_taken = is_taken.or(&chosen[at]);
        }
        (chosen, is_taken)
    }

    fn choose(&mut self, are_as_named: &Bit) {
        let (places, offered) = (self.places, &self.readings.offered);
        let fits = |name: &String, kind: Kind| places.test(name, |borrow| borrow.fits(kind));
        let (mut candidates, mut all_arms) = (Vec::new(), Vec::new());
        for (_, bindings) in offered {
            let (settled, mut arms) = (settled(bindings), Vec::new());
            let mut conditions = Vec::of(settled.iter().map(|binding| fits(&binding.place.text, binding.kind)));
            for choice in &bindings.choices {
                let ranked = choice.arms.iter().map(|kinds| {
                    let fit = Bit::all(kinds.iter().map(|(name, kind)| fits(name, *kind)));
                    (kinds.iter().map(|(_, kind)| rank(*kind)).sum(), fit)
                });
                let (chosen, is_settled) = self.first_by_rank(ranked.collected(), Bit::Constant(false));
                arms.push(chosen);
                conditions.push(is_settled);
            }
            let narrowest = |borrow: &&Borrow<'_>| {
                let own = bindings.places.iter().filter(|binding| binding.place.text == borrow.binding.place.text);
                own.map(|binding| rank(binding.kind)).min()
            };
            candidates.push((places.undeclared().iter().filter_map(narrowest).sum(), Bit::all(conditions)));
            all_arms.push(arms);
        }
        // nalgebra's vectors are matrices too, so more than one reading can match exactly. The first guess then wins.
        let guess = offered.iter().position(|(_, bindings)| bindings.is_first_guess()).filter(|_| offered.len() > 1);
        let (mut readings, _) =
            self.first_by_rank(candidates, guess.map_or(Bit::Constant(false), |_| are_as_named.clone()));
        if let Some(guess) = guess {
            readings[guess] = self.define(readings[guess].or(are_as_named));
        }
        for (reading, mut arms) in readings.into_iter().zip(all_arms) {
            arms.iter_mut().flatten().for_each(|arm| *arm = self.define(arm.and(&reading)));
            self.chosen.push(Chosen { reading, arms });
        }
    }

    /// The statements that fail if no reading is chosen, or if [`Self::is_hinted`] and its sizes disagree; and a bit that
    /// holds unless they fail, in which case rustc knows no type for it. `sizes` has a pair for each reading, whose two
    /// parts are of one type if its sizes agree.
    pub fn hints(&self, sizes: Vec<TokenStream>, checks: &mut Checks) -> (TokenStream, Bit) {
        let (same, mut passed) = (quote!(((), ())), Vec::new());
        let mut pair = quote!(((), ((),)));
        for (chosen, sizes) in self.chosen.iter().zip(sizes).rev() {
            pair = chosen.reading.pick(sizes, pair);
        }
        let gated = |gate: &Bit| gate.pick(quote!(__slingen_sizes), same.clone());
        let first_guess = self.readings.first_guess.first().map(|(error, _)| error);
        for ((error, _), applies) in self.readings.first_guess.iter().zip(&self.mistakes) {
            passed.push(checks.mistake(error, gated(applies)));
        }
        for borrow in self.places.undeclared() {
            let guess = borrow.binding.guess;
            for kind in [Kind::Scalar, Kind::Vector, Kind::Matrix].into_iter().filter(|kind| *kind != guess) {
                let is_other = match (guess, kind) {
                    (_, Kind::Matrix) => borrow.is(Kind::Vector).negated(),
                    (Kind::Matrix, Kind::Vector) => borrow.is(Kind::Matrix).negated(),
                    _ => Bit::Constant(true),
                };
                let pair = gated(&Bit::all([self.blames_names.clone(), borrow.is(kind), is_other]));
                passed.push(checks.declaration(borrow.binding, kind, first_guess, &borrow.variable, pair));
            }
        }
        if passed.is_empty() {
            return (TokenStream::new(), Bit::Constant(true));
        }
        // What is left is a first guess that the types match, but that is not offered.
        if !self.readings.offered.iter().any(|(_, bindings)| bindings.is_first_guess()) {
            let message = "the kinds of these operands leave too many readings: declare them, as in `Sca dt; Vec mu;`";
            let fallback = Diagnostic::new(&Location::at(Span::call_site()), message);
            let is_chosen = Bit::any(self.chosen.iter().map(|chosen| chosen.reading.clone()));
            passed.push(
                checks.mistake(first_guess.unwrap_or(&fallback), gated(&is_chosen.or(&self.is_hinted).negated())),
            );
        }
        let mut statements = quote!(let __slingen_sizes = #pair;);
        let passed = Bit::all(passed.into_iter().map(Bit::Typed));
        let passed = passed.named(&format_ident!("__slingen_passed"), &mut statements);
        (statements, passed)
    }
}
