//! Shapes that must agree, and the words for those that do not.
//!
//! Whenever two classes of sizes that rustc knows are joined, an [`Agreement`] asks rustc to compare them, so all the
//! witnesses of a class are equal in any program that compiles.

use super::kinds::Checked;
use super::{Agreement, Axis, Checker, Expr, Kind, Requirement};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Extent};
use crate::syntax;

/// One side of an expression, with what a message needs to name it.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    pub source: &'a syntax::Expr,
    pub value: &'a Expr,
    pub axis: Axis,
}

impl Side<'_> {
    fn extent(&self) -> &Extent {
        self.value.side(self.axis)
    }

    fn describe(&self, length: &str) -> String {
        let advice = as_column(self.source).filter(|_| self.value.kind == Kind::Row && self.axis == Axis::Rows);
        has(&self.source.quote(), self.value.kind, self.axis, length) + &advice.unwrap_or_default()
    }
}

/// "`A` has 3 rows".
pub(super) fn has(name: &str, kind: Kind, axis: Axis, length: &str) -> String {
    let noun = match (kind, axis) {
        (Kind::Vector, Axis::Rows) | (Kind::Row, Axis::Columns) => "element",
        (_, Axis::Rows) => "row",
        (_, Axis::Columns) => "column",
    };
    let is_short_side = matches!((kind, axis), (Kind::Vector, Axis::Columns) | (Kind::Row, Axis::Rows));
    format!("`{name}` has {length} {noun}{}", if length == "1" || is_short_side { "" } else { "s" })
}

impl Checker<'_> {
    /// Makes two lengths equal. `describe` words their disagreement from their values.
    pub(super) fn agree(
        &mut self,
        extents: [&Extent; 2],
        location: &Location,
        describe: impl FnOnce(&str, &str) -> String,
    ) -> Option<()> {
        let [a, b] = extents.map(|extent| self.sizes.resolve(&extent.len));
        if a == b {
            return Some(());
        }
        let message = |a: &str, b: &str| format!("sizes disagree: {}", describe(a, b));
        let print = |this: &Self, length| this.sizes.print(length, |index| this.indices[index].name.clone());
        if (&a - &b).literal().is_some() {
            return self.fail(location, message(&print(self, &a), &print(self, &b)));
        }
        if let (Some(a), Some(b)) = (a.dim(), b.dim()) {
            if let (Some(a), Some(b)) = (self.sizes.witness(extents[0], a), self.sizes.witness(extents[1], b)) {
                let (message, location) = (message("{A}", "{B}"), location.clone());
                self.bindings.agreements.push(Agreement { witnesses: [a, b], message, location });
            }
            self.sizes.unify(a, b);
        } else if !self.sizes.stretch(&a, extents[1]) && !self.sizes.stretch(&b, extents[0]) {
            let message = message(&print(self, &a), &print(self, &b));
            self.partitions.hints.add_all(Some(&a - &b).filter(Affine::is_static));
            self.push_requirement(Requirement { value: a - b, exact: true, message }, location);
        }
        Some(())
    }

    pub(super) fn agree_sides(&mut self, [a, b]: [Side<'_>; 2], location: &Location) -> Option<()> {
        self.agree([a.extent(), b.extent()], location, |x, y| format!("{}, but {}", a.describe(x), b.describe(y)))
    }

    /// Makes two values the same shape.
    pub(super) fn agree_shapes(&mut self, pair: [Checked<'_>; 2], location: &Location) -> Option<()> {
        let sides = |axis| pair.map(|(source, value)| Side { source, value, axis });
        Axis::BOTH.into_iter().try_for_each(|axis| self.agree_sides(sides(axis), location))
    }

    /// Makes what the user calls `name` square, for the given reason.
    pub(super) fn agree_square(&mut self, name: &str, shape: [&Extent; 2], at: &Location, why: &str) -> Option<()> {
        self.agree(shape, at, |rows, columns| format!("`{name}` is {rows} by {columns}, but {why}"))
    }

    /// Requires of what the user calls `name` at least as many rows as columns, which `what` needs.
    pub(super) fn require_tall(&mut self, name: &str, shape: [&Extent; 2], at: &Location, what: &str) -> Option<()> {
        let message =
            format!("sizes disagree: `{name}` has fewer rows than columns, and {what} needs at least as many");
        self.require(&shape[0].len - &shape[1].len, at, &message)
    }
}

/// The advice for the row `[a, b, c]`, which is Rust's spelling of a vector.
pub(super) fn as_column(source: &syntax::Expr) -> Option<String> {
    let syntax::Node::Blocks(rows) = &source.bare().node else { return None };
    let [row] = &rows[..] else { return None };
    let elements = Vec::of(row.iter().take(4).map(syntax::Expr::quote)).join("; ");
    let ending = match &row[..] {
        [_, syntax::Expr { node: syntax::Node::Number(count), .. }] if count.is_integer && count.value > 1.0 => ".0",
        [_, _, _, _, _, ..] => "; …",
        _ => "",
    };
    Some(format!("; commas make a row, and the vector is `[{elements}{}]`", ending))
}
