//! Walks a tree without recursion, so that its depth takes no stack.

use crate::math::collections::prelude::*;

/// `roots` and their descendants, from the left; each node comes before its `children`.
pub fn preorder<'t, T, Children>(
    roots: impl IntoIterator<Item = &'t T, IntoIter: DoubleEndedIterator>,
    children: impl Fn(&'t T) -> Children,
) -> Vec<&'t T>
where
    Children: IntoIterator<Item = &'t T, IntoIter: DoubleEndedIterator>,
{
    let (mut all, mut pending) = (Vec::new(), Vec::of(roots.into_iter().rev()));
    while let Some(node) = pending.pop() {
        all.push(node);
        pending.add_all(children(node).into_iter().rev());
    }
    all
}
