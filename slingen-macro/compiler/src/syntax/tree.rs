//! The syntax tree.

use super::place::Place;
use crate::diagnostic::{Diagnostic, Location};
use crate::ir::{Junction, Relation};
use crate::math::collections::HashSet;
use crate::math::collections::prelude::*;
use crate::walk::preorder;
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

impl Tree {
    /// Whether the program has a condition, a branch or a function. Only then can a file's `true` be a `bool`.
    pub fn has_control_flow(&self) -> bool {
        let is_logical = |part: &Expr| {
            matches!(part.node, Node::Truth(_) | Node::Compare(..) | Node::Not(_) | Node::Join(..) | Node::If(_))
        };
        !self.functions.is_empty()
            || self.block.all_statements().any(|statement| matches!(statement.form, Form::If(_) | Form::While(..)))
            || self.block.all_parts().any(is_logical)
    }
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

impl Block {
    /// The expressions that stand directly in it, and not in a block within it.
    fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.statements.iter().flat_map(Statement::expressions).chain(&self.value)
    }

    /// The blocks directly within it: of loops, and of `if`s as statements or in expressions.
    pub fn inner_blocks(&self) -> Vec<&Self> {
        let mut blocks = Vec::new();
        for statement in &self.statements {
            match &statement.form {
                Form::For(inner) => blocks.push(&inner.body),
                Form::While(_, body) => blocks.push(body),
                Form::If(branch) => blocks.add_all(&branch.arms),
                _ => {}
            }
        }
        for part in self.expressions().flat_map(Expr::parts) {
            if let Node::If(branch) = &part.node {
                blocks.add_all(&branch.arms);
            }
        }
        blocks
    }

    /// This block and all within it, at any depth.
    pub fn all_blocks(&self) -> Vec<&Self> {
        preorder([self], Self::inner_blocks)
    }

    /// The statements at any depth.
    pub fn all_statements(&self) -> impl Iterator<Item = &Statement> {
        self.all_blocks().into_iter().flat_map(|block| &block.statements)
    }

    /// The expressions and their parts, at any depth.
    pub fn all_parts(&self) -> impl Iterator<Item = &Expr> {
        self.all_blocks().into_iter().flat_map(Self::expressions).flat_map(Expr::parts)
    }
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

/// A declaration or a statement.
#[derive(Debug)]
pub struct Statement {
    /// Which one.
    pub form: Form,
    /// Its tokens; of a loop or an `if`, those before the body.
    pub location: Location,
}

impl Statement {
    /// What stands on the left of its `=`, `+=` or the like.
    pub fn target(&self) -> Option<&Expr> {
        match &self.form {
            Form::Equal(target, _) | Form::Update(target, ..) | Form::Scale(target, _) => Some(target),
            _ => None,
        }
    }

    /// The expressions that stand in it, but for the sizes of a declaration and those in its blocks.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.form {
            Form::Let(_, value) | Form::LetTuple(_, value) | Form::While(value, _) | Form::Call(value) => vec![value],
            Form::Promise(_, _, value) => Vec::of(value),
            Form::Equal(left, right) | Form::Update(left, _, right) | Form::Scale(left, right) => vec![left, right],
            Form::LetBlocks(unpacking) => vec![&unpacking.value],
            Form::For(inner) => vec![&inner.range.start, &inner.range.end],
            Form::If(branch) => vec![&branch.condition],
            Form::Declaration(_) | Form::Unknowns(_) | Form::Break | Form::Continue => Vec::new(),
        }
    }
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
    /// Whether all the names are scalars, whatever they suggest. The checker tries that where nothing else fits.
    pub are_scalars: std::cell::Cell<bool>,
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

impl Expr {
    /// This expression without the parentheses around it.
    pub fn bare(&self) -> &Self {
        match &self.node {
            Node::Parenthesized(inner) => inner.bare(),
            _ => self,
        }
    }

    /// The value of a number, which may be negated and stand in parentheses.
    pub fn literal(&self) -> Option<f64> {
        match &self.bare().node {
            Node::Number(number) => Some(number.value),
            Node::Negate(inner) => inner.literal().map(|value| -value),
            _ => None,
        }
    }

    /// The name that this is, or that it slices or calls.
    pub fn place(&self) -> Option<&Place> {
        match &self.bare().node {
            Node::Place(place) | Node::Apply(place, _) => Some(place),
            _ => None,
        }
    }

    /// Its operands. The blocks of an `if` are not among them.
    pub fn children(&self) -> Vec<&Self> {
        match &self.node {
            Node::Number(_) | Node::Truth(_) | Node::Place(_) => Vec::new(),
            Node::Apply(_, arguments) => arguments.iter().flat_map(Argument::expressions).collected(),
            Node::Sum(terms) => terms.iter().map(|(_, term)| term).collected(),
            Node::Product(factors) => factors.iter().map(|(_, factor)| factor).collected(),
            Node::Negate(inner) | Node::Not(inner) | Node::Power(inner, _) | Node::Parenthesized(inner) => vec![inner],
            Node::Tuple(parts) | Node::Join(_, parts) => parts.iter().collected(),
            Node::Compare(_, pair) | Node::Raise(_, pair) => pair.iter().collected(),
            Node::Blocks(rows) => rows.iter().flatten().collected(),
            Node::If(branch) => vec![&branch.condition],
        }
    }

    /// This expression and its operands at any depth, from the left.
    pub fn parts(&self) -> Vec<&Self> {
        preorder([self], Self::children)
    }

    /// Every name in this expression, those of functions included.
    pub fn places(&self) -> impl Iterator<Item = &Place> {
        self.parts().into_iter().filter_map(|part| match &part.node {
            Node::Place(place) | Node::Apply(place, _) => Some(&**place),
            _ => None,
        })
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

impl Argument {
    /// The value, or the bounds that are given.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Value(value) => vec![value],
            Self::Range(bounds) => bounds.iter().flatten().collected(),
        }
    }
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
