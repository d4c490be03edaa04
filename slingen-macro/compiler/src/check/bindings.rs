//! How a [`Program`](super::Program) is tied to the Rust code around it.

use super::{Kind, StorageId};
use crate::diagnostic::Location;
use crate::math::{Arena, SizeId};
use crate::syntax::{Place, limits};
use proc_macro2::{Ident, TokenStream};
use std::path::PathBuf;

/// What the call site needs beside the program.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    /// One for each storage whose home is the caller, in id order.
    pub places: Vec<Binding>,
    /// Where rustc finds each size. One without a witness is a size of the tail, inferred from the expected type.
    pub sizes: Arena<SizeId, Option<Witness>>,
    /// What rustc must check, so that all witnesses of one size have one value.
    pub agreements: Vec<Agreement>,
    /// The products whose factors have other kinds in each of several arms.
    pub choices: Vec<Choice>,
    /// What rustc must check only if it chooses an arm.
    pub arm_agreements: Vec<(Arm, Agreement)>,
    /// One for each index that is an argument, in id order.
    pub arguments: Vec<Place>,
    /// The names of those that are first met in a comparison, where a scalar could have been meant.
    pub compared: Vec<String>,
    /// Each `name` in a literal `[e; name]`, with the error if it is a `usize`.
    pub not_counts: Vec<(String, String)>,
    /// The first `I` that is taken for the identity.
    pub identity: Option<Place>,
    /// One for each storage whose home is the tail, in id order.
    pub tails: Vec<(StorageId, Kind)>,
    /// Whether the value is a tuple of the tails, rather than the only one. Without any it is the empty tuple.
    pub is_tuple: bool,
    /// The included files.
    pub files: Vec<PathBuf>,
    /// As [`Tree::rust_expressions`](crate::syntax::Tree::rust_expressions).
    pub rust_expressions: Vec<(Ident, TokenStream)>,
    /// The mentions of elements of sequences. One may come several times.
    pub sites: Vec<Site>,
}

impl Bindings {
    /// Whether each place has the kind that its name suggests, or that it is declared with.
    pub fn is_first_guess(&self) -> bool {
        self.places.iter().all(|binding| binding.kind == binding.guess && binding.arms.is_empty())
    }

    /// The places whose kinds are left to their names and types.
    pub fn undeclared(&self) -> impl Iterator<Item = &Binding> {
        self.places.iter().filter(|binding| !binding.is_declared)
    }
}

/// A Rust place that is an operand.
#[derive(Clone, Debug)]
pub struct Binding {
    /// Its storage.
    pub storage: StorageId,
    /// Its first mention.
    pub place: Place,
    /// What the program takes it for.
    pub kind: Kind,
    /// Whether the kind is declared, rather than left to the name and the Rust type.
    pub is_declared: bool,
    /// The kind that its name suggests.
    pub guess: Kind,
    /// If it is only a bound of `min`, `max` or `clamp`, a scalar fills it, unless one of these other bounds is a
    /// scalar too.
    pub bound: Option<Vec<String>>,
    /// The arms that read it, if only some do. Its place then has a binding for each of its kinds.
    pub arms: Vec<Arm>,
}

/// A mention of an element of a sequence, which the kernel reaches through a closure of the call site.
#[derive(Clone, Debug)]
pub struct Site {
    /// The name of the sequence's [`Binding`].
    pub sequence: String,
    /// The element.
    pub place: Place,
    /// The names in its subscripts whose values the kernel passes.
    pub names: Vec<Ident>,
    /// What is done with it.
    pub role: SiteRole,
}

/// What is done with the element at a [`Site`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SiteRole {
    /// It is read as an operand.
    Read,
    /// It is written.
    Write,
    /// It is read as a `usize`.
    Index,
    /// It is read as a `bool`.
    Condition,
    /// It is the value of a call, whose arguments are these sequences.
    Call(Vec<String>),
    /// It is written, as the argument of a call at this position.
    Argument(usize),
}

impl Site {
    /// The number by which the kernel asks for it, which is the same in every reading.
    pub fn number(&self) -> usize {
        let own = match self.role {
            SiteRole::Write => 1,
            SiteRole::Argument(at) => 1 + at,
            _ => 0,
        };
        own * limits::TOKENS + self.place.position
    }
}

/// An ambiguous product, which the kernel has in an arm for each way to read it.
#[derive(Clone, Debug)]
pub struct Choice {
    /// For each arm, the kinds that it gives the names in doubt.
    pub arms: Vec<Vec<(String, Kind)>>,
}

/// One way to read an ambiguous product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arm {
    /// The position of the product in [`Bindings::choices`].
    pub choice: usize,
    /// The position of the arm in [`Choice::arms`].
    pub index: usize,
}

/// Something whose value rustc knows and that equals a size.
#[derive(Clone, Debug)]
pub enum Witness {
    /// The rows or the columns of a Rust place.
    Side(StorageId, Axis),
    /// A constant or a const generic.
    Constant(TokenStream),
    /// A number.
    Literal(i64),
    /// One for each arm of the product at this position in [`Bindings::choices`].
    ByArm(usize, Vec<Witness>),
}

/// One of the two sides of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    /// The number of rows.
    Rows,
    /// The number of columns.
    Columns,
}

impl Axis {
    /// Both, in the order of a shape.
    pub(super) const BOTH: [Self; 2] = [Self::Rows, Self::Columns];
}

/// Two sizes that must be equal.
#[derive(Clone, Debug)]
pub struct Agreement {
    /// The sizes.
    pub witnesses: [Witness; 2],
    /// The error if they are not, with `{A}` and `{B}` for their values.
    pub message: String,
    /// The tokens that need them equal.
    pub location: Location,
}
