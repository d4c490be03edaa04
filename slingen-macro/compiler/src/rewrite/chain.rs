//! Products of several factors, in their cheapest order. An inverted factor becomes a triangular solve.

use super::Rewriter;
use super::graph::{Link, Node, Ref};
use super::orders::Split;
use crate::ir::{Collect, Equation, Formula, Operand, Operation, View};
use crate::math::collections::prelude::*;
use crate::math::{Dim, Extent, Half, Structure};

/// What a size that only rustc knows counts for in the *nominal* order. It is far enough from 1 that vectors are
/// multiplied first.
const NOMINAL_SIZE: f64 = 24.0;

/// The cost of forming an inverse: more than any other way of getting the product.
pub const FORMED_INVERSE: f64 = 1e30;

/// The best way to get one run of a chain.
#[derive(Clone, Copy)]
pub struct Run {
    pub value: Ref,
    /// The flops that it costs as an operand, which is none if it is at hand.
    pub cost: f64,
    /// How many links its left operand has.
    pub split: usize,
    /// The share of a full matrix's work that its known zeros leave.
    density: f64,
}

/// How a product is got from two shorter ones.
pub enum LastStep {
    Product([Ref; 2]),
    /// `coefficient^-1 * right`, or the transpose of that.
    Solve {
        coefficient: Ref,
        right: Ref,
        is_transposed: bool,
    },
}

/// `runs[len - 1][first]`.
pub type Runs = Vec<Vec<Run>>;

fn nominal(dim: Dim) -> f64 {
    match dim {
        Dim::Literal(len) => len as f64,
        Dim::Size(_) | Dim::Derived(_) => NOMINAL_SIZE,
    }
}

/// The share of a full matrix's work that one of `structure` and side `side` takes.
fn density(structure: Structure, side: f64) -> f64 {
    match structure {
        Structure::General | Structure::Symmetric { .. } => 1.0,
        Structure::Triangular { .. } => 0.5,
        Structure::Diagonal => 1.0 / side.max(1.0),
    }
}

