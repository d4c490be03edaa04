//! `name(…)`: a slice, or a call of a function.

use super::kinds::{self, is};
use super::names::Origin;
use super::shapes::Side;
use super::{Axis, Binary, Checker, Expr, Kind, Node, Unary, all, suggest};
use crate::diagnostic::Location;
use crate::math::Dim;
use crate::syntax::{self, Argument, Exponent, Place};

/// An argument as it is written, and its value.
type Passed<'a> = (&'a syntax::Expr, Expr);

#[derive(Clone, Copy)]
enum Function {
    /// Of a scalar, or of each element of a vector.
    EachElement(Unary),
    /// A scalar from a vector or a matrix.
    Reduction(Unary),
    /// A scalar from a square matrix.
    OfSquare(Unary),
    Power(Exponent),
    Diag,
    Extremum(Binary),
    LeastSquares,
}

const FUNCTIONS: [(&str, Function); 15] = [
    ("sqrt", Function::EachElement(Unary::Sqrt)),
    ("abs", Function::EachElement(Unary::Abs)),
    ("ln", Function::EachElement(Unary::Ln)),
    ("exp", Function::EachElement(Unary::Exp)),
    ("min", Function::Extremum(Binary::Min)),
    ("max", Function::Extremum(Binary::Max)),
    ("sum", Function::Reduction(Unary::Sum)),
    ("norm", Function::Reduction(Unary::Norm)),
    ("trace", Function::OfSquare(Unary::Trace)),
    ("det", Function::OfSquare(Unary::Det)),
    ("logdet", Function::OfSquare(Unary::LogDet)),
    ("inv", Function::Power(Exponent::Inverse)),
    ("diag", Function::Diag),
    ("lstsq", Function::LeastSquares),
    ("trans", Function::Power(Exponent::Transpose)),
];

/// The functions of MATLAB, NumPy and nalgebra that are written another way here.
const ELSEWHERE: [(&[&str], &str); 15] = [
    (&["chol", "cholesky"], "a Cholesky factor is the unknown of an equation: `let U; U^T*U = S;`"),
    (&["lu"], "write the equation: `Mat P <Out, Perm>; Mat L <Out, LoTri, UnitDiag>; Mat U <Out, UpTri>; P*A = L*U;`"),
    (&["qr"], "write the equation: `Mat Q <Out, Orth>; Mat R <Out, UpTri>; Q*R = A;`"),
    (&["solve", "linsolve", "mldivide"], "the solution of `A*x = b` is `A^-1*b`, which forms no inverse"),
    (&["lyap", "sylvester"], "write the equation, with triangular coefficients: `let X; L*X + X*U = C;`"),
    (&["pinv"], "for least squares write `lstsq(A, b)`"),
    (&["transpose", "t"], "the transpose of `A` is `A^T`"),
    (&["inverse", "try_inverse"], "the inverse of `A` is `A^-1`"),
    (&["eye", "identity"], "the identity of any size is `I`"),
    (&["dot", "matmul", "outer"], "the products are `x^T*y`, `x*y^T` and `A*B`"),
    (&["log"], "the natural logarithm is `ln`"),
    (&["tr"], "the trace is `trace`"),
    (&["tril", "triu"], "a declaration picks a triangle: `Mat L <LoTri>;`"),
    (&["sin", "cos", "tan", "tanh", "pow", "powi", "powf"], "compute it in Rust, before the macro"),
    (&["zeros", "ones"], "make such an array in Rust, before the macro"),
];

pub(super) fn is_built_in(name: &str) -> bool {
    FUNCTIONS.iter().any(|(known, _)| *known == name)
}

