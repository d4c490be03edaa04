//! Truth values as types, with which the expansion chooses by the operands' types.
//!
//! `if const` cannot make these choices. Both of its arms must have one type, and a `const` assertion in the arm that
//! is not taken still stops the build.

use super::Size;

/// [`Yes`] or [`No`].
pub trait Bit: Copy + Default {
    /// Whether it is [`Yes`].
    const HOLDS: bool;
    /// `A` or else `B`.
    type If<A, B>;
    /// The conjunction.
    type And<B: Bit>: Bit;
    /// The disjunction.
    type Or<B: Bit>: Bit;
    /// The negation.
    type Not: Bit;

    /// `yes` or else `no`.
    fn pick<A, B>(yes: A, no: B) -> Self::If<A, B>;

    /// Calls `function`, or else never instantiates it.
    fn then<V>(function: impl FnOnce() -> V) -> Self::If<V, ()>;
}

/// True.
#[derive(Clone, Copy, Default)]
pub struct Yes;

/// False.
#[derive(Clone, Copy, Default)]
pub struct No;

impl Bit for Yes {
    const HOLDS: bool = true;
    type If<A, B> = A;
    type And<B: Bit> = B;
    type Or<B: Bit> = Self;
    type Not = No;

    #[inline(always)]
    fn pick<A, B>(yes: A, _: B) -> A {
        yes
    }

    #[inline(always)]
    fn then<V>(function: impl FnOnce() -> V) -> V {
        function()
    }
}

impl Bit for No {
    const HOLDS: bool = false;
    type If<A, B> = B;
    type And<B: Bit> = Self;
    type Or<B: Bit> = B;
    type Not = Yes;

    #[inline(always)]
    fn pick<A, B>(_: A, no: B) -> B {
        no
    }

    #[inline(always)]
    fn then<V>(_: impl FnOnce() -> V) {}
}

/// `yes` if `C` is [`Yes`], and otherwise `no`.
#[inline(always)]
pub fn pick<C: Bit, A, B>(_: C, yes: A, no: B) -> C::If<A, B> {
    C::pick(yes, no)
}

/// The conjunction.
#[inline(always)]
pub fn and<A: Bit, B: Bit>(_: A, _: B) -> A::And<B> {
    Default::default()
}

/// The disjunction.
#[inline(always)]
pub fn or<A: Bit, B: Bit>(_: A, _: B) -> A::Or<B> {
    Default::default()
}

/// The negation.
#[inline(always)]
pub fn not<A: Bit>(_: A) -> A::Not {
    Default::default()
}

/// A [`Bit`] that leaves a size free if it is [`Yes`], and otherwise fixes it.
pub trait Frees<const N: usize> {}

impl<const N: usize> Frees<N> for Yes {}
impl Frees<1> for No {}

/// A size for rustc to infer. In a reading that is not chosen, nothing would determine it, so it is 1.
#[inline(always)]
pub fn inferred_size<C: Frees<N>, const N: usize>(_: C) -> Size<N> {
    Size::new()
}
