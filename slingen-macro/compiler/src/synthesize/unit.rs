//! One operation of the plan in all the versions that tuning asks for.

use super::form::form;
use super::{Builder, Statement};
use crate::math::{Dim, Id};
use crate::rewrite::plan::{BufferId, Names, Operation, Print, Step};
use crate::tuning::{Choice, Form, Rule, Table};
use std::fmt::{self, Formatter};

/// An operation, as a function of the kernel. rustc picks its version, since only rustc knows the sizes.
#[derive(Clone, Debug)]
pub struct Unit<L> {
    /// The operation, as it was before synthesis.
    pub operation: Operation,
    /// Its key in the tuning table, if there is anything to tune.
    pub form: Option<Form>,
    /// The sides of its operands. A rule goes by the largest.
    pub sides: Vec<Dim>,
    /// The table's rules, each with the version that it uses. The first that holds applies, and otherwise
    /// `Choice::default()` with version 0.
    pub rules: Vec<(Rule, usize)>,
    /// One for each combination of algorithms.
    pub versions: Vec<Version<L>>,
    /// The version that an optimized build takes instead when the operands outgrow the cache.
    pub large: Option<Version<L>>,
}

/// A [`Unit`] with its algorithms chosen.
#[derive(Clone, Debug)]
pub struct Version<L> {
    /// The buffers that exist only while this version runs: its small ones, and all of the large version's.
    pub locals: Vec<BufferId>,
    /// The statements.
    pub body: Vec<Step<L>>,
}

impl<L> Unit<L> {
    /// Whether any of its results is more than a vector.
    pub fn writes_matrix(&self) -> bool {
        self.operation.uses().iter().any(|(view, role)| role.writes() && !view.is_line())
    }

    /// `choice`, with what the cost model decides before it knows the back end: a tile of one row is as wide as any.
    pub fn completed(&self, choice: Choice) -> Choice {
        Choice { vectors: choice.vectors.or_else(|| (!self.writes_matrix()).then_some(4)), ..choice }
    }

    /// The same unit with other statements.
    pub fn map<M>(self, mut change: impl FnMut(Vec<Step<L>>) -> Vec<Step<M>>) -> Unit<M> {
        let mut version = |version: Version<L>| Version { locals: version.locals, body: change(version.body) };
        Unit {
            versions: self.versions.into_iter().map(&mut version).collect(),
            large: self.large.map(version),
            operation: self.operation,
            form: self.form,
            sides: self.sides,
            rules: self.rules,
        }
    }
}

impl<L: Print> Print for Unit<L> {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        self.versions[0].body.print(names, f)
    }
}

impl Builder<'_> {
    pub(super) fn unit(&mut self, operation: &Operation, table: &Table) -> Unit<Statement> {
        let form = form(operation, &self.names.buffers);
        let mut sides: Vec<Dim> =
            operation.uses().iter().flat_map(|(view, _)| view.shape()).map(|extent| extent.bound).collect();
        sides.sort_unstable();
        sides.dedup();
        let mut variants = vec![Choice::default().variant];
        let mut rules = Vec::new();
        let family = self.database.outer_family(operation, &self.names.buffers);
        let entries = form.iter().flat_map(|form| table.entries(form)).filter(|entry| entry.rule.can_hold(&sides));
        for rule in entries.filter_map(|entry| entry.resolve(|name| family.as_ref()?.variant(name))) {
            let version = variants.iter().position(|variant| *variant == rule.choice.variant).unwrap_or_else(|| {
                variants.push(rule.choice.variant);
                variants.len() - 1
            });
            rules.push((rule, version));
        }
        let versions = variants.iter().map(|variant| self.version(operation, variant)).collect();
        self.is_large = super::cache::gains(operation);
        let large = self.is_large.then(|| self.version(operation, &[]));
        Unit { operation: operation.clone(), form, sides, rules, versions, large }
    }

    fn version(&mut self, operation: &Operation, variants: &[Option<usize>]) -> Version<Statement> {
        let first = self.names.buffers.len();
        self.operation(operation, variants);
        let is_local = |buffer: &BufferId| self.is_large || self.names.buffers[*buffer].is_small();
        let locals = (first..self.names.buffers.len()).map(BufferId::at).filter(is_local).collect();
        Version { locals, body: std::mem::take(&mut self.out) }
    }
}
