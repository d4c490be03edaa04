//! `name(…)`: a slice, or a call of a function.

mod diagonal;
mod spectral;

use super::constructor::Constructor;
use super::kinds::is;
use super::names::Origin;
use super::shapes::Side;
use super::{Axis, Binary, Checker, Expr, Kind, Node, Spectral, Unary, all, suggest};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::syntax::Form;

use crate::syntax::{self, Argument, Exponent, Place};

/// An argument as it is written, and its value.
type Passed<'a> = (&'a syntax::Expr, Expr);

#[derive(Clone, Copy)]
enum Function {
    /// Of a scalar, or of each element of a vector or a matrix.
    EachElement(Unary),
    /// The same, but of a matrix it could also mean a matrix function, so it gets this advice on its argument `#`.
    EachOfVector(Unary, &'static str),
    /// Of each pair of elements.
    EachPair(Binary),
    Clamp,
    Dot,
    Cholesky,
    /// A scalar from a vector or a matrix.
    Reduction(Unary),
    /// A scalar from a square matrix.
    OfSquare(Unary),
    Power(Exponent),
    Diag,
    /// Of all elements of one argument, or of each pair of elements of two.
    Extremum(Unary, Binary),
    LeastSquares,
    Spectral(Spectral),
    /// Of a matrix, and perhaps of a threshold for its singular values.
    Truncated(Binary),
    Builds(Constructor),
}

const LOGARITHM: Function =
    Function::EachOfVector(Unary::Ln, "take it of each column, `ln(#(:, j))`, or write `logdet(#)`");

const FUNCTIONS: &[(&str, Function)] = &[
    ("sqrt", Function::EachOfVector(Unary::Sqrt, "write `sqrtm(#)` for its root, or `#.^0.5` element by element")),
    (
        "exp",
        Function::EachOfVector(Unary::Exp, "write `expm(#)` for its exponential, or `exp(1).^#` element by element"),
    ),
    ("ln", LOGARITHM),
    ("log", LOGARITHM),
    ("abs", Function::EachElement(Unary::Abs)),
    ("sign", Function::EachElement(Unary::Sign)),
    ("sin", Function::EachElement(Unary::Sin)),
    ("cos", Function::EachElement(Unary::Cos)),
    ("tan", Function::EachElement(Unary::Tan)),
    ("asin", Function::EachElement(Unary::Asin)),
    ("acos", Function::EachElement(Unary::Acos)),
    ("atan", Function::EachElement(Unary::Atan)),
    ("tanh", Function::EachElement(Unary::Tanh)),
    ("atan2", Function::EachPair(Binary::Atan2)),
    ("clamp", Function::Clamp),
    ("min", Function::Extremum(Unary::Least, Binary::Min)),
    ("max", Function::Extremum(Unary::Greatest, Binary::Max)),
    ("dot", Function::Dot),
    ("chol", Function::Cholesky),
    ("sum", Function::Reduction(Unary::Sum)),
    ("norm", Function::Reduction(Unary::Norm)),
    ("trace", Function::OfSquare(Unary::Trace)),
    ("det", Function::OfSquare(Unary::Det)),
    ("logdet", Function::OfSquare(Unary::LogDet)),
    ("inv", Function::Power(Exponent::Inverse)),
    ("diag", Function::Diag),
    ("lstsq", Function::LeastSquares),
    ("eigvalsh", Function::Spectral(Spectral::Eigenvalues)),
    ("eigvals", Function::Spectral(Spectral::RealParts)),
    ("svdvals", Function::Spectral(Spectral::SingularValues)),
    ("cond", Function::Spectral(Spectral::Condition)),
    ("expm", Function::Spectral(Spectral::Exponential)),
    ("sqrtm", Function::Spectral(Spectral::Root)),
    ("rank", Function::Truncated(Binary::Rank)),
    ("pinv", Function::Truncated(Binary::Pseudoinverse)),
    ("zeros", Function::Builds(Constructor::Zeros)),
    ("ones", Function::Builds(Constructor::Ones)),
    ("eye", Function::Builds(Constructor::Eye)),
    ("blkdiag", Function::Builds(Constructor::BlockDiagonal)),
    ("kron", Function::Builds(Constructor::Kronecker)),
    ("skew", Function::Builds(Constructor::Skew)),
    ("cross", Function::Builds(Constructor::Cross)),
    ("trans", Function::Power(Exponent::Transpose)),
];

/// The functions of MATLAB, NumPy and nalgebra that are written another way here.
const ELSEWHERE: &[(&[&str], &str)] = &[
    (&["cholesky", "llt"], "the lower Cholesky factor is `chol(S)`"),
    (&["lu"], "write the equation: `Mat P <Out, Perm>; Mat L <Out, LoTri, UnitDiag>; Mat U <Out, UpTri>; P*A = L*U;`"),
    (&["qr"], "write the equation: `Mat Q <Out, Orth>; Mat R <Out, UpTri>; Q*R = A;`"),
    (&["solve", "linsolve", "mldivide"], "the solution of `A*x = b` is `A^-1*b`, which forms no inverse"),
    (&["lyap", "solve_continuous_lyapunov"], "write the equation: `let X; A*X + X*A^T + Q = 0;`"),
    (&["dlyap", "solve_discrete_lyapunov"], "write the equation: `let X; A*X*A^T - X + Q = 0;`"),
    (&["sylvester", "solve_sylvester"], "write the equation: `let X; A*X + X*B = C;`"),
    (&["care", "icare", "solve_continuous_are"], "write the equation: `let X; A^T*X + X*A - X*B*R^-1*B^T*X + Q = 0;`"),
    (
        &["dare", "idare", "solve_discrete_are"],
        "write the equation: `let X; X = A^T*X*A - A^T*X*B*(B^T*X*B + R)^-1*B^T*X*A + Q;`",
    ),
    (
        &["eig", "eigh", "symmetric_eigen"],
        "write `let (re, im) = eigvals(A);`, or for a symmetric matrix `let V <Orth>; let d; V*diag(d)*V^T = S;`",
    ),
    (&["svd"], "write `svdvals(A)`, or the equation: `let U, V <Orth>; let s; U*diag(s)*V^T = A;`"),
    (&["pseudo_inverse"], "write `pinv(A)`"),
    (&["matrix_rank"], "write `rank(A)`"),
    (&["cholupdate", "rank_one_update"], "write the update: `L*L^T += x*x^T;`"),
    (&["transpose", "t"], "the transpose of `A` is `A^T`"),
    (&["inverse", "try_inverse"], "the inverse of `A` is `A^-1`"),
    (&["identity"], "the identity of any size is `I`, and that of one size `eye(n)`"),
    (&["block_diag"], "write `blkdiag(A, B)`"),
    (&["block", "hstack", "vstack", "horzcat", "vertcat", "concatenate"], "write a literal: `[A, B; C, D]`"),
    (&["inner", "matmul", "outer"], "the products are `dot(x, y)`, `x*y^T` and `A*B`"),
    (&["log2", "log10"], "divide the natural logarithm, as in `ln(x)/ln(10)`"),
    (&["clip"], "write `clamp(x, a, b)`"),
    (&["minimum", "maximum", "amin", "amax"], "`min` and `max` take one argument, or two element by element"),
    (&["mean"], "name the size, as in `Vec x(n);`, and write `sum(x)/n`"),
    (&["arcsin", "arccos", "arctan", "arctan2"], "write `asin`, `acos`, `atan` or `atan2`"),
    (&["tr"], "the trace is `trace`"),
    (&["tril", "triu"], "a property picks a triangle: `let L <LoTri> = A;`"),
    (
        &["pow", "powi", "powf", "power", "matrix_power"],
        "a power is `alpha^beta` or `A^2`, and element by element `x.^2`",
    ),
];

/// The names that make `x(k)` an element, though the program has met neither `x` nor `k`.
const USUAL_INDICES: [&str; 3] = ["i", "j", "k"];

/// Whether `name` is a built-in function of numbers.
pub(super) fn takes_numbers(name: &str) -> bool {
    FUNCTIONS.iter().any(|(known, _)| *known == name) && !takes_sizes(name)
}

/// Whether the arguments of the built-in function `name` are sizes.
pub(super) fn takes_sizes(name: &str) -> bool {
    use Constructor::{Eye, Ones, Zeros};
    FUNCTIONS.iter().any(|(known, function)| *known == name && matches!(function, Function::Builds(Zeros | Ones | Eye)))
}

impl Checker<'_> {
    pub(super) fn apply(&mut self, source: &syntax::Expr, place: &Place, arguments: &[Argument]) -> Option<Expr> {
        let name = place.text.as_str();
        let known = self.names.operand(name).map(|operand| self.operands[operand].origin);
        if name == "I" && known.is_none() {
            return self
                .fail(&source.location, "`I` takes no size and has no slices; for your own `I`, declare `Mat I;`");
        }
        if known.is_some_and(|origin| origin != Origin::Use) || self.is_undeclared_slice(place, arguments) {
            let operand = self.operand(place)?;
            return self.slice(source, operand, arguments);
        }
        let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            if self.is_spoiled(name) {
                return None;
            }
            let Some(message) = mistaken_function(place, arguments, &self.tree.functions) else {
                return self.call_rust(source, place, arguments);
            };
            self.report(&place.location, message);
            self.spoiled.insert(name.to_owned());
            return None;
        };
        if let Function::Builds(constructor) = function {
            return self.construct(constructor, source, arguments);
        }
        let arguments = all(arguments, |argument| match argument {
            Argument::Value(source) => self.factor(source).map(|value| (source, value)),
            Argument::Range(_) => {
                self.fail(&source.location, format!("`{name}` is a function; to slice a vector, declare `Vec {name};`"))
            }
        })?;
        self.call(function, name, arguments, &source.location)
    }

    /// Whether `place(…)` slices an undeclared name, and is no call of a function.
    fn is_undeclared_slice(&self, place: &Place, arguments: &[Argument]) -> bool {
        if FUNCTIONS.iter().any(|(known, _)| *known == place.text) || arguments.is_empty() {
            return false;
        }
        let mut sources = arguments.iter().flat_map(Argument::expressions);
        let is_known_index = |name: &Place| {
            let suggests_index = super::index::is_constant(name) || USUAL_INDICES.contains(&&*name.text);
            self.is_index_name(name) || suggests_index && self.names.get(&name.text).is_none()
        };
        // The `A` of `f(A)` is a matrix rather than a constant.
        let is_matrix = |name: &Place| {
            super::index::is_constant(name) && name.text.chars().count() <= 2 && !self.is_index_name(name)
        };
        let is_index = |it: &syntax::Expr| {
            !it.place().is_some_and(is_matrix) && self.may_be_index(it) && it.places().all(is_known_index)
        };
        let is_foreign = ELSEWHERE.iter().any(|(names, _)| names.contains(&place.last())) && place.last() != "t";
        self.names.operand(&place.text).is_some()
            || self.is_element(place)
            || self.roles.is_element(place)
            || arguments.iter().any(|argument| matches!(argument, Argument::Range(_)))
            || !is_foreign && sources.all(is_index)
            || self.is_used_as_operand(place)
    }

    /// Whether the program has `place` without arguments, or writes it.
    fn is_used_as_operand(&self, place: &Place) -> bool {
        let is_it = |source: &syntax::Expr| source.place().is_some_and(|other| other.text == place.text);
        let is_written = |statement: &syntax::Statement| matches!(&statement.form, Form::Equal(left, _) | Form::Update(left, ..) | Form::Scale(left, _) if is_it(left));
        let program = &self.tree.block;
        program.all_statements().any(is_written)
            || program.all_parts().any(|part| matches!(part.node, syntax::Node::Place(_)) && is_it(part))
    }

    fn call(&mut self, function: Function, name: &str, arguments: Vec<Passed<'_>>, at: &Location) -> Option<Expr> {
        const VECTOR: &[Kind] = &[Kind::Vector, Kind::Row];
        const ARRAY: &[Kind] = &[Kind::Vector, Kind::Row, Kind::Matrix];
        let mut arguments = arguments.into_iter();
        match (function, arguments.next(), arguments.next(), arguments.next()) {
            (Function::EachOfVector(_, advice), Some((source, value)), None, _) if value.kind == Kind::Matrix => {
                let is_name = source.place().is_some();
                let advice = advice.replace('#', &if is_name { source.quote() } else { "A".to_owned() });
                let message = format!("`{name}` takes a vector or a scalar, but {}: {advice}", is((source, &value)));
                let remedies = [Kind::Scalar, Kind::Vector].map(|kind| ((source, &value), kind));
                self.wrong_kind(&source.location, message, &remedies[..if is_name { 2 } else { 1 }])
            }
            (Function::EachElement(operation) | Function::EachOfVector(operation, _), Some((_, value)), None, _) => {
                Some(self.numbers(value).wrap(at, |inner| Node::Unary(operation, inner)))
            }
            (Function::Reduction(operation) | Function::Extremum(operation, _), Some(only), None, _) => {
                Some(Expr::scalar(Node::Unary(operation, Box::new(self.argument(name, only, ARRAY)?.1)), at))
            }
            (Function::OfSquare(operation), Some(only), None, _) => {
                Some(Expr::scalar(Node::Unary(operation, Box::new(self.square_argument(name, only)?)), at))
            }
            (Function::Cholesky, Some(only), None, _) => {
                Some(self.square_argument(name, only)?.wrap(at, |inner| Node::Unary(Unary::Cholesky, inner)))
            }
            (Function::Power(exponent), Some((source, value)), None, _) => self.power(source, value, exponent, at),
            (Function::Diag, Some(only), None, _) => {
                let only = self.argument(name, only, ARRAY)?;
                self.diag(only, at)
            }
            (Function::Extremum(_, operation) | Function::EachPair(operation), Some(a), Some(b), None) => {
                self.each_pair(operation, [a, b], at)
            }
            (Function::Clamp, Some(value), Some(low), Some(high)) if arguments.len() == 0 => {
                self.clamp(value, [low, high], at)
            }
            (Function::Dot, Some(a), Some(b), None) => {
                let pair = [self.argument(name, a, VECTOR)?, self.argument(name, b, VECTOR)?];
                self.dot(pair, at)
            }
            (Function::LeastSquares, Some(a), Some(b), None) => {
                let pair =
                    (self.argument(name, a, &[Kind::Matrix]), self.argument(name, b, &[Kind::Vector, Kind::Matrix]));
                self.least_squares(pair.0?, pair.1?, at)
            }
            (Function::Spectral(function), Some(only), None, _) => self.spectral(function, only, at),
            (Function::Truncated(function), Some(matrix), threshold, None) => {
                self.truncated((function, name), matrix, threshold, at)
            }
            (Function::Truncated(_), ..) => {
                self.fail(at, format!("`{name}` takes a matrix, and perhaps a relative threshold: `{name}(A, 1e-9)`"))
            }
            (Function::Extremum(..), ..) => {
                self.fail(at, format!("`{name}` takes one argument or two: for more, write `{name}(a, {name}(b, c))`"))
            }
            (Function::Clamp, ..) => self.fail(at, "`clamp` takes three arguments: `clamp(x, low, high)`"),
            (Function::EachPair(_) | Function::Dot | Function::LeastSquares, ..) => {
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
        let nouns: Vec<_> = kinds.iter().filter(|kind| **kind != Kind::Row).map(|kind| kind.noun()).collected();
        let message = format!("`{function}` takes {}, but {}", nouns.join(" or "), is((source, &value)));
        let remedies = source.place().map(|_| ((source, &value), kinds[0]));
        self.wrong_kind(&source.location, message, remedies.as_slice())
    }

    fn square_argument(&mut self, function: &str, (source, value): Passed<'_>) -> Option<Expr> {
        let (_, value) = self.argument(function, (source, value.matrix_if_diagonal()), &[Kind::Matrix])?;
        let why = format!("`{function}` takes a square matrix");
        self.agree_square(&source.quote(), [&value.rows, &value.columns], &source.location, &why).map(|()| value)
    }

    fn each_pair(&mut self, operation: Binary, pair: [Passed<'_>; 2], at: &Location) -> Option<Expr> {
        self.element_wise(operation, pair.map(|(source, value)| (source, self.numbers(value))), at)
    }

    fn clamp(&mut self, (source, value): Passed<'_>, [low, high]: [Passed<'_>; 2], at: &Location) -> Option<Expr> {
        if low.0.literal().zip(high.0.literal()).is_some_and(|(low, high)| low > high) {
            let (bounds, low, high) = (low.0.location.to(&high.0.location), low.0.quote(), high.0.quote());
            return self
                .fail(&bounds, format!("the lower bound comes first: `clamp({}, {high}, {low})`", source.quote()));
        }
        let lead = if value.kind == Kind::Scalar { low.0 } else { source };
        let raised = self.each_pair(Binary::AtLeast, [(source, value), low], at)?;
        self.each_pair(Binary::AtMost, [(lead, raised), high], at)
    }

    fn dot(&mut self, pair: [Passed<'_>; 2], at: &Location) -> Option<Expr> {
        let [(a, left), (b, right)] = pair.map(|(source, value)| (source, value.into_column()));
        self.agree_shapes([(a, &left), (b, &right)], at)?;
        Some(Expr::scalar(Node::Product(vec![left.transposed(&a.location), right]), at))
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

/// The error for a name that is another language's, or a misspelling of one of ours. Any other is a Rust function.
fn mistaken_function(place: &Place, arguments: &[Argument], defined: &[syntax::Function]) -> Option<String> {
    let (name, last) = (&place.text, place.last());
    let built_in = FUNCTIONS.iter().map(|(name, _)| *name).filter(|name| *name != "trans");
    let ours = defined.iter().map(|function| &*function.name.text).chain(built_in);
    let elsewhere = ELSEWHERE.iter().find(|(names, _)| names.contains(&last) && (last != "t" || arguments.is_empty()));
    // `sinc`, `norm2` and `Exp` are names of their own.
    let is_slip =
        |near: &&str| last.len() > 2 && last.len() <= near.len() && last.chars().all(|letter| near.contains(letter));
    let advice = match (elsewhere, suggest::nearest(last, ours).filter(is_slip)) {
        _ if place.text.contains("::") || place.text.starts_with("self.") => return None,
        (Some((_, advice)), _) => (*advice).to_owned(),
        (None, Some(near)) if !place.is_path() => format!("did you mean `{near}`?"),
        _ if place.is_path() && FUNCTIONS.iter().any(|(known, _)| *known == last) => {
            format!("a program has functions, such as `{last}(x)`, and no methods")
        }
        _ => return None,
    };
    Some(format!("there is no function `{name}`; {advice}"))
}
