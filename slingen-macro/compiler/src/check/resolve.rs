//! Finds the sizes that only sums determine, such as that of the `I` in `[I, dt*I; 0, I]*x`.
//!
//! The known sizes are those that rustc finds in an operand or a constant. For the others, each of these is used only
//! where those before it leave a size open:
//!
//! 1. the sums themselves;
//! 2. another partition of the same size, with equally many parts;
//! 3. the type that the caller expects for the program's value;
//! 4. for zeros side by side, only their total length, which is all that matters;
//! 5. a length of 1 for a `0`.

use super::Checker;
use super::linear::System;
use super::partition::Sum;
use crate::math::collections::prelude::*;
use crate::math::collections::{SortedMap, SortedSet};
use crate::math::{Affine, DerivedSize, Dim, Extent, SizeId};
use crate::syntax::limits;

impl Checker<'_> {
    /// Gives a value to each size that is a literal or equals a known one, and returns the formulas of the others.
    pub(super) fn resolve_sums(&mut self) -> SortedMap<SizeId, DerivedSize> {
        if self.partitions.sums.is_empty() || !self.errors.is_empty() {
            return SortedMap::new();
        }
        let conformities = self.conformities();
        self.partitions.sums.add_all(conformities);
        let expected = self.expected_sizes();
        let is_known = |size| self.is_witnessed(size) || expected.contains(&size);
        let mut system = self.system(&is_known);
        self.merge_zeros(&mut system);
        let guessed = self.default_zeros(&mut system);

        let sizes = self.partitions.sums.iter().map(|sum| self.sizes.resolve(&sum.difference));
        let sizes: SortedSet<SizeId> = sizes.flat_map(|row| Vec::of(row.sizes().map(|(size, _)| size))).collected();
        let solutions = Vec::of(sizes.into_iter().map(|size| (size, system.solution(size))));
        let open = SortedSet::of(solutions.iter().filter(|(_, solution)| solution.is_none()).map(|(size, _)| *size));
        if !open.is_empty() {
            self.report_open(&open);
            return SortedMap::new();
        }
        for sum in &mut self.partitions.sums {
            if self.sizes.resolve(&sum.difference).sizes().any(|(size, _)| guessed.contains(&size)) {
                sum.message += "; a `0` whose size nothing fixes has size 1, so write `zeros(m, n)`";
            }
        }
        let mut derived = SortedMap::new();
        for (size, solution) in solutions.into_iter().filter_map(|(size, solution)| Some((size, solution?))) {
            match solution.sum.dim() {
                // The sum that a rounded value fails is reported as a requirement that cannot hold.
                Some(Dim::Literal(_)) => self.sizes.set(size, solution.evaluate(|_| 0).min(limits::INTEGER)),
                Some(Dim::Size(other)) if solution.divisor == 1 => self.sizes.equate(size, other),
                _ => _ = derived.insert(size, solution),
            }
        }
        derived
    }

    fn is_witnessed(&self, size: SizeId) -> bool {
        self.sizes.class(size).witness.is_some()
    }

    /// The class of a length that is one size.
    fn class_of(&self, len: &Affine) -> Option<SizeId> {
        if let Dim::Size(size) = self.sizes.resolve(len).dim()? { Some(size) } else { None }
    }

    fn system<'s>(&self, is_known: &'s dyn Fn(SizeId) -> bool) -> System<'s> {
        let mut system = System::new(is_known);
        let equations = self.partitions.sums.iter().map(|sum| &sum.difference).chain(&self.partitions.hints);
        let equations = Vec::of(equations.map(|equation| self.sizes.resolve(equation)).filter(Affine::is_static));
        // Equalities come first, so that a size which equals a known one is not found as a difference of others.
        let is_equality =
            |equation: &Affine| equation.constant() == 0 && matches!(equation.terms(), [(_, a), (_, b)] if a + b == 0);
        for wanted in [true, false] {
            equations
                .iter()
                .filter(|equation| is_equality(equation) == wanted)
                .for_each(|equation| _ = system.add(equation));
        }
        system
    }

    /// The equations that part two partitions of one size alike, where that fixes a size.
    fn conformities(&self) -> Vec<Sum> {
        let is_known = |size| self.is_witnessed(size);
        let (mut system, mut sums) = (self.system(&is_known), Vec::new());
        let mut of_size: SortedMap<Affine, Vec<&[Extent]>> = SortedMap::new();
        for (total, (parts, location)) in &self.partitions.parts {
            let earlier = of_size.entry(self.sizes.resolve(&Dim::Size(*total).into())).or_default();
            for pairs in earlier.iter().filter_map(|theirs| self.paired(parts, theirs)) {
                let differences = Vec::of(pairs.iter().map(|[a, b]| self.sizes.resolve(&(&a.len - &b.len))));
                if differences.iter().filter(|difference| system.add(difference)).count() > 0 {
                    let message = "sizes disagree: these blocks take their sizes from others that they do not fit; write `eye(n)` and `zeros(m, n)`";
                    let sum = |difference| Sum { difference, message: message.to_owned(), location: location.clone() };
                    sums.add_all(differences.into_iter().map(sum));
                }
            }
            earlier.push(parts);
        }
        sums
    }

    /// The sides of the program's value that only the caller's type can give.
    fn expected_sizes(&self) -> SortedSet<SizeId> {
        let is_known = |size| self.is_witnessed(size);
        let system = self.system(&is_known);
        let mut defaulted = system.clone();
        self.default_zeros(&mut defaulted);
        let is_expected = |size: &SizeId| match system.solution(*size) {
            Some(solution) => is_formula(&solution),
            None => defaulted.solution(*size).is_none_or(|solution| solution.sum.literal().is_none()),
        };
        let sides = self.bindings.tails.iter().flat_map(|(tail, _)| &self.memories[*tail].shape);
        let sides = Vec::of(sides.filter_map(|side| self.class_of(&side.len)));
        let mut expected = SortedSet::of(sides.iter().copied().filter(is_expected));
        // With those known, another side may come out as a formula in them, which no Rust type can spell.
        loop {
            let more = {
                let is_known = |size| self.is_witnessed(size) || expected.contains(&size);
                let system = self.system(&is_known);
                sides
                    .iter()
                    .copied()
                    .find(|size| !expected.contains(size) && system.solution(*size).is_some_and(|it| is_formula(&it)))
            };
            let Some(size) = more else { return expected };
            expected.insert(size);
        }
    }

    /// Gives the total length of each run of zeros to the last of them.
    fn merge_zeros(&self, system: &mut System<'_>) {
        let mut counts = SortedMap::<SizeId, usize>::new();
        self.partitions.zeros.iter().for_each(|zero| *counts.entry(self.sizes.root(*zero)).or_default() += 1);
        for (parts, _) in self.partitions.parts.values() {
            let is_open = |size: &SizeId| {
                counts.get(size) == Some(&self.sizes.class(*size).members) && system.solution(*size).is_none()
            };
            let zeros = Vec::of(parts.iter().map(|part| self.class_of(&part.len).filter(is_open)));
            for run in zeros.split(Option::is_none) {
                let [others @ .., Some(last)] = run else { continue };
                let mut merged = system.clone();
                others.iter().flatten().for_each(|zero| _ = merged.add(&Dim::Size(*zero).into()));
                if !others.contains(&Some(*last)) && merged.solution(*last).is_some() {
                    *system = merged;
                }
            }
        }
    }

    /// Makes each `0` that is still open 1 long, and returns those. All at once: one that the others would then fix
    /// is as open as they are.
    fn default_zeros(&self, system: &mut System<'_>) -> SortedSet<SizeId> {
        let identities = SortedSet::of(self.partitions.identities.iter().map(|(size, _)| self.sizes.root(*size)));
        let zeros = self.partitions.zeros.iter().filter_map(|zero| self.class_of(&Dim::Size(*zero).into()));
        let open: SortedSet<_> =
            zeros.filter(|zero| !identities.contains(zero) && system.solution(*zero).is_none()).collected();
        let mut trial = system.clone();
        open.iter().for_each(|zero| _ = trial.add(&(Affine::from(Dim::Size(*zero)) - 1)));
        // An `I` takes no size from a default.
        let is_guessed =
            |identity: &SizeId| system.solution(*identity).is_none() && trial.solution(*identity).is_some();
        if !identities.iter().any(is_guessed) {
            *system = trial;
            open.iter().for_each(|zero| system.fix(*zero, 1));
        }
        open
    }

    fn report_open(&mut self, open: &SortedSet<SizeId>) {
        let is_open = |size: &SizeId| open.contains(&self.sizes.root(*size));
        let named = open.iter().map(|size| self.sizes.class(*size)).find(|class| class.name.is_some());
        let (location, message) = match (self.partitions.identities.iter().find(|(size, _)| is_open(size)), named) {
            (Some((_, location)), _) => (location, "nothing here gives `I` a size: write `eye(n)`".to_owned()),
            (None, Some(class)) => (
                &class.owner.1,
                format!("no Rust operand has the size `{}`: write an integer or a constant for it", class.owner.0),
            ),
            (None, None) => {
                let Some((name, location)) = open.first().map(|size| &self.sizes.class(*size).owner) else { return };
                (
                    location,
                    format!("nothing gives `{}` its size: declare it `Tmp`, with its sizes", name.trim_matches('`')),
                )
            }
        };
        self.report(&location.clone(), message);
    }
}

/// Whether a size is neither a literal nor another size.
fn is_formula(size: &DerivedSize) -> bool {
    size.sum.dim().is_none() || size.divisor > 1 && size.sum.literal().is_none()
}
