//! The orders that a product needs so that one of them is nearly the cheapest, whatever its sizes are.
//!
//! The matrix-chain problem is solved at a sample of sizes. The orders that win there are then chosen greedily, as in a
//! set cover, until each sample has a good one.

use crate::math::collections::prelude::*;
use crate::math::{Cost, Dim};

/// The values that each generic size takes in the samples.
const SAMPLED_SIZES: [f64; 5] = [2.0, 5.0, 12.0, 32.0, 96.0];

/// How often a split is costed, over all samples. It bounds the macro's time for long chains and many sizes.
const MAX_EVALUATIONS: usize = 12_000;

/// An order is good if its flops are within this factor of the least, or within `NEGLIGIBLE_FLOPS` of that.
const TOLERANCE: f64 = 1.12;
const NEGLIGIBLE_FLOPS: f64 = 64.0;

/// The most products and solves in all the orders of one chain. All fourteen orders of five factors have that many.
const MAX_STEPS: usize = 56;

/// Weights are multiples of its reciprocal: two triangular factors and a symmetric result each halve the work.
const WEIGHT_DENOMINATOR: f64 = 4.0;

/// The last step of a run of factors, at one place to split it.
#[derive(Clone)]
pub struct Split {
    /// Its flops are this times the product of `sides`.
    pub weight: f64,
    pub sides: Vec<Dim>,
    /// Whether the left and the right operand have to be computed for it.
    pub needs: [bool; 2],
    /// Subtracted from the flops, to break ties.
    pub bonus: f64,
}

impl Split {
    pub fn flops(&self, size: &dyn Fn(Dim) -> f64) -> f64 {
        self.sides.iter().fold(self.weight, |flops, side| flops * size(*side))
    }

    /// The cost of the run, from those of its two operands.
    pub fn total(&self, size: &dyn Fn(Dim) -> f64, [left, right]: [f64; 2]) -> f64 {
        let operands = if self.needs[0] { left } else { 0.0 } + if self.needs[1] { right } else { 0.0 };
        self.flops(size) + operands - self.bonus
    }
}

/// The ways to get one run of factors.
pub enum Ways {
    /// It is a factor, or has been computed.
    AtHand,
    /// It is an inverse, which solves stand in for.
    Barred,
    /// By the length of the left operand, from 1.
    Splits(Vec<Split>),
}

/// The run of `len` factors from `first` on, as a product of its first `split` factors and the rest.
#[derive(Clone, Copy, PartialEq)]
pub struct Join {
    pub first: usize,
    pub len: usize,
    pub split: usize,
}

/// The steps that compute a chain, each after those of its operands.
pub type Grouping = Vec<Join>;

/// The ways to get each run of a chain, as `[len - 1][first]`.
pub struct Chain(pub Vec<Vec<Ways>>);

impl Chain {
    /// The order in which `split_of(first, len)` splits each run.
    pub fn order(&self, split_of: &dyn Fn(usize, usize) -> usize) -> Grouping {
        let mut order = Grouping::new();
        self.add_steps(0, self.0.len(), split_of, &mut order);
        order
    }

    fn add_steps(&self, first: usize, len: usize, split_of: &dyn Fn(usize, usize) -> usize, order: &mut Grouping) {
        let Ways::Splits(splits) = &self.0[len - 1][first] else { return };
        let split = split_of(first, len);
        for (is_needed, (at, len)) in
            splits[split - 1].needs.into_iter().zip([(first, split), (first + split, len - split)])
        {
            if is_needed {
                self.add_steps(at, len, split_of, order);
            }
        }
        order.push(Join { first, len, split });
    }

    fn steps<'a>(&'a self, order: &'a Grouping) -> impl Iterator<Item = &'a Split> {
        order.iter().filter_map(|join| match &self.0[join.len - 1][join.first] {
            Ways::Splits(splits) => Some(&splits[join.split - 1]),
            Ways::AtHand | Ways::Barred => None,
        })
    }

    /// A multiple of the flops of `order`, which is the same for all orders.
    pub fn cost(&self, order: &Grouping) -> Cost {
        let mut cost = Cost::default();
        self.steps(order).for_each(|step| cost.add((step.weight * WEIGHT_DENOMINATOR) as i128, &step.sides));
        cost
    }

