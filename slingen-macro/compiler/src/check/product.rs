//! Products, quotients and the element-wise operators, which share one precedence and join from the left.

use super::kinds::is;
use super::shapes::Side;
use super::{Axis, Binary, Checker, Expr, Kind, Node, Unary, all};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Extent};
use crate::syntax::{self, Operator};

/// Factors joined by `*`, as far as they have been read.
#[derive(Default)]
struct Chain<'s> {
    /// Each with the source that a message quotes for it. One that moved into a nested product leaves `None`.
    factors: Vec<Option<(&'s syntax::Expr, Expr)>>,
    /// The positions of those that are not scalars.
    conforming: Vec<usize>,
    /// The positions in `conforming` of the rows: where a run that ends in a vector would start.
    rows: Vec<usize>,
}

impl<'s> Chain<'s> {
    fn last_conforming(&self) -> Option<(&'s syntax::Expr, &Expr)> {
        self.factors[*self.conforming.last()?].as_ref().map(|(source, value)| (*source, value))
    }

    fn push(&mut self, source: &'s syntax::Expr, value: Expr) {
        if value.kind == Kind::Row {
            self.rows.push(self.conforming.len());
        }
        if value.kind != Kind::Scalar {
            self.conforming.push(self.factors.len());
        }
        self.factors.push(Some((source, value)));
    }
}

