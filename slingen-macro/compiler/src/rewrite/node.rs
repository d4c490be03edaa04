//! The definitions of values.

use super::facts::Facts;
use crate::check::Unary;
use crate::ir::{Constant, Map, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Definiteness, Extent, Range, Structure, id};
use std::rc::Rc;

id! {
    /// A value of the program.
    ValueId
}

/// A value or its transpose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ref {
    pub id: ValueId,
    pub transposed: bool,
}

impl Ref {
    /// The value as the graph holds it.
    pub fn untransposed(self) -> Self {
        Self { transposed: false, ..self }
    }
}

/// A factor of a product. Only a triangular or diagonal one is inverted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub of: Ref,
    pub inverted: bool,
}

impl From<Ref> for Link {
    fn from(of: Ref) -> Self {
        Self { of, inverted: false }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// What some memory holds: an input, a factor, or a variable between two writes. They are numbered in order. The rest
    /// keeps apart two that different passes over the program give one number.
    Stored {
        number: usize,
        shape: [Extent; 2],
        facts: Facts,
        is_variable: bool,
    },
    /// A matrix of blocks, and its shape.
    Grid(Rc<Grid>, [Extent; 2]),
    Constant(Constant),
    /// A size or an index, as a number.
    Integer(Affine),
    Zeros([Extent; 2]),
    /// A scalar in every element.
    Fill(Ref, [Extent; 2]),
    Identity(Extent),
    /// Those marked `true` are subtracted.
    Sum(Vec<(bool, Ref)>),
    /// A scalar times a matrix.
    Scaled(Ref, Ref),
    Chain(Vec<Link>),
    /// The inverse of a matrix that has been factored.
    Inverse(Ref),
    /// The part that a structure stores, with what that implies for the rest.
    Part(Ref, Structure),
    /// A symmetric value with the sign that the user promises. The promise holds for this name only, so it is
    /// not a fact of the value itself, which other statements may share.
    Signed(Ref, Definiteness),
    Slice(Ref, [Range; 2]),
    Map(Map, Ref),
    Zip(Zip, [Ref; 2]),
    /// A function that is not taken element by element.
    Call(Unary, Ref),
}

/// The values that computing `node` reads. An inverse reads only its factors, which nothing overwrites.
pub fn reads(node: &Node) -> Vec<Ref> {
    match node {
        Node::Stored { .. }
        | Node::Constant(_)
        | Node::Integer(_)
        | Node::Zeros(_)
        | Node::Identity(_)
        | Node::Inverse(_) => Vec::new(),
        Node::Sum(terms) => terms.iter().map(|term| term.1).collected(),
        Node::Chain(links) => links.iter().map(|link| link.of).collected(),
        Node::Grid(grid, _) => grid.blocks.clone(),
        Node::Scaled(a, b) | Node::Zip(_, [a, b]) => vec![*a, *b],
        Node::Fill(a, _)
        | Node::Part(a, _)
        | Node::Signed(a, _)
        | Node::Slice(a, _)
        | Node::Map(_, a)
        | Node::Call(_, a) => vec![*a],
    }
}

/// A matrix of blocks, each of which is a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Grid {
    /// The heights of its rows of blocks, and the widths of its columns.
    pub parts: [Vec<Extent>; 2],
    /// Row after row.
    pub blocks: Vec<Ref>,
}

impl Grid {
    /// The grid whose block in each row and column `block` gives.
    pub fn new(parts: [Vec<Extent>; 2], block: &mut dyn FnMut(usize, usize) -> Ref) -> Self {
        let width = parts[1].len();
        Self { blocks: (0..parts[0].len() * width).map(|at| block(at / width, at % width)).collected(), parts }
    }

    pub fn at(&self, row: usize, column: usize) -> Ref {
        self.blocks[row * self.parts[1].len() + column]
    }

    /// The same partition, with `change` applied to each block.
    pub fn map(&self, change: &mut dyn FnMut(Ref) -> Ref) -> Self {
        Self::new(self.parts.clone(), &mut |row, column| change(self.at(row, column)))
    }

    /// The row and the column of each block.
    pub fn positions(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let width = self.parts[1].len();
        (0..self.blocks.len()).map(move |at| [at / width, at % width])
    }

    /// Whether its rows are parted as its columns are, so that it has blocks on the diagonal.
    pub fn is_square(&self) -> bool {
        self.parts[0].iter().map(|part| &part.len).eq(self.parts[1].iter().map(|part| &part.len))
    }
}
