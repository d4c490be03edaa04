//! The values of expressions.

use super::dense::{Elimination, orthogonalize, smallest};
use super::{Interpreter, Stop};
use crate::Matrix;
use slingen_compiler::check::{Binary, Expr, Kind, Node, Unary};

/// The operands of an expression.
pub fn children(expr: &Expr) -> &[Expr] {
    match &expr.node {
        Node::Read(_) | Node::Unknown(_) | Node::Literal(_) | Node::Identity => &[],
        Node::Sum(parts) | Node::Product(parts) => parts,
        Node::Unary(_, inner) | Node::Negate(inner) => std::slice::from_ref(inner),
        Node::Binary(_, pair) => &pair[..],
    }
}

impl Interpreter<'_> {
    /// The value of an expression without unknowns.
    pub(super) fn value(&mut self, expr: &Expr) -> Result<Matrix, Stop> {
        let value = match &expr.node {
            Node::Read(access) => self.read(access)?,
            Node::Literal(value) => Matrix::number(*value),
            Node::Identity => Matrix::identity(self.integers.of(&expr.rows.len) as usize),
            _ => self.operation(expr)?,
        };
        let value = self.noise.element_wise(&value);
        // Far from 1, whether a value overflows depends on the order of the operations and on the precision.
        // A product of disturbed zeros is tiny, and says nothing of that.
        let least = if self.noise.is_silent() { 1e-30 } else { 0.0 };
        let is_tame = |element: &f64| *element == 0.0 || (least..1e12).contains(&element.abs());
        if value.elements.iter().all(is_tame) { Ok(value) } else { Err(Stop::Unspecified) }
    }

    fn operation(&mut self, expr: &Expr) -> Result<Matrix, Stop> {
        let operands = children(expr).iter().map(|child| self.value(child)).collect::<Result<Vec<_>, _>>()?;
        match expr.node {
            // The noise goes on the result, so that a matrix with a row of zeros stays singular.
            Node::Unary(Unary::Inverse, _) => {
                self.results.pivots.push(Elimination::new(operands[0].clone()).smallest_pivot());
                Ok(self.noise.norm_wise(&apply(expr, &operands)?))
            }
            // The noise goes on the operands: the result is all zero if the right side is orthogonal to the columns.
            Node::Binary(Binary::LeastSquares, _) => {
                let operands = Vec::from_iter(operands.iter().map(|operand| self.noise.norm_wise(operand)));
                self.results.pivots.push(smallest(orthogonalize(&operands[0])[1].diagonal()));
                apply(expr, &operands)
            }
            _ => apply(expr, &operands),
        }
    }
}

/// The operation of `expr`, on the values of its [`children`].
pub fn apply(expr: &Expr, operands: &[Matrix]) -> Result<Matrix, Stop> {
    Ok(match (&expr.node, operands) {
        (Node::Sum(_), [first, rest @ ..]) => rest.iter().fold(first.clone(), |sum, term| sum.zip(term, |a, b| a + b)),
        (Node::Product(factors), _) => {
            let (mut scale, mut product) = (1.0, None::<Matrix>);
            for (factor, value) in factors.iter().zip(operands) {
                match factor.kind {
                    Kind::Scalar => scale *= value[(0, 0)],
                    _ => product = Some(product.map_or_else(|| value.clone(), |product| product.times(value))),
                }
            }
            product.map_or(Matrix::number(scale), |product| product.map(|element| scale * element))
        }
        (Node::Negate(_), [only]) => only.map(|element| -element),
        (Node::Unary(function, _), [only]) => unary(*function, only)?,
        (Node::Binary(function, _), [a, b]) => binary(*function, a, b)?,
        _ => unreachable!("an operation has as many values as children"),
    })
}

fn inverse(matrix: &Matrix) -> Result<Matrix, Stop> {
    let elimination = Elimination::new(matrix.clone());
    if elimination.is_singular() { Err(Stop::Singular) } else { Ok(elimination.solve(&Matrix::identity(matrix.rows))) }
}

fn unary(function: Unary, of: &Matrix) -> Result<Matrix, Stop> {
    Ok(match function {
        Unary::Transpose => of.t(),
        Unary::Inverse => inverse(of)?,
        Unary::Sqrt => of.map(f64::sqrt),
        Unary::Abs => of.map(f64::abs),
        Unary::Ln => of.map(f64::ln),
        Unary::Exp => of.map(f64::exp),
        Unary::Sum => Matrix::number(of.elements.iter().sum()),
        Unary::Norm => Matrix::number(of.elements.iter().fold(0.0, |norm, element| element.hypot(norm))),
        Unary::Trace => Matrix::number(of.diagonal().sum()),
        Unary::Det => {
            let elimination = Elimination::new(of.clone());
            Matrix::number(elimination.sign * elimination.pivots().product::<f64>())
        }
        Unary::LogDet => Matrix::number(Elimination::new(of.clone()).pivots().map(|pivot| pivot.abs().ln()).sum()),
        Unary::DiagonalOf => Matrix::new(of.rows, 1, |row, _| of[(row, row)]),
        Unary::DiagonalMatrix => {
            let len = of.elements.len();
            Matrix::new(len, len, |row, column| if row == column { of.elements[row] } else { 0.0 })
        }
    })
}

fn binary(function: Binary, a: &Matrix, b: &Matrix) -> Result<Matrix, Stop> {
    Ok(match function {
        Binary::Multiply => a.zip(b, |a, b| a * b),
        Binary::Divide => a.zip(b, |a, b| a / b),
        Binary::Min => a.zip(b, f64::min),
        Binary::Max => a.zip(b, f64::max),
        Binary::LeastSquares => {
            let [q, r] = orthogonalize(a);
            if !q.is_finite() {
                return Err(Stop::Unspecified);
            }
            inverse(&r)?.times(&q.t().times(b))
        }
    })
}
