//! What one run of the checker tells the search: its faults, each with the undeclared names that it depends on.

use super::assignment::NameSet;
use crate::check::{Access, Action, Arm, Binary, Checker, Expr, Kind, Node, OperandId};
use crate::diagnostic::{Diagnostic, Location};
use crate::math::collections::HashSet;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Extent, Id, SizeId};
use crate::syntax::{self, Place};
use std::rc::Rc;

/// The usual names of a time step that start with a capital.
const CAPITAL_TIME_STEPS: [&str; 2] = ["DT", "Δt"];

/// An undeclared Rust place, and the kind that this run gives it.
#[derive(Clone)]
pub(in crate::check) struct OpenName {
    pub place: Place,
    pub kind: Kind,
    /// Whether a comparison would take it for an index.
    pub is_compared: bool,
}

/// Why a run is no reading.
#[derive(Clone)]
pub(super) struct Fault {
    pub names: NameSet,
    /// The mistake. Without one, the program holds only if some size is 1.
    pub error: Option<Diagnostic>,
    /// Whether the kinds alone show it.
    pub is_of_kinds: bool,
}

/// What an error of kinds says of declarations.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::check) enum Hints {
    /// It offers those that might mend it, and is reported once for a name.
    #[default]
    Offered,
    /// It offers none, since the search has found that none would do.
    Futile,
    /// It offers none, and each one is reported, for the search to learn from.
    Searching,
}

/// An ambiguous product.
#[derive(Clone)]
pub(super) struct Site {
    /// Its location, by address.
    pub at: *const Location,
    /// Its kind, in every arm.
    pub kind: Kind,
    /// For each factor, whether it has a name in doubt.
    pub varies: Vec<bool>,
    /// Those names.
    pub names: Vec<usize>,
    /// For each arm, their kinds.
    pub arms: Vec<Vec<Kind>>,
}

/// The operand that a name in doubt is for one of its kinds.
pub(super) struct Facet {
    /// The name, the kind, and the arm if no other may share the operand.
    pub key: (usize, Kind, Option<Arm>),
    pub operand: OperandId,
    /// The arms that read it.
    pub arms: Vec<Arm>,
}

/// Two lengths that are equal in one arm.
pub(super) struct Equation {
    pub sides: [Extent; 2],
    /// As [`Agreement::message`](crate::check::Agreement::message).
    pub message: String,
    pub location: Location,
}

#[derive(Default)]
pub(in crate::check) struct Trace {
    /// The position of a name here is its bit in a [`NameSet`].
    pub names: Vec<OpenName>,
    /// Those that do not have their first guess.
    pub(super) changed: NameSet,
    pub hints: Hints,
    /// The locations, by address, of the expressions that start a statement.
    pub(super) starts: Rc<HashSet<*const Location>>,
    pub(super) faults: Vec<Fault>,
    /// The kind of each product, by the address of its location.
    pub(super) products: Vec<(*const Location, Kind)>,
    pub(super) sites: Vec<Site>,
    /// Whether this run only finds out which arms the sites can have.
    pub(super) is_trial: bool,
    pub(super) facets: Vec<Facet>,
    /// Those of the arm whose factors are being joined, if one is.
    pub(super) equations: Option<Vec<Equation>>,
    /// The neighbouring factors, by address, that conform in every arm of that product.
    pub(super) settled: Vec<[*const syntax::Expr; 2]>,
    /// The names that the innermost open expression or statement has mentioned.
    mentioned: NameSet,
    /// For each operand, the names that its kind depends on.
    dependencies: Vec<NameSet>,
    /// The size variables that a declaration has made 1.
    declared_ones: HashSet<SizeId>,
}

impl Trace {
    /// The kind of an undeclared place whose spelling suggests `guess`. This counts as a mention of it.
    pub fn kind_of(&mut self, place: &Place, guess: Kind) -> (Kind, NameSet) {
        let at = self.names.iter().position(|name| name.place.text == place.text).unwrap_or(self.names.len());
        if at == NameSet::BITS as usize {
            return (guess, 0);
        }
        if at == self.names.len() {
            self.names.push(OpenName { place: place.clone(), kind: guess, is_compared: false });
        }
        self.mentioned |= 1 << at;
        (self.names[at].kind, 1 << at)
    }

