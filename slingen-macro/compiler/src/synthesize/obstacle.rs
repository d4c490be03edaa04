//! What stops a derivation, and how to tell the user.

use crate::diagnostic::Diagnostic;
use crate::ir::{Buffers, Equation, Home};
use crate::math::Structure;
use crate::math::collections::prelude::*;

/// Why an equation has no algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The sub-equations cannot be ordered.
    Coupled,
    /// A block off the diagonal has several unknowns, or no equation.
    Underdetermined,
    /// Several unknowns have a diagonal of their own.
    SharedDiagonal,
    /// The scalar equation is neither linear nor a square.
    Nonlinear,
}

impl Obstacle {
    /// The error for `equation`.
    pub fn explain(self, equation: &Equation, buffers: &Buffers) -> Diagnostic {
        let name = |slot: usize| buffers[equation.operands[slot].view.buffer].name.as_deref();
        let (hlac, text) = (&equation.hlac, &equation.source.text);
        let is_full =
            |slot: &usize| matches!(hlac.slots[*slot].structure, Structure::General | Structure::Symmetric { .. });
        let full_coefficient = (0..hlac.slots.len()).filter(|slot| !hlac.slots[*slot].unknown).find(is_full);
        let is_nonlinear = hlac.terms.iter().any(|term| hlac.unknowns_in(term).count() > 1);
        let full_unknown = hlac.unknowns().find(is_full).filter(|_| is_nonlinear);
        let mut factors = hlac.terms.iter().flat_map(|term| &term.factors);
        let has_full_transpose = factors.any(|factor| factor.transposed && is_full(&factor.slot));
        let named: Option<Vec<String>> = hlac.unknowns().map(|slot| Some(format!("`{}`", name(slot)?))).collected();
        let unknowns = named.map_or_else(|| format!("the unknown of `{text}`"), |names| names.join(" and "));
        let is_triangle = |slot: usize| matches!(hlac.slots[slot].structure, Structure::Triangular { .. });
        let shares_elements =
            self == Self::SharedDiagonal && hlac.unknowns().filter(|it| !is_triangle(*it)).count() > 1;
        let is_past_declaring = shares_elements || equation.unknown().is_line();
        let first = hlac.unknowns().find_map(name);
        let cause = match (self, full_coefficient.map(name), full_unknown.and_then(name)) {
            (Self::Coupled | Self::Underdetermined, _, Some(name)) => format!(
                "a product of unknowns needs them triangular or diagonal, and `{name}` is full; {}",
                declare(name, "Out, ", buffers)
            ),
            (Self::Coupled, Some(Some(name)), _) => format!(
                "it needs a triangular or diagonal coefficient, and `{name}` is full; {}",
                declare(name, "", buffers)
            ),
            (Self::Coupled, Some(None), _) => format!(
                "it needs triangular or diagonal coefficients of {unknowns}, and one that is computed here is full; \
                 if it is triangular, assign it first to a new local that is declared `<Tmp, LoTri>` or `<Tmp, UpTri>`"
            ),
            (Self::Coupled, None, _) if has_full_transpose => format!(
                "{unknowns} stands both plain and transposed, which ties each element to its mirror image; {}",
                first.map_or_else(|| "solve for a triangle instead".to_owned(), |name| declare(name, "Out, ", buffers))
            ),
            (Self::Coupled, None, _) => format!(
                "the blocks of {unknowns} each need another to be solved first; the triangles that act on its rows \
                 must all be lower or all upper, and likewise those that act on its columns"
            ),
            (Self::Underdetermined | Self::SharedDiagonal, ..) if is_past_declaring => {
                format!("it does not determine {unknowns}; give all but one of them a value first")
            }
            (Self::Underdetermined, ..) => format!(
                "it does not determine {unknowns}: each element off the diagonal must belong to just one unknown, \
                 as with one `LoTri` and one `UpTri`"
            ),
            (Self::SharedDiagonal, ..) => format!(
                "it does not determine the diagonals of {unknowns}; only one may have a diagonal of its own, so add \
                 `UnitDiag` to the declaration of a triangular one"
            ),
            (Self::Nonlinear, ..) => format!("on scalars it is neither linear in {unknowns} nor of the form `x*x = a`"),
        };
        Diagnostic::new(&equation.source.location, format!("no algorithm can be derived for this equation: {cause}"))
    }
}

/// The advice to declare `name` triangular. If it is the caller's, it has `direction`; a local must be a `Tmp`.
fn declare(name: &str, direction: &str, buffers: &Buffers) -> String {
    let mut arguments = buffers.values().filter(|buffer| matches!(buffer.home, Home::Argument { .. }));
    let (direction, replaced) = match arguments.any(|buffer| buffer.name.as_deref() == Some(name)) {
        true => (direction, "any other declaration"),
        false => ("Tmp, ", "its `let` or its declaration"),
    };
    format!(
        "declare `Mat {name} <{direction}LoTri>;` or `<{direction}UpTri>` if it is triangular, in place of {replaced}"
    )
}
