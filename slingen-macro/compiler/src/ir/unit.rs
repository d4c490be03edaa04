//! An operation after synthesis, in all the versions that tuning asks for.

use super::{Basic, BufferId, Equation, Operation, Step, View};
use crate::math::Dim;
use crate::math::collections::prelude::*;
use crate::tuning::{Choice, Form, Rule};
use slingen_target::tiles::MAX_VECTORS;
use slingen_target::{Target, version};

/// A statement of a *basic* program, one without loops left to derive.
#[derive(Clone, Debug)]
pub enum Statement {
    /// An sBLAC or the like.
    Basic(Box<Basic>),
    /// An equation of at most four rows. Its columns are one block, or do not depend on each other.
    Solve(Box<Equation>),
}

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
        self.matrix_result().is_some()
    }

    /// The first of its results that is more than a vector.
    pub fn matrix_result(&self) -> Option<&View> {
        self.operation.uses().into_iter().find(|(view, role)| role.writes() && !view.is_line()).map(|(view, _)| view)
    }

    /// `choice`, with what the cost model decides before it knows the back end: a tile of one row is as wide as any.
    pub fn completed(&self, choice: Choice) -> Choice {
        Choice { vectors: choice.vectors.or_else(|| (!self.writes_matrix()).then_some(MAX_VECTORS as u8)), ..choice }
    }

    /// The choice and the version that rustc picks, unless it takes the large one.
    pub fn choose(&self, target: Target, longest_side: usize) -> (Choice, &Version<L>) {
        let rules = Vec::of(self.rules.iter().map(|(rule, at)| (rule.domain(), (rule.choice, *at))));
        let (choice, at) = version::choose(&rules, target, longest_side, (Choice::default(), 0));
        (self.completed(choice), &self.versions[at])
    }

    /// The same unit with other statements.
    pub fn map<M>(self, mut change: impl FnMut(Vec<Step<L>>) -> Vec<Step<M>>) -> Unit<M> {
        let mut version = |version: Version<L>| Version { locals: version.locals, body: change(version.body) };
        Unit {
            versions: self.versions.into_iter().map(&mut version).collected(),
            large: self.large.map(version),
            operation: self.operation,
            form: self.form,
            sides: self.sides,
            rules: self.rules,
        }
    }
}
