//! Equations, solved by Newton's method on all elements of the unknowns at once.
//!
//! That knows nothing of partitions or of the order in which elements depend on each other. It takes O(n⁵) or
//! more, so a large equation is better judged by its [`residual`].

use super::dense::{Elimination, orthogonalize};
use super::expression::{apply, children};
use super::{Interpreter, Stop};
use crate::instance::{Instance, Memory};
use crate::matrix::{Matrix, is_stored};
use slingen_compiler::check::{Access, Action, Expr, Node, Program, Unary};
use slingen_compiler::math::{Half, Structure};

const MOST_ITERATIONS: usize = 30;

/// Enough for several equations of side 19. One in two nested loops would take minutes.
const MOST_EFFORT: usize = 1 << 20;

/// A side of an equation, with all that is known computed.
enum Side<'a> {
    Known(Matrix),
    Unknown(usize),
    Operation(&'a Expr, Vec<Side<'a>>),
}

impl Side<'_> {
    fn at(&self, unknowns: &[Matrix]) -> Result<Matrix, Stop> {
        match self {
            Self::Known(value) => Ok(value.clone()),
            Self::Unknown(position) => Ok(unknowns[*position].clone()),
            Self::Operation(expr, parts) => {
                apply(expr, &parts.iter().map(|part| part.at(unknowns)).collect::<Result<Vec<_>, _>>()?)
            }
        }
    }

    /// The first known matrix in it.
    fn known(&self) -> Option<&Matrix> {
        match self {
            Self::Known(value) => Some(value),
            Self::Unknown(_) => None,
            Self::Operation(_, parts) => parts.iter().find_map(Self::known),
        }
    }
}

/// The degree of `expr` in the unknowns that `counts`.
fn degree(expr: &Expr, counts: &dyn Fn(usize) -> bool) -> usize {
    let degrees = children(expr).iter().map(|child| degree(child, counts));
    match expr.node {
        Node::Unknown(position) => usize::from(counts(position)),
        Node::Product(_) => degrees.sum(),
        _ => degrees.max().unwrap_or(0),
    }
}

/// The triangle that an unknown without structure has in `X^T*X` or `X*X^T`.
fn implied_half(side: &Expr) -> Option<Half> {
    let Node::Product(factors) = &side.node else { return None };
    match factors.iter().map(|factor| &factor.node).collect::<Vec<_>>()[..] {
        [Node::Unary(Unary::Transpose, _), .., Node::Unknown(_)] => Some(Half::Upper),
        [Node::Unknown(_), .., Node::Unary(Unary::Transpose, _)] => Some(Half::Lower),
        _ => None,
    }
}

struct System<'a> {
    sides: [Side<'a>; 2],
    /// The part of the equation that must hold.
    part: Structure,
    structures: Vec<Structure>,
    /// Whether each unknown is squared, and so has a positive diagonal.
    is_root: Vec<bool>,
    is_linear: bool,
}

impl System<'_> {
    /// `left - right`, and the size of the sides.
    fn defect(&self, unknowns: &[Matrix]) -> Result<(Matrix, f64), Stop> {
        let whole: Vec<Matrix> =
            unknowns.iter().zip(&self.structures).map(|(value, form)| value.through(*form)).collect();
        let (left, right) = (self.sides[0].at(&whole)?, self.sides[1].at(&whole)?);
        let size = whole.iter().chain([&left, &right]).map(Matrix::largest).fold(0.0, f64::max);
        Ok((left.zip(&right, |a, b| a - b).through(self.part), size))
    }

    /// The equation is at most quadratic in any one element, so central differences are exact.
    fn jacobian(&self, unknowns: &mut [Matrix], free: &[(usize, (usize, usize))]) -> Result<Elimination, Stop> {
        let mut columns = Vec::new();
        for &(unknown, at) in free {
            let middle = unknowns[unknown][at];
            let mut shifted = |step: f64| {
                unknowns[unknown][at] = middle + step;
                self.defect(unknowns).map(|(defect, _)| defect)
            };
            columns.push(shifted(1.0)?.zip(&shifted(-1.0)?, |a, b| (a - b) / 2.0).elements);
            unknowns[unknown][at] = middle;
        }
        let rows = columns.first().map_or(0, Vec::len);
        let jacobian = Elimination::new(Matrix::new(rows, free.len(), |row, column| columns[column][row]));
        if jacobian.is_singular() { Err(Stop::Unspecified) } else { Ok(jacobian) }
    }

    fn solve(&self, mut unknowns: Vec<Matrix>, slack: f64) -> Result<Vec<Matrix>, Stop> {
        let mut free = Vec::new();
        for (unknown, value) in unknowns.iter().enumerate() {
            let all = (0..value.rows).flat_map(|row| (0..value.columns).map(move |column| (row, column)));
            free.extend(all.filter(|at| is_stored(self.structures[unknown], at.0, at.1)).map(|at| (unknown, at)));
        }
        let mut jacobian = self.jacobian(&mut unknowns, &free)?;
        for _ in 0..MOST_ITERATIONS {
            let (defect, size) = self.defect(&unknowns)?;
            let step = jacobian.solve(&Matrix { rows: defect.elements.len(), columns: 1, elements: defect.elements });
            for (&(unknown, at), change) in free.iter().zip(&step.elements) {
                let next = unknowns[unknown][at] - change;
                unknowns[unknown][at] = if self.is_root[unknown] && at.0 == at.1 { next.abs() } else { next };
            }
            if step.is_finite() && step.largest() <= 1e-13 * size {
                let holds = self.defect(&unknowns)?.0.largest() <= slack * size;
                let whole = unknowns.iter().zip(&self.structures).map(|(value, form)| value.through(*form));
                let whole: Vec<Matrix> = whole.collect();
                // The diagonal of a factor holds pivots, and a zero there fails even if nothing is divided by it.
                let has_zero_pivot =
                    !self.is_linear && whole.iter().flat_map(Matrix::diagonal).any(|pivot| pivot.abs() <= slack * size);
                return if holds && !has_zero_pivot { Ok(whole) } else { Err(Stop::Unspecified) };
            }
            if !self.is_linear && step.largest() > 1e-4 * size {
                jacobian = self.jacobian(&mut unknowns, &free)?;
            }
        }
        Err(Stop::Unspecified)
    }
}

