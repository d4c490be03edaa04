//! Powers. Those with a small integer exponent become products, by repeated squaring.

use super::Rewriter;
use super::graph::{Node, Ref};
use crate::ir::{Constant, Map, Zip};

/// The largest exponent of a number that is multiplied out. The rounding error of the product grows with it.
const MOST_FACTORS: f64 = 16.0;

/// The most leaves that repeating a factor may give a formula. A larger factor is computed first.
const MOST_LEAVES: usize = 16;

impl Rewriter<'_> {
    /// `base .^ exponent`.
    pub(super) fn power(&mut self, base: Ref, exponent: Ref) -> Ref {
        let is_simple = |count: &f64| count.abs() == 0.5 || count.fract() == 0.0 && count.abs() <= MOST_FACTORS;
        let Some(count) = self.literal(exponent).filter(is_simple) else {
            return self.graph.zip(Zip::Power, [base, exponent]);
        };
        let (one, shape) = (self.graph.constant(1.0), self.graph.shape(base));
        let power = match count.abs() {
            0.0 => self.graph.fill(one, shape),
            0.5 => self.graph.add(Node::Map(Map::Sqrt, base), shape),
            count => self.by_squaring(base, count as u32, Self::multiply_elements),
        };
        if count < 0.0 { self.graph.zip(Zip::Divide, [one, power]) } else { power }
    }

    /// A power of a square matrix. A small one stays a chain of factors, so `A^3*x` multiplies only vectors.
    pub(super) fn matrix_power(&mut self, base: Ref, count: u32) -> Ref {
        match count {
            0 => self.graph.identity(&self.graph.shape(base)[0]),
            _ => self.by_squaring(base, count, |rewriter, pair| rewriter.graph.product(&pair)),
        }
    }

    /// The product of `count` factors `base`, at least one.
    fn by_squaring(&mut self, base: Ref, count: u32, multiply: fn(&mut Self, [Ref; 2]) -> Ref) -> Ref {
        (0..count.ilog2()).rev().fold(base, |power, bit| {
            let square = multiply(self, [power, power]);
            if count >> bit & 1 == 1 { multiply(self, [square, base]) } else { square }
        })
    }

    fn multiply_elements(&mut self, pair @ [a, b]: [Ref; 2]) -> Ref {
        if self.leaves(a) + self.leaves(b) > MOST_LEAVES {
            pair.into_iter().for_each(|factor| _ = self.locate(factor));
        }
        if self.graph.is_scalar(a) { self.graph.scaled(a, b) } else { self.graph.zip(Zip::Multiply, pair) }
    }

    /// About how many leaves the formula of `value` has.
    fn leaves(&self, value: Ref) -> usize {
        match self.graph[value].node {
            _ if self.known.has(value) => 1,
            Node::Sum(ref terms) => terms.iter().map(|(_, term)| self.leaves(*term)).sum(),
            Node::Scaled(a, b) | Node::Zip(_, [a, b]) => self.leaves(a) + self.leaves(b),
            Node::Map(_, of) | Node::Signed(of, _) => self.leaves(of),
            _ => 1,
        }
    }

    /// The number that `value` is, if the program spells it out.
    fn literal(&self, value: Ref) -> Option<f64> {
        match self.graph[value].node {
            Node::Constant(Constant::Number(bits)) => Some(f64::from_bits(bits)),
            Node::Sum(ref terms) if terms.len() == 1 => {
                self.literal(terms[0].1).map(|it| if terms[0].0 { -it } else { it })
            }
            _ => None,
        }
    }
}
