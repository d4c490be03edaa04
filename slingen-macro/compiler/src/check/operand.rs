//! The names of a checked program, and the memory behind them.

use crate::ir::StorageId;
use crate::math::{Definiteness, Dim, Structure, id};

id! {
    /// A name of the program.
    OperandId
}

/// The memory behind one or more operands.
#[derive(Clone, Debug)]
pub struct Storage {
    /// The name of the operand that owns it.
    pub name: String,
    /// Who provides it.
    pub home: Home,
    /// The number of rows; of a vector or a permutation, its length.
    pub rows: Dim,
    /// The number of columns: 1 for a vector, and `rows` for a permutation.
    pub columns: Dim,
    /// Whether it is a `[usize; rows]` that stands for a permutation matrix.
    pub is_permutation: bool,
    /// Whether it is a number, 1 or 0, that stands for `true` or `false`.
    pub is_bool: bool,
    /// Whether it is the value of an `if`: each arm ends by writing it, and nothing else does.
    pub is_branch_value: bool,
    /// Whether a statement may read what the caller left in it.
    pub is_read_on_entry: bool,
    /// Whether it stands for all elements of a sequence, of which only a fetch and a put take one.
    pub is_sequence: bool,
}

/// Who provides a [`Storage`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// A Rust place.
    Caller {
        /// Whether a statement writes it.
        written: bool,
        /// Whether it must be unchanged after a failure: the program may read what it held on entry, or it is
        /// declared `InOut`, and it is not given up with `ow`.
        preserved: bool,
    },
    /// Uninitialized memory that becomes a part of the macro's value.
    Tail,
    /// The kernel: a `let` name or a `Tmp`.
    Local,
}

/// A name. It reads the value written last to its storage, through its own properties.
#[derive(Clone, Debug)]
pub struct Operand {
    /// As the user spells it, such as `self.P`.
    pub name: String,
    /// Its memory, whose shape it has.
    pub storage: StorageId,
    /// What sort of value it is.
    pub kind: Kind,
    /// What the user declared. What can be proved is left to the rewrite stage.
    pub properties: Properties,
}

/// What sort of value an expression has. It decides the Rust type, and whether `*` scales.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `T`.
    Scalar,
    /// `[T; N]`, a column.
    Vector,
    /// `[[T; N]; 1]`, the transpose of a vector.
    Row,
    /// `[[T; C]; R]`.
    Matrix,
}

/// The declared properties of an operand.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Properties {
    /// For a matrix that is `PD` or `PSD`, this is `Symmetric` or `Diagonal`.
    pub structure: Structure,
    /// `PD` or `PSD`.
    pub definiteness: Definiteness,
    /// `NS`.
    pub nonsingular: bool,
    /// `Orth`.
    pub orthonormal: bool,
}
