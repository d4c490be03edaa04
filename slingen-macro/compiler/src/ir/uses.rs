//! How statements use memory.

use super::{Formula, View};
use crate::math::collections::prelude::*;

/// How a statement uses a view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// Each element is read only for the same element of the result, and before that is written.
    Element,
    /// Read in any order.
    Read,
    /// Written.
    Write,
    /// Read and written.
    Update,
}

impl Use {
    /// Whether the memory's earlier contents matter.
    pub fn reads(self) -> bool {
        self != Self::Write
    }

    /// Whether the memory changes.
    pub fn writes(self) -> bool {
        matches!(self, Self::Write | Self::Update)
    }
}

impl Formula {
    /// The views that it reads.
    pub fn uses(&self) -> Vec<(&View, Use)> {
        let mut uses = Vec::new();
        for leaf in self.leaves() {
            match leaf {
                Self::Read(view) if view.filled || !view.structure.is_symmetric() => uses.push((view, Use::Element)),
                Self::Read(view) | Self::Scalar(view) | Self::Diagonal(view) => uses.push((view, Use::Read)),
                Self::Spread(_, row) => uses.add_all(row.uses().into_iter().map(|(view, _)| (view, Use::Read))),
                Self::Product(product) => uses.add_all([(&product.left, Use::Read), (&product.right, Use::Read)]),
                _ => {}
            }
        }
        uses
    }
}
