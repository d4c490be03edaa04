//! Replaces the sizes and indices throughout checked statements.

use super::{Access, Action, Expr, Node, OperandId, Statement};
use crate::ir::Condition;
use crate::math::{Affine, Extent, IndexId, Range};

/// What takes the place of each size and index.
pub trait Substitution {
    /// The new form of an integer.
    fn affine(&mut self, affine: &Affine) -> Affine;

    /// The new form of a length.
    fn extent(&mut self, extent: &Extent) -> Extent;

    /// The new id of an index that a statement binds.
    fn index(&mut self, index: IndexId) -> IndexId;

    /// The sides of an operand, before the substitution.
    fn shape(&self, operand: OperandId) -> [Extent; 2];

    /// Applies it to statements. An operand that no longer fills its bounds becomes a slice of its storage.
    fn apply(&mut self, statements: &mut [Statement])
    where
        Self: Sized,
    {
        for Statement { action, .. } in statements {
            match action {
                Action::Assign { target, .. } => access(self, target),
                Action::Solve { unknowns, .. } => unknowns.iter_mut().for_each(|unknown| access(self, unknown)),
                Action::For(inner) => {
                    inner.index = self.index(inner.index);
                    (inner.start, inner.end) = (self.affine(&inner.start), self.affine(&inner.end));
                }
                Action::Lookup(lookup) => {
                    lookup.index = self.index(lookup.index);
                    (lookup.len, lookup.position) = (self.affine(&lookup.len), self.affine(&lookup.position));
                }
                Action::If(condition, _) => condition.visit_mut(&mut |comparison| {
                    if let Condition::Integer(_, value) = comparison {
                        *value = self.affine(value);
                    }
                }),
                Action::Require(requirement) => requirement.value = self.affine(&requirement.value),
                Action::Fetch(element, _) | Action::Put { element, .. } => {
                    element.indices.iter_mut().for_each(|index| *index = self.affine(index));
                }
                Action::Fail(_, row) => *row = self.affine(row),
                Action::Loop(_) | Action::Break | Action::Continue => {}
            }
            action.visit_expressions(&mut |value| expression(self, value));
            action.blocks_mut().iter_mut().for_each(|block| self.apply(&mut block.statements));
        }
    }
}

fn expression(substitution: &mut impl Substitution, value: &mut Expr) {
    (value.rows, value.columns) = (substitution.extent(&value.rows), substitution.extent(&value.columns));
    match &mut value.node {
        Node::Read(read) => access(substitution, read),
        Node::Integer(integer) => *integer = substitution.affine(integer),
        _ => value.children_mut().iter_mut().for_each(|child| expression(substitution, child)),
    }
}

fn access(substitution: &mut impl Substitution, access: &mut Access) {
    access.slice = match &access.slice {
        Some(ranges) => Some(ranges.each_ref().map(|range| Range {
            start: substitution.affine(&range.start),
            extent: substitution.extent(&range.extent),
        })),
        None => {
            let shape = substitution.shape(access.operand).map(|side| substitution.extent(&side));
            shape.iter().any(|side| side.len != side.bound.into()).then(|| shape.map(Range::from))
        }
    };
}
