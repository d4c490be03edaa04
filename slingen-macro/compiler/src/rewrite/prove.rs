//! Proves the [`Facts`] of a value from those of its operands.

use super::facts::{Facts, shared_zeros};
use super::graph::{Graph, Link, Node, Ref};
use crate::check::Unary;
use crate::ir::{Constant, Map, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Definiteness, Structure};

/// The most factors that a product is opened into for a proof.
const MOST_FACTORS: usize = 64;

impl Graph {
    fn definiteness(&self, value: Ref) -> Definiteness {
        self[value].facts.definiteness
    }

    pub(super) fn prove(&self, node: &Node) -> Facts {
        use Definiteness::{Definite, Semidefinite, Unknown};
        match *node {
            Node::Constant(Constant::Number(bits)) => match f64::from_bits(bits) {
                value if value > 0.0 => Facts::sign(Definite),
                0.0 => Facts::sign(Semidefinite),
                _ => Facts::default(),
            },
            Node::Integer(ref value) if value.is_at_least(0) => {
                Facts::sign(if value.is_at_least(1) { Definite } else { Semidefinite })
            }
            Node::Identity(_) => Facts::new(Structure::Diagonal, Definite),
            Node::Fill(scalar, [ref rows, ref columns]) if rows == columns => {
                Facts::new(Structure::SYMMETRIC, self.definiteness(scalar).min(Semidefinite))
            }
            Node::Sum(ref terms) => self.prove_sum(terms),
            Node::Grid(ref grid, _) => self.prove_grid(grid),
            Node::Chain(ref links) => self.prove_scaled_chain(links),
            Node::Scaled(a, b) | Node::Zip(Zip::Multiply, [a, b]) if a == b && self.is_scalar(a) => {
                Facts::sign(self.definiteness(a).max(Semidefinite))
            }
            Node::Scaled(scalar, value) => self.prove_scaled(scalar, value),
            Node::Zip(Zip::Multiply | Zip::Divide, [value, scalar]) if self.is_scalar(scalar) => {
                self.prove_scaled(scalar, value)
            }
            Node::Zip(Zip::Max | Zip::AtLeast, [a, b]) if self.is_scalar(a) && self.is_scalar(b) => {
                Facts::sign(self.definiteness(a).max(self.definiteness(b)))
            }
            Node::Zip(Zip::Power, [a, b]) if self.is_scalar(a) && self.is_scalar(b) => {
                Facts::sign(self.definiteness(a))
            }
            Node::Zip(Zip::Min | Zip::AtMost, [a, b]) if self.is_scalar(a) && self.is_scalar(b) => {
                Facts::sign(self.definiteness(a).min(self.definiteness(b)))
            }
            Node::Zip(_, [a, b]) if self.structure(a).is_symmetric() && self.structure(b).is_symmetric() => {
                Structure::SYMMETRIC.into()
            }
            // A semidefinite matrix that has been factored is definite.
            Node::Inverse(of) => {
                Facts::new(self.structure(of), if self.definiteness(of) > Unknown { Definite } else { Unknown })
            }
            Node::Part(_, structure) => structure.into(),
            Node::Signed(of, definiteness) => Facts::new(self.structure(of), definiteness),
            Node::Slice(of, [ref rows, ref columns]) if rows == columns => {
                Facts::new(self.structure(of), self.definiteness(of))
            }
            Node::Map(Map::Exp, of) if self.is_scalar(of) => Facts::sign(Definite),
            Node::Map(Map::Sqrt | Map::Abs, of) if self.is_scalar(of) => {
                Facts::sign(self.definiteness(of).max(Semidefinite))
            }
            Node::Map(function, of) => match self.structure(of) {
                Structure::Triangular { half, .. } if function.keeps_zero() => Structure::triangular(half).into(),
                Structure::Diagonal if function.keeps_zero() => Structure::Diagonal.into(),
                structure if structure.is_symmetric() => Structure::SYMMETRIC.into(),
                _ => Facts::default(),
            },
            Node::Call(Unary::Least | Unary::Greatest, of) => Facts::sign(self.least_element(of)),
            Node::Call(Unary::Norm | Unary::LargestMagnitude, _) => Facts::sign(Semidefinite),
            Node::Call(Unary::Trace | Unary::Det, of) => Facts::sign(self.definiteness(of)),
            Node::Call(Unary::DiagonalMatrix, of) => Facts::new(Structure::Diagonal, self.least_element(of)),
            _ => Facts::default(),
        }
    }

