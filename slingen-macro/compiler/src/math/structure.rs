//! Which elements of a matrix are stored, and what the others are.

/// One side of the diagonal, the diagonal included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Half {
    /// Column ≤ row.
    Lower,
    /// Column ≥ row.
    Upper,
}

impl Half {
    /// The other half, which is also where a transposition moves this one.
    pub fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }

    /// Whether the element at `(row, column)` lies in this half.
    pub fn contains<I: Ord>(self, row: I, column: I) -> bool {
        match self {
            Self::Lower => column <= row,
            Self::Upper => column >= row,
        }
    }
}

/// The pattern of a matrix. All but `General` are square.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Structure {
    /// Every element is its own.
    #[default]
    General,
    /// Zero outside `half`.
    Triangular {
        /// Where the elements are.
        half: Half,
        /// The diagonal is ones, and is not read.
        unit: bool,
    },
    /// Equal to its transpose.
    Symmetric {
        /// The only half that may be read, or `None` if both may.
        stored: Option<Half>,
    },
    /// Zero off the diagonal.
    Diagonal,
}

impl Structure {
    /// Symmetric, with both halves readable.
    pub const SYMMETRIC: Self = Self::Symmetric { stored: None };

    /// Symmetric, with only the upper half readable.
    pub const UPPER_SYMMETRIC: Self = Self::Symmetric { stored: Some(Half::Upper) };

    /// Lower triangular with a diagonal of ones, as `L` is in `P*A = L*U`.
    pub const UNIT_LOWER: Self = Self::Triangular { half: Half::Lower, unit: true };

    /// Upper triangular, with a diagonal of its own.
    pub const UPPER: Self = Self::Triangular { half: Half::Upper, unit: false };

    /// Triangular, with a diagonal of its own.
    pub fn triangular(half: Half) -> Self {
        Self::Triangular { half, unit: false }
    }

    /// The structure of the transpose.
    pub fn transposed(self) -> Self {
        match self {
            Self::Triangular { half, unit } => Self::Triangular { half: half.opposite(), unit },
            Self::Symmetric { stored } => Self::Symmetric { stored: stored.map(Half::opposite) },
            Self::General | Self::Diagonal => self,
        }
    }

    /// Whether such a matrix equals its transpose.
    pub fn is_symmetric(self) -> bool {
        matches!(self, Self::Symmetric { .. } | Self::Diagonal)
    }

    /// Whether the diagonal is ones that are not read.
    pub fn is_unit(self) -> bool {
        matches!(self, Self::Triangular { unit: true, .. })
    }

    /// Whether every element outside `half` is zero.
    pub fn is_zero_outside(self, half: Half) -> bool {
        matches!(self, Self::Triangular { half: own, .. } if own == half) || self == Self::Diagonal
    }

    /// A half that holds all that is stored, if there is one.
    pub fn half(self) -> Option<Half> {
        match self {
            Self::Triangular { half, .. } => Some(half),
            Self::Symmetric { stored } => stored,
            Self::Diagonal => Some(Half::Upper),
            Self::General => None,
        }
    }

    /// Whether the structure forces the element or block at `(row, column)` to be zero.
    pub fn is_zero_at<I: Ord>(self, row: I, column: I) -> bool {
        match self {
            Self::Triangular { half, .. } => !half.contains(row, column),
            Self::Diagonal => row != column,
            Self::General | Self::Symmetric { .. } => false,
        }
    }

    /// Whether the element or block at `(row, column)` is stored only across the diagonal.
    pub fn is_mirrored_at<I: Ord>(self, row: I, column: I) -> bool {
        matches!(self, Self::Symmetric { stored: Some(half) } if !half.contains(row, column))
    }
}

/// What is known of the sign of a scalar, or of the eigenvalues of a symmetric matrix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Definiteness {
    /// Nothing.
    #[default]
    Unknown,
    /// Not negative: `PSD`.
    Semidefinite,
    /// Positive: `PD`.
    Definite,
}
