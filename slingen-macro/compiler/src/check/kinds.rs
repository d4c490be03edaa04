//! Kinds: the one that a name implies, and the errors where two do not fit.

use super::names::Origin;
use super::{Checker, Expr, Kind};
use crate::diagnostic::Location;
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

impl Checker<'_> {
    /// Reports kinds that do not fit. Each of `remedies` is an expression with the kind that would fit; where it
    /// has its kind only from the spelling of a name, the error offers the declaration.
    pub(super) fn wrong_kind<T>(
        &mut self,
        location: &Location,
        mut message: String,
        remedies: &[(Checked<'_>, Kind)],
    ) -> Option<T> {
        let mut suspects = Vec::new();
        for &((source, value), wanted) in remedies {
            // No declaration of `x` makes a scalar of `A*x`.
            let has_matrix = value.children().iter().any(|child| child.kind == Kind::Matrix);
            if wanted == Kind::Scalar && value.kind != Kind::Matrix && has_matrix {
                continue;
            }
            source.visit_places(&mut |place| {
                let Some(entry) = self.names.operand(&place.text).map(|operand| &self.operands[operand]) else {
                    return;
                };
                let direction = match entry.origin {
                    Origin::Use => "",
                    Origin::Unknown => " <Tmp>",
                    _ => return,
                };
                if suspects.len() <= 2 && entry.operand.kind == value.kind && wanted != Kind::Row {
                    let (name, noun, keyword) = (&place.text, wanted.noun(), wanted.keyword());
                    let suspect =
                        (name.clone(), format!("; if `{name}` is {noun}, declare `{keyword} {name}{direction};`"));
                    suspects.extend((!suspects.contains(&suspect)).then_some(suspect));
                }
            });
        }
        // One missing declaration would otherwise be reported at each use.
        if suspects.iter().any(|(name, _)| self.suspected.contains(name)) {
            return None;
        }
        for (name, advice) in suspects.into_iter().take(2) {
            self.suspected.insert(name);
            message += &advice;
        }
        self.fail(location, message)
    }
}