    /// Records that a comparison has taken `place` for an index, which it then turned out not to be.
    pub fn compared(&mut self, place: &Place, guess: Kind) {
        let (_, name) = self.kind_of(place, guess);
        if let Some(name) = self.names.get_mut(name.trailing_zeros() as usize) {
            name.is_compared = true;
        }
    }

    /// Records the next operand. If it `follows` from a value, that value has just been checked.
    pub fn add_operand(&mut self, follows: bool) {
        self.dependencies.push(if follows { self.mentioned } else { 0 });
    }

    pub fn set_dependencies(&mut self, operand: OperandId, names: NameSet) {
        self.dependencies[operand.index()] = names;
    }

    pub fn mention(&mut self, operand: OperandId) {
        self.mentioned |= self.dependencies[operand.index()];
    }

    /// Starts the expression or block at `at`, which ends when the result is passed to [`Self::leave`].
    pub fn enter(&mut self, at: &Location) -> NameSet {
        let outer = std::mem::take(&mut self.mentioned);
        if self.hints == Hints::Searching && self.starts.contains(&std::ptr::from_ref(at)) { 0 } else { outer }
    }

    pub fn leave(&mut self, outer: NameSet) {
        self.mentioned |= outer;
    }

    /// The position among the sites of the product at `at`, if it is ambiguous.
    pub fn site(&self, at: &Location) -> Option<usize> {
        self.sites.iter().position(|site| std::ptr::eq(site.at, at))
    }

    pub fn add_product(&mut self, at: &Location, kind: Kind) {
        self.products.push((at, kind));
    }

    /// The arms that read `operand`, if only some do.
    pub fn arms_of(&self, operand: OperandId) -> Vec<Arm> {
        self.facets.iter().find(|facet| facet.operand == operand).map(|facet| facet.arms.clone()).unwrap_or_default()
    }

    /// Records an error in what is being checked.
    pub fn error(&mut self, error: &Diagnostic) {
        self.faults.push(Fault { names: self.mentioned, error: Some(error.clone()), is_of_kinds: false });
    }

    /// Marks the latest error as one of kinds.
    pub fn blame_kinds(&mut self) {
        if let Some(fault) = self.faults.last_mut() {
            fault.is_of_kinds = true;
        }
    }

    /// The names that the kind of `value` depends on.
    pub fn names_in(&self, value: &Expr) -> NameSet {
        let reads = value.parts().into_iter().filter_map(Expr::access);
        reads.fold(0, |names, access| names | self.dependencies[access.operand.index()])
    }

    /// Whether making these sides of two values agree makes a side of a matrix 1.
    fn collapses(&self, [a, b]: [(Kind, &Extent, bool); 2]) -> bool {
        let is_one = |(kind, side, is_rows): (Kind, &Extent, bool)| {
            side.is_one() || kind == if is_rows { Kind::Row } else { Kind::Vector }
        };
        let is_free = |(kind, side, _): (Kind, &Extent, bool)| {
            kind == Kind::Matrix
                && matches!(side.len.dim(), Some(Dim::Size(size)) if !self.declared_ones.contains(&size))
        };
        is_one(a) && is_free(b) || is_one(b) && is_free(a)
    }

    fn size_one(&mut self, names: NameSet) {
        self.faults.add_all((names != 0).then_some(Fault { names, error: None, is_of_kinds: true }));
    }

    /// Whether `value` is a multiple of a literal such as `[0; dt]` in a reading other than the first guess. Its scalar
    /// shows that one column is meant, even beside a matrix.
    fn is_one_column(&self, value: &Expr) -> bool {
        let mut arrays = value.children().iter().filter(|child| child.kind != Kind::Scalar);
        match (&value.node, arrays.next(), arrays.next()) {
            (Node::Concat(_, blocks), ..) => self.changed != 0 && blocks.iter().any(|block| block.kind == Kind::Scalar),
            (Node::Negate(_) | Node::Product(_) | Node::Binary(Binary::Divide, _), Some(only), None) => {
                self.is_one_column(only)
            }
            _ => false,
        }
    }

    /// Records a fault if two values of one shape are a matrix and a vector or a row.
    fn same_shape(&mut self, a: &Expr, b: &Expr) {
        let is_mixed = a.kind != b.kind && a.kind != Kind::Scalar && b.kind != Kind::Scalar;
        if is_mixed
            && !self.is_one_column(a)
            && !self.is_one_column(b)
            && (self.collapses([a, b].map(|it| (it.kind, &it.rows, true)))
                || self.collapses([a, b].map(|it| (it.kind, &it.columns, false))))
        {
            self.size_one(self.names_in(a) | self.names_in(b));
        }
    }

