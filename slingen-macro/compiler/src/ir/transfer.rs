//! Copies between the kernel's memory and the caller's sequences.

use super::{StorageId, Use, View};
use crate::math::Affine;
use std::rc::Rc;

/// An element of a sequence. Only the call site can find it, by evaluating the user's subscripts.
#[derive(Clone, Debug)]
pub struct Element {
    /// The sequence.
    pub sequence: StorageId,
    /// Which mention of it.
    pub site: usize,
    /// How the user spells it.
    pub name: Rc<str>,
    /// The values of the loop indices and sizes in its subscripts.
    pub indices: Vec<Affine>,
    /// Whether it is the value of a Rust function, which must be called each time.
    pub is_call: bool,
}

/// Work on a sequence, which its view stands for as a whole.
#[derive(Clone, Debug)]
pub enum Transfer {
    /// Copies an element to `target`.
    Fetch {
        /// The sequence.
        sequence: View,
        /// The element.
        element: Element,
        /// What is written.
        target: View,
    },
    /// Copies `source`, all of which is in memory, to an element.
    Put {
        /// The sequence.
        sequence: View,
        /// The element.
        element: Element,
        /// What is read.
        source: View,
        /// Whether the old value comes back unless a [`Transfer::Commit`] follows.
        is_undoable: bool,
    },
    /// Makes the writes to a sequence final.
    Commit(View),
}

impl Transfer {
    /// The views that it reads and writes.
    pub fn uses(&self) -> Vec<(&View, Use)> {
        match self {
            Self::Fetch { sequence, element, target } => {
                vec![(sequence, if element.is_call { Use::Update } else { Use::Read }), (target, Use::Write)]
            }
            Self::Put { sequence, source, .. } => vec![(source, Use::Read), (sequence, Use::Update)],
            Self::Commit(sequence) => vec![(sequence, Use::Update)],
        }
    }

    /// The integers that select the element.
    pub fn indices(&self) -> &[Affine] {
        match self {
            Self::Fetch { element, .. } | Self::Put { element, .. } => &element.indices,
            Self::Commit(_) => &[],
        }
    }
}
