//! The shapes and classes of values, and the operands that have them.

use slingen_compiler::math::Half;

/// One side of a value: a size of the program, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub struct Side {
    /// Which size.
    pub size: usize,
    /// The length of a part, and where it can start.
    pub part: Option<(String, Vec<String>)>,
}

impl Side {
    pub fn whole(size: usize) -> Self {
        Self { size, part: None }
    }

    pub fn part(size: usize, len: &str, starts: &[&str]) -> Self {
        Self { size, part: Some((len.to_owned(), starts.iter().map(ToString::to_string).collect())) }
    }
}

/// The rows and columns. A vector lacks the columns, a row the rows, and a scalar both.
pub type Shape = [Option<Side>; 2];

pub const SCALAR: Shape = [None, None];

pub fn square(side: &Side) -> Shape {
    [Some(side.clone()), Some(side.clone())]
}

pub fn transposed([rows, columns]: &Shape) -> Shape {
    [columns.clone(), rows.clone()]
}

pub fn is_square([rows, columns]: &Shape) -> bool {
    rows.is_some() && rows == columns
}

pub fn is_whole(shape: &Shape) -> bool {
    shape.iter().flatten().all(|side| side.part.is_none())
}

/// What a value is known to be, or is wanted to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Any,
    /// Well conditioned, even without pivoting.
    Regular,
    Symmetric,
    Definite,
    Triangular(Half),
    UnitTriangular(Half),
    Diagonal,
    Permutation,
}

impl Class {
    pub const SQUARE: [Self; 12] = {
        use {Class::*, Half::*};
        [
            Any,
            Any,
            Any,
            Regular,
            Symmetric,
            Definite,
            Definite,
            Triangular(Lower),
            Triangular(Upper),
            UnitTriangular(Lower),
            UnitTriangular(Upper),
            Diagonal,
        ]
    };

    pub fn serves_as(self, wanted: Self) -> bool {
        match (self, wanted) {
            (Self::Permutation, _) | (_, Self::Permutation) => self == wanted,
            (_, Self::Any) | (Self::Definite, Self::Symmetric) => true,
            (Self::Any | Self::Symmetric, Self::Regular) => false,
            (_, Self::Regular) | (Self::Diagonal, Self::Triangular(_) | Self::Symmetric) => true,
            (Self::UnitTriangular(ours), Self::Triangular(theirs)) => ours == theirs,
            _ => self == wanted,
        }
    }

    pub fn t(self) -> Self {
        match self {
            Self::Triangular(half) => Self::Triangular(half.opposite()),
            Self::UnitTriangular(half) => Self::UnitTriangular(half.opposite()),
            _ => self,
        }
    }
}

/// A name that has a value.
#[derive(Clone, Debug)]
pub struct Operand {
    pub name: String,
    pub shape: Shape,
    pub class: Class,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Caller,
    /// A `Tmp`, an `ow` operand, or a `let` of which nothing needs to be proved.
    Local,
    /// A local that is not written again, because an equation rests on its proved structure or on its having no value.
    Proved,
}
