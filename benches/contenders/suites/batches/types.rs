//! The plain structs that slingen's contenders keep their problems in.

use crate::common::{self, Operand};

pub trait Number: slingen::Real + Operand + Send + Sync {}

impl<T: slingen::Real + Operand + Send + Sync> Number for T {}

/// `F`, `Q`, `H` and `R`.
pub type Model<T, const N: usize, const K: usize> = ([[T; N]; N], [[T; N]; N], [[T; N]; K], [[T; K]; K]);
pub type Track<T, const N: usize, const K: usize> = common::Track<[T; N], [[T; N]; N], [T; K]>;
pub type System<T, const N: usize> = common::System<[[T; N]; N], [T; N]>;
