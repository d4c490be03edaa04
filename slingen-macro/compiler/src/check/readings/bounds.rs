//! The names that are only bounds of `min`, `max` or `clamp`, or right sides of `.*`, `./` or `.^`. For those a scalar
//! can fill a vector or a matrix.

use crate::check::{Binary, Bindings, Expr, Home, Kind, Node, Program, StorageId, walk};
use crate::math::collections::prelude::*;

/// Sets [`Binding::bound`](crate::check::Binding::bound).
pub(super) fn mark(program: &Program, bindings: &mut Bindings) {
    use Binary::{AtLeast, AtMost, Divide, Max, Min, Multiply, Power};
    let (mut reads, mut bounds) = (program.storages.map(|_| 0), program.storages.map(|_| Vec::new()));
    let storage = |value: &Expr| value.access().map(|access| program.operands[access.operand].storage);
    let lone = |value: &Expr| scaled(value).and_then(storage);
    let values = walk(&program.body).into_iter().flat_map(|statement| statement.action.expressions());
    for part in values.flat_map(Expr::parts) {
        storage(part).into_iter().for_each(|read| reads[read] += 1);
        let Node::Binary(operation @ (Min | Max | AtLeast | AtMost | Multiply | Divide | Power), pair) = &part.node
        else {
            continue;
        };
        if pair.iter().all(|side| side.kind != Kind::Scalar) {
            let [first, second] = [lone(&pair[0]), lone(&pair[1])];
            second.into_iter().for_each(|bound| bounds[bound].push(None));
            let is_symmetric = matches!(operation, Min | Max);
            first.into_iter().filter(|_| is_symmetric).for_each(|bound| bounds[bound].push(second));
        }
    }
    let is_bound = |storage: StorageId| {
        let is_input = matches!(program.storages[storage].home, Home::Caller { written: false, .. });
        is_input && reads[storage] > 0 && reads[storage] == bounds[storage].len()
    };
    for binding in bindings
        .places
        .iter_mut()
        .filter(|binding| !binding.is_declared && binding.arms.is_empty() && is_bound(binding.storage))
    {
        let others = bounds[binding.storage].iter().flatten().filter(|other| is_bound(**other));
        binding.bound = Some(others.map(|other| program.storages[*other].name.clone()).collected());
    }
}

/// The read of a whole operand of which `value` is a multiple.
fn scaled(value: &Expr) -> Option<&Expr> {
    let mut arrays = value.children().iter().filter(|child| child.kind != Kind::Scalar);
    match (&value.node, arrays.next(), arrays.next()) {
        (Node::Read(access), ..) if access.slice.is_none() => Some(value),
        (Node::Negate(_) | Node::Product(_) | Node::Binary(Binary::Divide, _), Some(only), None) => scaled(only),
        _ => None,
    }
}
