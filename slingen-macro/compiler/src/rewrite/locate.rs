//! Computes values, each once, and knows where they are.

use super::Rewriter;
use super::factor::Factors;
use super::graph::{Node, Ref, ValueId};
use super::node::Grid;
use crate::check::Unary;
use crate::ir::{Axis, Basic, BufferId, Collect, Formula, Home, Indices, Operation, Reflectors, View};
use crate::library::Function;
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use crate::math::{Extent, Half, Id, Structure};
use std::rc::Rc;

/// The results that are in memory at one point of the program.
#[derive(Clone, Default)]
pub struct Known {
    places: HashMap<ValueId, View>,
    /// Buffers made for one half of a symmetric value, and whether the other half has been filled in since.
    halves: HashMap<BufferId, bool>,
    pub reciprocals: HashMap<ValueId, View>,
    /// The blocks of the values that have been asked for them.
    pub grids: HashMap<ValueId, Option<Rc<Grid>>>,
    /// For each strip of a product by blocks, whether it is best stored by columns.
    pub strips: HashMap<ValueId, bool>,
    pub factors: HashMap<ValueId, Factors>,
    pub reflectors: HashMap<Ref, Reflectors>,
    /// What functions of the library have given for their arguments.
    pub results: HashMap<(Function, Vec<Ref>), Vec<Ref>>,
}

impl Known {
    /// A permutation's view is its column of indices, and is transposed only to say that it is inverted.
    pub fn place(&mut self, value: Ref, view: &View) {
        self.places.insert(value.id, view.t_if(value.transposed));
    }

    pub fn has(&self, value: Ref) -> bool {
        self.places.contains_key(&value.id)
    }

    fn get(&self, value: Ref) -> Option<View> {
        let view = self.places.get(&value.id)?.t_if(value.transposed);
        let is_mirrored = self.halves.get(&view.buffer) == Some(&true) && view.structure.is_symmetric();
        Some(if is_mirrored { view.filled_as(Structure::SYMMETRIC) } else { view })
    }
}

