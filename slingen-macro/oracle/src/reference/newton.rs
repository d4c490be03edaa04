//! Newton's method on all elements of an equation's unknowns at once.
//!
//! It knows nothing of partitions or of the order in which elements depend on each other. It takes O(n⁵) or more.

use super::Stop;
use super::dense::Elimination;
use super::expression::apply;
use crate::matrix::{Matrix, is_stored};
use slingen_compiler::check::Expr;
use slingen_compiler::math::Structure;

const MOST_ITERATIONS: usize = 30;

/// A side of an equation, with all that is known computed.
pub enum Side<'a> {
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

    fn widened(&self) -> Self {
        match self {
            Self::Known(value) => Self::Known(widened(value)),
            Self::Unknown(position) => Self::Unknown(*position),
            Self::Operation(expr, parts) => Self::Operation(expr, parts.iter().map(Self::widened).collect()),
        }
    }

    /// The first known matrix in it.
    pub fn known(&self) -> Option<&Matrix> {
        match self {
            Self::Known(value) => Some(value),
            Self::Unknown(_) => None,
            Self::Operation(_, parts) => parts.iter().find_map(Self::known),
        }
    }
}

/// A matrix with a length of 1 for each that is 0. A square is then the identity, and any other is zero.
fn widened(matrix: &Matrix) -> Matrix {
    match (matrix.rows, matrix.columns) {
        (0, 0) => Matrix::identity(1),
        (rows @ 0, columns) | (rows, columns @ 0) => Matrix::new(rows.max(1), columns.max(1), |_, _| 0.0),
        _ => matrix.clone(),
    }
}

/// Which unknown, and where in it.
type Element = (usize, (usize, usize));

/// An equation, and the form of its unknowns.
pub struct System<'a> {
    pub sides: [Side<'a>; 2],
    /// The part of the equation that must hold.
    pub part: Structure,
    pub structures: Vec<Structure>,
    /// Whether each unknown is squared, and so has a positive diagonal.
    pub is_root: Vec<bool>,
    pub is_linear: bool,
}

impl System<'_> {
    /// The unknowns, with the elements that their structures imply.
    fn completed(&self, unknowns: &[Matrix]) -> Vec<Matrix> {
        unknowns.iter().zip(&self.structures).map(|(value, structure)| value.through(*structure)).collect()
    }

    /// The elements that no structure implies.
    fn free(&self, unknowns: &[Matrix]) -> Vec<Element> {
        let mut free = Vec::new();
        for (unknown, value) in unknowns.iter().enumerate() {
            let all = (0..value.rows).flat_map(|row| (0..value.columns).map(move |column| (row, column)));
            free.extend(all.filter(|at| is_stored(self.structures[unknown], at.0, at.1)).map(|at| (unknown, at)));
        }
        free
    }

    /// `left - right`, and the size of the sides.
    pub fn defect(&self, unknowns: &[Matrix]) -> Result<(Matrix, f64), Stop> {
        let whole = self.completed(unknowns);
        let (left, right) = (self.sides[0].at(&whole)?, self.sides[1].at(&whole)?);
        let size = whole.iter().chain([&left, &right]).map(Matrix::largest).fold(0.0, f64::max);
        Ok((left.zip(&right, |a, b| a - b).through(self.part), size))
    }

    /// The equation is at most quadratic in any one element, so central differences are exact.
    fn jacobian(&self, unknowns: &mut [Matrix]) -> Result<Elimination, Stop> {
        let mut columns = Vec::new();
        for (unknown, at) in self.free(unknowns) {
            let middle = unknowns[unknown][at];
            let mut shifted = |step: f64| {
                unknowns[unknown][at] = middle + step;
                self.defect(unknowns).map(|(defect, _)| defect)
            };
            columns.push(shifted(1.0)?.zip(&shifted(-1.0)?, |a, b| (a - b) / 2.0).elements);
            unknowns[unknown][at] = middle;
        }
        let rows = columns.first().map_or(0, Vec::len);
        Ok(Elimination::new(Matrix::new(rows, columns.len(), |row, column| columns[column][row])))
    }

    /// The smallest pivot that the equation would have if its empty unknowns had one row or column.
    pub fn smallest_pivot_if_widened(self, unknowns: &[Matrix]) -> Result<f64, Stop> {
        let system = Self { sides: self.sides.each_ref().map(Side::widened), ..self };
        Ok(system.jacobian(&mut Vec::from_iter(unknowns.iter().map(widened)))?.smallest_pivot())
    }

    /// The solution that is reached from `unknowns`, and the smallest pivot of the last Jacobian.
    pub fn solve(&self, mut unknowns: Vec<Matrix>, slack: f64) -> Result<(Vec<Matrix>, f64), Stop> {
        let (free, mut jacobian) = (self.free(&unknowns), self.jacobian(&mut unknowns)?);
        for _ in 0..MOST_ITERATIONS {
            if jacobian.is_singular() {
                break;
            }
            let (defect, size) = self.defect(&unknowns)?;
            let step = jacobian.solve(&Matrix { rows: defect.elements.len(), columns: 1, elements: defect.elements });
            for (&(unknown, at), change) in free.iter().zip(&step.elements) {
                let next = unknowns[unknown][at] - change;
                unknowns[unknown][at] = if self.is_root[unknown] && at.0 == at.1 { next.abs() } else { next };
            }
            if step.is_finite() && step.largest() <= 1e-13 * size {
                return Ok((self.accepted(&unknowns, slack * size)?, jacobian.smallest_pivot()));
            }
            if !self.is_linear && step.largest() > 1e-4 * size {
                jacobian = self.jacobian(&mut unknowns)?;
            }
        }
        Err(Stop::Unspecified)
    }

    /// The completed unknowns, if they solve the whole equation but for `negligible`.
    fn accepted(&self, unknowns: &[Matrix], negligible: f64) -> Result<Vec<Matrix>, Stop> {
        let (holds, whole) = (self.defect(unknowns)?.0.largest() <= negligible, self.completed(unknowns));
        // The diagonal of a factor holds pivots, and a zero there fails even if nothing is divided by it.
        let has_zero_pivot =
            !self.is_linear && whole.iter().flat_map(Matrix::diagonal).any(|pivot| pivot.abs() <= negligible);
        if holds && !has_zero_pivot { Ok(whole) } else { Err(Stop::Unspecified) }
    }
}
