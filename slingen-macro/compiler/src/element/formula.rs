//! One element of the right side of an sBLAC.

use super::Lowering;
use crate::ir::element::{Fold, Scalar};
use crate::ir::{Condition, Formula, Map, Product, Reduction, View, Zip};
use crate::math::{Affine, Extent, Half, Range, Structure};

/// The one element of `view`, with what its structure implies.
pub fn read(view: &View) -> Scalar {
    let (first, offset) = (Range::unit(0), view.diagonal_offset());
    let Some(view) = view.slice(&first, &first) else { return Scalar::number(0.0) };
    // How far the element lies on the far side of the diagonal from `half`.
    let beyond = |half: Half| if half == Half::Upper { offset.clone() } else { -offset.clone() };
    let stored = Scalar::load(&view);
    match view.structure {
        _ if view.filled => stored,
        Structure::General | Structure::Symmetric { stored: None } => stored,
        Structure::Symmetric { stored: Some(half) } => {
            if_positive(beyond(half), Scalar::load(&View { transposed: !view.transposed, ..view }), stored)
        }
        Structure::Triangular { half, unit } => {
            let inside = if unit { if_positive(-beyond(half), stored, Scalar::number(1.0)) } else { stored };
            if_positive(beyond(half), Scalar::number(0.0), inside)
        }
        Structure::Diagonal => {
            let upper = if_positive(beyond(Half::Lower), Scalar::number(0.0), stored);
            if_positive(beyond(Half::Upper), Scalar::number(0.0), upper)
        }
    }
}

/// `yes` if `value` is positive, and otherwise `no`.
pub fn if_positive(value: Affine, yes: Scalar, no: Scalar) -> Scalar {
    match (value.is_at_least(1), (-value.clone()).is_at_least(0)) {
        (true, _) => yes,
        (_, true) => no,
        _ => Scalar::choose(Condition::positive(value), yes, no),
    }
}

/// Adds `bound` to `bounds`, and keeps only those that no other is known to beat. `sign` is 1 if the greatest counts.
fn tighten(bounds: &mut Vec<Affine>, bound: Affine, sign: i64) {
    let beats = |a: &Affine, b: &Affine| ((a - b) * sign).is_at_least(0);
    if !bounds.iter().any(|old| beats(old, &bound)) {
        bounds.retain(|old| !beats(&bound, old));
        bounds.push(bound);
    }
}

impl Lowering<'_> {
    /// The value of a formula of one row and one column.
    pub(super) fn element(&mut self, formula: &Formula) -> Scalar {
        match formula {
            Formula::Constant(constant) => Scalar::Constant(*constant),
            Formula::Integer(value) => Scalar::Integer(value.clone()),
            Formula::Read(view) | Formula::Scalar(view) => read(view),
            Formula::Diagonal(view) => Scalar::load(view),
            Formula::Spread(_, row) => self.element(row),
            Formula::Product(product) => self.add_product(None, false, product),
            Formula::Sum(terms) => self.sum(terms),
            Formula::Map(function, inner) => self.element(inner).map(*function),
            Formula::Zip(function, pair) => self.element(&pair[0]).zip(*function, self.element(&pair[1])),
            Formula::Splice(splice) => {
                if_positive(splice.at.clone(), self.element(&splice.low), self.element(&splice.high))
            }
        }
    }

    fn sum(&mut self, terms: &[(bool, Formula)]) -> Scalar {
        let is_product =
            |at: usize| matches!(terms.get(at), Some((_, Formula::Product(_) | Formula::Zip(Zip::Multiply, _))));
        // The first two terms commute, and a product that comes second is fused with the addition.
        let is_swapped = terms.len() > 1 && is_product(0) && !is_product(1) && !terms[1].0;
        let mut total: Option<Scalar> = None;
        for at in 0..terms.len() {
            let (negated, term) = &terms[if is_swapped && at < 2 { 1 - at } else { at }];
            total = Some(match (total, term) {
                (total, Formula::Product(product)) => self.add_product(total, *negated, product),
                (Some(total), _) => total.plus(*negated, self.element(term)),
                (None, _) if *negated => self.element(term).map(Map::Negate),
                (None, _) => self.element(term),
            });
        }
        total.unwrap_or(Scalar::number(0.0))
    }

    /// `first` plus or minus a row times a column. The known zeros of either take no part.
    fn add_product(&mut self, first: Option<Scalar>, negated: bool, product: &Product) -> Scalar {
        let (index, len) = (self.names.index("k"), &product.left.columns.extent.len);
        let at = Range::unit(if len.is(1) { Affine::from(0) } else { index.into() });
        let (mut starts, mut ends) = (vec![Affine::from(0)], vec![len.clone()]);
        let [a, b] = [product.left.clone(), product.right.t()].map(|row| {
            let diagonal = row.diagonal_offset();
            if row.structure.is_zero_outside(Half::Upper) {
                tighten(&mut starts, diagonal.clone(), 1);
            }
            if row.structure.is_zero_outside(Half::Lower) {
                tighten(&mut ends, &diagonal + 1, -1);
            }
            let Some(element) = row.slice(&Range::unit(0), &at) else { return Scalar::number(0.0) };
            let stored = Scalar::load(&element);
            match element.structure {
                Structure::Triangular { half: Half::Upper, unit: true } if !element.filled => {
                    if_positive(&at.start - diagonal, stored, Scalar::number(1.0))
                }
                Structure::Triangular { half: Half::Lower, unit: true } if !element.filled => {
                    if_positive(diagonal - &at.start, stored, Scalar::number(1.0))
                }
                Structure::Triangular { .. } | Structure::Diagonal => stored,
                _ => read(&element),
            }
        });
        let term = a.zip(Zip::Multiply, b);
        if let ([start], [end]) = (&starts[..], &ends[..])
            && start.is(0)
            && end.is(1)
            && len.is(1)
        {
            return match first {
                Some(first) => first.plus(negated, term),
                None if negated => term.map(Map::Negate),
                None => term,
            };
        }
        let next = Scalar::Total.plus(negated, term);
        Scalar::Fold(Box::new(Fold { index, starts, ends, reversed: product.reversed, first, next }))
    }

    /// Combines all elements of `value`.
    pub(super) fn reduce(&mut self, reduction: Reduction, value: &Formula, [rows, columns]: &[Extent; 2]) -> Scalar {
        let (row, column) = (self.names.index("r"), self.names.index("k"));
        let element = self.element(&value.slice(&Range::unit(row), &Range::unit(column)));
        let (function, first) = match reduction {
            Reduction::Sum => {
                // Each column is summed on its own, so that LLVM can put the columns side by side in a vector.
                let own = Scalar::fold(row, &rows.len, None, Scalar::Total.plus(false, element));
                return Scalar::fold(column, &columns.len, None, Scalar::Total.plus(false, own));
            }
            Reduction::Product => (Zip::Multiply, 1.0),
            Reduction::Max => (Zip::Max, 0.0),
            Reduction::Least => (Zip::Min, f64::NAN),
            Reduction::Greatest => (Zip::Max, f64::NAN),
        };
        let own = Scalar::fold(column, &columns.len, Some(Scalar::Total), Scalar::Total.zip(function, element));
        Scalar::fold(row, &rows.len, Some(Scalar::number(first)), own)
    }
}