impl Rewriter<'_> {
    /// New memory for a result of `structure`. Of a symmetric one, one half is computed.
    pub(super) fn temporary(&mut self, [rows, columns]: &[Extent; 2], structure: Structure) -> View {
        let view = self.names.buffers.scratch(rows, columns);
        match structure {
            _ if rows.is_one() && columns.is_one() => view,
            Structure::Symmetric { stored } => self.half_of(&view, stored.unwrap_or(Half::Upper)),
            structure => view.filled_as(structure),
        }
    }

    /// Declares that `view`, which is a whole buffer, matters only in `half`.
    pub(super) fn half_of(&mut self, view: &View, half: Half) -> View {
        self.known.halves.insert(view.buffer, false);
        view.seen_as(Structure::Symmetric { stored: Some(half) })
    }

    /// Where a value is, after computing it if need be.
    pub(super) fn locate(&mut self, value: Ref) -> View {
        if !self.shared.is_multiplying && matches!(self.graph[value].node, Node::Chain(_)) {
            self.shared.needed.insert(value.id);
        }
        if let Some(view) = self.known.get(value) {
            return view;
        }
        let (plain, first_new) = (value.untransposed(), self.names.buffers.len());
        let view = match self.graph[plain].node.clone() {
            _ if self.blocks(plain).is_some() => self.assemble(plain),
            Node::Chain(links) => self.multiply(&links, self.graph.structure(plain)),
            Node::Inverse(_) => self.multiply(&[plain.into()], self.graph.structure(plain)),
            // The library tests single elements of a matrix that has been factored in a copy, and needs no second one.
            Node::Slice(of, [rows, columns])
                if !self.calls.is_empty() && self.graph.is_scalar(plain) && !self.known.has(of) =>
            {
                let element = self.formula(of, None).slice(&rows, &columns);
                self.computed(plain, element)
            }
            Node::Slice(of, [rows, columns]) => match self.sliceable(of).slice(&rows, &columns) {
                // A number is known only as a diagonal matrix, so its users would not apply its view's structure.
                Some(view) if view.filled || !self.graph.is_scalar(plain) => view,
                view => self.computed(plain, Formula::read(view)),
            },
            Node::Part(of, structure) => self.locate_part(of, structure),
            Node::Signed(of, _) => self.locate(of),
            Node::Call(function, of) if !matches!(function, Unary::DiagonalOf | Unary::DiagonalMatrix) => {
                self.call(function, of)
            }
            _ => {
                let half = (self.graph.structure(plain) == Structure::SYMMETRIC).then_some(Half::Upper);
                let formula = self.formula(plain, half);
                self.computed(plain, formula)
            }
        };
        if let Some(by_columns) = self.known.strips.get(&plain.id)
            && view.buffer.index() >= first_new
            && !view.is_line()
        {
            self.names.buffers[view.buffer].by_columns = *by_columns != view.transposed;
        }
        self.known.place(plain, &view);
        view.t_if(value.transposed)
    }

    fn computed(&mut self, value: Ref, formula: Formula) -> View {
        let target = self.temporary(&self.graph.shape(value), self.graph.structure(value));
        self.assign(&target, formula);
        target
    }

    fn locate_part(&mut self, of: Ref, structure: Structure) -> View {
        let is_whole =
            |view: &View| view.filled && view.diagonal_offset().is(0) && !self.known.halves.contains_key(&view.buffer);
        if let Some(view) = self.known.get(of).filter(is_whole).filter(|_| !self.graph[of].facts.is_permutation) {
            return view.seen_as(structure);
        }
        let target = self.temporary(&self.graph.shape(of), structure);
        let formula = self.formula(of, target.structure.half());
        self.assign(&target, formula);
        target
    }

    /// A view of which every element can be read through its structure.
    pub(super) fn sliceable(&mut self, value: Ref) -> View {
        let view = self.locate(value);
        let is_partial = self.known.halves.contains_key(&view.buffer) || self.graph[value].facts.is_permutation;
        if is_partial { self.whole(value) } else { view }
    }

    /// A view of numbers that, if it is symmetric, has both halves.
    pub(super) fn whole(&mut self, value: Ref) -> View {
        let view = self.locate(value);
        if self.graph[value].facts.is_permutation {
            return self.dense(value);
        }
        if !matches!(view.structure, Structure::Symmetric { stored: Some(_) }) {
            return view;
        }
        let target = if let Some(is_mirrored) = self.known.halves.get_mut(&view.buffer) {
            *is_mirrored = true;
            view.filled_as(Structure::SYMMETRIC)
        } else if view.is_principal() {
            let [rows, columns] = view.shape();
            self.names.buffers.scratch(&rows, &columns).filled_as(Structure::SYMMETRIC)
        } else {
            let copy = self.snapshot(&view);
            self.known.place(value, &copy);
            return copy;
        };
        self.basic(Basic::Mirror { target: target.clone(), source: view });
        self.known.place(value, &target);
        target
    }

    /// A permutation as a matrix of zeros and ones.
    fn dense(&mut self, permutation: Ref) -> View {
        let identity = self.graph.identity(&self.graph.shape(permutation)[0]);
        let source = self.locate(identity);
        self.permuted(permutation, source)
    }

    /// `permutation * source`, for numbers or indices.
    pub(super) fn permuted(&mut self, permutation: Ref, source: View) -> View {
        let target = self.like(&source);
        let inverse = permutation.transposed;
        let permutation = self.locate(permutation.untransposed());
        self.push(Operation::Permute { target: target.clone(), source, permutation, inverse });
        target
    }

    /// New memory for the elements of `view`.
    fn like(&mut self, view: &View) -> View {
        let [rows, columns] = view.shape();
        let like = self.names.buffers.scratch(&rows, &columns);
        self.names.buffers[like.buffer].holds_indices = self.names.buffers[view.buffer].holds_indices;
        like
    }

    /// A copy with every element in memory.
    pub(super) fn snapshot(&mut self, view: &View) -> View {
        let copy = self.like(view);
        self.copy(&copy, view);
        match view.structure {
            _ if !view.is_principal() => copy,
            Structure::Symmetric { .. } => copy.filled_as(Structure::SYMMETRIC),
            structure => copy.filled_as(structure),
        }
    }

    pub(super) fn copy(&mut self, target: &View, source: &View) {
        if self.names.buffers[target.buffer].holds_indices {
            self.basic(Basic::Indices(Indices::Copy([target.clone(), source.clone()])));
        } else {
            self.assign(target, Formula::Read(source.clone()));
        }
    }

    /// A formula for a value, which need only be right in `half` if there is one. Work that is done element by
    /// element stays in the formula.
    pub(super) fn formula(&mut self, value: Ref, half: Option<Half>) -> Formula {
        if let Some(grid) = self.blocks(value) {
            return match grid.blocks[..] {
                [only] => self.formula(only, half),
                _ => self.elements(value, half),
            };
        }
        if self.known.has(value)
            && !matches!(self.graph[value].node, Node::Constant(_) | Node::Identity(_) | Node::Zeros(_))
        {
            return self.elements(value, half);
        }
        if value.transposed {
            return self.formula(value.untransposed(), half.map(Half::opposite)).t();
        }
        let operand = |rewriter: &mut Self, part: Ref| match rewriter.graph.is_scalar(value) {
            false if rewriter.graph.is_scalar(part) => rewriter.scalar(part),
            _ => rewriter.formula(part, half),
        };
        match self.graph[value].node.clone() {
            Node::Constant(constant) => Formula::Constant(constant),
            Node::Integer(value) => Formula::Integer(value),
            Node::Zeros(_) => Formula::ZERO,
            Node::Fill(scalar, _) => self.scalar(scalar),
            Node::Identity(_) => Formula::identity(),
            Node::Signed(of, _) => self.formula(of, half),
            Node::Sum(terms) => Formula::sum(
                terms.into_iter().map(|(negated, term)| (negated, self.formula(term, half))).collected::<Vec<_>>(),
            ),
            Node::Scaled(scalar, of) => operand(self, scalar).times(self.formula(of, half)),
            Node::Map(function, of) => self.formula(of, half).map(function),
            Node::Zip(function, [a, b]) => operand(self, a).zip(function, operand(self, b)),
            Node::Call(Unary::DiagonalOf, of) => self.diagonal(of).t(),
            Node::Call(Unary::DiagonalMatrix, of) => {
                let row = self.whole(of).t();
                Formula::Read(row).spread(Axis::Columns).masked(Structure::Diagonal, &0.into())
            }
            _ => self.elements(value, half),
        }
    }

    /// A formula that has a scalar value everywhere.
    pub(super) fn scalar(&mut self, value: Ref) -> Formula {
        if let Node::Constant(constant) = self.graph[value].node {
            return Formula::Constant(constant);
        }
        // `locate` leaves every number in memory, even one that a structure implies.
        Formula::Scalar(self.whole(value).raw())
    }

    /// Reads a value from memory.
    fn elements(&mut self, value: Ref, half: Option<Half>) -> Formula {
        let view = self.locate(value);
        let is_callers =
            self.names.buffers[view.buffer].home != Home::Scratch && !self.graph[value].facts.is_permutation;
        match (view.structure, half) {
            (Structure::Symmetric { stored: Some(stored) }, Some(half)) if view.is_principal() => {
                let view = view.t_if(stored != half);
                // Our own diagonal blocks hold numbers throughout. The caller's may hold anything.
                let is_ours = self.known.halves.contains_key(&view.buffer);
                Formula::Read(if is_ours { view.raw() } else { view.seen_as(Structure::triangular(half)) })
            }
            (Structure::General, Some(half)) if view.is_principal() && is_callers => {
                Formula::Read(view.seen_as(Structure::triangular(half)))
            }
            _ => Formula::Read(self.whole(value)),
        }
    }
}
