//! Values. Equal expressions are one value, and a transpose is a flag on a reference to it.

pub use super::node::{Link, Node, Ref, ValueId};

use super::facts::Facts;
use super::node::reads;
use crate::check::Unary;
use crate::ir::{Constant, Zip};
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, HashSet};
use crate::math::{Arena, Definiteness, Dim, Extent, Range, Structure};

pub struct Value {
    pub node: Node,
    pub shape: [Extent; 2],
    pub facts: Facts,
    /// Whether it is made of `I` and `diag(x)`, and so is diagonal not just for being 1×1.
    pub is_always_diagonal: bool,
    /// Whether a grid stands in its definition, so that it may have blocks itself.
    pub may_have_blocks: bool,
    /// The states of variables that computing it reads.
    variables: Vec<ValueId>,
}

/// Products longer than this keep some of the user's grouping, so that ordering them stays cheap.
const LONGEST_CHAIN: usize = 12;

#[derive(Default)]
pub struct Graph {
    values: Arena<ValueId, Value>,
    ids: HashMap<Node, ValueId>,
    stored: usize,
    /// States of variables that have been overwritten.
    retired: HashSet<ValueId>,
}

impl std::ops::Index<Ref> for Graph {
    type Output = Value;
    fn index(&self, value: Ref) -> &Value {
        &self.values[value.id]
    }
}

impl Graph {
    /// The graph for another pass over the same program, in which every value has the same id.
    pub fn reused(self) -> Self {
        Self { stored: 0, retired: HashSet::new(), ..self }
    }

    fn intern(&mut self, node: Node, shape: [Extent; 2], facts: impl FnOnce(&Self, &Node) -> Facts) -> Ref {
        if let Some(&id) = self.ids.get(&node) {
            return Ref { id, transposed: false };
        }
        let mut facts = facts(self, &node);
        if shape.iter().all(Extent::is_one) {
            facts.structure = Structure::Diagonal;
        }
        let mut variables: Vec<ValueId> =
            reads(&node).into_iter().flat_map(|read| self[read].variables.clone()).collected();
        variables.retain(|variable| !self.retired.contains(variable));
        variables.order();
        variables.dedup();
        let is_always_diagonal = match &node {
            Node::Identity(_) | Node::Call(Unary::DiagonalMatrix, _) => true,
            Node::Scaled(_, of) | Node::Zip(Zip::Divide, [of, _]) => self[*of].is_always_diagonal,
            Node::Sum(terms) => terms.iter().all(|(_, term)| self[*term].is_always_diagonal),
            _ => false,
        };
        let may_have_blocks = match &node {
            Node::Grid(..) => true,
            Node::Slice(..) | Node::Call(..) | Node::Map(..) => false,
            _ => reads(&node).into_iter().any(|read| self[read].may_have_blocks),
        };
        let id = self.values.push(Value {
            node: node.clone(),
            shape,
            facts,
            is_always_diagonal,
            may_have_blocks,
            variables,
        });
        self.ids.insert(node, id);
        Ref { id, transposed: false }
    }

    /// The value of `node`, with the facts that can be proved of it.
    pub fn add(&mut self, node: Node, shape: [Extent; 2]) -> Ref {
        self.intern(node, shape, Self::prove)
    }

    /// A new value that only its memory defines.
    pub fn stored(&mut self, shape: [Extent; 2], facts: Facts) -> Ref {
        self.in_memory(shape, facts, false)
    }

    fn in_memory(&mut self, shape: [Extent; 2], facts: Facts, is_variable: bool) -> Ref {
        self.stored += 1;
        self.intern(Node::Stored { number: self.stored, shape: shape.clone(), facts, is_variable }, shape, |_, _| facts)
    }

    /// A new state of a variable, which [`Graph::retire`] ends.
    pub fn variable(&mut self, shape: [Extent; 2], facts: Facts) -> Ref {
        let value = self.in_memory(shape, facts, true);
        self.values[value.id].variables = vec![value.id];
        value
    }

    pub fn retire(&mut self, variable: Ref) {
        self.retired.insert(variable.id);
    }

    /// Whether computing the value reads a variable, so that it cannot wait.
    pub fn is_volatile(&self, value: Ref) -> bool {
        !self[value].variables.is_empty()
    }

