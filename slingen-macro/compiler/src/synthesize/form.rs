//! The key under which the tuning table knows an operation.

use crate::ir::{Basic, Buffers, Factor, Hlac, Operation};
use crate::math::collections::prelude::*;
use crate::math::{Half, Structure};
use crate::tuning::Form;

/// The canonical form of an operation, as it runs along memory. It does not depend on names or sizes.
pub fn form(operation: &Operation, buffers: &Buffers) -> Option<Form> {
    let text = match operation {
        Operation::Solve(equation) => equation_form(&equation.hlac_along_memory(buffers), equation.unknown().is_line()),
        Operation::Basic(Basic::Assign { target, value } | Basic::AssignTransposed { target, value, .. })
            if value.has_products() =>
        {
            match target.structure {
                _ if target.is_line() => "y = A*x".to_owned(),
                Structure::General => "C = A*B".to_owned(),
                _ => "half(C) = A*B".to_owned(),
            }
        }
        Operation::Lu { .. } => "P*A = L*U".to_owned(),
        Operation::Qr(_) => "Q*R = A".to_owned(),
        _ => return None,
    };
    Some(Form::new(text))
}

/// Known factors are named by their structure as they stand; unknowns are `X`, `Y`, … and are described last.
fn equation_form(hlac: &Hlac, is_vector: bool) -> String {
    let unknown = |slot: usize| match hlac.unknowns().position(|other| other == slot).unwrap_or(0) {
        0 if is_vector => "x".to_owned(),
        at @ 0..3 => ["X", "Y", "Z"][at].to_owned(),
        at => format!("X{at}"),
    };
    let describe = |structure: Structure| match structure {
        Structure::General => "A",
        Structure::Triangular { half: Half::Lower, unit } => ["L", "L1"][usize::from(unit)],
        Structure::Triangular { half: Half::Upper, unit } => ["U", "U1"][usize::from(unit)],
        Structure::Symmetric { stored: Some(Half::Lower) } => "SL",
        Structure::Symmetric { .. } => "SU",
        Structure::Diagonal => "D",
    };
    let factor = |factor: &Factor| match hlac.slots[factor.slot].unknown {
        true => unknown(factor.slot) + if factor.transposed { "^T" } else { "" },
        false => describe(hlac.structure(*factor)).to_owned(),
    };
    let mut terms: Vec<String> =
        hlac.terms.iter().map(|term| term.factors.iter().map(factor).collected::<Vec<_>>().join("*")).collected();
    terms.order();
    let structured = hlac.unknowns().filter(|slot| hlac.slots[*slot].structure != Structure::General);
    let notes: String =
        structured.map(|slot| format!(", {}: {}", unknown(slot), describe(hlac.slots[slot].structure))).collected();
    format!("{} = B{notes}", terms.join(" + "))
}
