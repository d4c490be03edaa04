//! Kinds: the one that a name implies, and how messages call them.

use super::{Expr, Kind};
use crate::syntax;

const GREEK: [&str; 24] = [
    "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu", "xi",
    "omicron", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/// The kind that the paper's notation gives a name.
pub(super) fn by_notation(name: &str) -> Kind {
    let stem = name.split('_').next().unwrap_or_default().trim_end_matches(char::is_numeric);
    let mut letters = stem.chars();
    match (letters.next(), letters.next()) {
        (Some(initial), _) if initial.is_uppercase() => Kind::Matrix,
        // The letters, their variant forms, and the micro sign that keyboards offer for mu.
        (Some('α'..='ω' | 'ϐ' | 'ϑ' | 'ϕ' | 'ϖ' | 'ϰ' | 'ϱ' | 'ϵ' | 'µ'), None) => Kind::Scalar,
        _ if GREEK.contains(&stem) => Kind::Scalar,
        _ => Kind::Vector,
    }
}

impl Kind {
    /// The word that declares this kind.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Scalar => "Sca",
            Self::Vector => "Vec",
            Self::Row | Self::Matrix => "Mat",
        }
    }

    /// How a message calls a value of this kind.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Scalar => "a scalar",
            Self::Vector => "a vector",
            Self::Row => "a row",
            Self::Matrix => "a matrix",
        }
    }

    /// The kind of the transpose.
    pub fn transposed(self) -> Self {
        match self {
            Self::Vector => Self::Row,
            Self::Row => Self::Vector,
            Self::Scalar | Self::Matrix => self,
        }
    }

    /// The kind of a sum of the two, if they can have one shape.
    pub(super) fn common(self, other: Self) -> Option<Self> {
        match (self, other) {
            _ if self == other => Some(self),
            (Self::Matrix, thin @ (Self::Vector | Self::Row)) | (thin @ (Self::Vector | Self::Row), Self::Matrix) => {
                Some(thin)
            }
            _ => None,
        }
    }
}

/// An expression as it is written and as it is checked.
pub(super) type Checked<'a> = (&'a syntax::Expr, &'a Expr);

/// "`x` is a vector".
pub(super) fn is((source, value): Checked<'_>) -> String {
    format!("`{}` is {}", source.quote(), value.kind.noun())
}