impl Rewriter<'_> {
    /// Computes a product that is known to have `structure`.
    pub(super) fn multiply(&mut self, links: &[Link], structure: Structure) -> View {
        let links: Vec<Link> = links.iter().flat_map(|link| self.factored(*link)).collected();
        let runs = self.order(&links);
        let was_multiplying = std::mem::replace(&mut self.shared.is_multiplying, true);
        let view = self
            .multiply_by_sizes(&links, &runs, structure)
            .unwrap_or_else(|| self.compute_run(&links, &runs, 0, links.len(), structure));
        self.shared.is_multiplying = was_multiplying;
        view
    }

    /// The last step of a product in its cheapest order, unless it is one inverse.
    pub(super) fn last_step(&mut self, links: &[Link]) -> Option<LastStep> {
        let links: Vec<Link> = links.iter().flat_map(|link| self.factored(*link)).collected();
        let (runs, len) = (self.order(&links), links.len());
        let split = Some(runs[len - 1][0].split).filter(|split| *split > 0)?;
        let (left, right) = (runs[split - 1][0].value, runs[len - split - 1][split].value);
        Some(match self.solved_side(&links, split, left, right) {
            None => LastStep::Product([left, right]),
            Some(Side::Left) => LastStep::Solve { coefficient: links[0].of, right, is_transposed: false },
            Some(Side::Right) => LastStep::Solve {
                coefficient: self.graph.t(links[split].of),
                right: self.graph.t(left),
                is_transposed: true,
            },
        })
    }

    /// A link, or the factors that stand for it if it is an inverse.
    fn factored(&self, link: Link) -> Vec<Link> {
        let factors = match self.graph[link.of].node {
            Node::Inverse(of) if !link.inverted => self.known.factors.get(&of.id),
            _ => None,
        };
        let Some(links) = factors.map(|factors| factors.inverse(&self.graph)) else { return vec![link] };
        if link.of.transposed { self.graph.mirrored(&links) } else { links }
    }

    /// Whether the product of `links` is an inverse that solves should stand in for.
    pub(super) fn is_inverse(&self, links: &[Link]) -> bool {
        links.iter().any(|link| link.inverted)
            && links.iter().all(|link| link.inverted || self.graph[link.of].facts.is_permutation)
    }

    /// The share of a full matrix's work that the blocks of `value` take, or 1 if it has none.
    fn share_of_work(&mut self, value: Ref) -> f64 {
        let Some(grid) = self.blocks(value) else { return 1.0 };
        let (mut work, mut all) = (0.0, 0.0);
        for block in &grid.blocks {
            let [rows, columns] = self.graph.shape(*block).map(|side| nominal(side.bound));
            all += rows * columns;
            if !self.graph.is_zero(*block) {
                work += rows * columns * density(self.graph.structure(*block), rows).min(self.share_of_work(*block));
            }
        }
        work / all.max(1.0)
    }

    /// The cheapest way to get each run of links, found from the shortest runs up.
    fn order(&mut self, links: &[Link]) -> Runs {
        let mut runs = Runs::new();
        for len in 1..=links.len() {
            let mut row = Vec::new();
            for (first, run) in links.windows(len).enumerate() {
                let value = self.graph.chain(run);
                let costs = (1..len).map(|split| {
                    let operands = [runs[split - 1][first].cost, runs[len - split - 1][first + split].cost];
                    (self.split(run, value, &runs, first, split).total(&nominal, operands), split)
                });
                // Of equally cheap orders the user's, from the left, comes last and wins.
                let (mut cost, mut split) = costs.reduce(|a, b| if b.0 <= a.0 { b } else { a }).unwrap_or((0.0, 0));
                if self.is_inverse(run) {
                    // That cost hides all differences between the orders.
                    split = if self.is_scaled_mirror(run, len / 2) { len / 2 } else { split };
                    cost += FORMED_INVERSE;
                } else if self.known.has(value)
                    || self.shared.foreseen.contains(&value.id)
                    || self.is_computed_once(value, links)
                {
                    cost = 0.0;
                }
                let density = match run {
                    [only] => self.share_of_work(only.of),
                    _ => (runs[split - 1][first].density + runs[len - split - 1][first + split].density).min(1.0),
                };
                row.push(Run { value, cost, split, density });
            }
            runs.push(row);
        }
        runs
    }

    /// The step that gets `value`, the product of `links`, from its first `split` links and the rest.
    pub(super) fn split(&self, links: &[Link], value: Ref, runs: &Runs, first: usize, split: usize) -> Split {
        let (left, right) = (runs[split - 1][first], runs[links.len() - split - 1][first + split]);
        let ([rows, inner], [_, columns]) = (self.graph.shape(left.value), self.graph.shape(right.value));
        let (mut weight, mut sides) = (2.0, vec![rows.bound, columns.bound, inner.bound]);
        for run in [left, right] {
            let (structure, is_permutation) =
                (self.graph.structure(run.value), self.graph[run.value].facts.is_permutation);
            if is_permutation || structure == Structure::Diagonal {
                sides.pop();
                weight *= if is_permutation { 1.0 } else { (run.density * nominal(inner.bound)).min(1.0) };
            } else {
                weight *= density(structure, nominal(inner.bound)).min(run.density);
            }
        }
        if let Some(side) = self.solved_side(links, split, left.value, right.value) {
            return Split { weight, sides, needs: [side == Side::Right, side == Side::Left], bonus: 0.0 };
        }
        let share = if self.graph.structure(value) == Structure::SYMMETRIC { 0.5 } else { 1.0 };
        let is_halved = self.is_scaled_mirror(links, split);
        // Between the factors of an inverse, both sides are solves that other products may share.
        let bonus = if is_halved {
            1.0
        } else if links[split - 1].inverted && links[split].inverted {
            0.5
        } else {
            0.0
        };
        Split { weight: weight * share, sides, needs: [true, left.value.id != right.value.id && !is_halved], bonus }
    }

    /// Whether `links` are `W^T*D^-1*W` for a diagonal `D`, split before `D`. The right operand is then the transpose of
    /// the left one, with its rows scaled.
    fn is_scaled_mirror(&self, links: &[Link], split: usize) -> bool {
        links.len() == 2 * split + 1
            && links[split].inverted
            && self.graph.structure(links[split].of) == Structure::Diagonal
            && self.graph.mirrored(links) == links
    }

    /// Which operand of a split is a lone inverted factor, to be solved with. `U^-1*U^-T` is a product instead.
    fn solved_side(&self, links: &[Link], split: usize, left: Ref, right: Ref) -> Option<Side> {
        if left.id == right.id && self.graph.t(left) == right || self.is_scaled_mirror(links, split) {
            None
        } else if split == 1 && links[0].inverted {
            Some(Side::Left)
        } else {
            (split + 1 == links.len() && links[split].inverted).then_some(Side::Right)
        }
    }

    /// Computes `links[first..first + len]`, unless that is at hand.
    pub(super) fn compute_run(
        &mut self,
        links: &[Link],
        runs: &Runs,
        first: usize,
        len: usize,
        structure: Structure,
    ) -> View {
        let Run { value, split, .. } = runs[len - 1][first];
        let own = &links[first..first + len];
        if self.known.has(value) || len == 1 && !own[0].inverted || self.blocks(value).is_some() {
            let view = self.locate(value);
            if self.graph.structure(value) == structure {
                return view;
            }
            let part =
                self.graph.part(value, if structure.is_symmetric() { Structure::UPPER_SYMMETRIC } else { structure });
            return self.locate(part);
        }
        let view = if len == 1 {
            self.solve(own[0].of, Formula::identity(), &self.graph.shape(value), structure)
        } else {
            let (left, right) = (runs[split - 1][first].value, runs[len - split - 1][first + split].value);
            let side = self.solved_side(own, split, left, right);
            if self.is_scaled_mirror(own, split) && !self.known.has(right) {
                self.compute_run(links, runs, first, split, self.graph.structure(left));
                let scaled = self.solve_with(own[split].of, self.graph.t(left), self.graph.structure(right));
                self.known.place(right, &scaled);
            }
            for (at, len, operand, skipped) in
                [(first, split, left, Side::Left), (first + split, len - split, right, Side::Right)]
            {
                if side != Some(skipped) && (len > 1 || links[at].inverted) && self.blocks(operand).is_none() {
                    self.compute_run(links, runs, at, len, self.graph.structure(operand));
                }
            }
            match side {
                Some(Side::Left) => self.solve_with(own[0].of, right, structure),
                Some(Side::Right) => {
                    self.solve_with(self.graph.t(own[split].of), self.graph.t(left), structure.transposed()).t()
                }
                None => self.multiply_pair(left, right, structure),
            }
        };
        if own.iter().any(|link| link.inverted) && !self.graph.shape(value).iter().any(Extent::is_one) {
            self.shared.solved.insert(value.id);
        }
        self.known.place(value, &view);
        view
    }

    fn multiply_pair(&mut self, left: Ref, right: Ref, structure: Structure) -> View {
        let view = if self.graph[left].facts.is_permutation {
            let source = self.whole(right);
            self.permuted(left, source)
        } else if self.graph[right].facts.is_permutation {
            let source = self.whole(left).t();
            self.permuted(self.graph.t(right), source).t()
        } else {
            let (left, right) = (self.whole(left), self.whole(right));
            let target = self.temporary(&[left.rows.extent.clone(), right.columns.extent.clone()], structure);
            self.assign(&target, Formula::product(left, right, false).symmetric_if(structure == Structure::SYMMETRIC));
            return target;
        };
        self.narrowed(view, structure)
    }

    /// A result that was computed in full, made exactly symmetric if it should be.
    fn narrowed(&mut self, view: View, structure: Structure) -> View {
        if structure == Structure::SYMMETRIC { self.half_of(&view, Half::Upper) } else { view }
    }

    fn solve_with(&mut self, coefficient: Ref, right: Ref, structure: Structure) -> View {
        if let Some(grid) = self.substitute(coefficient, right) {
            let solution = self.graph.grid(grid, self.graph.shape(right));
            let solution = self
                .graph
                .part(solution, if structure.is_symmetric() { Structure::UPPER_SYMMETRIC } else { structure });
            return self.locate(solution);
        }
        let formula = self.formula(right, None);
        self.solve(coefficient, formula, &self.graph.shape(right), structure)
    }

    /// `coefficient^-1 * right`.
    fn solve(&mut self, coefficient: Ref, right: Formula, shape: &[Extent; 2], structure: Structure) -> View {
        let unknown =
            self.temporary(shape, if structure == Structure::SYMMETRIC { Structure::General } else { structure });
        match (self.graph.structure(coefficient), self.reciprocals(coefficient)) {
            (Structure::Diagonal, Some(reciprocals)) => {
                let quotient = self.quotient(coefficient, reciprocals, right, &unknown);
                self.assign(&unknown, quotient);
            }
            (form, reciprocals) => {
                let (operand, source) = (Operand { view: self.whole(coefficient), reciprocals }, self.source.clone());
                self.push(Operation::Solve(Equation::triangular(operand, form, unknown.clone(), right, source)));
            }
        }
        self.narrowed(unknown, structure)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}
