//! The parts of a syntax tree, and questions about them.

use super::place::Place;
use super::tree::{Argument, Block, Expr, Form, Node, Statement, Tree};
use crate::math::collections::prelude::*;
use crate::walk::preorder;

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

impl Argument {
    /// The value, or the bounds that are given.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Self::Value(value) => vec![value],
            Self::Range(bounds) => bounds.iter().flatten().collected(),
        }
    }
}
