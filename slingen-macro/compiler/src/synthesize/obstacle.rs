//! What stops a derivation, and how to tell the user.

use crate::diagnostic::Diagnostic;
use crate::math::Structure;
use crate::rewrite::plan::{Buffers, Equation};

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
        let hlac = &equation.hlac;
        let is_full =
            |slot: &usize| matches!(hlac.slots[*slot].structure, Structure::General | Structure::Symmetric { .. });
        let full_coefficient = (0..hlac.slots.len()).filter(|slot| !hlac.slots[*slot].unknown).find(is_full);
        let is_nonlinear = hlac.terms.iter().any(|term| hlac.unknowns_in(term).count() > 1);
        let full_unknown = hlac.unknowns().find(is_full).filter(|_| is_nonlinear);
        let mut factors = hlac.terms.iter().flat_map(|term| &term.factors);
        let has_full_transpose = factors.any(|factor| factor.transposed && is_full(&factor.slot));
        let unknowns =
            hlac.unknowns().filter_map(name).map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" and ");
        let declare = |name: &str| format!("declare `Mat {name} <LoTri>;` or `<UpTri>` if it is triangular");
        let cause = match (self, full_coefficient.map(name), full_unknown.and_then(name)) {
            (Self::Coupled | Self::Underdetermined, _, Some(name)) => {
                format!(
                    "a product of unknowns needs them triangular or diagonal, and `{name}` is full; {}",
                    declare(name)
                )
            }
            (Self::Coupled, Some(Some(name)), _) => {
                format!("it needs a triangular or diagonal coefficient, and `{name}` is full; {}", declare(name))
            }
            (Self::Coupled, Some(None), _) => {
                "it needs triangular or diagonal coefficients, and one that is computed here \
                 is full; give it a name, and declare that `<LoTri>` or `<UpTri>` if it is triangular"
                    .to_owned()
            }
            (Self::Coupled, None, _) if has_full_transpose => format!(
                "{unknowns} stands both plain and transposed, which ties each element to its mirror image; declare it \
                 `Sym`, `LoTri` or `UpTri` if it is so"
            ),
            (Self::Coupled, None, _) => format!(
                "the blocks of {unknowns} each need another to be solved first; the triangles that act on its rows \
                 must all be lower or all upper, and likewise those that act on its columns"
            ),
            (Self::Underdetermined, ..) => format!(
                "it does not determine {unknowns}: each element off the diagonal must belong to just one unknown, \
                 as with one `LoTri` and one `UpTri`"
            ),
            (Self::SharedDiagonal, ..) => {
                format!("it does not determine the diagonals of {unknowns}; declare all but one of them `UnitDiag`")
            }
            (Self::Nonlinear, ..) => format!("on scalars it is neither linear in {unknowns} nor of the form `x*x = a`"),
        };
        Diagnostic::new(&equation.source.location, format!("no algorithm can be derived for this equation: {cause}"))
    }
}
