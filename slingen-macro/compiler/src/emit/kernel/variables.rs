//! The variables of one emitted function.
//!
//! They are numbered in the order in which the function's code meets them, and not by their ids in the plan. So the
//! same operation on other operands has the same tokens, and is defined only once.

use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, SortedMap};
use proc_macro2::{Ident, Span};
use std::hash::Hash;

/// The variables for one kind of id.
pub struct Variables<I> {
    prefix: &'static str,
    numbers: HashMap<I, usize>,
    /// Those that are used and not yet bound, by their numbers.
    free: SortedMap<usize, I>,
}

/// The identifier of `prefix` and a number.
pub fn numbered(prefix: &str, number: usize) -> Ident {
    Ident::new(&format!("{prefix}{number}"), Span::call_site())
}

impl<I: Copy + Eq + Hash> Variables<I> {
    pub fn new(prefix: &'static str) -> Self {
        Self { prefix, numbers: HashMap::new(), free: SortedMap::new() }
    }

    pub fn number(&mut self, id: I) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(id).or_insert(next)
    }

    /// The name of a variable that the function reads.
    pub fn used(&mut self, id: I) -> Ident {
        let number = self.number(id);
        self.free.insert(number, id);
        numbered(self.prefix, number)
    }

    /// The name of a variable that the function defines, around all code so far that reads it.
    pub fn bound(&mut self, id: I) -> Ident {
        let number = self.number(id);
        self.free.remove(&number);
        numbered(self.prefix, number)
    }

    /// What the function needs from its caller, in the order of its parameters.
    pub fn free(&self) -> Vec<I> {
        self.free.values().copied().collected()
    }
}
