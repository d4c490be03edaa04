//! The kinds and shapes of expressions. Every name is a [`Node::Read`] here; unknowns are picked out later.

mod power;

use super::kinds::{Checked, is};
use super::shapes::as_column;
use super::{Access, Axis, Checker, Expr, Kind, Node, Unary, all};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Extent};
use crate::syntax::{self, Place, Sign};
use crate::walk::preorder;

impl Expr {
    pub(super) fn scalar(node: Node, location: &Location) -> Self {
        Self { node, kind: Kind::Scalar, rows: Dim::ONE.into(), columns: Dim::ONE.into(), location: location.clone() }
    }

    pub(super) fn identity(side: Extent, location: &Location) -> Self {
        Self { node: Node::Identity, kind: Kind::Matrix, rows: side.clone(), columns: side, location: location.clone() }
    }

    /// This scalar in every element of a value of the given kind and shape.
    pub(super) fn filled(self, kind: Kind, [rows, columns]: [Extent; 2]) -> Self {
        let location = self.location.clone();
        Self { node: Node::Unary(Unary::Fill, Box::new(self)), kind, rows, columns, location }
    }

    /// An operation on this expression that keeps its kind and shape.
    pub(super) fn wrap(self, location: &Location, node: impl FnOnce(Box<Self>) -> Node) -> Self {
        let (kind, rows, columns) = (self.kind, self.rows.clone(), self.columns.clone());
        Self { node: node(Box::new(self)), kind, rows, columns, location: location.clone() }
    }

    pub(super) fn transposed(self, location: &Location) -> Self {
        if self.kind == Kind::Scalar {
            return self;
        }
        let Self { node, kind, rows, columns, location } =
            self.wrap(location, |inner| Node::Unary(Unary::Transpose, inner));
        Self { node, kind: kind.transposed(), rows: columns, columns: rows, location }
    }

    /// The number of rows or of columns.
    pub fn side(&self, axis: Axis) -> &Extent {
        if axis == Axis::Rows { &self.rows } else { &self.columns }
    }

    /// The arguments of the operation.
    pub fn children(&self) -> &[Self] {
        match &self.node {
            Node::Read(_)
            | Node::Unknown(_)
            | Node::Literal(_)
            | Node::Constant(_)
            | Node::Integer(_)
            | Node::Identity => &[],
            Node::Sum(children) | Node::Product(children) | Node::Concat(_, children) => children,
            Node::Unary(_, child) | Node::Negate(child) => std::slice::from_ref(child),
            Node::Binary(_, children) => &children[..],
        }
    }

    /// The arguments of the operation, to change them.
    pub fn children_mut(&mut self) -> &mut [Self] {
        match &mut self.node {
            Node::Read(_)
            | Node::Unknown(_)
            | Node::Literal(_)
            | Node::Constant(_)
            | Node::Integer(_)
            | Node::Identity => &mut [],
            Node::Sum(children) | Node::Product(children) | Node::Concat(_, children) => children,
            Node::Unary(_, child) | Node::Negate(child) => std::slice::from_mut(child),
            Node::Binary(_, children) => &mut children[..],
        }
    }

    /// This expression and the arguments of its operations, at any depth.
    pub fn parts(&self) -> Vec<&Self> {
        preorder([self], Self::children)
    }

    /// The operand or slice, if this expression only reads one.
    pub fn access(&self) -> Option<&Access> {
        match &self.node {
            Node::Read(access) => Some(access),
            _ => None,
        }
    }
}

