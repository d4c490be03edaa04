//! Sequences, as the oracle holds them: the elements of each stand one below another in one matrix.
//!
//! Subscripts are Rust, which the oracle cannot run. It knows those that add up integers and indices, modulo the length.

use crate::Matrix;
use crate::instance::Integers;
use slingen_compiler::check::Element;

/// The elements of every sequence.
pub const LENGTH: usize = 3;

/// Which element of its sequence `element` is.
pub fn position(element: &Element, integers: &Integers) -> usize {
    let subscript = element.name.split(['[', '%', ']']).nth(1).unwrap_or_default();
    let literals = subscript.split(['(', '+', ')']).filter_map(|term| term.trim().parse::<i64>().ok());
    (literals.chain(element.indices.iter().map(|index| integers.of(index))).sum::<i64>() as usize) % LENGTH
}

impl Matrix {
    /// The numbers of one element of this sequence, row after row.
    pub fn element_mut(&mut self, position: usize) -> &mut [f64] {
        let len = self.elements.len() / LENGTH;
        &mut self.elements[position * len..][..len]
    }
}
