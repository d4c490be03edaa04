//! What stands between `<` and `>`: a direction, properties and `ow`.

use super::{Checker, Kind, Properties, all, suggest};
use crate::math::collections::prelude::*;
use crate::math::{Definiteness, Half, Structure};
use crate::syntax::{Attribute, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    In,
    Out,
    InOut,
    Tmp,
}

/// How an operand lives in the storage of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sharing {
    /// `ow`: its value replaces the other's.
    Replaces,
    /// `overwrites`: both names read the value written last.
    Aliases,
}

/// The meaning of a list of attributes.
#[derive(Default)]
pub(super) struct Attributes<'a> {
    pub direction: Option<Direction>,
    pub properties: Properties,
    pub is_permutation: bool,
    /// The operand whose storage is used.
    pub host: Option<(&'a Place, Sharing)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Word {
    Direction(Direction),
    Shares(Sharing),
    Triangular(Half),
    UnitDiagonal,
    Symmetric(Option<Half>),
    /// The dialect's `UpperStorage` and `LowerStorage`.
    Stored(Half),
    Diagonal,
    Sign(Definiteness),
    NonSingular,
    Orthonormal,
    Permutation,
}

/// The words of the language, then those of the dialect of the paper's tool.
const WORDS: [(&str, Word); 27] = [
    ("In", Word::Direction(Direction::In)),
    ("Out", Word::Direction(Direction::Out)),
    ("InOut", Word::Direction(Direction::InOut)),
    ("Tmp", Word::Direction(Direction::Tmp)),
    ("ow", Word::Shares(Sharing::Replaces)),
    ("LoTri", Word::Triangular(Half::Lower)),
    ("UpTri", Word::Triangular(Half::Upper)),
    ("UnitDiag", Word::UnitDiagonal),
    ("LoSym", Word::Symmetric(Some(Half::Lower))),
    ("UpSym", Word::Symmetric(Some(Half::Upper))),
    ("Sym", Word::Symmetric(None)),
    ("Diag", Word::Diagonal),
    ("PD", Word::Sign(Definiteness::Definite)),
    ("PSD", Word::Sign(Definiteness::Semidefinite)),
    ("NS", Word::NonSingular),
    ("Orth", Word::Orthonormal),
    ("Perm", Word::Permutation),
    ("Input", Word::Direction(Direction::In)),
    ("Output", Word::Direction(Direction::Out)),
    ("overwrites", Word::Shares(Sharing::Aliases)),
    ("LowerTriangular", Word::Triangular(Half::Lower)),
    ("UpperTriangular", Word::Triangular(Half::Upper)),
    ("Symmetric", Word::Symmetric(None)),
    ("LowerStorage", Word::Stored(Half::Lower)),
    ("UpperStorage", Word::Stored(Half::Upper)),
    ("SPD", Word::Sign(Definiteness::Definite)),
    ("Non-singular", Word::NonSingular),
];

/// Names from elsewhere that are too far from ours for a spelling check.
const SYNONYMS: [(&str, &str); 10] = [
    ("Lower", "LoTri"),
    ("Upper", "UpTri"),
    ("Diagonal", "Diag"),
    ("Unit", "UnitDiag"),
    ("UnitDiagonal", "UnitDiag"),
    ("PositiveDefinite", "PD"),
    ("Invertible", "NS"),
    ("Orthogonal", "Orth"),
    ("Permutation", "Perm"),
    ("Local", "Tmp"),
];

impl Word {
    /// The half that this word says is read.
    fn half(self) -> Option<Half> {
        match self {
            Self::Triangular(half) | Self::Symmetric(Some(half)) | Self::Stored(half) => Some(half),
            _ => None,
        }
    }

    fn excludes(self, other: Self) -> bool {
        use Word::{Diagonal, Direction, Permutation, Shares, Sign, Stored, Symmetric, Triangular, UnitDiagonal};
        match (self, other) {
            (Direction(a), Direction(b)) => a != b,
            (Shares(_), Shares(_))
            | (Triangular(_), Symmetric(_) | Sign(_) | Diagonal)
            | (Permutation, Triangular(_) | UnitDiagonal | Symmetric(_) | Stored(_) | Diagonal | Sign(_)) => true,
            _ => self.half().zip(other.half()).is_some_and(|(a, b)| a != b),
        }
    }

