//! What can be proved of a value: its structure and its definiteness.

use crate::math::{Definiteness, Half, Structure};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Facts {
    /// A 1×1 value is diagonal. Which half of a symmetric one is in memory is for its view to say.
    pub structure: Structure,
    pub definiteness: Definiteness,
    pub is_permutation: bool,
}

impl Facts {
    pub fn new(structure: Structure, definiteness: Definiteness) -> Self {
        let structure = if matches!(structure, Structure::Symmetric { .. }) { Structure::SYMMETRIC } else { structure };
        let definiteness = if structure.is_symmetric() { definiteness } else { Definiteness::Unknown };
        Self { structure, definiteness, is_permutation: false }
    }

    /// What holds of a value that is one of two.
    pub fn common(self, other: Self) -> Self {
        let structure = match (self.structure, other.structure) {
            (a, b) if a == b => a,
            (a, b) if a.is_symmetric() && b.is_symmetric() => Structure::SYMMETRIC,
            (a, b) => shared_zeros(&[a, b]).unwrap_or(Structure::General),
        };
        Self::new(structure, self.definiteness.min(other.definiteness))
    }

    pub fn sign(definiteness: Definiteness) -> Self {
        Self { definiteness, ..Self::default() }
    }
}

impl From<Structure> for Facts {
    fn from(structure: Structure) -> Self {
        Self::new(structure, Definiteness::Unknown)
    }
}

/// The zeros that all of `structures` share, as those of their sum or their product.
pub fn shared_zeros(structures: &[Structure]) -> Option<Structure> {
    if structures.iter().all(|structure| *structure == Structure::Diagonal) {
        return Some(Structure::Diagonal);
    }
    let is_shared = |half: &Half| structures.iter().all(|structure| structure.is_zero_outside(*half));
    [Half::Lower, Half::Upper].into_iter().find(is_shared).map(Structure::triangular)
}
