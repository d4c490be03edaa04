//! What the order of a product needs to know of a batch: a part that all problems have in common costs each nothing.

use super::Rewriter;
use super::graph::{Link, Ref};
use super::node::{self, Node};

impl Rewriter<'_> {
    /// Whether `part` of the product of `links` is computed once, and the rest for each problem.
    pub(super) fn is_computed_once(&mut self, part: Ref, links: &[Link]) -> bool {
        self.shared.roles.is_some()
            && self.is_same_in_batch(part)
            && !links.iter().all(|link| self.is_same_in_batch(link.of))
    }

    /// Whether `value` comes from the shared operands of a batch alone.
    fn is_same_in_batch(&mut self, value: Ref) -> bool {
        if let Some(is_same) = self.shared.is_same_in_batch.get(&value.id) {
            return *is_same;
        }
        let is_same = match self.graph[value].node.clone() {
            Node::Stored { .. } | Node::Integer(_) => false,
            Node::Inverse(of) => self.is_same_in_batch(of),
            node => node::reads(&node).into_iter().all(|part| self.is_same_in_batch(part)),
        };
        self.shared.is_same_in_batch.insert(value.id, is_same);
        is_same
    }
}
