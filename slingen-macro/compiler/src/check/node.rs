//! The expressions of a checked program.

use super::{Axis, Kind, OperandId};
use crate::diagnostic::Location;
use crate::ir::Constant;
use crate::math::{Affine, Extent, Range};

/// An operand, or a slice of one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Access {
    /// The operand.
    pub operand: OperandId,
    /// The rows and the columns of a slice.
    pub slice: Option<[Range; 2]>,
}

/// An expression with its shape.
#[derive(Clone, Debug)]
pub struct Expr {
    /// The operation.
    pub node: Node,
    /// What sort of value it has.
    pub kind: Kind,
    /// 1 for a scalar or a row.
    pub rows: Extent,
    /// 1 for a scalar or a vector.
    pub columns: Extent,
    /// Its tokens.
    pub location: Location,
}

/// The operation of an [`Expr`].
#[derive(Clone, Debug)]
pub enum Node {
    /// The value that an operand or slice holds before the statement. A permutation is read only as a factor beside
    /// a matrix or a vector, perhaps transposed, or as all that is assigned to another permutation.
    Read(Access),
    /// The unknown at this position in the enclosing [`Action::Solve`](super::Action::Solve).
    Unknown(usize),
    /// A finite number.
    Literal(f64),
    /// A number that depends on the element type. No program can name one.
    Constant(Constant),
    /// A size or an index as a number.
    Integer(Affine),
    /// `I`.
    Identity,
    /// Two or more terms of one shape, added from the left. A subtracted term is a [`Node::Negate`].
    Sum(Vec<Expr>),
    /// Two or more factors. Those of [`Kind::Scalar`] scale; the others conform, in order, as matrices. A run
    /// such as the `x^T*y` of `x^T*y*A`, which is a scalar and does not conform, is a nested product.
    Product(Vec<Expr>),
    /// Two or more blocks, one after another along the axis. Across it they have one length.
    Concat(Axis, Vec<Expr>),
    /// One argument.
    Unary(Unary, Box<Expr>),
    /// Two arguments.
    Binary(Binary, Box<[Expr; 2]>),
    /// Unary `-`.
    Negate(Box<Expr>),
}

/// An operation with one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unary {
    /// `^T`.
    Transpose,
    /// `^-1` or `inv` of a square matrix. That of a scalar is `1 / x`, a [`Binary::Divide`].
    Inverse,
    /// `sqrt`, element by element.
    Sqrt,
    /// `abs`, element by element.
    Abs,
    /// `ln`, element by element.
    Ln,
    /// `exp`, element by element.
    Exp,
    /// `sign`, element by element.
    Sign,
    /// `sign_or_one`, element by element. Only the library has it.
    SignOrOne,
    /// `sin`, element by element.
    Sin,
    /// `cos`, element by element.
    Cos,
    /// `tan`, element by element.
    Tan,
    /// `asin`, element by element.
    Asin,
    /// `acos`, element by element.
    Acos,
    /// `atan`, element by element.
    Atan,
    /// `tanh`, element by element.
    Tanh,
    /// A square matrix to this power.
    Power(u32),
    /// `chol`: the lower factor, from the lower half.
    Cholesky,
    /// `min` of all elements that are numbers, or else NaN.
    Least,
    /// `max` of all elements that are numbers, or else NaN.
    Greatest,
    /// `sum`.
    Sum,
    /// `norm`.
    Norm,
    /// `max_abs`: the largest magnitude of an element, or 0. Only the library has it.
    LargestMagnitude,
    /// `trace`.
    Trace,
    /// `det`.
    Det,
    /// `logdet`.
    LogDet,
    /// `diag` of a square matrix.
    DiagonalOf,
    /// `diag` of a vector.
    DiagonalMatrix,
    /// `skew`, of a vector of three elements.
    Skew,
    /// A scalar in every element of the expression's shape.
    Fill,
    /// A function that takes an iteration.
    Spectral(Spectral),
}

/// A function of a matrix's eigenvalues or singular values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Spectral {
    /// `eigvalsh`, from the upper half.
    Eigenvalues,
    /// The first part of `eigvals`.
    RealParts,
    /// The second.
    ImaginaryParts,
    /// `svdvals`. Requirements make the expression's length the shorter side of the matrix.
    SingularValues,
    /// `cond`.
    Condition,
    /// `expm`.
    Exponential,
    /// `sqrtm`, from the upper half.
    Root,
}

impl Spectral {
    /// The function as a program spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Eigenvalues => "eigvalsh",
            Self::RealParts | Self::ImaginaryParts => "eigvals",
            Self::SingularValues => "svdvals",
            Self::Condition => "cond",
            Self::Exponential => "expm",
            Self::Root => "sqrtm",
        }
    }
}

/// An operation with two arguments. In those up to `Power` they have one shape, or one is a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Binary {
    /// `.*`.
    Multiply,
    /// `/` by a scalar, or `./`.
    Divide,
    /// `min`.
    Min,
    /// `max`.
    Max,
    /// The lower bound of `clamp`, which keeps a NaN on its left.
    AtLeast,
    /// The upper bound of `clamp`, likewise.
    AtMost,
    /// `atan2`.
    Atan2,
    /// `.^`, or `^` of two scalars.
    Power,
    /// `lstsq`.
    LeastSquares,
    /// `kron`. The sides of one argument are literals.
    Kronecker,
    /// `rank`, with the share of the largest singular value up to which others count as zero.
    Rank,
    /// `pinv`, with the same.
    Pseudoinverse,
    /// The upper factor of `U^T*U` plus a sum of products `X^T*X`, from the upper half of `U` and from that sum.
    Update,
}
