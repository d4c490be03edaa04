//! Sequences, as the oracle holds them: the elements of each stand one below another in one matrix.

use crate::Matrix;

/// The elements of every sequence.
pub const LENGTH: usize = 3;

impl Matrix {
    /// The numbers of one element of this sequence, row after row.
    pub fn element_mut(&mut self, position: usize) -> &mut [f64] {
        let len = self.elements.len() / LENGTH;
        &mut self.elements[position * len..][..len]
    }
}
