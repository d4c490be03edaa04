//! Where each value lies in memory, and which way round.
//!
//! Vectors are loaded along memory, so a product wants the rows of its right factor contiguous. This stage
//! stores temporaries by rows or by columns (`orient`), copies what is still strided (`pack`), computes results
//! in the memory that they would be copied to (`coalesce`), transposes products as they are stored
//! (`transpose`), mirrors a half as it is copied (`mirror`), keeps invariant results between iterations (`once`),
//! gives each order of a product its own temporaries (`confine`), and lets the others share scratch (`share`).
//! The caller's matrices lie as they come (`order`).

mod coalesce;
mod confine;
mod mirror;
mod once;
mod order;
mod orient;
mod pack;
mod share;

mod transpose;

pub use order::{ordered, take_by_columns};

use crate::ir::{Operation, Plan};
use crate::rewrite::hoist;

/// Lays out the buffers of a plan.
pub fn lay_out(mut plan: Plan<Operation>) -> Plan<Operation> {
    orient::orient(&mut plan);
    pack::pack(&mut plan);
    hoist(&mut plan);
    once::run_once(&mut plan);
    coalesce::coalesce(&mut plan);
    transpose::transpose_on_store(&mut plan);
    mirror::mirror_on_copy(&mut plan);

    confine::confine(&mut plan);
    share::share(&mut plan);
    plan
}
