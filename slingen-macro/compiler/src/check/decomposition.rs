//! The shapes of `V*diag(d)*V^T = S` and of `U*diag(s)*V^T = A`.
//!
//! The inner size of a singular value decomposition is the shorter side of its matrix, which no sum of sizes can say. So
//! it is a size of its own. If nothing else fixes it, it is the number of columns.

use super::{Action, Block, Checker, Expr, Node, Requirement, Statement, Unary};
use crate::diagnostic::Location;
use crate::ir::Condition;
use crate::math::{Dim, Extent, SizeId};

/// The factors of a product `U*D*V^T` of unknowns, by their positions among the unknowns.
#[derive(Clone, Copy, Debug)]
pub struct Decomposition<'e> {
    /// The product.
    pub product: &'e Expr,
    /// `U`.
    pub left: usize,
    /// `D`, or the `d` of `diag(d)`.
    pub values: usize,
    /// `V`. It is `U` in an eigenproblem.
    pub right: usize,
}

impl<'e> Decomposition<'e> {
    /// The first such product in `sides` whose outer factors are orthonormal.
    pub fn find(sides: [&'e Expr; 2], is_orthonormal: &dyn Fn(usize) -> bool) -> Option<Self> {
        let mut all = sides.into_iter().flat_map(Expr::parts).filter_map(Self::of);
        all.find(|it| is_orthonormal(it.left) && is_orthonormal(it.right) && ![it.left, it.right].contains(&it.values))
    }

    fn of(product: &'e Expr) -> Option<Self> {
        let unknown = |value: &Expr| if let Node::Unknown(position) = value.node { Some(position) } else { None };
        let under = |operation: Unary, value: &Expr| match &value.node {
            Node::Unary(own, inner) if *own == operation => unknown(inner),
            _ => None,
        };
        let Node::Product(factors) = &product.node else { return None };
        let [left, middle, right] = &factors[..] else { return None };
        let values = unknown(middle).filter(|_| middle.kind == product.kind).or(under(Unary::DiagonalMatrix, middle));
        Some(Self { product, left: unknown(left)?, values: values?, right: under(Unary::Transpose, right)? })
    }

    /// The diagonal matrix in the middle.
    pub fn middle(&self) -> &'e Expr {
        &self.product.children()[1]
    }
}

/// The inner size of a singular value decomposition, and the sides of its matrix.
pub(super) struct InnerSize {
    size: SizeId,
    sides: [Dim; 2],
}

impl Checker<'_> {
    /// Gives the factors their shapes. The one in the middle is called `name`.
    pub(super) fn shape_decomposition(&mut self, found: Decomposition<'_>, name: &str) -> Option<()> {
        let (Decomposition { product, left, right, .. }, middle) = (found, found.middle());
        let at = &product.location;
        self.agree_square(name, [&middle.rows, &middle.columns], &middle.location, "a diagonal matrix is square")?;
        if left == right {
            let message =
                |values: &str, side: &str| format!("`{name}` holds {values} eigenvalues, but the matrix has {side}");
            return self.agree([&middle.rows, &product.rows], at, message);
        }
        self.inner_size(&middle.rows, "the matrix", [&product.rows, &product.columns], at)
    }

    /// The number of singular values of a matrix with these `sides`, which is called `name`.
    pub(super) fn new_inner_size(&mut self, name: &str, sides: [&Extent; 2], at: &Location) -> Option<Extent> {
        let len = Dim::Size(self.sizes.fresh(&format!("svdvals({name})"), at, None)).into();
        self.sizes.loosen(&len);
        self.inner_size(&len, &format!("`{name}`"), sides, at).map(|()| len)
    }

    /// Makes `len` the shorter of the `sides` of `matrix`.
    fn inner_size(&mut self, len: &Extent, matrix: &str, sides: [&Extent; 2], at: &Location) -> Option<()> {
        let [rows, columns] = sides.map(|side| self.sizes.resolve(&side.len));
        let mismatch = |len: &str, side: &str| format!("this has {len} singular values, but {matrix} has {side}");
        match (self.sizes.resolve(&len.len).dim(), rows.dim().zip(columns.dim())) {
            _ if (&rows - &columns).is_at_least(0) => return self.agree([len, sides[1]], at, mismatch),
            _ if (&columns - &rows).is_at_least(0) => return self.agree([len, sides[0]], at, mismatch),
            (Some(Dim::Size(size)), Some(sides)) => {
                self.sizes.pin(len);
                self.inner_sizes.push(InnerSize { size, sides: sides.into() });
            }
            (Some(Dim::Size(size)), None) if self.sizes.class(size).witness.is_none() => {
                self.agree([len, sides[1]], at, mismatch)?;
            }
            _ => {}
        }
        let message = format!(
            "sizes disagree: {matrix} has as many singular values as its shorter side; if it is wide, declare a result \
             with that size, or assign one to a Rust operand"
        );
        sides.into_iter().try_for_each(|side| self.require(&side.len - &len.len, at, &message))?;
        let requirement = Requirement { value: &len.len - &sides[0].len, exact: false, message: message.clone() };
        let test = Statement { action: Action::Require(requirement), location: at.clone(), text: message.clone() };
        let arms = [Block { locals: Vec::new(), statements: vec![test] }, Block::default()];
        self.append(Action::If(Condition::positive(&sides[1].len - &len.len), arms), at, message);
        Some(())
    }

    /// Fixes each inner size that no operand has given.
    pub(super) fn resolve_inner_sizes(&mut self) {
        for InnerSize { size, sides } in std::mem::take(&mut self.inner_sizes) {
            let resolved = |side: Dim| self.sizes.resolve(&side.into()).dim();
            let (Some(Dim::Size(size)), Some(rows), Some(columns)) =
                (resolved(Dim::Size(size)), resolved(sides[0]), resolved(sides[1]))
            else {
                continue;
            };
            let is_wide = matches!((rows, columns), (Dim::Literal(rows), Dim::Literal(columns)) if rows < columns);
            if self.sizes.class(size).witness.is_none() && ![rows, columns].contains(&Dim::Size(size)) {
                self.sizes.unify(Dim::Size(size), if is_wide { rows } else { columns });
            }
        }
    }
}
