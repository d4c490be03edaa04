//! The syntax tree.

use super::place::{Name, Place};
use crate::diagnostic::{Diagnostic, Location};
use crate::ir::{Junction, Relation};
use crate::math::collections::HashSet;

use proc_macro2::{Ident, TokenStream};
use std::path::PathBuf;

/// A program as it is written.
#[derive(Debug, Default)]
pub struct Tree {
    /// The declarations, the statements and the value.
    pub block: Block,
    /// The functions, wherever they are defined.
    pub functions: Vec<Function>,
    /// The spelling of every [`Place`].
    pub places: HashSet<String>,
    /// The files that were read.
    pub files: Vec<PathBuf>,
    /// Each `{ … }`, in order, with the variable that its [`Place`] expects the value in.
    pub rust_expressions: Vec<(Ident, TokenStream)>,
    /// The mistakes.
    pub errors: Vec<Diagnostic>,
    /// The words that a declaration or a `let` which did not parse may have been meant to define.
    pub maybe_defined: HashSet<String>,
    /// The words that any other statement which did not parse may have been meant to write.
    pub maybe_written: HashSet<String>,
}

/// Statements that may end in a value.
#[derive(Debug, Default)]
pub struct Block {
    /// The declarations and statements.
    pub statements: Vec<Statement>,
    /// The value; a tuple is a [`Node::Tuple`].
    pub value: Option<Expr>,
    /// Whether a part of it did not parse, which may have been its value or a jump.
    pub is_incomplete: bool,
}

/// `fn name(parameters) { body }`
#[derive(Debug)]
pub struct Function {
    /// Its name.
    pub name: Name,
    /// The parameters.
    pub parameters: Vec<Name>,
    /// The statements and the value.
    pub body: Block,
    /// How many tokens it has, which each call adds to the program.
    pub tokens: usize,
}

/// `if condition { … } else { … }`. An `else if` is an `else` that holds only an `if`.
#[derive(Debug)]
pub struct Branch {
    /// The condition.
    pub condition: Expr,
    /// The block for when it holds, and the one for when it does not, which may be empty.
    pub arms: [Block; 2],
}

/// A declaration or a statement.
#[derive(Debug)]
pub struct Statement {
    /// Which one.
    pub form: Form,
    /// Its tokens; of a loop or an `if`, those before the body.
    pub location: Location,
}

/// The forms of a [`Statement`].
#[derive(Debug)]
pub enum Form {
    /// `Mat A(m,n), B <In>;`
    Declaration(Declaration),
    /// `let X, Y;`
    Unknowns(Vec<Name>),
    /// `let X = e;`
    Let(Name, Expr),
    /// `let S <PD> = e;` or `let U, V <Orth>;`. With a value there is one name.
    Promise(Vec<Name>, Vec<Attribute>, Option<Expr>),
    /// `let (U, _) = e;`
    LetTuple(Vec<Name>, Expr),
    /// `let [p; v] = e;`
    LetBlocks(Box<Unpacking>),
    /// `left = right;`, an assignment or an equation.
    Equal(Expr, Expr),
    /// `target += value;` or `target -= value;`
    Update(Expr, Sign, Expr),
    /// `X *= e;` or `X /= e;`, as the target and its new value, `X*(e)` or `X/(e)`.
    Scale(Expr, Expr),
    /// A loop in either spelling.
    For(Box<Loop>),
    /// `while condition { … }`
    While(Expr, Block),
    /// An `if` without a value.
    If(Box<Branch>),
    /// `break;`
    Break,
    /// `continue;`
    Continue,
    /// `name(…);`, a call for the failure that it may cause.
    Call(Expr),
}

/// `let [p; v] = e;`
#[derive(Debug)]
pub struct Unpacking {
    /// The names, row after row.
    pub names: Vec<Name>,
    /// Their literal.
    pub pattern: Expr,
    /// What is cut.
    pub value: Expr,
    /// The checker tries each in turn, until the program is well formed.
    pub scalars: std::cell::Cell<Scalars>,
}

/// Which names of an [`Unpacking`] are scalars, whatever they suggest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalars {
    /// None.
    AsNamed,
    /// All, as in `[x; y; z]`.
    All,
    /// The first, as in the quaternion `[w; v]`.
    First,
    /// The last, as in the homogeneous point `[p; w]`.
    Last,
}

