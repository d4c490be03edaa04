//! The table of a program's operands.

use super::case::Case;
use super::page::Page;
use slingen_compiler::check::{Home, Kind, Operand};
use slingen_compiler::math::{Affine, Definiteness, Half, Structure};

pub fn write(case: &Case<'_>, page: &mut Page) {
    let operands = case.program.checked.operands.values();
    page.table(operands.filter_map(|operand| describe(case, operand)).collect(), &[]);
}

/// The name, the role, the shape and the properties of a caller's operand.
fn describe(case: &Case<'_>, operand: &Operand) -> Option<Vec<String>> {
    let storage = &case.program.checked.storages[operand.storage];
    let role = match storage.home {
        Home::Caller { written: false, .. } => "input",
        Home::Caller { preserved: true, .. } => "updated",
        Home::Caller { .. } => "output",
        Home::Tail | Home::Local => return None,
    };
    let [rows, columns] =
        [storage.rows, storage.columns].map(|side| case.plan.names.show(&Affine::from(side)).to_string());
    let shape = match operand.kind {
        Kind::Scalar => "scalar".to_owned(),
        Kind::Vector => format!("vector of {rows}"),
        Kind::Row | Kind::Matrix => format!("{rows} × {columns}"),
    };
    let properties = operand.properties;
    let words = [
        structure(properties.structure),
        (properties.definiteness == Definiteness::Definite).then_some("positive definite"),
        (properties.definiteness == Definiteness::Semidefinite).then_some("positive semidefinite"),
        properties.orthonormal.then_some("orthonormal columns"),
        storage.is_permutation.then_some("permutation"),
    ];
    Some(vec![operand.name.clone(), role.to_owned(), shape, Vec::from_iter(words.into_iter().flatten()).join(", ")])
}

/// A structure in words.
pub fn structure(structure: Structure) -> Option<&'static str> {
    Some(match structure {
        Structure::General => return None,
        Structure::Triangular { half: Half::Lower, unit: false } => "lower triangular",
        Structure::Triangular { half: Half::Upper, unit: false } => "upper triangular",
        Structure::Triangular { half: Half::Lower, unit: true } => "unit lower triangular",
        Structure::Triangular { half: Half::Upper, unit: true } => "unit upper triangular",
        Structure::Symmetric { .. } => "symmetric",
        Structure::Diagonal => "diagonal",
    })
}
