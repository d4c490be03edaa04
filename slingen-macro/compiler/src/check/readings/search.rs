//! The search for kinds under which the checker finds no fault.
//!
//! Each run that fails teaches some nogoods, and the [`Solver`] proposes the cheapest kinds that avoid all of them. So
//! the search knows no rule of kinds, and one run tries a remedy for every statement at once.

use super::assignment::{Assignment, Change, KINDS, NameSet, Nogood, Solver, members};
use super::trace::{Fault, Hints, OpenName, Trace};
use crate::check::{Bindings, Checker, Kind, Program, kinds};
use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::HashSet;
use crate::math::collections::prelude::*;
use crate::syntax::{self, Caret, Exponent, Form, Node, Tree};
use std::rc::Rc;

/// What it costs to give a name another kind than its first guess. A reading that costs less is more plausible.
mod cost {
    /// A time step called `dt`. Also a vector called `mu`, which is cheap since its reading serves a scalar too.
    pub const MOST_USUAL: u32 = 3;
    /// A scalar called `m`, or a vector called `GRAVITY`.
    pub const USUAL: u32 = 4;
    /// A scalar called `T`, or a matrix called `p` where no name is a capital.
    pub const LESS_USUAL: u32 = 5;
    /// A matrix called `p` beside others that are called `A`.
    pub const RARE: u32 = 9;
    /// In addition, for a scalar that the program transposes.
    pub const TRANSPOSED: u32 = 9;
    /// In addition, for a matrix that the program raises to a power, as it does `dt` in `dt^2`.
    pub const RAISED: u32 = 5;
}

/// The usual names of a time step.
const TIME_STEPS: [&str; 4] = ["dt", "δt", "DT", "Δt"];

/// A run takes time in proportion to the parts of the program, and at least as long as for this many.
const MIN_PARTS: usize = 40;

/// What a run of the checker gave.
pub(super) struct Run {
    pub result: Result<(Program, Bindings), Vec<Diagnostic>>,
    /// The faults that no earlier one can have caused.
    pub faults: Vec<Fault>,
    products: Vec<(*const Location, Kind)>,
}

/// A run without a fault.
pub(super) struct Found {
    pub kinds: Assignment,
    pub reading: (Program, Bindings),
    /// The kind of each product, by the address of its location.
    pub products: Vec<(*const Location, Kind)>,
}

pub(super) struct Search<'a> {
    pub tree: &'a Tree,
    /// The undeclared names, each with its first guess.
    pub names: Vec<OpenName>,
    starts: Rc<HashSet<*const Location>>,
    transposed: HashSet<&'a str>,
    raised: HashSet<&'a str>,
    has_capitals: bool,
    /// The number of expressions in the program and its functions.
    pub parts: usize,
    /// The parts that all runs so far have checked.
    pub work: usize,
    nogoods: Vec<Nogood>,
    found: Vec<Found>,
    /// The kinds that gave the fewest errors, and their number.
    pub nearest: (usize, Assignment),
}

