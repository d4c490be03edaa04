//! The element types.

use crate::dispatch::Dispatch;
use core::fmt::Debug;
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign};

/// The element type of a program: `f32` or `f64`. The trait is sealed.
#[diagnostic::on_unimplemented(message = "`{Self}` is not `f32`, `f64` or a type with the bound `slingen::Real`")]
pub trait Real:
    Dispatch
    + Copy
    + Default
    + Debug
    + PartialOrd
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Rem<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + RemAssign
{
}

impl Real for f32 {}
impl Real for f64 {}
