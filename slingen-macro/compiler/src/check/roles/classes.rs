//! Classes of variables that hold one value, each with its role.

use crate::math::collections::prelude::*;

/// What the uses of a value show. A later variant overrides an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::check) enum Role {
    #[default]
    Unknown,
    /// It stands in a comparison that has the form of one between indices, so it is a scalar or an index.
    Compared,
    /// It is declared, computed or computed with, so it is no index.
    Numbers,
    /// It stands in a slice or in the bounds of a loop.
    Index,
    Condition,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Variable(usize);

enum Link {
    /// The variable stands for a class of this many.
    Root(Role, usize),
    Parent(Variable),
}

/// A union-find structure.
#[derive(Default)]
pub(super) struct Classes(Vec<Link>);

impl Classes {
    pub fn fresh(&mut self, role: Role) -> Variable {
        self.0.push(Link::Root(role, 1));
        Variable(self.0.len() - 1)
    }

    /// The root, the role and the size of a variable's class.
    pub fn class(&self, mut variable: Variable) -> (Variable, Role, usize) {
        loop {
            match self.0[variable.0] {
                Link::Root(role, members) => return (variable, role, members),
                Link::Parent(parent) => variable = parent,
            }
        }
    }

    pub fn role(&self, variable: Variable) -> Role {
        self.class(variable).1
    }

    pub fn mark(&mut self, variable: Variable, role: Role) {
        let (root, known, members) = self.class(variable);
        self.0[root.0] = Link::Root(known.max(role), members);
    }

    pub fn unify(&mut self, a: Variable, b: Variable) {
        let mut classes = [self.class(a), self.class(b)];
        classes.order_by_key(|(.., members)| *members);
        let [(child, child_role, few), (root, role, many)] = classes;
        if child != root {
            self.0[child.0] = Link::Parent(root);
            self.0[root.0] = Link::Root(role.max(child_role), few + many);
        }
    }
}
