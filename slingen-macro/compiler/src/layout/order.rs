//! The caller's matrices, which lie by rows or by columns.

use crate::check::{Home, Program, Storage, StorageId};
use crate::ir::{self, Buffers};
use crate::math::collections::prelude::*;
use crate::math::{Dim, Structure};

/// The caller's storages whose order matters. It does not for one line, nor where both halves hold the same.
pub fn ordered(program: &Program) -> Vec<StorageId> {
    let mut is_symmetric = program.storages.map(|_| true);
    for (_, operand) in program.operands.iter() {
        is_symmetric[operand.storage] &= operand.properties.structure == Structure::SYMMETRIC;
    }
    let is_ordered = |id: &StorageId| is_callers_matrix(&program.storages[*id]) && !is_symmetric[*id];
    program.storages.ids().filter(is_ordered).collected()
}

/// Stores the caller's matrices by columns, for the kernel that takes columns. The tail stays by rows.
pub fn take_by_columns(program: &Program, buffers: &mut Buffers) {
    for buffer in buffers.ids().collected::<Vec<_>>() {
        if let ir::Home::Argument { storage, .. } = buffers[buffer].home {
            buffers[buffer].by_columns |= is_callers_matrix(&program.storages[storage]);
        }
    }
}

fn is_callers_matrix(storage: &Storage) -> bool {
    matches!(storage.home, Home::Caller { .. })
        && !storage.is_permutation
        && !storage.is_sequence
        && ![storage.rows, storage.columns].contains(&Dim::ONE)
}