impl Checker<'_> {
    /// An expression whose value is numbers: a permutation becomes its matrix.
    pub(super) fn expression(&mut self, source: &syntax::Expr) -> Option<Expr> {
        self.factor(source).map(|value| self.numbers(value))
    }

    /// An expression, or a permutation.
    pub(super) fn factor(&mut self, source: &syntax::Expr) -> Option<Expr> {
        self.deeper(&source.location, |checker| checker.primitive(source).or_else(|| checker.operation(source)))
    }

    fn operation(&mut self, source: &syntax::Expr) -> Option<Expr> {
        let location = &source.location;
        match &source.node {
            syntax::Node::Apply(place, _) if self.is_function(place) => self.item_as_numbers(source),
            syntax::Node::Place(place) if self.bool_local(place).is_some() => self.item_as_numbers(source),
            syntax::Node::If(_)
            | syntax::Node::Truth(_)
            | syntax::Node::Compare(..)
            | syntax::Node::Not(_)
            | syntax::Node::Join(..) => self.item_as_numbers(source),
            syntax::Node::Number(number) => Some(Expr::scalar(Node::Literal(number.value), location)),
            syntax::Node::Place(place) if self.is_integer(place) => {
                self.index(source).map(|value| Expr::scalar(Node::Integer(value), location))
            }
            syntax::Node::Place(place) => self.read(place),
            syntax::Node::Apply(place, arguments) => self.apply(source, place, arguments),
            syntax::Node::Sum(terms) => self.sum(terms, location),
            syntax::Node::Blocks(rows) => self.literal(source, rows),
            syntax::Node::Product(factors) => self.product(factors, location),
            syntax::Node::Negate(inner) => self.expression(inner).map(|value| value.wrap(location, Node::Negate)),
            syntax::Node::Power(base, exponent) => {
                self.factor(base).and_then(|value| self.power(base, value, *exponent, location))
            }
            syntax::Node::Raise(caret, pair) => self.raise(*caret, pair, location),
            syntax::Node::Parenthesized(inner) => self.factor(inner),
            syntax::Node::Tuple(_) => {
                self.fail(location, "a tuple can only be all of a value: of the program, a function or an `if`")
            }
        }
    }

    fn item_as_numbers(&mut self, source: &syntax::Expr) -> Option<Expr> {
        self.item(source).and_then(|item| self.expect_numbers(source, item))
    }

    /// As [`Checker::factor`], for all of the right side of an assignment.
    pub(super) fn assigned(&mut self, source: &syntax::Expr) -> Option<Expr> {
        match source.bare().node {
            syntax::Node::If(_) => self.whole_item(source).and_then(|item| self.expect_numbers(source, item)),
            _ => self.factor(source),
        }
    }

    fn read(&mut self, place: &Place) -> Option<Expr> {
        let location = place.location.clone();
        if place.text == "I" && self.names.get("I").is_none() && !self.spoiled.contains("I") {
            self.bindings.identity.get_or_insert_with(|| place.clone());
            let size = self.sizes.fresh("I", &location, None);
            let side = Extent::from(Dim::Size(size));
            self.sizes.loosen(&side);
            self.partitions.identities.push((size, location.clone()));
            return Some(Expr::identity(side, &location));
        }
        self.operand(place).map(|operand| self.whole(operand, &location))
    }

    fn sum(&mut self, sources: &[(Sign, syntax::Expr)], location: &Location) -> Option<Expr> {
        let mut terms = all(sources, |(_, term)| self.expression(term))?;
        if terms.iter().any(|term| self.is_square(term)) {
            terms = terms.into_iter().map(Expr::matrix_if_diagonal).collected();
        }
        self.add(sources, terms, location)
    }

    fn add(&mut self, sources: &[(Sign, syntax::Expr)], terms: Vec<Expr>, location: &Location) -> Option<Expr> {
        // The term that the others are compared with: one that is not a matrix, if there is any.
        let mut lead = (&sources[0].1, &terms[0]);
        for ((_, source), term) in sources.iter().zip(&terms).skip(1) {
            if self.addable([lead, (source, term)])? != lead.1.kind {
                lead = (source, term);
            }
        }
        let kind = lead.1.kind;
        let [rows, columns] = Axis::BOTH.map(|axis| {
            let parted = terms.iter().find(|term| self.partitions.of(term.side(axis)).is_some());
            parted.unwrap_or(lead.1).side(axis).clone()
        });
        // Each term has met only the lead, which may have no blocks.
        for ((_, source), term) in sources.iter().zip(&terms) {
            self.part_alike([&rows, &term.rows], &source.location)?;
            self.part_alike([&columns, &term.columns], &source.location)?;
        }
        let signed = sources.iter().zip(terms).map(|((sign, source), term)| match sign {
            Sign::Plus => term,
            Sign::Minus => term.wrap(&source.location, Node::Negate),
        });
        Some(Expr { node: Node::Sum(signed.collected()), kind, rows, columns, location: location.clone() })
    }

    /// The kind of the sum of two values, whose shapes this makes agree.
    pub(super) fn addable(&mut self, pair @ [a, b]: [Checked<'_>; 2]) -> Option<Kind> {
        let Some(kind) = a.1.kind.common(b.1.kind) else {
            let advice = match (a.1.kind, b.1.kind) {
                (Kind::Scalar, Kind::Matrix) => format!("; for a multiple of the identity write `{}*I`", a.0.quote()),
                (Kind::Matrix, Kind::Scalar) => format!("; for a multiple of the identity write `{}*I`", b.0.quote()),
                _ => String::new(),
            };
            return self.mismatch(pair, &format!("they cannot be added{advice}"), &b.0.location);
        };
        self.agree_shapes(pair, &b.0.location)?;
        all(Axis::BOTH, |axis| self.part_alike([a.1.side(axis), b.1.side(axis)], &b.0.location)).map(|_| kind)
    }

    /// Reports two values that should have one kind.
    pub(super) fn mismatch<T>(&mut self, [a, b]: [Checked<'_>; 2], consequence: &str, at: &Location) -> Option<T> {
        // A scalar that is taken for a vector is the likelier mistake.
        let mut remedies = [(a, b.1.kind), (b, a.1.kind)];
        remedies.order_by_key(|(_, wanted)| *wanted != Kind::Scalar);
        let is_thin = |value: &Expr| matches!(value.kind, Kind::Vector | Kind::Row);
        if is_thin(a.1) && is_thin(b.1) {
            let advice =
                as_column(a.0).or_else(|| as_column(b.0)).unwrap_or_else(|| "; transpose one with `^T`".to_owned());
            return self.fail(at, format!("{} and {}, so {consequence}{advice}", is(a), is(b)));
        }
        if [a, b].iter().any(|(_, value)| matches!(value.node, Node::Literal(0.0))) {
            let advice = "only a sum can equal `0`, as in `A*x - b = 0`; elsewhere write `zeros(n)` or `zeros(m, n)`";
            return self.fail(at, format!("{} and {}, so {consequence}; {advice}", is(a), is(b)));
        }
        let likely: Vec<_> = remedies
            .into_iter()
            .filter(|((source, value), wanted)| {
                value.kind == Kind::Vector || source.place().is_some() && *wanted != Kind::Matrix
            })
            .collected();
        self.wrong_kind(at, format!("{} and {}, so {consequence}", is(a), is(b)), &likely)
    }
}
