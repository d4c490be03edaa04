//! Readings that one kernel serves, since they differ only in ambiguous products.

use super::assignment::{Assignment, KINDS, NameSet, members};
use super::search::Search;
use super::{coercion, sites};

use super::trace::{Hints, Site};
use crate::check::{Bindings, Kind, Program};
use crate::math::collections::prelude::*;

/// The most combinations of kinds that are tried in one product.
const MAX_COMBINATIONS: usize = 81;

pub(super) struct Family {
    /// The most plausible member.
    pub base: Assignment,
    /// The other members that the search has found.
    pub others: Vec<Assignment>,
    sites: Vec<Site>,
}

impl Family {
    pub fn new(base: Assignment) -> Self {
        Self { base, others: Vec::new(), sites: Vec::new() }
    }

    /// The names in which the members differ.
    fn loose(&self) -> NameSet {
        self.others.iter().fold(0, |names, other| names | self.base.difference(other))
    }

    /// The kinds that the members give to `name`.
    fn kinds(&self, search: &Search<'_>, name: usize) -> Vec<Kind> {
        let is_given = |kind: &Kind| self.others.iter().chain([&self.base]).any(|it| search.kind(it, name) == *kind);
        KINDS.into_iter().filter(is_given).collected()
    }

    /// Whether the members that have been found are all there are: they differ in one name.
    pub fn is_listed(&self) -> bool {
        self.loose().count_ones() <= 1
    }

    /// Whether the reading `kinds` needs no kernel beside this family's.
    pub fn covers(&self, search: &Search<'_>, kinds: &Assignment) -> bool {
        let is_given = |name| self.kinds(search, name).contains(&search.kind(kinds, name));
        let pair = search.found(&self.base).zip(search.found(kinds));
        members(self.base.difference(kinds)).all(is_given)
            || pair.is_some_and(|(base, other)| coercion::serves(&base.reading, &other.reading))
    }

    /// Adds a reading if it differs from the base only in ambiguous products, and tells whether it does.
    pub fn admit(&mut self, search: &Search<'_>, kinds: Assignment) -> bool {
        let pair = search.found(&self.base).zip(search.found(&kinds));
        let Some(sites) = pair.and_then(|(base, other)| sites::of_difference(search, base, other)) else {
            return false;
        };
        for site in sites {
            match self.sites.iter_mut().find(|own| own.at == site.at) {
                Some(own) => own.varies.iter_mut().zip(site.varies).for_each(|(own, varies)| *own |= varies),
                None => self.sites.push(site),
            }
        }
        self.others.push(kinds);
        true
    }

    /// The program that serves all members. A trial finds which combinations of kinds each product allows.
    pub fn merged(&self, search: &Search<'_>) -> Option<(Program, Bindings)> {
        let mut sites = self.sites.clone();
        for site in &mut sites {
            site.names = sites::names_at(search, site, self.loose());
            site.arms = self.combinations(search, &site.names)?;
        }
        let mut trial = search.checker(&self.base, Hints::Searching);
        (trial.trace.sites, trial.trace.is_trial) = (sites, true);
        trial.statements_of(&search.tree.block, &[]);
        let mut checker = search.checker(&self.base, Hints::Searching);
        checker.trace.sites = trial.trace.sites;
        checker.program(&search.tree.block, &[]).ok()
    }

    /// All combinations of the members' kinds for `names`: that of the base, and then the most plausible first.
    fn combinations(&self, search: &Search<'_>, names: &[usize]) -> Option<Vec<Vec<Kind>>> {
        let mut all = vec![self.base];
        for &name in names {
            let changes = search.changes(&self.base, name);
            let is_given = |kinds: &Assignment| self.kinds(search, name).contains(&search.kind(kinds, name));
            let changed = all.iter().flat_map(|kinds| changes.map(|change| kinds.with(name, change.kind)));
            all.add_all(Vec::of(changed.filter(is_given)));
            if all.len() > MAX_COMBINATIONS {
                return None;
            }
        }
        all[1..].order_by_key(|kinds| search.cost(kinds));
        Some(all.iter().map(|kinds| names.iter().map(|name| search.kind(kinds, *name)).collected()).collected())
    }
}
