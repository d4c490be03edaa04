//! Size variables. Those that must be equal form a class, kept as a tree whose root speaks for it.

use super::Witness;
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Arena, Dim, Extent, IndexId, SizeId, Symbol};

#[derive(Default)]
pub(super) struct Sizes {
    variables: Arena<SizeId, Variable>,
    /// The variables that the current statement has made flexible.
    flexible: Vec<SizeId>,
}

struct Variable {
    /// The next variable on the way to the root of the class.
    parent: Option<SizeId>,
    /// What rustc knows this very variable as.
    witness: Option<Witness>,
    /// Meaningful at a root.
    class: Class,
}

#[derive(Clone)]
pub(super) struct Class {
    pub members: usize,
    /// A literal, or the length that a flexible class took.
    value: Option<Extent>,
    /// Whether the class may still take any length, such as `n - i`. Only the statement that first uses a local or
    /// an `I` can give it one, because the requirements that keep such a length within its bound precede only that
    /// statement.
    flexible: bool,
    pub witness: Option<Witness>,
    /// The user's name for it.
    pub name: Option<String>,
    /// Whose size it is, for the error if nothing determines it.
    pub owner: (String, Location),
}

impl Sizes {
    /// A new variable.
    pub fn fresh(&mut self, owner: &str, location: &Location, witness: Option<Witness>) -> SizeId {
        let owner = (owner.to_owned(), location.clone());
        let class = Class { members: 1, value: None, flexible: false, witness: witness.clone(), name: None, owner };
        self.variables.push(Variable { parent: None, witness, class })
    }

    /// A new variable that the user calls `name`.
    pub fn named(&mut self, name: &str, location: &Location, witness: Option<Witness>) -> SizeId {
        let size = self.fresh(name, location, witness);
        self.variables[size].class.name = Some(name.to_owned());
        size
    }

    /// A new variable that a function calls `name`, and that stands for `extent`.
    pub fn alias(&mut self, name: &str, location: &Location, extent: &Extent) -> SizeId {
        let size = self.fresh(name, location, None);
        self.pin(extent);
        self.class_mut(size).value = Some(extent.clone());
        size
    }

    /// Makes the class of `size` the number `value`.
    pub fn set(&mut self, size: SizeId, value: i64) {
        self.class_mut(size).value = Some(Dim::Literal(value).into());
    }

    /// Lets `extent` take any length in the current statement, if nothing is known of it.
    pub fn loosen(&mut self, extent: &Extent) {
        if let Some(Dim::Size(size)) = self.resolve(&extent.len).dim() {
            let class = self.class_mut(size);
            class.flexible = class.witness.is_none() && class.name.is_none();
            self.flexible.push(size);
        }
    }

    /// Keeps `extent` a literal or one size, unless it already took another length.
    pub fn pin(&mut self, extent: &Extent) {
        if let Some(Dim::Size(size)) = self.resolve(&extent.len).dim() {
            self.class_mut(size).flexible = false;
        }
    }

    pub fn end_statement(&mut self) {
        for size in std::mem::take(&mut self.flexible) {
            self.class_mut(size).flexible = false;
        }
    }

    /// Fixes the flexible classes while the statements within an expression are checked, and returns them.
    pub fn suspend(&mut self) -> Vec<SizeId> {
        let flexible = self
            .flexible
            .iter()
            .copied()
            .filter(|size| self.class(*size).flexible)
            .map(|size| self.root(size))
            .collected();
        self.end_statement();
        flexible
    }

    /// Goes on with the statement that [`Self::suspend`] interrupted.
    pub fn resume(&mut self, flexible: Vec<SizeId>) {
        self.end_statement();
        // A class that was joined to another in between may no longer take any length.
        let is_alone = |size: &SizeId| self.variables[*size].parent.is_none() && self.class(*size).value.is_none();
        for size in Vec::of(flexible.into_iter().filter(is_alone)) {
            self.loosen(&Dim::Size(size).into());
        }
    }

    /// `affine` in the roots of classes that have no value.
    pub fn resolve(&self, affine: &Affine) -> Affine {
        affine.substitute(|symbol| match symbol {
            Symbol::Size(size) => match &self.class(size).value {
                Some(value) => self.resolve(&value.len),
                None => Symbol::Size(self.root(size)).into(),
            },
            Symbol::Derived(_) | Symbol::Index(_) => symbol.into(),
        })
    }

