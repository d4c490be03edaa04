//! Transposes, inverses and powers.

use crate::check::kinds::is;
use crate::check::{Binary, Checker, Expr, Kind, Node, Unary};
use crate::diagnostic::Location;
use crate::syntax::{self, Caret, Exponent, limits};

impl Checker<'_> {
    /// `^T`, `^-1` or `^-T`.
    pub(in crate::check) fn power(
        &mut self,
        source: &syntax::Expr,
        base: Expr,
        exponent: Exponent,
        location: &Location,
    ) -> Option<Expr> {
        let base = if exponent == Exponent::Transpose { base } else { base.matrix_if_diagonal() };
        let inverse = match base.kind {
            _ if exponent == Exponent::Transpose => return Some(base.transposed(location)),
            _ if self.is_permutation(&base) => base.transposed(location),
            Kind::Scalar => {
                let one = Expr::scalar(Node::Literal(1.0), location);
                Expr::scalar(Node::Binary(Binary::Divide, Box::new([one, base])), location)
            }
            Kind::Matrix => {
                let why = "only a square matrix has an inverse; for least squares write `lstsq(A, b)`";
                self.agree_square(&source.quote(), [&base.rows, &base.columns], location, why)?;
                base.wrap(location, |inner| Node::Unary(Unary::Inverse, inner))
            }
            Kind::Vector | Kind::Row => {
                let message =
                    format!("{}, which has no inverse; `1 ./ x` divides element by element", is((source, &base)));
                return self.wrong_kind(location, message, &[((source, &base), Kind::Scalar)]);
            }
        };
        Some(if exponent == Exponent::InverseTranspose { inverse.transposed(location) } else { inverse })
    }

    /// Any other power.
    pub(super) fn raise(&mut self, caret: Caret, [left, right]: &[syntax::Expr; 2], at: &Location) -> Option<Expr> {
        let values = (self.factor(left), self.expression(right));
        let (base, exponent) = (values.0?, values.1?);
        if caret == Caret::Dotted {
            return self.element_wise(Binary::Power, [(left, self.numbers(base)), (right, exponent)], at);
        }
        let (base, by_element) = (base.matrix_if_diagonal(), format!("{}.^{}", left.quote(), right.quote()));
        match (base.kind, exponent.kind) {
            (Kind::Matrix, _) => self.matrix_power((left, base), right, at),
            (Kind::Scalar, Kind::Scalar) => self.element_wise(Binary::Power, [(left, base), (right, exponent)], at),
            _ => {
                let mut arrays = vec![((left, &base), Kind::Scalar), ((right, &exponent), Kind::Scalar)];
                arrays.retain(|((_, value), _)| value.kind != Kind::Scalar);
                let role = if base.kind == Kind::Scalar { "is no exponent" } else { "has no power" };
                let message = format!("{}, which {role}; `{by_element}` works element by element", is(arrays[0].0));
                self.wrong_kind(at, message, &arrays)
            }
        }
    }

    fn matrix_power(
        &mut self,
        (source, base): (&syntax::Expr, Expr),
        power: &syntax::Expr,
        at: &Location,
    ) -> Option<Expr> {
        let Some(count) = power.literal().filter(|count| count.fract() == 0.0) else {
            let (name, text) = (source.quote(), power.quote());
            let advice = match power.literal() {
                Some(0.5) => format!("for its root write `sqrtm({name})` or `chol({name})`"),
                _ => "for a power that varies, multiply in a loop".to_owned(),
            };
            let message = format!(
                "`{name}` is a matrix, whose exponent is an integer literal: {advice}; `{name}.^{text}` works element \
                 by element"
            );
            return self.wrong_kind(at, message, &[((source, &base), Kind::Scalar)]);
        };
        if count.abs() > limits::INTEGER as f64 {
            return self.fail(&power.location, format!("the exponent of a matrix is at most {}", limits::INTEGER));
        }
        let why = "only a square matrix has a power; `.^` works element by element";
        self.agree_square(&source.quote(), [&base.rows, &base.columns], at, why)?;
        let base = if count < 0.0 { self.power(source, base, Exponent::Inverse, at)? } else { base };
        Some(self.numbers(base).wrap(at, |inner| Node::Unary(Unary::Power(count.abs() as u32), inner)))
    }
}
