//! The tuning table: measured choices among what the synthesize and tile stages offer.

mod rule;

pub use rule::{Backend, Choice, Element, Form, Rule, Table};
