//! What each operand holds at one point of the program, and how that merges where paths meet.

use crate::math::collections::prelude::*;
use crate::math::{Affine, IndexId};

use super::OperandId;

/// What an operand holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Missing,
    /// Slices of it have been written.
    Part,
    Whole,
    /// It is whole if loops ran, which they did if none of these is negative.
    IfLoopsRan(Vec<Affine>),
    /// It is whole if a loop ran, and nothing in scope tells whether it did.
    Unsure,
    /// A branch or a jump has passed over the statement that writes it.
    OnSomePaths,
    /// The value of this other operand has taken its storage.
    Replaced(OperandId),
}

/// The state of one operand.
#[derive(Clone, Debug)]
pub(super) struct Flow {
    pub value: Value,
    /// Whether all of its storage has been written on every path. That of the storage's owner counts.
    pub is_covered: bool,
    /// The checker's clock at its last write, on the path where that is earliest.
    pub written_at: usize,
}

impl Flow {
    pub fn new(value: Value) -> Self {
        Self { value, is_covered: false, written_at: 0 }
    }

    /// The state where two paths meet. Unless `may_skip_slices`, a path that writes no slice leaves no value.
    pub fn join(&self, other: &Self, may_skip_slices: bool) -> Self {
        use Value::{IfLoopsRan, Missing, OnSomePaths, Part, Replaced, Unsure, Whole};
        let value = match (&self.value, &other.value) {
            (a, b) if a == b => a.clone(),
            (Replaced(by), _) | (_, Replaced(by)) => Replaced(*by),
            (Part, Missing) | (Missing, Part) if may_skip_slices => Part,
            (Missing | OnSomePaths, _) | (_, Missing | OnSomePaths) => OnSomePaths,
            (IfLoopsRan(_) | Unsure, _) | (_, IfLoopsRan(_) | Unsure) => Unsure,
            (Part | Whole, Part | Whole) => Part,
        };
        let (is_covered, written_at) = (self.is_covered && other.is_covered, self.written_at.min(other.written_at));
        Self { value, is_covered, written_at }
    }

    /// The state after a loop over `index`, from this one before it and the one `at_end` of a pass. The loop runs if
    /// `runs` is not negative, and surely without it.
    pub fn after_loop(&self, at_end: &Self, index: IndexId, runs: Option<&Affine>) -> Self {
        let conditions = match &at_end.value {
            Value::Whole => Some(&[][..]),
            Value::IfLoopsRan(conditions) => Some(&conditions[..]),
            _ => None,
        };
        let value = match (&self.value, conditions) {
            (_, None) => at_end.value.clone(),
            (_, Some([])) if runs.is_none() => Value::Whole,
            (Value::Whole | Value::Part | Value::IfLoopsRan(_), Some([])) => self.value.clone(),
            (_, Some(conditions)) if conditions.iter().flat_map(Affine::indices).any(|it| it == index) => Value::Unsure,
            (_, Some(conditions)) => Value::IfLoopsRan(conditions.iter().chain(runs).cloned().collected()),
        };
        Self { value, is_covered: if runs.is_none() { at_end.is_covered } else { self.is_covered }, ..*at_end }
    }
}
