//! Conditions on the operands' types, as expressions whose type is the runtime's `Yes` or `No`.

use crate::math::collections::prelude::*;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

#[derive(Clone)]
pub(super) enum Bit {
    /// It is known to the macro.
    Constant(bool),
    /// Only rustc knows it.
    Typed(TokenStream),
}

impl Bit {
    pub fn all(bits: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Vec::of(bits), true)
    }

    pub fn any(bits: impl IntoIterator<Item = Self>) -> Self {
        Self::join(Vec::of(bits), false)
    }

    /// The conjunction if `neutral` is true, and otherwise the disjunction. It is balanced, so that it nests little.
    fn join(mut bits: Vec<Self>, neutral: bool) -> Self {
        bits.retain(|bit| !matches!(bit, Self::Constant(holds) if *holds == neutral));
        if bits.iter().any(|bit| matches!(bit, Self::Constant(_))) {
            return Self::Constant(!neutral);
        }
        if bits.len() < 2 {
            return bits.pop().unwrap_or(Self::Constant(neutral));
        }
        let (second, function) = (bits.split_off(bits.len() / 2), if neutral { quote!(and) } else { quote!(or) });
        let [a, b] = [bits, second].map(|half| Self::join(half, neutral));
        Self::Typed(quote!(__slingen::bit::#function(#a, #b)))
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::join(vec![self.clone(), other.clone()], true)
    }

    pub fn or(&self, other: &Self) -> Self {
        Self::join(vec![self.clone(), other.clone()], false)
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Constant(holds) => Self::Constant(!holds),
            Self::Typed(bit) => Self::Typed(quote!(__slingen::bit::not(#bit))),
        }
    }

    /// `yes` if this holds, and otherwise `no`. Both are evaluated, and they may differ in type.
    pub fn pick(&self, yes: TokenStream, no: TokenStream) -> TokenStream {
        match self {
            Self::Constant(holds) => {
                if *holds {
                    yes
                } else {
                    no
                }
            }
            Self::Typed(bit) => quote!(__slingen::bit::pick(#bit, #yes, #no)),
        }
    }

    /// This bit as the variable `name`, whose definition is appended to `statements`.
    pub fn named(self, name: &Ident, statements: &mut TokenStream) -> Self {
        let Self::Typed(bit) = self else { return self };
        statements.add_all(quote!(let #name = #bit;));
        Self::Typed(name.to_token_stream())
    }
}

impl ToTokens for Bit {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.add_all(match self {
            Self::Constant(true) => quote!(__slingen::bit::Yes),
            Self::Constant(false) => quote!(__slingen::bit::No),
            Self::Typed(bit) => bit.clone(),
        });
    }
}