impl Checker<'_> {
    pub(super) fn apply(&mut self, source: &syntax::Expr, place: &Place, arguments: &[Argument]) -> Option<Expr> {
        let name = place.text.as_str();
        let known = self.names.operand(name).map(|operand| self.operands[operand].origin);
        if name == "I" && known.is_none() {
            return self
                .fail(&source.location, "`I` takes no size and has no slices; for your own `I`, declare `Mat I;`");
        }
        if known.is_some_and(|origin| origin != Origin::Use) || kinds::by_notation(place.last()) == Kind::Matrix {
            let operand = self.operand(place)?;
            return self.slice(source, operand, arguments);
        }
        let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            if !self.is_spoiled(name) {
                self.report(&place.location, unknown_function(place, arguments, &self.tree.functions));
                self.spoiled.insert(name.to_owned());
            }
            return None;
        };
        let arguments = all(arguments, |argument| match argument {
            Argument::Value(source) => self.factor(source).map(|value| (source, value)),
            Argument::Range(_) => {
                self.fail(&source.location, format!("`{name}` is a function; to slice a vector, declare `Vec {name};`"))
            }
        })?;
        self.call(function, name, arguments, &source.location)
    }

    fn call(&mut self, function: Function, name: &str, arguments: Vec<Passed<'_>>, at: &Location) -> Option<Expr> {
        const THIN: &[Kind] = &[Kind::Vector, Kind::Row, Kind::Scalar];
        const ARRAY: &[Kind] = &[Kind::Vector, Kind::Row, Kind::Matrix];
        let mut arguments = arguments.into_iter();
        match (function, arguments.next(), arguments.next(), arguments.next()) {
            (Function::EachElement(operation), Some(only), None, _) => {
                Some(self.argument(name, only, THIN)?.1.wrap(at, |inner| Node::Unary(operation, inner)))
            }
            (Function::Reduction(operation), Some(only), None, _) => {
                Some(Expr::scalar(Node::Unary(operation, Box::new(self.argument(name, only, ARRAY)?.1)), at))
            }
            (Function::OfSquare(operation), Some(only), None, _) => {
                let (source, value) = self.argument(name, only, &[Kind::Matrix])?;
                self.square_argument(name, source, &value)?;
                Some(Expr::scalar(Node::Unary(operation, Box::new(value)), at))
            }
            (Function::Power(exponent), Some((source, value)), None, _) => self.power(source, value, exponent, at),
            (Function::Diag, Some(only), None, _) => {
                let (source, value) = self.argument(name, only, ARRAY)?;
                self.diag(source, value, at)
            }
            (Function::Extremum(operation), Some(a), Some(b), None) => {
                let pair = (self.argument(name, a, THIN), self.argument(name, b, THIN));
                self.element_wise(operation, [pair.0?, pair.1?], at)
            }
            (Function::LeastSquares, Some(a), Some(b), None) => {
                let pair =
                    (self.argument(name, a, &[Kind::Matrix]), self.argument(name, b, &[Kind::Vector, Kind::Matrix]));
                self.least_squares(pair.0?, pair.1?, at)
            }
            (Function::Extremum(_) | Function::LeastSquares, ..) => {
                self.fail(at, format!("`{name}` takes two arguments"))
            }
            _ => self.fail(at, format!("`{name}` takes one argument")),
        }
    }

    fn argument<'s>(&mut self, function: &str, (source, value): Passed<'s>, kinds: &[Kind]) -> Option<Passed<'s>> {
        let value = self.numbers(value);
        if kinds.contains(&value.kind) {
            return Some((source, value));
        }
        let nouns: Vec<_> = kinds.iter().filter(|kind| **kind != Kind::Row).map(|kind| kind.noun()).collect();
        let message = format!("`{function}` takes {}, but {}", nouns.join(" or "), is((source, &value)));
        let remedies = source.place().map(|_| ((source, &value), kinds[0]));
        self.wrong_kind(&source.location, message, remedies.as_slice())
    }

    fn square_argument(&mut self, function: &str, source: &syntax::Expr, value: &Expr) -> Option<()> {
        let why = format!("`{function}` takes a square matrix");
        self.agree_square(&source.quote(), [&value.rows, &value.columns], &source.location, &why)
    }

    fn diag(&mut self, source: &syntax::Expr, value: Expr, at: &Location) -> Option<Expr> {
        if value.kind == Kind::Matrix {
            self.square_argument("diag", source, &value)?;
            let diagonal = value.wrap(at, |inner| Node::Unary(Unary::DiagonalOf, inner));
            return Some(Expr { kind: Kind::Vector, columns: Dim::ONE.into(), ..diagonal });
        }
        let vector = if value.kind == Kind::Row { value.transposed(at) } else { value };
        let matrix = vector.wrap(at, |inner| Node::Unary(Unary::DiagonalMatrix, inner));
        Some(Expr { kind: Kind::Matrix, columns: matrix.rows.clone(), ..matrix })
    }

    fn least_squares(&mut self, (a, matrix): Passed<'_>, (b, right): Passed<'_>, at: &Location) -> Option<Expr> {
        self.agree_sides(
            [(a, &matrix), (b, &right)].map(|(source, value)| Side { source, value, axis: Axis::Rows }),
            at,
        )?;
        self.require_tall(&a.quote(), [&matrix.rows, &matrix.columns], &a.location, "`lstsq`")?;
        let (kind, rows, columns) = (right.kind, matrix.columns.clone(), right.columns.clone());
        let node = Node::Binary(Binary::LeastSquares, Box::new([matrix, right]));
        Some(Expr { node, kind, rows, columns, location: at.clone() })
    }
}

fn unknown_function(place: &Place, arguments: &[Argument], defined: &[syntax::Function]) -> String {
    let (name, last) = (&place.text, place.last());
    let built_in = FUNCTIONS.iter().map(|(name, _)| *name).filter(|name| *name != "trans");
    let ours = || defined.iter().map(|function| &*function.name.text).chain(built_in.clone());
    let keyword = if arguments.len() == 2 { "Mat" } else { "Vec" };
    let slice = format!("to slice `{name}`, declare `{keyword} {name};`");
    let is_sliced = arguments.iter().any(|argument| matches!(argument, Argument::Range(_)));
    let elsewhere = ELSEWHERE.iter().find(|(names, _)| names.contains(&last) && (last != "t" || arguments.is_empty()));
    let advice = match (elsewhere, suggest::nearest(last, ours())) {
        _ if is_sliced => slice,
        (Some((_, advice)), _) => (*advice).to_owned(),
        (None, Some(near)) if last.len() > 2 => format!("did you mean `{near}`?"),
        _ if last.chars().count() <= 2 || place.is_path() => slice,
        _ => format!("there are {}; {slice}", ours().collect::<Vec<_>>().join(", ")),
    };
    format!("there is no function `{name}`; {advice}")
}