impl Interpreter<'_> {
    fn side<'e>(&mut self, expr: &'e Expr) -> Result<Side<'e>, Stop> {
        Ok(match expr.node {
            Node::Unknown(position) => Side::Unknown(position),
            _ if degree(expr, &|_| true) == 0 => Side::Known(self.value(expr)?),
            _ => Side::Operation(expr, children(expr).iter().map(|child| self.side(child)).collect::<Result<_, _>>()?),
        })
    }

    fn system<'e>(&mut self, unknowns: &[Access], left: &'e Expr, right: &'e Expr) -> Result<System<'e>, Stop> {
        let degree = |counts: &dyn Fn(usize) -> bool| degree(left, counts).max(degree(right, counts));
        let is_root: Vec<bool> = (0..unknowns.len()).map(|own| degree(&|other| other == own) > 1).collect();
        let declared = |unknown: &Access| match self.program.operands[unknown.operand].properties.structure {
            _ if unknown.slice.as_ref().is_some_and(|[rows, columns]| rows != columns) => Structure::General,
            Structure::SYMMETRIC => Structure::UPPER_SYMMETRIC,
            structure => structure,
        };
        let (mut structures, mut part) = (Vec::from_iter(unknowns.iter().map(declared)), Structure::General);
        if let (Some(half), [structure], [true]) =
            (implied_half(left).or(implied_half(right)), &mut structures[..], &is_root[..])
            && [Structure::General, Structure::triangular(half)].contains(structure)
        {
            part = Structure::triangular(half);
            *structure = part;
        }
        let sides = [self.side(left)?, self.side(right)?];
        Ok(System { sides, part, structures, is_root, is_linear: degree(&|_| true) == 1 })
    }

    /// The values of the unknowns.
    pub(super) fn solve(&mut self, unknowns: &[Access], left: &Expr, right: &Expr) -> Result<Vec<Matrix>, Stop> {
        let system = self.system(unknowns, left, right)?;
        let operands = Vec::from_iter(unknowns.iter().map(|unknown| &self.program.operands[unknown.operand]));
        let permutation = operands.iter().position(|operand| self.program.storages[operand.storage].is_permutation);
        let orthonormal = operands.iter().position(|operand| operand.properties.orthonormal);
        match (system.sides.iter().find_map(Side::known), permutation, orthonormal) {
            (Some(matrix), Some(at), _) => {
                let elimination = Elimination::new(matrix.clone());
                let [rows, lower, upper] = elimination.parts();
                let mut values = vec![lower, upper];
                values.insert(at, rows);
                if elimination.is_singular() { Err(Stop::Singular) } else { Ok(values) }
            }
            (Some(matrix), _, Some(_)) if unknowns.len() == 2 => {
                let factors = orthogonalize(matrix);
                if factors[0].is_finite() { Ok(factors.into()) } else { Err(Stop::Unspecified) }
            }
            _ => {
                let start = |unknown: &Access| {
                    let [rows, columns] = self.ranges(unknown);
                    Matrix::new(rows.len(), columns.len(), |row, column| f64::from(row == column))
                };
                let start: Vec<Matrix> = unknowns.iter().map(start).collect();
                self.effort += start.iter().map(|unknown| unknown.elements.len().pow(2)).sum::<usize>();
                if self.effort > MOST_EFFORT { Err(Stop::Unspecified) } else { system.solve(start, self.slack()) }
            }
        }
    }
}

/// For a program whose last statement is an equation in the caller's operands: how far the unknowns in `results`
/// are from solving it, relative to the size of its sides. They are read whole, with their zeros and mirrored half.
///
/// # Panics
/// If the last statement is not an equation.
pub fn residual(program: &Program, instance: &Instance, results: &Memory) -> Result<f64, Stop> {
    let Some(Action::Solve { unknowns, left, right }) = program.body.last().map(|last| &last.action) else {
        panic!("the program does not end in an equation");
    };
    let mut system = Interpreter::new(program, instance, 0.0).system(unknowns, left, right)?;
    system.structures.fill(Structure::General);
    let values = unknowns.iter().map(|unknown| results[program.operands[unknown.operand].storage].clone());
    let (defect, size) = system.defect(&values.collect::<Vec<_>>())?;
    if defect.is_finite() { Ok(defect.largest() / size.max(f64::MIN_POSITIVE)) } else { Err(Stop::Unspecified) }
}
