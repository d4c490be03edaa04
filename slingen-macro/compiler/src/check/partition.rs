//! Sizes that are sums. A *partition* is a length together with the lengths of the blocks that it is made of.
//!
//! Each sum gets a size variable of its own, which unifies like any other, and a linear equation that ties it to its
//! parts. [`resolve`](super::resolve) solves these equations when all uses are known.

use super::{Checker, Expr, all};
use crate::diagnostic::Location;
use crate::math::collections::SortedMap;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim, Extent, SizeId};
use crate::syntax;

#[derive(Default)]
pub(super) struct Partitions {
    /// The parts of each total. The key is the very variable and not its class, so a partition stays with the
    /// values that are computed from its literal, and says nothing of other operands of that size.
    pub parts: SortedMap<SizeId, (Vec<Extent>, Location)>,
    pub sums: Vec<Sum>,
    /// Lengths that requirements make zero. They may fix a size that nothing else does.
    pub hints: Vec<Affine>,
    /// The sides of each `0` among blocks.
    pub zeros: Vec<SizeId>,
    /// The side of each `I`.
    pub identities: Vec<(SizeId, Location)>,
}

/// An equation between sizes.
#[derive(Clone)]
pub(super) struct Sum {
    /// What must be zero.
    pub difference: Affine,
    /// The error if it is not.
    pub message: String,
    pub location: Location,
}

impl Partitions {
    /// The parts of `total`, if it has any.
    pub fn of(&self, total: &Extent) -> Option<&[Extent]> {
        let Dim::Size(size) = total.len.dim()? else { return None };
        self.parts.get(&size).map(|(parts, _)| &parts[..])
    }
}

impl Checker<'_> {
    /// A length that equals `value`, which holds only sizes. `what` says in an error whose it is.
    pub(super) fn sum_of_sizes(&mut self, value: Affine, what: &str, at: &Location) -> Extent {
        value.dim().filter(|_| value.is_at_least(0)).unwrap_or_else(|| Dim::Size(self.new_sum(value, what, at))).into()
    }

    fn new_sum(&mut self, value: Affine, what: &str, at: &Location) -> SizeId {
        let total = self.sizes.fresh(what, at, None);
        match self.sizes.resolve(&value).literal() {
            Some(literal @ 0..=syntax::limits::INTEGER) => self.sizes.set(total, literal),
            _ => {
                let message = format!("sizes disagree: {what} cannot add up to the size that is needed");
                self.partitions.sums.push(Sum { difference: value - Dim::Size(total), message, location: at.clone() });
            }
        }
        total
    }

    /// The length of `parts` together.
    pub(super) fn total(&mut self, parts: Vec<Extent>, what: &str, at: &Location) -> Extent {
        if let [only] = &parts[..] {
            return only.clone();
        }
        let len = parts.iter().fold(Affine::default(), |sum, part| sum + &part.len);
        if !self.sizes.resolve(&len).is_static() {
            let bounds = parts.iter().fold(Affine::default(), |sum, part| sum + self.sizes.resolve_extent(part).bound);
            return Extent { len, bound: Dim::Size(self.new_sum(bounds, what, at)) };
        }
        // A part that took the length of a slice later would leave the total behind.
        parts.iter().for_each(|part| self.sizes.pin(part));
        let total = self.new_sum(len, what, at);
        self.partitions.parts.insert(total, (parts, at.clone()));
        Dim::Size(total).into()
    }

    /// Gives two partitions that meet the same parts, if they have equally many and no two literals differ.
    pub(super) fn part_alike(&mut self, totals: [&Extent; 2], at: &Location) -> Option<()> {
        let [Some(ours), Some(theirs)] = totals.map(|total| self.partitions.of(total)) else { return Some(()) };
        let Some(pairs) = self.paired(ours, theirs) else { return Some(()) };
        all(pairs.iter().enumerate(), |(position, [a, b])| {
            self.agree([a, b], at, |a, b| {
                format!(
                    "block {} is {a} long on one side and {b} on the other; equally many blocks must be parted alike",
                    position + 1
                )
            })?;
            self.part_alike([a, b], at)
        })
        .map(drop)
    }

    /// The parts of two partitions side by side, if they can be alike.
    pub(super) fn paired(&self, ours: &[Extent], theirs: &[Extent]) -> Option<Vec<[Extent; 2]>> {
        let differ =
            |(a, b): (&Extent, &Extent)| self.sizes.resolve(&(&a.len - &b.len)).literal().is_some_and(|gap| gap != 0);
        (ours.len() == theirs.len() && ours != theirs && !ours.iter().zip(theirs).any(differ))
            .then(|| ours.iter().zip(theirs).map(|(a, b)| [a.clone(), b.clone()]).collected())
    }

    /// `value`, with a size of its own for a side such as `n - 1`, which the caller's type can then give.
    pub(super) fn with_array_sides(&mut self, value: Expr, source: &syntax::Expr) -> Expr {
        let [rows, columns] = [&value.rows, &value.columns].map(|side| match self.sizes.resolve(&side.len) {
            len if len.is_static() && len.dim().is_none() => {
                self.sum_of_sizes(len, &format!("the sides of `{}`", source.quote()), &source.location)
            }
            _ => side.clone(),
        });
        Expr { rows, columns, ..value }
    }

    /// A size as the user writes it: a sum of integers and sizes, each perhaps times an integer.
    pub(super) fn size(&mut self, source: &syntax::Expr) -> Option<Extent> {
        source.places().filter(|place| place.is_path_constant()).for_each(|place| _ = self.size_name(place));
        let value = self.index(source)?;
        if !value.is_static() {
            let message = format!(
                "`{}` is known only at run time: a size is made of integers, constants, and names that a declaration \
                 such as `Vec x(n);` gives",
                source.quote()
            );
            return self.fail(&source.location, message);
        }
        if value.literal().is_some_and(|len| !(0..=syntax::limits::INTEGER).contains(&len)) {
            return self.fail(&source.location, format!("a size is from 0 to {}", syntax::limits::INTEGER));
        }
        if value.dim().is_none() && !self.sizes.resolve(&value).is_static() {
            return self.fail(&source.location, "a size that is a sum cannot hold the length of a slice that varies");
        }
        Some(self.sum_of_sizes(value, &format!("`{}`", source.quote()), &source.location))
    }
}