    /// Records the operations in `value` that hold only if a side of a matrix is 1.
    pub(super) fn inspect(&mut self, value: &Expr) {
        use Binary::{AtLeast, AtMost, Atan2, Divide, Max, Min, Multiply, Power};
        let arrays = || value.children().iter().filter(|child| child.kind != Kind::Scalar);
        for (left, right) in arrays().zip(arrays().skip(1)) {
            match value.node {
                Node::Sum(_) | Node::Binary(Multiply | Divide | Min | Max | AtLeast | AtMost | Atan2 | Power, _) => {
                    self.same_shape(left, right);
                }
                Node::Product(_) => {
                    // Nobody multiplies a matrix by `I`, so `q*I` settles that `q` is a scalar.
                    let is_idle = |a: &Expr, b: &Expr| {
                        a.kind == Kind::Matrix && a.access().is_some() && matches!(b.node, Node::Identity)
                    };
                    let sides = [(left.kind, &left.columns, false), (right.kind, &right.rows, true)];
                    if self.collapses(sides) || arrays().count() == 2 && (is_idle(left, right) || is_idle(right, left))
                    {
                        self.size_one(self.names_in(left) | self.names_in(right));
                    }
                }
                _ => {}
            }
        }
        // The `DT` of `DT*v` is not likely to be the matrix that its capital suggests.
        if matches!(value.node, Node::Product(_)) {
            for factor in arrays().filter(|factor| factor.access().is_some()) {
                let names = self.names_in(factor);
                let is_step = |name: &OpenName| CAPITAL_TIME_STEPS.contains(&name.place.last());
                if names.count_ones() == 1
                    && names & self.changed == 0
                    && is_step(&self.names[names.trailing_zeros() as usize])
                {
                    self.size_one(names);
                }
            }
        }
        // Nobody means the `dt` in `[1, dt]` to be a matrix of one row.
        if matches!(value.node, Node::Concat(..)) && value.children().iter().any(|block| block.kind == Kind::Scalar) {
            for block in arrays().filter(|block| block.kind == Kind::Matrix && block.access().is_some()) {
                if self.names_in(block) & self.changed != 0 {
                    self.size_one(self.names_in(value));
                }
            }
        }
        value.children().iter().for_each(|child| self.inspect(child));
    }
}

impl Checker<'_> {
    /// Prepares the trace once the declarations are known.
    pub(in crate::check) fn start_trace(&mut self) {
        let sides = self.memories.values().flat_map(|memory| &memory.shape);
        let ones = sides.filter(|side| self.sizes.resolve(&side.len).is(1)).flat_map(|side| side.len.sizes());
        self.trace.declared_ones = ones.map(|(size, _)| size).collected();
        // Once it is an operand, no comparison takes it for an index.
        let is_scalar = |name: &&OpenName| name.is_compared && name.kind == Kind::Scalar;
        for place in Vec::of(self.trace.names.iter().filter(is_scalar).map(|name| name.place.clone())) {
            self.operand(&place);
        }
    }

    /// Records what in `action` holds only if some size is 1.
    pub(in crate::check) fn trace_action(&mut self, action: &Action) {
        action.expressions().into_iter().for_each(|value| self.trace.inspect(value));
        match action {
            Action::Assign { target, value } => {
                let target = self.as_target(target, &value.location);
                self.trace.same_shape(&target, value);
            }
            Action::Solve { left, right, .. } => self.trace.same_shape(left, right),
            _ => {}
        }
    }

    fn as_target(&self, target: &Access, location: &Location) -> Expr {
        let ([rows, columns], kind) = match &target.slice {
            None => (self.memory(target.operand).shape.clone(), self.operands[target.operand].operand.kind),
            Some([rows, columns]) => {
                let kind = if columns.extent.is_one() { Kind::Vector } else { Kind::Matrix };
                let kind = if rows.extent.is_one() { Kind::Row } else { kind };
                ([rows.extent.clone(), columns.extent.clone()], kind)
            }
        };
        Expr { node: Node::Read(target.clone()), kind, rows, columns, location: location.clone() }
    }
}
