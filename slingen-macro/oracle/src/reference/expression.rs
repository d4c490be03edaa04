//! The values of expressions.

use super::dense::{Elimination, cholesky, orthogonalize, smallest};
use super::spectral::{self, Factors};
use super::{Interpreter, Stop};
use crate::Matrix;
use crate::instance::Special;
use slingen_compiler::check::{Axis, Binary, Expr, Kind, Node, Unary};
use slingen_compiler::ir::Constant;
use slingen_compiler::math::{Half, Structure};

impl Interpreter<'_> {
    /// The value of an expression without unknowns.
    pub(super) fn value(&mut self, expr: &Expr) -> Result<Matrix, Stop> {
        let value = match &expr.node {
            // The noise would make a dependent matrix regular, and an input has no rounding error.
            Node::Read(access)
                if Special::Dependent.names(&self.program.storages[self.program.operands[access.operand].storage]) =>
            {
                return self.read(access);
            }
            Node::Read(access) => self.read(access)?,
            Node::Unary(Unary::Transpose, inner) if inner.access().is_some() => return Ok(self.value(inner)?.t()),
            Node::Literal(value) => Matrix::number(*value),
            Node::Integer(value) => return Ok(Matrix::number(self.integers.of(value) as f64)),
            Node::Constant(Constant::Epsilon) => return Ok(Matrix::number(f64::EPSILON)),
            Node::Identity => Matrix::identity(self.integers.of(&expr.rows.len) as usize),
            _ => self.operation(expr)?,
        };
        let value = self.noise.element_wise(&value);
        // Far from 1, whether a value overflows depends on the order of the operations and on the precision.
        // A product of disturbed zeros is tiny, and says nothing of that.
        let least = if self.noise.is_silent() { 1e-30 } else { 0.0 };
        let is_tame = |element: &f64| *element == 0.0 || (least..1e12).contains(&element.abs());
        if value.elements.iter().all(is_tame) {
            return Ok(value);
        }
        // Where the program scales by a literal, it leaves that range on purpose, and no order is left open.
        let is_scaled = |expr: &Expr| matches!(&expr.node, Node::Binary(Binary::Divide, pair) if matches!(pair[1].node, Node::Literal(_)));
        let is_on_purpose = match &expr.node {
            Node::Binary(Binary::LeastSquares, pair) => is_scaled(&pair[1]),
            _ => is_scaled(expr) || matches!(expr.node, Node::Literal(_)),
        };
        self.results.needs_f64 = true;
        if is_on_purpose && value.is_finite() { Ok(value) } else { Err(Stop::Unspecified) }
    }

    fn operation(&mut self, expr: &Expr) -> Result<Matrix, Stop> {
        let operands = expr.children().iter().map(|child| self.value(child)).collect::<Result<Vec<_>, _>>()?;
        match expr.node {
            Node::Unary(Unary::Fill, _) => {
                let [rows, columns] = [&expr.rows, &expr.columns].map(|side| self.integers.of(&side.len) as usize);
                Ok(Matrix::new(rows, columns, |_, _| operands[0][(0, 0)]))
            }
            // The noise goes on the result, so that a matrix with a row of zeros stays singular.
            Node::Unary(Unary::Inverse, _) => {
                self.results.pivots.push(Elimination::new(operands[0].clone()).smallest_pivot());
                Ok(self.noise.norm_wise(&apply(expr, &operands)?))
            }
            Node::Unary(Unary::Cholesky, _) => {
                let factor = apply(expr, &operands)?;
                self.results.pivots.push(smallest(factor.diagonal()));
                Ok(self.noise.norm_wise(&factor).through(Structure::triangular(Half::Lower)))
            }
            // These are stable only in norm, and so is their result.
            Node::Unary(Unary::Spectral(_), _) | Node::Binary(Binary::Rank | Binary::Pseudoinverse, _) => {
                let mut operands = operands;
                operands[0] = self.noise.norm_wise(&operands[0]);
                Ok(self.noise.norm_wise(&apply(expr, &operands)?))
            }
            Node::Binary(Binary::Update, _) => {
                let factor = apply(expr, &operands)?;
                self.results.pivots.push(smallest(factor.diagonal()));
                Ok(self.noise.norm_wise(&factor).through(Structure::UPPER))
            }
            // The noise goes on the operands: the result is all zero if the right side is orthogonal to the columns.
            Node::Binary(Binary::LeastSquares, _) => {
                apply(expr, &operands)?;
                // Near overflow it may fail, as if by a pivot of zero.
                self.results.pivots.extend((operands[1].largest() > f64::MAX.sqrt()).then_some(0.0));
                let operands = Vec::from_iter(operands.iter().map(|operand| self.noise.norm_wise(operand)));
                self.results.pivots.push(smallest(orthogonalize(&operands[0])[1].diagonal()));
                apply(expr, &operands)
            }
            _ => apply(expr, &operands),
        }
    }
}

/// The operation of `expr`, on the values of its [children](Expr::children).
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
        (Node::Concat(Axis::Rows, _), _) => stacked(operands),
        (Node::Concat(Axis::Columns, _), _) => stacked(&Vec::from_iter(operands.iter().map(Matrix::t))).t(),
        (Node::Negate(_), [only]) => only.map(|element| -element),
        (Node::Unary(function, _), [only]) => unary(*function, only)?,
        (Node::Binary(function, _), [a, b]) => binary(*function, a, b)?,
        _ => unreachable!("an operation has as many values as children"),
    })
}

