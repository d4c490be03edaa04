//! Whether one reading already serves the types of another, by taking scalars for vectors and vectors for matrices.

use crate::check::{Action, Bindings, Expr, Kind, Node, Program, Unary, walk};
use crate::math::Dim;
use crate::math::collections::prelude::*;

/// Whether all operands that suit `narrow` suit `wide` too, with the same results, failures and type of value.
pub(super) fn serves(wide: &(Program, Bindings), narrow: &(Program, Bindings)) -> bool {
    let tail_kinds = |(_, bindings): &(Program, Bindings)| Vec::of(bindings.tails.iter().map(|(_, kind)| *kind));
    let mut sides = Vec::new();
    for binding in &narrow.1.places {
        let Some(own) = wide.1.places.iter().find(|own| own.place.text == binding.place.text) else { return false };
        if own.kind != binding.kind && binding.kind != Kind::Scalar && own.kind != Kind::Matrix {
            return false;
        }
        let (ours, theirs) = (&wide.0.storages[own.storage], &narrow.0.storages[binding.storage]);
        sides.add_all([[ours.rows, theirs.rows], [ours.columns, theirs.columns]]);
    }
    // Each equation among the sides that `wide` needs must be one that `narrow` has.
    let is_implied = |[ours, theirs]: &[Dim; 2]| match ours {
        Dim::Literal(_) => ours == theirs,
        _ => sides.iter().all(|other| other[0] != *ours || other[1] == *theirs),
    };
    sides.iter().all(is_implied) && tail_kinds(wide) == tail_kinds(narrow) && solves(&wide.0) == solves(&narrow.0)
}

/// The number of equations and inverses. The inverse of a 1×1 matrix can fail, and that of a scalar cannot.
fn solves(program: &Program) -> usize {
    let actions = Vec::of(walk(&program.body).into_iter().map(|statement| &statement.action));
    let parts = actions.iter().flat_map(|action| action.expressions()).flat_map(Expr::parts);
    let inverses = parts.filter(|part| matches!(part.node, Node::Unary(Unary::Inverse, _)));
    inverses.count() + actions.iter().filter(|action| matches!(action, Action::Solve { .. })).count()
}
