//! `L*L^T += X*X^T` and `U^T*U -= X*X^T`, which assign the factor.

use crate::check::{Action, Binary, Checker, Expr, Kind, Node, Unary};
use crate::diagnostic::Location;
use crate::math::{Half, Structure};

impl Checker<'_> {
    /// The factor of `L*L^T` or of `U^T*U`, and the half that the form gives it.
    pub(super) fn product_of_factor(&self, product: &Expr) -> Option<(Expr, Half)> {
        let Node::Product(factors) = &product.node else { return None };
        let (factor, again, half) = match &factors[..] {
            [factor, Expr { node: Node::Unary(Unary::Transpose, again), .. }] => (factor, again, Half::Lower),
            [Expr { node: Node::Unary(Unary::Transpose, again), .. }, factor] => (factor, again, Half::Upper),
            _ => return None,
        };
        (factor.kind == Kind::Matrix && factor.access().is_some() && factor.access() == again.access())
            .then(|| (factor.clone(), half))
    }

    /// Adds `change` to the product of `factor` with its transpose.
    pub(super) fn update_factor(
        &mut self,
        (factor, half): (Expr, Half),
        change: Expr,
        at: &Location,
    ) -> Option<Action> {
        let (target, place) = (factor.access()?.clone(), factor.location.clone());
        let name = self.name(target.operand).to_owned();
        let structure = self.operands[target.operand].operand.properties.structure;
        let is_principal = target.slice.as_ref().is_none_or(|[rows, columns]| rows == columns);
        if structure != Structure::General && (structure != Structure::triangular(half) || !is_principal) {
            let message = format!(
                "`{name}` is not a factor that this can update: write `{name}*{name}^T` for a `LoTri` and \
                 `{name}^T*{name}` for an `UpTri`, without `UnitDiag`"
            );
            return self.fail(&place, message);
        }
        self.agree_square(&name, [&factor.rows, &factor.columns], &place, "a triangular factor is square")?;
        let as_upper = |value: Expr| if half == Half::Lower { value.transposed(&place) } else { value };
        let updated = as_upper(factor).wrap(at, |upper| Node::Binary(Binary::Update, Box::new([*upper, change])));
        let value = as_upper(updated);
        self.read_all(&value)?;
        self.write_named(&target, &place)?;
        Some(Action::Assign { target, value })
    }
}
