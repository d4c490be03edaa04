//! Products whose cheapest order depends on sizes that only rustc knows.
//!
//! Such a product is a branch with an arm for each of its [candidate orders](super::orders), of which a constant picks
//! one. What an arm computes on the way is lost after it. So a part of the product that all orders have, or that the
//! program needs anyway, is computed before the branch.

use super::Rewriter;
use super::chain::{FORMED_INVERSE, Runs};
use super::graph::{Link, Ref};
use super::orders::{Chain, Grouping, Join, Ways};
use crate::ir::{Collect, Condition, Step, View};
use crate::math::collections::prelude::*;
use crate::math::{Dim, Extent, Structure};

impl Rewriter<'_> {
    /// Computes the product of `links` in the order that its sizes choose, if that may differ from the one in `runs`.
    pub(super) fn multiply_by_sizes(&mut self, links: &[Link], runs: &Runs, structure: Structure) -> Option<View> {
        // Products of a matrix and a vector read each factor once, so no order is much cheaper.
        if self.graph.shape(runs[links.len() - 1][0].value).iter().any(Extent::is_one) {
            return None;
        }
        let (chain, value_of) = (self.ways(links, runs), |join: &Join| runs[join.len - 1][join.first].value);
        let usual = chain.order(&|first, len| runs[len - 1][first].split);
        let orders = if self.may_have_choice(links, runs) { chain.candidates(usual) } else { vec![usual] };
        if let [only] = &orders[..] {
            for &Join { first, len, split } in only {
                let operands = [runs[split - 1][first], runs[len - split - 1][first + split]];
                self.shared.needed.add_all(operands.map(|operand| operand.value.id));
            }
            return None;
        }
        self.shared.has_choice = true;
        let needed = self.shared.needed_before.as_ref()?;
        let is_in_all = |part: Ref| orders.iter().all(|order| order.iter().any(|join| value_of(join).id == part.id));
        let mut parts =
            orders.iter().flat_map(|order| order.iter().rev()).filter(|join| join.len < links.len()).map(value_of);
        if let Some(part) = parts.find(|part| needed.contains(&part.id) || is_in_all(*part)) {
            self.locate(part);
            return Some(self.multiply(links, structure));
        }
        self.locate_common_factors(links, &orders);
        Some(self.branch_on_sizes(links, runs, &chain, &orders, structure))
    }

    /// Whether the product has a generic size and several orders. One that goes by blocks keeps its nominal order.
    fn may_have_choice(&mut self, links: &[Link], runs: &Runs) -> bool {
        let is_generic = |link: &Link| self.graph.shape(link.of).iter().any(|it| !matches!(it.bound, Dim::Literal(_)));
        links.len() > 2
            && links.iter().any(is_generic)
            && runs[links.len() - 1][0].cost < FORMED_INVERSE
            && links.iter().all(|link| self.blocks(link.of).is_none())
    }

    fn ways(&mut self, links: &[Link], runs: &Runs) -> Chain {
        let shared =
            Vec::of(runs.iter().flatten().map(|run| run.value).filter(|part| self.is_computed_once(*part, links)));
        let ways = |first: usize, own: &[Link]| match runs[own.len() - 1][first].value {
            _ if self.is_inverse(own) => Ways::Barred,
            value if own.len() == 1 || self.known.has(value) || shared.contains(&value) => Ways::AtHand,
            value => Ways::Splits((1..own.len()).map(|split| self.split(own, value, runs, first, split)).collected()),
        };
        let row = |len| links.windows(len).enumerate().map(|(first, own)| ways(first, own)).collected();
        Chain((1..=links.len()).map(row).collected())
    }

    /// Computes the factors that every order reads, with their mirrored halves and the reciprocals of their pivots.
    fn locate_common_factors(&mut self, links: &[Link], orders: &[Grouping]) {
        for (at, link) in links.iter().enumerate() {
            let reads = |join: &Join| {
                join.split == 1 && at == join.first || join.split + 1 == join.len && at == join.first + join.split
            };
            if orders.iter().all(|order| order.iter().any(reads)) {
                if link.inverted {
                    self.reciprocals(link.of);
                }
                match self.graph.structure(link.of) {
                    Structure::Diagonal if link.inverted => {}
                    Structure::Symmetric { .. } => _ = self.whole(link.of),
                    _ => _ = self.locate(link.of),
                }
            }
        }
    }

    /// Each arm ends by copying its result to the same temporary. Fusion and the layout stage remove those copies.
    fn branch_on_sizes(
        &mut self,
        links: &[Link],
        runs: &Runs,
        chain: &Chain,
        orders: &[Grouping],
        structure: Structure,
    ) -> View {
        let value = runs[links.len() - 1][0].value;
        let target = self.temporary(&self.graph.shape(value), structure);
        let (known, mut steps) = (self.known.clone(), Vec::new());
        for (at, order) in orders.iter().enumerate().rev() {
            let mut runs = runs.clone();
            order.iter().for_each(|join| runs[join.len - 1][join.first].split = join.split);
            let arm = self.collect(|rewriter| {
                rewriter.compute_run(links, &runs, 0, links.len(), structure);
                let result = rewriter.formula(value, target.structure.half().filter(|_| structure.is_symmetric()));
                rewriter.assign(&target, result);
            });
            self.known = known.clone();
            let costs = Vec::of(orders[at..].iter().map(|order| chain.cost(order)));
            steps = if costs.len() == 1 { arm } else { vec![Step::If(Condition::Cheapest(costs), [arm, steps])] };
        }
        self.out.add_all(steps);
        self.known.place(value, &target);
        target
    }
}