/// `Mat A(m,n), B <In>;`
#[derive(Debug)]
pub struct Declaration {
    /// The first word.
    pub sort: Sort,
    /// The operands, each with its sizes if it has any.
    pub operands: Vec<(Place, Option<Vec<Expr>>)>,
    /// What stands between `<` and `>`.
    pub attributes: Vec<Attribute>,
}

/// The first word of a [`Declaration`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// `Mat` or `Matrix`.
    Matrix,
    /// `Vec` or `Vector`.
    Vector,
    /// `Sca` or `Scalar`.
    Scalar,
}

/// A direction, a property or `ow(S)`.
#[derive(Debug)]
pub struct Attribute {
    /// Its spelling, such as `Non-singular`.
    pub word: String,
    /// The `S` of `ow(S)`.
    pub argument: Option<Place>,
    /// Where it is.
    pub location: Location,
}

/// `for index in (start..end).step_by(step).rev() { body }`
#[derive(Debug)]
pub struct Loop {
    /// The index, which may be `_`.
    pub index: Name,
    /// The values that it takes.
    pub range: LoopRange,
    /// The statements.
    pub body: Block,
}

/// The values of a loop index.
#[derive(Debug)]
pub struct LoopRange {
    /// The lower bound.
    pub start: Expr,
    /// The upper bound.
    pub end: Expr,
    /// Whether `end` is in the range.
    pub inclusive: bool,
    /// Whether steps count from the highest value down: `.rev()` comes before `.step_by`.
    pub from_top: bool,
    /// The step, if it is given.
    pub step: Option<Expr>,
    /// Whether the values that the steps reach are taken backwards.
    pub reversed: bool,
}

/// An expression: a value, or an integer where it is a size or an index.
#[derive(Debug)]
pub struct Expr {
    /// The operation.
    pub node: Node,
    /// Its tokens.
    pub location: Location,
    /// How deep it nests; at most [`NESTING`](super::limits::NESTING).
    pub levels: usize,
}

/// The operation of an [`Expr`].
#[derive(Debug)]
pub enum Node {
    /// A number.
    Number(Number),
    /// A name.
    Place(Box<Place>),
    /// `name(…)`: a slice or a call, as the name decides.
    Apply(Box<Place>, Vec<Argument>),
    /// Two or more terms. The first has [`Sign::Plus`].
    Sum(Vec<(Sign, Expr)>),
    /// Two or more factors, joined from the left. The first has [`Operator::Times`].
    Product(Vec<(Operator, Expr)>),
    /// `-e`.
    Negate(Box<Expr>),
    /// `e^T`, `e^-1` or `e^-T`.
    Power(Box<Expr>, Exponent),
    /// Any other power: its base and its exponent.
    Raise(Caret, Box<[Expr; 2]>),
    /// `(e)`.
    Parenthesized(Box<Expr>),
    /// `()`, `(a,)` or `(a, b)`.
    Tuple(Vec<Expr>),
    /// `[A, B; C, D]`: at least one row, of at least one block each.
    Blocks(Vec<Vec<Expr>>),
    /// `true` or `false`.
    Truth(bool),
    /// `a < b` and the like.
    Compare(Relation, Box<[Expr; 2]>),
    /// `!e`.
    Not(Box<Expr>),
    /// Two or more conditions, joined by `&&` or by `||`.
    Join(Junction, Vec<Expr>),
    /// An `if` with a value.
    If(Box<Branch>),
}

/// A numeric literal.
#[derive(Debug)]
pub struct Number {
    /// Its spelling.
    pub text: String,
    /// Its value, which is finite.
    pub value: f64,
    /// Whether it is spelled as an integer.
    pub is_integer: bool,
}

/// What stands between the commas of a [`Node::Apply`].
#[derive(Debug)]
pub enum Argument {
    /// An argument or an index.
    Value(Expr),
    /// `start:end`, where either may be left out.
    Range(Box<[Option<Expr>; 2]>),
}

/// How a term enters a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// `+`.
    Plus,
    /// `-`.
    Minus,
}

/// How a factor enters a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `*`.
    Times,
    /// `/`.
    Over,
    /// `.*`.
    ElementTimes,
    /// `./`.
    ElementOver,
    /// The `*` of `2.*x`. Rust's tokens do not tell `2. * x` from `2 .* x`.
    TimesAfterDot,
}

/// A postfix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exponent {
    /// `^T`.
    Transpose,
    /// `^-1`.
    Inverse,
    /// `^-T`.
    InverseTranspose,
}

/// The operator of a [`Node::Raise`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caret {
    /// `^`.
    Plain,
    /// `.^`.
    Dotted,
}
