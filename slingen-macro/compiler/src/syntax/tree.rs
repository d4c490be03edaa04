//! The syntax tree.

use crate::diagnostic::{Diagnostic, Location};
use proc_macro2::{Ident, TokenStream};
use std::collections::HashSet;
use std::path::PathBuf;

/// A program as it is written.
#[derive(Debug, Default)]
pub struct Tree {
    /// The declarations and statements.
    pub body: Vec<Statement>,
    /// The value; a tuple is a [`Node::Tuple`].
    pub tail: Option<Expr>,
    /// The spelling of every [`Place`].
    pub places: HashSet<String>,
    /// The files that were read.
    pub files: Vec<PathBuf>,
    /// The mistakes.
    pub errors: Vec<Diagnostic>,
    /// The words that a declaration or a `let` which did not parse may have been meant to define.
    pub maybe_defined: HashSet<String>,
    /// The words that any other statement which did not parse may have been meant to write.
    pub maybe_written: HashSet<String>,
}

/// One identifier.
#[derive(Clone, Debug)]
pub struct Name {
    /// Its spelling, without `r#`.
    pub text: String,
    /// Its token.
    pub ident: Ident,
    /// Where it is.
    pub location: Location,
}

/// A name, or a field path such as `self.P`.
#[derive(Clone, Debug)]
pub struct Place {
    /// Its spelling, without `r#`.
    pub text: String,
    /// The variable.
    pub root: Ident,
    /// The fields after it, each with its dot.
    pub fields: TokenStream,
    /// Where it is.
    pub location: Location,
}

impl From<&Name> for Place {
    fn from(name: &Name) -> Self {
        let Name { text, ident: root, location } = name.clone();
        Self { text, root, fields: TokenStream::new(), location }
    }
}

impl Place {
    /// The last segment.
    pub fn last(&self) -> &str {
        self.text.rsplit('.').next().unwrap_or_default()
    }

    /// Whether it has fields.
    pub fn is_path(&self) -> bool {
        self.text.contains('.')
    }
}

/// A declaration or a statement.
#[derive(Debug)]
pub struct Statement {
    /// Which one.
    pub form: Form,
    /// Its tokens; of a loop, those before the body.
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
    /// `left = right;`, an assignment or an equation.
    Equal(Expr, Expr),
    /// `target += value;` or `target -= value;`
    Update(Expr, Sign, Expr),
    /// A loop in either spelling.
    For(Box<Loop>),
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
    pub body: Vec<Statement>,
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

impl Expr {
    /// This expression without the parentheses around it.
    pub fn bare(&self) -> &Self {
        match &self.node {
            Node::Parenthesized(inner) => inner.bare(),
            _ => self,
        }
    }

    /// The name that this is, or that it slices or calls.
    pub fn place(&self) -> Option<&Place> {
        match &self.bare().node {
            Node::Place(place) | Node::Apply(place, _) => Some(place),
            _ => None,
        }
    }

    /// Calls `visit` on every name in this expression, those of functions included.
    pub fn visit_places<'a>(&'a self, visit: &mut impl FnMut(&'a Place)) {
        match &self.node {
            Node::Number(_) => {}
            Node::Place(place) => visit(place),
            Node::Apply(place, arguments) => {
                visit(place);
                for argument in arguments {
                    match argument {
                        Argument::Value(value) => value.visit_places(visit),
                        Argument::Range(bounds) => bounds.iter().flatten().for_each(|bound| bound.visit_places(visit)),
                    }
                }
            }
            Node::Sum(terms) => terms.iter().for_each(|(_, term)| term.visit_places(visit)),
            Node::Product(factors) => factors.iter().for_each(|(_, factor)| factor.visit_places(visit)),
            Node::Negate(inner) | Node::Power(inner, _) | Node::Parenthesized(inner) => inner.visit_places(visit),
            Node::Tuple(parts) => parts.iter().for_each(|part| part.visit_places(visit)),
        }
    }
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
    /// `(e)`.
    Parenthesized(Box<Expr>),
    /// `()`, `(a,)` or `(a, b)`.
    Tuple(Vec<Expr>),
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