    /// The cheapest order at these sizes, unless each forms an inverse.
    fn cheapest(&self, size: &dyn Fn(Dim) -> f64) -> Option<Grouping> {
        let mut best: Vec<Vec<(f64, usize)>> = Vec::new();
        for (shorter, row) in self.0.iter().enumerate() {
            let solve = |(first, ways): (usize, &Ways)| {
                let Ways::Splits(splits) = ways else {
                    return (if matches!(ways, Ways::Barred) { f64::INFINITY } else { 0.0 }, 0);
                };
                let mut least = (f64::INFINITY, 0);
                for (at, split) in splits.iter().enumerate() {
                    let cost = split.total(size, [best[at][first].0, best[shorter - at - 1][first + at + 1].0]);
                    if cost <= least.0 {
                        least = (cost, at + 1);
                    }
                }
                least
            };
            best.push(row.iter().enumerate().map(solve).collected());
        }
        best[best.len() - 1][0].0.is_finite().then(|| self.order(&|first, len| best[len - 1][first].1))
    }

    /// The generic sizes that its cost depends on, and for each sample their values.
    fn samples(&self) -> (Vec<Dim>, Vec<Vec<f64>>) {
        let (mut dims, mut splits) = (Vec::<Dim>::new(), 0);
        for ways in self.0.iter().flatten() {
            if let Ways::Splits(own) = ways {
                splits += own.len();
                dims.add_all(own.iter().flat_map(|split| &split.sides).filter(|dim| !matches!(dim, Dim::Literal(_))));
            }
        }
        dims.order();
        dims.dedup();
        // A step that shares no factor with the grid's size visits each point once, and scatters a part of them.
        let (base, step) = (SAMPLED_SIZES.len() as u64, 2_654_435_761);
        let count = base.saturating_pow(dims.len() as u32).min((MAX_EVALUATIONS / splits.max(1)) as u64);
        let sample = |at: u64| {
            let digit = |place: usize| at * step / base.pow(place as u32) % base;
            Vec::of((0..dims.len()).map(|place| SAMPLED_SIZES[digit(place) as usize]))
        };
        let samples = (0..count).map(sample).collected();
        (dims, samples)
    }

    /// `usual`, and the orders that are needed beside it.
    pub fn candidates(&self, usual: Grouping) -> Vec<Grouping> {
        let (dims, samples) = self.samples();
        let size = |sample: &[f64], dim: Dim| match dim {
            Dim::Literal(len) => len as f64,
            _ => sample[dims.partition_point(|other| *other < dim)],
        };
        let flops = |order: &Grouping, sample: &[f64]| -> f64 {
            self.steps(order).map(|step| step.flops(&|dim| size(sample, dim))).sum()
        };
        // For each sample that has no good order yet: its sizes, the most flops of a good one, and the least so far.
        let (mut open, mut winners) = (Vec::new(), Vec::new());
        for sample in &samples {
            let Some(order) = self.cheapest(&|dim| size(sample, dim)) else { return vec![usual] };
            let (limit, least) = (TOLERANCE * flops(&order, sample) + NEGLIGIBLE_FLOPS, flops(&usual, sample));
            if least > limit {
                open.push((sample, limit, least));
                if !winners.contains(&order) {
                    winners.push(order);
                }
            }
        }
        let mut winners = Vec::of(winners.into_iter().map(|order| {
            let costs = Vec::of(open.iter().map(|(sample, ..)| flops(&order, sample)));
            (order, costs)
        }));
        let mut chosen = vec![usual];
        while (chosen.len() + 1) * chosen[0].len() <= MAX_STEPS {
            // The share of the flops that an order saves, over the samples that are still open.
            let gain = |costs: &[f64]| -> f64 {
                let gains = open.iter().zip(costs).map(|((_, limit, least), cost)| 1.0 - cost.max(*limit) / least);
                gains.filter(|gain| *gain > 0.0).sum()
            };
            let gains = winners.iter().map(|(_, costs)| gain(costs)).enumerate();
            let Some((at, _)) = gains.filter(|(_, gain)| *gain > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            let (order, costs) = winners.remove(at);
            open.iter_mut().zip(costs).for_each(|((.., least), cost)| *least = least.min(cost));
            chosen.push(order);
        }
        chosen
    }
}
