//! What an equation means: the form of its unknowns, and the method that finds them.
//!
//! Newton's method is slow, so a large equation is better judged by its [`residual`].

use super::dense::{Elimination, orthogonalize};
use super::spectral::Factors;
use std::ops::Range;

use super::newton::{Side, System};
use super::{Interpreter, Stop};
use crate::instance::{Instance, Memory};
use crate::matrix::{Matrix, with_stored_half};
use slingen_compiler::check::{Access, Action, Binary, Decomposition, Expr, Node, Program, Unary};
use slingen_compiler::math::{Half, Structure};

/// Enough for several equations of side 19. One in two nested loops would take minutes.
const MOST_EFFORT: usize = 1 << 20;

/// The degree of `expr` in the unknowns that `counts`.
fn degree(expr: &Expr, counts: &dyn Fn(usize) -> bool) -> usize {
    let degrees = expr.children().iter().map(|child| degree(child, counts));
    match expr.node {
        Node::Unknown(position) => usize::from(counts(position)),
        Node::Product(_) => degrees.sum(),
        Node::Unary(Unary::Power(count), _) => degrees.sum::<usize>() * count as usize,
        Node::Binary(Binary::Power, _) => degrees.sum::<usize>() * 2,
        _ => degrees.max().unwrap_or(0),
    }
}

/// Whether the one unknown is full, and stands both in a product with itself and elsewhere.
fn is_riccati(system: &System<'_>, sides: [&Expr; 2]) -> bool {
    let count = sides.into_iter().flat_map(Expr::parts).filter(|part| matches!(part.node, Node::Unknown(_))).count();
    matches!(system.structures[..], [Structure::General | Structure::Symmetric { .. }])
        && !system.is_linear
        && count > 2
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

impl Interpreter<'_> {
    fn side<'e>(&mut self, expr: &'e Expr) -> Result<Side<'e>, Stop> {
        Ok(match expr.node {
            Node::Unknown(position) => Side::Unknown(position),
            _ if degree(expr, &|_| true) == 0 => Side::Known(self.value(expr)?),
            _ => Side::Operation(expr, expr.children().iter().map(|child| self.side(child)).collect::<Result<_, _>>()?),
        })
    }

    fn system<'e>(&mut self, unknowns: &[Access], left: &'e Expr, right: &'e Expr) -> Result<System<'e>, Stop> {
        let degree = |counts: &dyn Fn(usize) -> bool| degree(left, counts).max(degree(right, counts));
        let is_root: Vec<bool> = (0..unknowns.len()).map(|own| degree(&|other| other == own) > 1).collect();
        let declared = |unknown: &Access| match self.program.operands[unknown.operand].properties.structure {
            _ if unknown.slice.as_ref().is_some_and(|[rows, columns]| rows != columns) => Structure::General,
            structure => with_stored_half(structure),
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
        if let Some(found) = Decomposition::find([left, right], &|at| operands[at].properties.orthonormal) {
            return self.decompose(found, &system, unknowns);
        }
        if is_riccati(&system, [left, right]) {
            return self.stabilize(&system, left);
        }
        match (system.sides.iter().find_map(Side::known), permutation, orthonormal) {
            (Some(matrix), Some(at), _) => {
                let elimination = Elimination::new(matrix.clone());
                let [rows, lower, upper] = elimination.parts();
                let mut values = vec![lower, upper];
                values.insert(at, rows);
                self.results.pivots.push(elimination.smallest_pivot());
                if elimination.is_singular() { Err(Stop::Singular) } else { Ok(values) }
            }
            (Some(matrix), _, Some(_)) if unknowns.len() == 2 => {
                let factors = orthogonalize(matrix);
                if factors[0].is_finite() { Ok(factors.into()) } else { Err(Stop::Unspecified) }
            }
            _ => self.iterate(system, unknowns),
        }
    }

    /// The factors of an eigenproblem or of a singular value decomposition.
    fn decompose(
        &mut self,
        found: Decomposition<'_>,
        system: &System<'_>,
        unknowns: &[Access],
    ) -> Result<Vec<Matrix>, Stop> {
        let filled = |value: fn(usize, usize) -> f64| {
            let of_shape = |[rows, columns]: [Range<usize>; 2]| Matrix::new(rows.len(), columns.len(), value);
            Vec::from_iter(unknowns.iter().map(|unknown| of_shape(self.ranges(unknown))))
        };
        let (zeros, ones) = (filled(|_, _| 0.0), filled(|_, _| 1.0));
        // With zeros for the factors the defect is the matrix, and positive factors show its sign.
        let (matrix, shifted) = (system.defect(&zeros)?.0, system.defect(&ones)?.0);
        let is_left = shifted.elements.first() > matrix.elements.first();
        let matrix = self.noise.norm_wise(&matrix.map(|element| if is_left { -element } else { element }));
        let factors = if found.left == found.right { Factors::symmetric(&matrix) } else { Factors::singular(&matrix) };
        let (Factors { left, values, right }, mut results) = (factors.oriented()?, zeros);
        let (is_vector, middle) = (!found.middle().children().is_empty(), &mut results[found.values]);
        values.into_iter().enumerate().for_each(|(at, value)| middle[(at, if is_vector { 0 } else { at })] = value);
        (results[found.left], results[found.right]) = (left, right);
        Ok(results)
    }

    /// The stabilizing solution of a Riccati equation with a definite cost, as the limit of its differential equation.
    fn stabilize(&mut self, system: &System<'_>, side: &Expr) -> Result<Vec<Matrix>, Stop> {
        const STEP: f64 = 0.125;
        const MOST_STEPS: usize = 2000;
        let side = self.integers.of(&side.rows.len) as usize;
        let mut solution = vec![Matrix::new(side, side, |_, _| 0.0)];
        let step = STEP.copysign(system.defect(&solution)?.0.diagonal().sum());
        for _ in 0..MOST_STEPS {
            let (defect, size) = system.defect(&solution)?;
            self.effort += defect.elements.len();
            if !defect.is_finite() || self.effort > MOST_EFFORT {
                break;
            }
            if defect.through(Structure::UPPER).largest() <= 1e-14 * size {
                return Ok(vec![self.noise.norm_wise(&solution[0]).through(Structure::UPPER_SYMMETRIC)]);
            }
            solution[0] =
                solution[0].zip(&defect, |old, change| old + step * change).through(Structure::UPPER_SYMMETRIC);
        }
        Err(Stop::Unspecified)
    }

    /// Newton's method, from the identity.
    fn iterate(&mut self, system: System<'_>, unknowns: &[Access]) -> Result<Vec<Matrix>, Stop> {
        let start = |unknown: &Access| {
            let [rows, columns] = self.ranges(unknown);
            Matrix::new(rows.len(), columns.len(), |row, column| f64::from(row == column))
        };
        let start: Vec<Matrix> = unknowns.iter().map(start).collect();
        self.effort += start.iter().map(|unknown| unknown.elements.len().pow(2)).sum::<usize>();
        if self.effort > MOST_EFFORT {
            return Err(Stop::Unspecified);
        }
        if system.is_linear && start.iter().all(|unknown| unknown.elements.is_empty()) {
            self.results.pivots.push(system.smallest_pivot_if_widened(&start)?);
            return Ok(start);
        }
        let (values, pivot) = system.solve(start, self.noise.slack())?;
        self.results.pivots.extend(system.is_linear.then_some(pivot));
        Ok(values)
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