    /// The value's definition, unless what that reads has been overwritten.
    pub fn open(&self, value: Ref) -> Option<&Node> {
        self[value].variables.iter().all(|variable| !self.retired.contains(variable)).then(|| &self[value].node)
    }

    /// `value`, with what the user promises of its sign.
    pub fn signed(&mut self, value: Ref, definiteness: Definiteness) -> Ref {
        let is_new = self.structure(value).is_symmetric() && self[value].facts.definiteness < definiteness;
        if is_new { self.add(Node::Signed(value, definiteness), self.shape(value)) } else { value }
    }

    pub fn t(&self, value: Ref) -> Ref {
        Ref { transposed: !value.transposed && !self[value].facts.structure.is_symmetric(), ..value }
    }

    pub fn t_if(&self, value: Ref, transposed: bool) -> Ref {
        if transposed { self.t(value) } else { value }
    }

    pub fn shape(&self, value: Ref) -> [Extent; 2] {
        let [rows, columns] = self[value].shape.clone();
        if value.transposed { [columns, rows] } else { [rows, columns] }
    }

    pub fn structure(&self, value: Ref) -> Structure {
        let structure = self[value].facts.structure;
        if value.transposed { structure.transposed() } else { structure }
    }

    pub fn is_scalar(&self, value: Ref) -> bool {
        self[value].shape.iter().all(Extent::is_one)
    }

    pub fn constant(&mut self, value: f64) -> Ref {
        self.add(Node::Constant(value.into()), [Dim::ONE.into(), Dim::ONE.into()])
    }

    pub fn zeros(&mut self, shape: [Extent; 2]) -> Ref {
        self.add(Node::Zeros(shape.clone()), shape)
    }

    /// Whether `value` is a known zero, which nothing is multiplied by. The number 0 in a formula is not.
    pub fn is_zero(&self, value: Ref) -> bool {
        matches!(self[value].node, Node::Zeros(_))
    }

    pub fn identity(&mut self, side: &Extent) -> Ref {
        self.add(Node::Identity(side.clone()), [side.clone(), side.clone()])
    }

    /// `scalar` in every element of `shape`.
    pub fn fill(&mut self, scalar: Ref, shape: [Extent; 2]) -> Ref {
        match self[scalar].node {
            Node::Constant(Constant::Number(0)) => self.zeros(shape),
            _ if shape.iter().all(Extent::is_one) => scalar,
            _ => self.add(Node::Fill(scalar, shape.clone()), shape),
        }
    }

    /// The sum of at least one term.
    pub fn sum(&mut self, terms: &[(bool, Ref)]) -> Ref {
        let unsigned = |&(negated, term): &(bool, Ref)| {
            let (inner, term) = self.without_sign(term);
            (negated != inner, term)
        };
        let first = terms[0].1;
        let terms: Vec<(bool, Ref)> = terms.iter().map(unsigned).filter(|(_, term)| !self.is_zero(*term)).collected();
        if terms.is_empty() {
            return first;
        }
        if let [(false, only)] = terms[..] {
            return only;
        }
        let mirrored: Vec<(bool, Ref)> = terms.iter().map(|&(negated, term)| (negated, self.t(term))).collected();
        let transposed = mirrored < terms;
        let terms = if transposed { mirrored } else { terms };
        let shape = self.shape(terms[0].1);
        let sum = self.add(Node::Sum(terms), shape);
        self.t_if(sum, transposed)
    }

    pub fn negated_if(&mut self, value: Ref, negated: bool) -> Ref {
        self.sum(&[(negated, value)])
    }

    pub fn without_sign(&self, value: Ref) -> (bool, Ref) {
        match self.open(value) {
            Some(Node::Sum(terms)) if terms.len() == 1 => (terms[0].0, self.t_if(terms[0].1, value.transposed)),
            _ => (false, value),
        }
    }

    /// `scalar * value`.
    pub fn scaled(&mut self, scalar: Ref, value: Ref) -> Ref {
        if self.is_zero(scalar) || self.is_zero(value) {
            return self.zeros(self.shape(value));
        }
        let plain = value.untransposed();
        let scaled = self.add(Node::Scaled(scalar, plain), self.shape(plain));
        self.t_if(scaled, value.transposed)
    }