impl<'a> Search<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let bodies = || std::iter::once(&tree.block).chain(tree.functions.iter().map(|function| &function.body));
        let first = |statement: &'a syntax::Statement| match &statement.form {
            Form::LetBlocks(unpacking) => Some(&unpacking.value),
            Form::Let(_, value) | Form::LetTuple(_, value) | Form::Promise(_, _, Some(value)) => Some(value),
            Form::If(branch) => Some(&branch.condition),
            _ => statement.target(),
        };
        let starts = bodies().flat_map(|body| body.all_statements().filter_map(first).chain(&body.value));
        let transposed = tree.block.all_parts().filter_map(|part| match &part.node {
            Node::Power(base, Exponent::Transpose | Exponent::InverseTranspose) => Some(&*base.place()?.text),
            _ => None,
        });
        let raised = tree.block.all_parts().filter_map(|part| match &part.node {
            Node::Raise(Caret::Plain, pair) => Some(&*pair[0].place()?.text),
            _ => None,
        });
        let is_capital = |name: &String| {
            let last = name.rsplit('.').next().unwrap_or(name);
            last != "I" && last.chars().count() <= 2 && kinds::by_notation(last) == Kind::Matrix
        };
        Self {
            tree,
            names: Vec::new(),
            starts: Rc::new(starts.map(|start| std::ptr::from_ref(&start.location)).collected()),
            transposed: transposed.collected(),
            raised: raised.collected(),
            has_capitals: tree.places.iter().any(is_capital),
            parts: bodies().map(|body| body.all_parts().count()).sum(),
            work: 0,
            nogoods: Vec::new(),
            found: Vec::new(),
            nearest: (usize::MAX, Assignment::default()),
        }
    }

    /// A checker that gives the names these kinds.
    pub fn checker(&self, kinds: &Assignment, hints: Hints) -> Checker<'a> {
        let named = |(at, name): (usize, &OpenName)| OpenName { kind: self.kind(kinds, at), ..name.clone() };
        let mut trace = Trace::default();
        (trace.names, trace.hints) = (self.names.iter().enumerate().map(named).collected(), hints);
        (trace.starts, trace.changed) = (self.starts.clone(), kinds.changed());
        Checker { trace, ..Checker::new(self.tree) }
    }

    pub fn kind(&self, kinds: &Assignment, name: usize) -> Kind {
        kinds.get(name).unwrap_or(self.names[name].kind)
    }

    /// Checks the program with these kinds, and learns from its faults.
    pub fn run(&mut self, kinds: Assignment) -> Run {
        let mut checker = self.checker(&kinds, Hints::Searching);
        checker.statements_of(&self.tree.block, &[]);
        self.work += self.parts.max(MIN_PARTS) + checker.expanded_tokens / 2;
        let Trace { names, mut faults, products, .. } = std::mem::take(&mut checker.trace);
        for (at, name) in names.into_iter().enumerate() {
            match self.names.get_mut(at) {
                Some(known) => known.is_compared |= name.is_compared,
                None => self.names.push(name),
            }
        }
        let result = crate::check::finish::finish(checker);
        // A fault may have made sizes equal, which later statements then find fault with.
        let has_wrong_kinds = faults.iter().any(|fault| fault.is_of_kinds);
        faults.retain(|fault| fault.is_of_kinds || !has_wrong_kinds);
        faults.truncate(if has_wrong_kinds { usize::MAX } else { 1 });
        if let Err(errors) = &result {
            if errors.len() < self.nearest.0 {
                self.nearest = (errors.len(), kinds);
            }
            if faults.is_empty() {
                faults.push(Fault { names: kinds.changed(), error: errors.first().cloned(), is_of_kinds: false });
            }
        }
        // A fault that no name can mend fails every run, but the others still tell which errors are worth reporting.
        let is_hopeless = faults.iter().all(|fault| fault.names == 0);
        let learned = faults.iter().filter(|fault| fault.names != 0 || is_hopeless);
        self.nogoods.add_all(learned.map(|fault| Nogood { names: fault.names, kinds }));
        Run { result, faults, products }
    }

    fn cost_of(&self, name: usize, kind: Option<Kind>) -> u32 {
        let OpenName { place, kind: guess, .. } = &self.names[name];
        let cost = match (guess, kind) {
            (_, None) => 0,
            (_, Some(Kind::Scalar)) if TIME_STEPS.contains(&place.last()) => cost::MOST_USUAL,
            (Kind::Scalar, Some(Kind::Vector)) => cost::MOST_USUAL,
            (Kind::Matrix, _) if place.last().chars().count() > 2 => cost::USUAL,
            (Kind::Matrix, _) => cost::LESS_USUAL,
            (_, Some(Kind::Matrix)) if self.has_capitals => cost::RARE,
            (_, Some(Kind::Matrix)) => cost::LESS_USUAL,
            _ => cost::USUAL,
        };
        match kind {
            Some(Kind::Scalar) if self.transposed.contains(&*place.text) => cost + cost::TRANSPOSED,
            Some(Kind::Matrix) if self.raised.contains(&*place.text) => cost + cost::RAISED,
            _ => cost,
        }
    }

    pub fn cost(&self, kinds: &Assignment) -> u32 {
        members(kinds.changed()).map(|name| self.cost_of(name, kinds.get(name))).sum()
    }

    /// The two kinds that `name` does not have in `kinds`, the cheaper first.
    pub fn changes(&self, kinds: &Assignment, name: usize) -> [Change; 2] {
        let (own, paid) = (self.kind(kinds, name), self.cost_of(name, kinds.get(name)));
        let at = KINDS.iter().position(|kind| *kind == own).unwrap_or_default();
        let [a, b] = [1, 2].map(|step| {
            let kind = Some(KINDS[(at + step) % KINDS.len()]).filter(|kind| *kind != self.names[name].kind);
            Change { kind, cost: self.cost_of(name, kind).saturating_sub(paid).max(1) }
        });
        if a.cost <= b.cost { [a, b] } else { [b, a] }
    }

    /// The kinds without a fault that are cheapest to reach from `start` without changing the names in `fixed`. There
    /// are none if they cost `bound` or more, or if [`Self::work`] reaches `max_work` first.
    pub fn mend(&mut self, start: Assignment, fixed: NameSet, bound: u32, max_work: usize) -> Option<Assignment> {
        while self.work < max_work {
            let changes = (0..self.names.len()).map(|name| self.changes(&start, name)).collected();
            let kinds = Solver::cheapest(&self.nogoods, changes, (start, fixed), bound)?;
            if self.found(&kinds).is_some() {
                return Some(kinds);
            }

            if let Run { result: Ok(reading), faults, products } = self.run(kinds)
                && faults.is_empty()
            {
                self.found.push(Found { kinds, reading, products });
                return Some(kinds);
            }
        }
        None
    }

    pub fn found(&self, kinds: &Assignment) -> Option<&Found> {
        self.found.iter().find(|found| found.kinds == *kinds)
    }

    /// Whether a changed name could be changed back alone.
    pub fn is_needless(&self, kinds: &Assignment) -> bool {
        members(kinds.changed()).any(|name| self.found(&kinds.with(name, None)).is_some())
    }
}