impl Checker<'_> {
    pub(super) fn product(&mut self, sources: &[(Operator, syntax::Expr)], location: &Location) -> Option<Expr> {
        if let Some(site) = self.trace.site(location) {
            return self.ambiguous_product(site, sources, location);
        }
        let values = all(sources, |(_, factor)| self.factor(factor))?;
        self.join(sources, values, location).inspect(|value| self.trace.add_product(location, value.kind))
    }

    pub(super) fn join(
        &mut self,
        sources: &[(Operator, syntax::Expr)],
        values: Vec<Expr>,
        location: &Location,
    ) -> Option<Expr> {
        let (mut chain, values) = (Chain::default(), self.with_diagonal_parts(sources, values));
        let (start, mut previous) = (&sources[0].1.location, &sources[0].1);
        for ((operator, source), value) in sources.iter().zip(values) {
            match operator {
                Operator::TimesAfterDot if value.kind != Kind::Scalar && !chain.conforming.is_empty() => {
                    let number = previous.quote();
                    let message = format!("write `{number}0 *` for a product, or `{number}0 .*` element by element");
                    return self.fail(&previous.location, message);
                }
                Operator::Times | Operator::TimesAfterDot => self.multiply(&mut chain, source, value)?,
                Operator::Over | Operator::ElementTimes | Operator::ElementOver => {
                    let quoted = chain.last_conforming().map_or(previous, |(source, _)| source);
                    let left = self.close(std::mem::take(&mut chain), &start.to(&previous.location))?;
                    let lead = if left.kind == Kind::Scalar { source } else { quoted };
                    let so_far = start.to(&source.location);
                    chain.push(lead, self.pairwise(*operator, [(quoted, left), (source, value)], &so_far)?);
                }
            }
            previous = source;
        }
        self.close(chain, location)
    }

    /// Makes `diag(A)` a matrix before a vector or a square matrix, unless a row before it takes it for a vector.
    fn with_diagonal_parts(&self, sources: &[(Operator, syntax::Expr)], mut values: Vec<Expr>) -> Vec<Expr> {
        let (mut last, mut follows_row) = (None::<usize>, false);
        for (at, (operator, _)) in sources.iter().enumerate() {
            if values[at].kind == Kind::Scalar {
                continue;
            }
            let needs_matrix =
                *operator == Operator::Times && (values[at].kind == Kind::Vector || self.is_square(&values[at]));
            if let Some(last) = last.filter(|last| needs_matrix && !follows_row && values[*last].kind == Kind::Vector) {
                values[last] = values[last].clone().matrix_if_diagonal();
            }
            follows_row |= values[at].kind == Kind::Row;
            last = Some(at);
        }
        values
    }

    /// Whether `value` is like `H*P*H^T + R`, which is one number if `H` has one row.
    pub(super) fn is_form(&self, value: &Expr) -> bool {
        let is_transpose =
            |factor: &Expr| matches!(factor.node, Node::Unary(Unary::Transpose, _)) && factor.kind == Kind::Matrix;
        match &value.node {
            Node::Read(access) => access.slice.is_none() && self.forms.contains(&access.operand),
            Node::Sum(terms) => terms.iter().any(|term| self.is_form(term)),
            Node::Product(factors) => factors.iter().any(is_transpose) && self.is_square(value),
            _ => false,
        }
    }

    /// `/`, `.*` or `./`.
    fn pairwise(&mut self, operator: Operator, pair: [(&syntax::Expr, Expr); 2], at: &Location) -> Option<Expr> {
        let [left, (source, right)] = pair;
        let mut right = self.numbers(right);
        if operator == Operator::Over && right.kind == Kind::Matrix && self.is_form(&right) {
            let describe = |side: &str, _: &str| {
                format!("`/` divides by one number, but `{}` has a side of {side}; write `A*B^-1`", source.quote())
            };
            for side in [&right.rows, &right.columns] {
                self.agree([side, &Dim::ONE.into()], &source.location, describe)?;
            }
            right = Expr::scalar(Node::Unary(Unary::Sum, Box::new(right)), &source.location);
        }
        if operator == Operator::Over && right.kind != Kind::Scalar {
            let advice = if right.kind == Kind::Matrix { "write `A*B^-1`" } else { "`./` divides element by element" };
            let message = format!("`/` divides by a scalar, but {}; {advice}", is((source, &right)));
            return self.wrong_kind(&source.location, message, &[((source, &right), Kind::Scalar)]);
        }
        let operation = if operator == Operator::ElementTimes { Binary::Multiply } else { Binary::Divide };
        self.element_wise(operation, [left, (source, right)], at)
    }

    /// Appends a factor. A vector ends the run that the latest row began, and the run becomes one scalar.
    fn multiply<'s>(&mut self, chain: &mut Chain<'s>, source: &'s syntax::Expr, value: Expr) -> Option<()> {
        let run = if value.kind == Kind::Vector { chain.rows.pop() } else { None };
        chain.push(source, value);
        if let Some(start) = run {
            let run: Vec<_> = chain.conforming.drain(start..).filter_map(|at| chain.factors[at].take()).collected();
            self.conform(&run)?;
            let location = run[0].0.location.to(&source.location);
            let factors = run.into_iter().map(|(_, factor)| factor).collected();
            chain.push(source, Expr::scalar(Node::Product(factors), &location));
        }
        Some(())
    }

    /// Makes the factors that are not scalars conform.
    fn conform(&mut self, factors: &[(&syntax::Expr, Expr)]) -> Option<()> {
        let conforming =
            || factors.iter().filter(|(_, value)| value.kind != Kind::Scalar).map(|(source, value)| (*source, value));
        for (left, right) in conforming().zip(conforming().skip(1)) {
            let location = left.0.location.to(&right.0.location);
            if left.1.kind == right.1.kind && left.1.kind != Kind::Matrix {
                let message = format!(
                    "{} and {}, so they have no product; there are `x^T*y`, `x*y^T` and `x .* y`",
                    is(left),
                    is(right)
                );
                return self.wrong_kind(&location, message, &[(left, Kind::Scalar), (right, Kind::Scalar)]);
            }
            let sides = [(left, Axis::Columns), (right, Axis::Rows)];
            let sides = sides.map(|((source, value), axis)| Side { source, value, axis });
            if !self.is_deferred(sides, &location) {
                self.agree_sides(sides, &location)?;
                self.part_alike([&left.1.columns, &right.1.rows], &location)?;
            }
        }
        Some(())
    }

    fn close(&mut self, chain: Chain<'_>, location: &Location) -> Option<Expr> {
        let (mut kind, mut rows, mut columns) = (Kind::Scalar, Extent::from(Dim::ONE), Extent::from(Dim::ONE));
        let first = chain.conforming.first().and_then(|first| chain.factors[*first].as_ref());
        if let (Some((_, first)), Some((_, last))) = (first, chain.last_conforming()) {
            (rows, columns) = (first.rows.clone(), last.columns.clone());
            kind = match (first.kind, last.kind) {
                (Kind::Row, _) => Kind::Row,
                (_, Kind::Vector) => Kind::Vector,
                _ => Kind::Matrix,
            };
        }
        let factors: Vec<_> = chain.factors.into_iter().flatten().collected();
        self.conform(&factors)?;
        let mut factors: Vec<_> = factors.into_iter().map(|(_, factor)| factor).collected();
        let permutes_nothing = factors.iter().all(|factor| factor.kind == Kind::Scalar || self.is_permutation(factor));
        if permutes_nothing && kind != Kind::Scalar {
            factors.push(Expr::identity(columns.clone(), location));
        }
        if factors.len() == 1 {
            return factors.pop();
        }
        Some(Expr { node: Node::Product(factors), kind, rows, columns, location: location.clone() })
    }

    /// An operation on two values of one shape, or on a value and a scalar.
    pub(super) fn element_wise(
        &mut self,
        operation: Binary,
        [(left_source, left), (right_source, right)]: [(&syntax::Expr, Expr); 2],
        location: &Location,
    ) -> Option<Expr> {
        let pair = [(left_source, &left), (right_source, &right)];
        let kind = match (left.kind, right.kind) {
            (Kind::Scalar, kind) | (kind, Kind::Scalar) => kind,
            (a, b) => {
                let kind = a.common(b).or_else(|| self.mismatch(pair, "their elements do not pair up", location))?;
                let sides = |axis| pair.map(|(source, value)| Side { source, value, axis });
                if !Axis::BOTH.into_iter().all(|axis| self.is_deferred(sides(axis), location)) {
                    self.agree_shapes(pair, location)?;
                }
                kind
            }
        };
        let lead = if left.kind == kind { &left } else { &right };
        let (rows, columns) = (lead.rows.clone(), lead.columns.clone());
        Some(Expr {
            node: Node::Binary(operation, Box::new([left, right])),
            kind,
            rows,
            columns,
            location: location.clone(),
        })
    }
}
