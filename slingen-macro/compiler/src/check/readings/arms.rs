//! An ambiguous product as a branch, with an arm for each way to read it.
//!
//! The branch tests a size, so rustc keeps one arm. A name in doubt is a separate operand for each kind, and the call
//! site passes its place only to those that the chosen arm reads. The arms tie sizes in different ways, so none of
//! them unifies any: each requires its own equations, and has rustc check them if it is chosen.

use super::trace::{Equation, Facet, Site};
use crate::check::attributes::Attributes;
use crate::check::item::Item;
use crate::check::names::{Meaning, Origin};
use crate::check::shapes::Side;
use crate::check::{Agreement, Arm, Axis, Checker, Choice, Expr, Kind, OperandId, Requirement, Witness, all};
use crate::diagnostic::Location;
use crate::ir::{Condition, Relation};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim, Extent};
use crate::syntax::{self, Operator, Place};

/// The most arms of one product.
const MAX_ARMS: usize = 8;

type Factors = [(Operator, syntax::Expr)];

/// A product in one arm, and the sizes that must be equal for it.
struct Variant {
    value: Expr,
    equations: Vec<Equation>,
}

impl Checker<'_> {
    /// The product at `at`, which is the site at this position of the trace.
    pub(in crate::check) fn ambiguous_product(
        &mut self,
        site: usize,
        factors: &Factors,
        at: &Location,
    ) -> Option<Expr> {
        let varies = self.trace.sites[site].varies.clone();
        let fixed = all(factors.iter().zip(varies), |((_, factor), varies)| match varies {
            true => Some(None),
            false => self.factor(factor).map(Some),
        })?;
        if self.trace.is_trial {
            self.keep_sound_arms(site, factors, &fixed, at);
        }
        let (site, choice) = (self.trace.sites[site].clone(), self.bindings.choices.len());
        let named = |kinds: &Vec<Kind>| {
            site.names
                .iter()
                .zip(kinds)
                .map(|(name, kind)| (self.trace.names[*name].place.text.clone(), *kind))
                .collected()
        };
        self.bindings.choices.push(Choice { arms: site.arms.iter().map(named).collected() });
        if site.arms.len() == 1 || self.trace.is_trial {
            let values = self.factors_in_arm(&site, Arm { choice, index: 0 }, factors, &fixed)?;
            return self.join(factors, values, at);
        }
        let variants =
            all(0..site.arms.len(), |index| self.variant(&site, Arm { choice, index }, factors, &fixed, at))?;
        let text = Vec::of(factors.iter().map(|(_, factor)| factor.quote())).join("*");
        self.choose(choice, variants, at, &text)
    }

    /// Drops the arms that have a fault, give another kind, or need a size that rustc does not know.
    fn keep_sound_arms(&mut self, at_site: usize, factors: &Factors, fixed: &[Option<Expr>], at: &Location) {
        let (site, mut kept) = (self.trace.sites[at_site].clone(), Vec::new());
        let before = (self.errors.len(), self.trace.faults.len());
        for index in 0..site.arms.len() {
            let variant = self.variant(&site, Arm { choice: self.bindings.choices.len(), index }, factors, fixed, at);
            let is_sound = variant.is_some_and(|Variant { value, equations }| {
                self.trace.inspect(&value);
                let mut sides =
                    equations.iter().flat_map(|equation| &equation.sides).chain([&value.rows, &value.columns]);
                value.kind == site.kind
                    && self.trace.faults.len() == before.1
                    && sides.all(|it| self.witness(it).is_some())
            });
            self.errors.truncate(before.0);
            self.trace.faults.truncate(before.1);
            // The first arm is known to be right. Alone, it needs no branch.
            if is_sound || index == 0 {
                kept.push(site.arms[index].clone());
            }
            if !is_sound && index == 0 || kept.len() == MAX_ARMS {
                break;
            }
        }
        self.trace.sites[at_site].arms = kept;
    }

    fn witness(&self, side: &Extent) -> Option<Witness> {
        self.sizes.witness(side, self.sizes.resolve(&side.len).dim()?)
    }

    fn variant(
        &mut self,
        site: &Site,
        arm: Arm,
        factors: &Factors,
        fixed: &[Option<Expr>],
        at: &Location,
    ) -> Option<Variant> {
        let values = self.factors_in_arm(site, arm, factors, fixed)?;
        // Neighbours that do not vary conform in every arm.
        let is_settled = |at: &usize| !self.trace.is_trial && !site.varies[*at - 1] && !site.varies[*at];
        let settled = (1..factors.len()).filter(is_settled).map(|at| [at - 1, at].map(|at| &raw const factors[at].1));
        self.trace.settled = settled.collected();
        self.trace.equations = Some(Vec::new());
        let value = self.join(factors, values, at);
        let equations = self.trace.equations.take()?;
        value.map(|value| Variant { value, equations })
    }

    /// The values of all factors, of which those that do not vary are `fixed`.
    fn factors_in_arm(
        &mut self,
        site: &Site,
        arm: Arm,
        factors: &Factors,
        fixed: &[Option<Expr>],
    ) -> Option<Vec<Expr>> {
        let sites = std::mem::take(&mut self.trace.sites);
        let values = all(factors.iter().zip(fixed), |((_, factor), fixed)| {
            if fixed.is_some() {
                return fixed.clone();
            }
            let is_named = |name: usize| factor.places().any(|it| it.text == self.trace.names[name].place.text);
            let names = Vec::of(site.names.iter().zip(&site.arms[arm.index]).filter(|(name, _)| is_named(**name)));
            let scope = self.names.enter();
            for (name, kind) in &names {
                // A factor ties the sizes of its names, which another arm must not inherit.
                let operand = self.facet(**name, **kind, arm, names.len() > 1);
                self.names.bind(&self.trace.names[**name].place.text, Meaning::Operand(operand));
            }
            let value = self.factor(factor);
            self.names.leave(scope);
            value
        });
        self.trace.sites = sites;
        values
    }

    /// The operand for a name in doubt, with one of its kinds, which `arm` reads.
    fn facet(&mut self, name: usize, kind: Kind, arm: Arm, is_private: bool) -> OperandId {
        let key = (name, kind, is_private.then_some(arm));
        if let Some(facet) = self.trace.facets.iter_mut().find(|facet| facet.key == key) {
            facet.arms.push(arm);
            return facet.operand;
        }
        let place = self.trace.names[name].place.clone();
        let storage = self.new_memory(&place, kind, true);
        let operand = self.new_operand(&place, kind, storage, Origin::Use, &Attributes::default());
        self.names.forget_place(&place.text);
        self.trace.set_dependencies(operand, 1 << name);
        self.trace.facets.push(Facet { key, operand, arms: vec![arm] });
        operand
    }

    /// In an arm, records that two sides must be equal, and tells whether it has.
    pub(in crate::check) fn is_deferred(&mut self, [a, b]: [Side<'_>; 2], at: &Location) -> bool {
        let is_settled = self.trace.settled.contains(&[a, b].map(|side| std::ptr::from_ref(side.source)));
        let Some(equations) = self.trace.equations.as_mut().filter(|_| !is_settled) else { return false };
        let [ours, theirs] = [(a, "{A}"), (b, "{B}")].map(|(Side { source, value, axis }, length)| {
            crate::check::shapes::has(&source.quote(), value.kind, axis, length)
        });
        let (sides, message) =
            ([a, b].map(|it| it.value.side(it.axis).clone()), format!("sizes disagree: {ours}, but {theirs}"));
        equations.push(Equation { sides, message, location: at.clone() });
        true
    }

    /// Appends the branch over `variants`, and gives its value.
    fn choose(&mut self, choice: usize, variants: Vec<Variant>, at: &Location, text: &str) -> Option<Expr> {
        let [rows, columns] = Axis::BOTH.map(|axis| {
            let sides = Vec::of(variants.iter().map(|variant| self.sizes.resolve_extent(variant.value.side(axis))));
            if sides.iter().all(|side| side.len == sides[0].len) {
                return Some(variants[0].value.side(axis).clone());
            }
            let witnesses: Option<_> = variants.iter().map(|it| self.witness(it.value.side(axis))).collected();
            Some(Dim::Size(self.sizes.fresh(text, at, Some(Witness::ByArm(choice, witnesses?)))).into())
        });
        let shaped = Item::Numbers(Expr { rows: rows?, columns: columns?, ..variants[0].value.clone() });
        // The name hides no other.
        let scope = self.names.enter();
        let result = self.local_for(&Place::made_up("product", at), Origin::Let, &shaped);
        self.names.leave(scope);
        let positions = (0..).take(variants.len()).map(Witness::Literal).collected();
        let chosen = Dim::Size(self.sizes.fresh(text, at, Some(Witness::ByArm(choice, positions))));
        let arms = Vec::of(variants.into_iter().enumerate().map(|(index, variant)| (Arm { choice, index }, variant)));
        self.branch_over(&arms, chosen, result?, text)?;
        Some(self.whole(result?, at))
    }

    fn branch_over(&mut self, arms: &[(Arm, Variant)], chosen: Dim, result: OperandId, text: &str) -> Option<()> {
        let ((arm, Variant { value, equations }), others) = arms.split_first()?;
        let at = &value.location;
        if !others.is_empty() {
            let is_chosen = Condition::Integer(Relation::Equal, Affine::from(chosen) - Affine::from(arm.index as i64));
            return self.branch(Some(is_chosen), at, &format!("if {text}"), |checker, holds| {
                checker.branch_over(if holds { &arms[..1] } else { others }, chosen, result, text)
            });
        }
        for Equation { sides, message, location } in equations {
            if self.require_equal(sides.each_ref(), at, text) {
                let [a, b] = sides.each_ref().map(|side| self.witness(side));
                let agreement = Agreement { witnesses: [a?, b?], message: message.clone(), location: location.clone() };
                self.bindings.arm_agreements.push((*arm, agreement));
            }
        }
        for (side, axis) in self.memory(result).shape.clone().iter().zip(Axis::BOTH) {
            self.require_equal([side, value.side(axis)], at, text);
        }
        self.read_all(value)?;
        self.store(result, Item::Numbers(value.clone()), at, text)
    }

    /// Makes what follows rest on two lengths being equal, and tells whether they may not be.
    fn require_equal(&mut self, [a, b]: [&Extent; 2], at: &Location, text: &str) -> bool {
        let value = self.sizes.resolve(&(&a.len - &b.len));
        let may_differ = !value.is(0);
        // An exact requirement on sizes would have to hold in every arm.
        for value in [-value.clone(), value].into_iter().filter(|_| may_differ) {
            self.push_requirement(
                Requirement { value, exact: false, message: format!("sizes disagree in `{text}`") },
                at,
            );
        }
        may_differ
    }
}
