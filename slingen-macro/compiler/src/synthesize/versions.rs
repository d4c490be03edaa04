//! Builds the versions of one operation that tuning asks for.

use super::Builder;
use super::form::form;
use crate::ir::{BufferId, Operation, Statement, Unit, Version};
use crate::math::collections::prelude::*;
use crate::math::{Dim, Id};
use crate::tuning::{Choice, Table};

impl Builder<'_> {
    pub(super) fn unit(&mut self, operation: &Operation, table: &Table) -> Unit<Statement> {
        let form = form(operation, &self.names.buffers);
        let mut sides: Vec<Dim> =
            operation.uses().iter().flat_map(|(view, _)| view.shape()).map(|extent| extent.bound).collected();
        sides.order();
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
        let versions = variants.iter().map(|variant| self.version(operation, variant)).collected();
        self.is_large = super::cache::gains(operation);
        let large = self.is_large.then(|| self.version(operation, &[]));
        Unit { operation: operation.clone(), form, sides, rules, versions, large }
    }

    fn version(&mut self, operation: &Operation, variants: &[Option<usize>]) -> Version<Statement> {
        let first = self.names.buffers.len();
        self.operation(operation, variants);
        let is_local = |buffer: &BufferId| self.is_large || self.names.buffers[*buffer].is_small();
        let locals = (first..self.names.buffers.len()).map(BufferId::at).filter(is_local).collected();
        Version { locals, body: std::mem::take(&mut self.out) }
    }
}