    fn fits(self, kind: Kind) -> bool {
        match self {
            Self::Direction(_) | Self::Shares(_) => true,
            Self::Sign(_) | Self::NonSingular => kind != Kind::Vector,
            _ => kind == Kind::Matrix,
        }
    }
}

impl Checker<'_> {
    pub(super) fn attributes<'t>(&mut self, list: &'t [Attribute], kind: Kind) -> Option<Attributes<'t>> {
        let words = all(list, |attribute| self.word(attribute, kind))?;
        let mut distinct: Vec<(Word, &Attribute)> = Vec::new();
        for (word, attribute) in words.into_iter().zip(list) {
            if let Some((_, earlier)) = distinct.iter().find(|(other, _)| word.excludes(*other) || other.excludes(word))
            {
                let message = format!("an operand cannot be both `{}` and `{}`", earlier.word, attribute.word);
                return self.fail(&attribute.location, message);
            }
            if distinct.iter().all(|(other, _)| *other != word) {
                distinct.push((word, attribute));
            }
        }
        let attributes = combine(&distinct, kind);
        for (word, attribute) in distinct {
            let needs = match (word, attributes.properties.structure) {
                (Word::UnitDiagonal, structure) if !structure.is_unit() => "`LoTri` or `UpTri`",
                (Word::Stored(_), Structure::General) => "`Symmetric`",
                _ => continue,
            };
            return self.fail(&attribute.location, format!("`{}` needs {needs} beside it", attribute.word));
        }
        Some(attributes)
    }

    fn word(&mut self, attribute: &Attribute, kind: Kind) -> Option<Word> {
        let Attribute { word: text, argument, location } = attribute;
        let Some(&(_, word)) = WORDS.iter().find(|(known, _)| known == text) else {
            return self.fail(location, unknown_word(text));
        };
        match (word, argument) {
            (Word::Shares(_), None) => self.fail(location, format!("`{text}` takes an operand: `{text}(S)`")),
            (Word::Shares(_), Some(_)) => Some(word),
            (_, Some(_)) => self.fail(location, format!("`{text}` takes no argument")),
            _ if !word.fits(kind) => self.fail(location, format!("{} cannot be `{text}`", kind.noun())),
            _ => Some(word),
        }
    }
}

fn unknown_word(text: &str) -> String {
    let known = WORDS.iter().map(|(word, _)| *word).chain(SYNONYMS.iter().map(|(word, _)| *word));
    match suggest::nearest(text, known) {
        Some(near) => {
            let ours = SYNONYMS.iter().find(|(word, _)| *word == near).map_or(near, |(_, ours)| ours);
            format!("there is no property `{text}`; did you mean `{ours}`?")
        }
        None => {
            let ours: Vec<_> = WORDS.iter().map(|(word, _)| *word).take_while(|word| *word != "Input").collected();
            format!("there is no property `{text}`; there are {}", ours.join(", "))
        }
    }
}

/// The meaning of words that do not exclude each other.
fn combine<'t>(words: &[(Word, &'t Attribute)], kind: Kind) -> Attributes<'t> {
    let mut result = Attributes::default();
    let properties = &mut result.properties;
    for &(word, attribute) in words {
        match word {
            Word::Direction(direction) => result.direction = Some(direction),
            Word::Shares(sharing) => result.host = attribute.argument.as_ref().map(|place| (place, sharing)),
            Word::Sign(sign) => properties.definiteness = properties.definiteness.max(sign),
            Word::NonSingular => properties.nonsingular = true,
            Word::Orthonormal => properties.orthonormal = true,
            Word::Permutation => result.is_permutation = true,
            Word::Triangular(_) | Word::UnitDiagonal | Word::Symmetric(_) | Word::Stored(_) | Word::Diagonal => {}
        }
    }
    let has = |test: fn(Word) -> bool| words.iter().any(|(word, _)| test(*word));
    properties.orthonormal &= !result.is_permutation;
    properties.structure = match words.iter().find_map(|(word, _)| word.half()) {
        _ if kind != Kind::Matrix => Structure::General,
        _ if has(|word| word == Word::Diagonal) => Structure::Diagonal,
        Some(half) if has(|word| matches!(word, Word::Triangular(_))) => {
            Structure::Triangular { half, unit: has(|word| word == Word::UnitDiagonal) }
        }
        stored if has(|word| matches!(word, Word::Symmetric(_) | Word::Sign(_))) => Structure::Symmetric { stored },
        _ => Structure::General,
    };
    result
}