    /// The sign of every element of an array.
    fn least_element(&self, array: Ref) -> Definiteness {
        match self[array].node {
            Node::Map(Map::Exp, _) => Definiteness::Definite,
            Node::Map(Map::Sqrt | Map::Abs, _) => Definiteness::Semidefinite,
            Node::Zip(Zip::Multiply, [a, b]) if a == b => Definiteness::Semidefinite,
            Node::Call(Unary::DiagonalOf, of) | Node::Fill(of, _) => self.definiteness(of),
            _ => Definiteness::Unknown,
        }
    }

    fn prove_scaled(&self, scalar: Ref, value: Ref) -> Facts {
        let structure = match self.structure(value) {
            Structure::Triangular { half, .. } => Structure::triangular(half),
            other => other,
        };
        Facts::new(structure, self.definiteness(scalar).min(self.definiteness(value)))
    }

    fn prove_sum(&self, terms: &[(bool, Ref)]) -> Facts {
        let structures: Vec<Structure> = terms.iter().map(|term| self.structure(term.1)).collected();
        let sorted = |transposed: bool| {
            let mut terms: Vec<_> =
                terms.iter().map(|&(negated, term)| (negated, self.t_if(term, transposed))).collected();
            terms.order();
            terms
        };
        let symmetric = || if sorted(false) == sorted(true) { Structure::SYMMETRIC } else { Structure::General };
        let signs = || {
            terms.iter().map(|&(negated, term)| if negated { Definiteness::Unknown } else { self.definiteness(term) })
        };
        let definiteness = signs().max().filter(|_| signs().all(|sign| sign > Definiteness::Unknown));
        Facts::new(shared_zeros(&structures).unwrap_or_else(symmetric), definiteness.unwrap_or_default())
    }

    /// Scalars on the factors commute, so `(alpha*A)*A^T` is as symmetric as `A*A^T`.
    fn prove_scaled_chain(&self, links: &[Link]) -> Facts {
        let (mut pending, mut unscaled, mut sign) = (Vec::of(links.iter().rev().copied()), Vec::new(), None);
        while let Some(link) = pending.pop() {
            match self[link.of].node {
                Node::Scaled(scalar, of) if !link.inverted && unscaled.len() + pending.len() < MOST_FACTORS => {
                    sign = Some(self.definiteness(scalar).min(sign.unwrap_or(Definiteness::Definite)));
                    pending.add_all(self.links(self.t_if(of, link.of.transposed)).into_iter().rev());
                }
                _ => unscaled.push(link),
            }
        }
        let own = self.prove_chain(links);
        let Some(sign) = sign.filter(|_| !unscaled.is_empty()) else { return own };
        let facts = self.prove_chain(&unscaled);
        match own.structure {
            Structure::General if facts.structure.is_symmetric() => {
                Facts::new(Structure::SYMMETRIC, facts.definiteness.min(sign))
            }
            structure => Facts::new(structure, own.definiteness.max(facts.definiteness.min(sign))),
        }
    }

    /// A product that equals its transpose is a congruence `A*M*A^T`, or `A*A^T`.
    fn prove_chain(&self, links: &[Link]) -> Facts {
        let structures: Vec<Structure> = links.iter().map(|link| self.structure(link.of)).collected();
        let is_congruence = self.mirrored(links) == links;
        let structure = match shared_zeros(&structures) {
            Some(Structure::Triangular { half, .. }) => {
                Structure::Triangular { half, unit: structures.iter().all(|structure| structure.is_unit()) }
            }
            Some(diagonal) => diagonal,
            None if is_congruence => Structure::SYMMETRIC,
            None => Structure::General,
        };
        let middle = match links.get(links.len() / 2).filter(|_| !links.len().is_multiple_of(2)) {
            // A semidefinite matrix whose pivots have been tested is definite.
            Some(link) if !link.inverted || self.definiteness(link.of) == Definiteness::Unknown => {
                self.definiteness(link.of)
            }
            _ => Definiteness::Definite,
        };
        let is_regular = |link: &Link| link.inverted || self.definiteness(link.of) == Definiteness::Definite;
        let definiteness = match is_congruence {
            true if links[..links.len() / 2].iter().all(is_regular) => middle,
            true => middle.min(Definiteness::Semidefinite),
            false => Definiteness::Unknown,
        };
        Facts::new(structure, definiteness)
    }
}