    /// The product of at least one conforming factor, with its signs taken out. A scalar stays on its factor, where it
    /// may keep the product from overflowing; one on the identity moves to the factor beside it.
    pub fn product(&mut self, factors: &[Ref]) -> Ref {
        if factors.iter().any(|factor| self.is_zero(*factor)) {
            let ([rows, _], [_, columns]) = (self.shape(factors[0]), self.shape(factors[factors.len() - 1]));
            return self.zeros([rows, columns]);
        }
        let (mut links, mut negated, mut pending) = (Vec::<Link>::new(), false, None);
        for &factor in factors {
            let (sign, mut factor) = self.without_sign(factor);
            negated ^= sign;
            // An inverse stays a solve, so the scalar passes over it.
            if let Some(scalar) = pending.take_if(|_| !self.has_inverse(factor)) {
                factor = self.scaled(scalar, factor);
            }
            if let Some(&Node::Scaled(scalar, of)) = self.open(factor)
                && matches!(self[of].node, Node::Identity(_))
            {
                pending = Some(scalar);
                continue;
            }
            if links.len() >= LONGEST_CHAIN {
                links = vec![self.chain(&links).into()];
            }
            let inner = self.links(factor);
            links.add_all(if links.len() + inner.len() <= LONGEST_CHAIN { inner } else { vec![factor.into()] });
        }
        let chain = if links.is_empty() { self.identity(&self.shape(factors[0])[0]) } else { self.chain(&links) };
        let scaled = pending.map_or(chain, |scalar| self.scaled(scalar, chain));
        self.negated_if(scaled, negated)
    }

    /// Whether a factor of `value` is an inverse.
    pub fn has_inverse(&self, value: Ref) -> bool {
        self.links(value).iter().any(|link| link.inverted || matches!(self[link.of].node, Node::Inverse(_)))
    }

    /// The factors of a value.
    pub fn links(&self, value: Ref) -> Vec<Link> {
        match self.open(value) {
            Some(Node::Identity(_)) => Vec::new(),
            Some(Node::Chain(links)) if value.transposed => self.mirrored(links),
            Some(Node::Chain(links)) => links.clone(),
            _ => vec![value.into()],
        }
    }

    /// The factors of the transposed product.
    pub fn mirrored(&self, links: &[Link]) -> Vec<Link> {
        links.iter().rev().map(|link| Link { of: self.t(link.of), ..*link }).collected()
    }

    /// The product of exactly these factors, at least one.
    pub fn chain(&mut self, links: &[Link]) -> Ref {
        if let [Link { of, inverted: false }] = links {
            return *of;
        }
        let mirrored = self.mirrored(links);
        // The inverse of a lone factor is laid out like that factor.
        let transposed = mirrored.as_slice() < links;
        let links = if transposed { mirrored } else { links.to_vec() };
        let ([rows, _], [_, columns]) = (self.shape(links[0].of), self.shape(links[links.len() - 1].of));
        let chain = self.add(Node::Chain(links), [rows, columns]);
        self.t_if(chain, transposed)
    }

    /// `value` read through `structure`.
    pub fn part(&mut self, value: Ref, structure: Structure) -> Ref {
        let own = self.structure(value);
        let is_implied = match structure {
            Structure::General => true,
            Structure::Symmetric { .. } => own.is_symmetric(),
            Structure::Triangular { unit: true, .. } if self.is_scalar(value) => return self.constant(1.0),
            Structure::Triangular { half, unit: false } => own.is_zero_outside(half),
            Structure::Triangular { .. } | Structure::Diagonal => own == structure,
        };
        if is_implied { value } else { self.add(Node::Part(value, structure), self.shape(value)) }
    }

    pub fn slice(&mut self, value: Ref, ranges: &[Range; 2]) -> Ref {
        if *ranges == self.shape(value).map(Range::from) {
            return value;
        }
        self.add(Node::Slice(value, ranges.clone()), ranges.each_ref().map(|range| range.extent.clone()))
    }

    pub fn zip(&mut self, function: Zip, pair: [Ref; 2]) -> Ref {
        let shape = self.shape(pair[usize::from(self.is_scalar(pair[0]))]);
        self.add(Node::Zip(function, pair), shape)
    }
}