    pub fn resolve_extent(&self, extent: &Extent) -> Extent {
        Extent::new(self.resolve(&extent.len), self.resolve_bound(extent.bound))
    }

    fn resolve_bound(&self, bound: Dim) -> Dim {
        let Dim::Size(size) = bound else { return bound };
        self.class(size).value.as_ref().map_or(Dim::Size(self.root(size)), |value| self.resolve_bound(value.bound))
    }

    pub fn class(&self, size: SizeId) -> &Class {
        &self.variables[self.root(size)].class
    }

    fn class_mut(&mut self, size: SizeId) -> &mut Class {
        let root = self.root(size);
        &mut self.variables[root].class
    }

    pub fn root(&self, mut size: SizeId) -> SizeId {
        while let Some(parent) = self.variables[size].parent {
            size = parent;
        }
        size
    }

    /// The best witness of `extent`, which resolves to `dim`: its own, so that rustc blames the right operand.
    pub fn witness(&self, extent: &Extent, dim: Dim) -> Option<Witness> {
        let own = match extent.len.dim() {
            Some(Dim::Size(size)) => self.variables[size].witness.clone(),
            _ => None,
        };
        own.or_else(|| match dim {
            Dim::Literal(value) => Some(Witness::Literal(value)),
            Dim::Size(size) => self.class(size).witness.clone(),
            Dim::Derived(_) => None,
        })
    }

    /// Makes two resolved lengths one. They are not both literals.
    pub fn unify(&mut self, a: Dim, b: Dim) {
        match (a, b) {
            (Dim::Size(a), Dim::Size(b)) => self.join(a, b),
            (Dim::Size(size), Dim::Literal(value)) | (Dim::Literal(value), Dim::Size(size)) => self.set(size, value),
            // Two literals are equal, or have been reported; and only the second pass derives sizes.
            _ => {}
        }
    }

    /// Makes the class of `size` stand for that of `other`, which stays a root.
    pub fn equate(&mut self, size: SizeId, other: SizeId) {
        if size != other {
            self.class_mut(size).value = Some(Dim::Size(other).into());
        }
    }

    /// Joins two roots.
    fn join(&mut self, first: SizeId, second: SizeId) {
        let [a, b] = [first, second].map(|root| self.variables[root].class.clone());
        let (root, child) = if a.members >= b.members { (first, second) } else { (second, first) };
        self.variables[child].parent = Some(root);
        self.variables[root].class = Class {
            members: a.members + b.members,
            value: None,
            flexible: a.flexible && b.flexible,
            owner: if a.name.is_none() && b.name.is_some() { b.owner } else { a.owner },
            witness: a.witness.or(b.witness),
            name: a.name.or(b.name),
        };
    }

    /// Gives `length` the value of `other` if it is flexible.
    pub fn stretch(&mut self, length: &Affine, other: &Extent) -> bool {
        let Some(Dim::Size(size)) = length.dim() else { return false };
        let flexible = self.class(size).flexible;
        if flexible {
            self.class_mut(size).value = Some(self.resolve_extent(other));
        }
        flexible
    }

    /// `affine` as the user would write it.
    pub fn print(&self, affine: &Affine, index_name: impl Fn(IndexId) -> String) -> String {
        let mut terms: Vec<(i64, String)> = (affine.terms().iter())
            .map(|&(symbol, coefficient)| {
                let name = match symbol {
                    Symbol::Index(index) => index_name(index),
                    Symbol::Derived(_) => String::new(),
                    Symbol::Size(size) => match self.class(size) {
                        Class { name: Some(name), .. } => name.clone(),
                        Class { owner: (owner, _), .. } => format!("size({owner})"),
                    },
                };
                (coefficient, if coefficient.abs() == 1 { name } else { format!("{}*{name}", coefficient.abs()) })
            })
            .collected();
        if affine.constant() != 0 || terms.is_empty() {
            terms.push((affine.constant(), affine.constant().abs().to_string()));
        }
        terms.order_by_key(|(coefficient, _)| *coefficient < 0);
        let sign = |at, coefficient| [["", "-"], [" + ", " - "]][usize::from(at > 0)][usize::from(coefficient < 0)];
        terms.iter().enumerate().flat_map(|(at, (coefficient, term))| [sign(at, *coefficient), term]).collected()
    }
}