/// The blocks, each below the one before it.
fn stacked(blocks: &[Matrix]) -> Matrix {
    let rows = Vec::from_iter(blocks.iter().flat_map(|block| (0..block.rows).map(move |row| (block, row))));
    Matrix::new(rows.len(), blocks[0].columns, |row, column| rows[row].0[(rows[row].1, column)])
}

fn inverse(matrix: &Matrix) -> Result<Matrix, Stop> {
    let elimination = Elimination::new(matrix.clone());
    if elimination.is_singular() { Err(Stop::Singular) } else { Ok(elimination.solve(&Matrix::identity(matrix.rows))) }
}

fn unary(function: Unary, of: &Matrix) -> Result<Matrix, Stop> {
    Ok(match function {
        Unary::Fill => unreachable!("a fill holds no unknown, so the interpreter has given it its shape"),
        Unary::SignOrOne => unreachable!("only the compiler's library has it"),
        Unary::Spectral(function) => spectral::apply(function, of)?,
        Unary::Transpose => of.t(),
        Unary::Skew => {
            let [x, y, z] = [0, 1, 2].map(|at| of.elements[at]);
            Matrix::new(3, 3, |row, column| [[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]][row][column])
        }
        Unary::Inverse => inverse(of)?,
        Unary::Sqrt => of.map(f64::sqrt),
        Unary::Abs => of.map(f64::abs),
        Unary::Ln => of.map(f64::ln),
        Unary::Exp => of.map(f64::exp),
        Unary::Sign => of.map(|element| if element == 0.0 { 0.0 } else { element.signum() }),
        Unary::Sin => of.map(f64::sin),
        Unary::Cos => of.map(f64::cos),
        Unary::Tan => of.map(f64::tan),
        Unary::Asin => of.map(f64::asin),
        Unary::Acos => of.map(f64::acos),
        Unary::Atan => of.map(f64::atan),
        Unary::Tanh => of.map(f64::tanh),
        Unary::Power(count) => (0..count).fold(Matrix::identity(of.rows), |power, _| power.times(of)),
        Unary::Cholesky => cholesky(of).ok_or(Stop::Singular)?,
        Unary::Least => Matrix::number(of.elements.iter().copied().fold(f64::NAN, f64::min)),
        Unary::Greatest => Matrix::number(of.elements.iter().copied().fold(f64::NAN, f64::max)),
        Unary::Sum => Matrix::number(of.elements.iter().sum()),
        Unary::Norm => Matrix::number(of.elements.iter().fold(0.0, |norm, element| element.hypot(norm))),
        Unary::LargestMagnitude => Matrix::number(of.largest()),
        Unary::Trace => Matrix::number(of.diagonal().sum()),
        Unary::Det => {
            let elimination = Elimination::new(of.clone());
            Matrix::number(elimination.sign * elimination.pivots().product::<f64>())
        }
        Unary::LogDet => {
            let scale = of.largest().max(f64::MIN_POSITIVE);
            let elimination = Elimination::new(of.map(|element| element / scale));
            Matrix::number(elimination.pivots().map(|pivot| pivot.abs().ln() + scale.ln()).sum())
        }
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
        Binary::Kronecker => Matrix::new(a.rows * b.rows, a.columns * b.columns, |row, column| {
            a[(row / b.rows, column / b.columns)] * b[(row % b.rows, column % b.columns)]
        }),
        Binary::Rank => Matrix::number(Factors::singular(a).rank(b[(0, 0)])? as f64),
        Binary::Pseudoinverse => Factors::singular(a).pseudoinverse(b[(0, 0)])?,
        Binary::Update => {
            let upper = a.through(Structure::UPPER);
            cholesky(&upper.t().times(&upper).zip(b, |a, b| a + b)).ok_or(Stop::Singular)?.t()
        }
        Binary::Divide => a.zip(b, |a, b| a / b),
        Binary::Min => a.zip(b, f64::min),
        Binary::Max => a.zip(b, f64::max),
        Binary::AtLeast => a.zip(b, |a, b| if a < b { b } else { a }),
        Binary::AtMost => a.zip(b, |a, b| if a > b { b } else { a }),
        Binary::Atan2 => a.zip(b, f64::atan2),
        Binary::Power => a.zip(b, f64::powf),
        Binary::LeastSquares => {
            let [q, r] = orthogonalize(a);
            let length = |column| (0..a.rows).fold(0.0, |norm, row| a[(row, column)].hypot(norm));
            // Half of the distance that the language allows, so that any rounding finds the column dependent too.
            if r.diagonal()
                .enumerate()
                .any(|(column, distance)| distance <= (a.rows as f64).sqrt() * f64::EPSILON * length(column))
            {
                return Err(Stop::Singular);
            }
            let scale = b.largest().max(f64::MIN_POSITIVE);
            inverse(&r)?.times(&q.t().times(&b.map(|element| element / scale))).map(|element| element * scale)
        }
    })
}
