//! Chains the stages, from a checked program to each of its kernels.
//!
//! ```text
//! rewrite ─┬→ layout → synthesize → tile → optimize ─┬→ emit
//!          └→ synthesize with blocks of 1 → element ─┘
//! ```

use crate::check::Program;
use crate::diagnostic::Diagnostic;
use crate::element::Elements;
use crate::emit::OptLevel;
use crate::emit::call_site::{BatchKernels, Kernels};
#[cfg(feature = "tools")]
use crate::ir::verify::{self, Stage};
use crate::ir::{self, Operation, Plan, Roles, Unit, tile::Statement};
use crate::math::Structure;
use crate::rewrite::{Persistent, Style};
use crate::{Options, Orders, batch, element, emit, layout, optimize, rewrite, synthesize, tile};

/// Returns the fault that a verifier finds, if this build has the verifiers and the options ask for them.
macro_rules! verify {
    ($options:ident, $verifier:expr) => {
        #[cfg(feature = "tools")]
        if $options.verify {
            $verifier.map_err(|fault| vec![fault])?;
        }
    };
}

/// Every kernel of one reading of a program. It is that of a batch if its operands have `roles`.
pub(crate) fn kernels(
    program: &Program,
    roles: Option<Roles>,
    options: &Options,
    orders: Orders,
) -> Result<Kernels, Vec<Diagnostic>> {
    let (level, ordered, mut database) =
        (OptLevel::of_this_build(), layout::ordered(program), synthesize::Database::default());
    let (plan, shared) = match roles {
        Some(roles) => rewrite::rewrite_batch(program, options.fusion, &roles, false)
            .map(|(plan, kept)| (plan, Some((kept, roles))))?,
        None => (rewrite::rewrite(program, options.fusion)?, None),
    };
    // `cargo check` needs only the signature of a kernel. No stage after synthesis finds a mistake of the user.
    let is_only_checked = emit::is_only_checked();
    let mut tiled = |by_columns| -> Result<_, Vec<Diagnostic>> {
        let plan = blocks(program, plan.clone(), options, by_columns, &mut database)?;
        if is_only_checked {
            return Ok(emit::signature(&plan.names));
        }
        Ok(emit::kernel(&tiles(plan, options, &database)?, level))
    };
    let has_columns = orders == Orders::Either && !ordered.is_empty();
    let (rows, columns) = (tiled(false)?, has_columns.then(|| tiled(true)).transpose()?);
    let Some((persistent, roles)) = shared else {
        let elements = if is_only_checked { None } else { inlinable(program, plan, options, &mut database)? };
        return Ok(Kernels {
            rows,
            columns,
            inlined: elements.map(|it| emit::element::inlined(&it, &ordered, level)),
            batch: None,
        });
    };
    batch::refuse_partial_sums(&plan, &roles)?;
    let mut kernels = Kernels { rows, columns, inlined: None, batch: None };
    let (mut lanes, mut of_elements) = (None, Persistent::default());
    if let Some((elements, persistent)) = batch_elements(program, &roles, options, &mut database)? {
        let least = elements.footprint.at(|_| 1);
        kernels.inlined = least.is_inlined().then(|| emit::element::inlined(&elements, &ordered, level));
        lanes = (least.fits_lanes() && fits_lanes(program, &roles))
            .then(|| emit::element::in_lanes(&elements, &ordered, &roles, level));
        of_elements = persistent;
    }
    Ok(Kernels { batch: Some(BatchKernels { roles, lanes, of_tiles: persistent, of_elements }), ..kernels })
}

/// The code on single elements that the macro emits beside the tiles, for a batch with these `roles` or else for one
/// problem, and whether it is emitted for lanes too. Its footprint tells at which sizes it runs.
#[cfg(feature = "tools")]
pub fn elements(
    program: &Program,
    roles: Option<&Roles>,
    options: &Options,
) -> Result<Option<(Elements, bool)>, Vec<Diagnostic>> {
    let database = &mut synthesize::Database::default();
    Ok(match roles {
        Some(roles) => {
            batch_elements(program, roles, options, database)?.map(|(it, _)| (it, fits_lanes(program, roles)))
        }
        None => {
            inlinable(program, rewrite::rewrite(program, options.fusion)?, options, database)?.map(|it| (it, false))
        }
    })
}

/// The program of a batch on single elements, and the memory that it keeps.
fn batch_elements(
    program: &Program,
    roles: &Roles,
    options: &Options,
    database: &mut synthesize::Database,
) -> Result<Option<(Elements, Persistent)>, Vec<Diagnostic>> {
    if !options.elements || program.has_sequences() {
        return Ok(None);
    }
    let (plan, persistent) = rewrite::rewrite_batch(program, options.fusion, roles, true)?;
    verify!(options, verify::operations(&plan, Stage::Rewrite));
    Ok(element::lower(plan, Some(roles), database)?.map(|elements| (elements, persistent)))
}

/// Whether the operands of a batch can be held in lanes. Each problem must write its own item, and all that it owns or
/// adds to must be numbers, with no half that is implied.
fn fits_lanes(program: &Program, roles: &Roles) -> bool {
    let is_plain = |structure| matches!(structure, Structure::General | Structure::SYMMETRIC);
    roles.own.iter().all(|own| own.is_in_item || !own.is_written)
        && program.storages.iter().all(|(id, storage)| !(storage.is_permutation && roles.varies(id)))
        && program.operands.values().all(|it| !roles.sums.contains(&it.storage) || is_plain(it.properties.structure))
}

/// The program on single elements, if it is tiny at any sizes. `plan` is the program as it is rewritten for tiles.
fn inlinable(
    program: &Program,
    plan: Plan<Operation>,
    options: &Options,
    database: &mut synthesize::Database,
) -> Result<Option<Elements>, Vec<Diagnostic>> {
    if !options.elements || program.has_sequences() {
        return Ok(None);
    }
    let plan = if rewrite::has_closed_forms(program) {
        rewrite::rewrite_as(program, options.fusion, Style::Inlined)?
    } else {
        plan
    };
    Ok(element::lower(plan, None, database)?.filter(|elements| elements.footprint.at(|_| 1).is_inlined()))
}

/// Takes a checked program through the stages that lead to single elements, if it has that form.
#[cfg(feature = "tools")]
pub fn lower_to_elements(
    program: &Program,
    options: &Options,
    style: Style,
) -> Result<Option<Elements>, Vec<Diagnostic>> {
    let plan = rewrite::rewrite_as(program, options.fusion, style)?;
    verify!(options, verify::operations(&plan, Stage::Rewrite));
    element::lower(plan, None, &mut synthesize::Database::default())
}

/// Takes a checked program through every stage that comes before the emission of its tiles.
pub fn lower(program: &Program, options: &Options) -> Result<Plan<Unit<Statement>>, Vec<Diagnostic>> {
    lower_for(program, options, false)
}

/// As [`lower`], for a caller who holds all matrices by rows, or else all `by_columns`.
pub fn lower_for(
    program: &Program,
    options: &Options,
    by_columns: bool,
) -> Result<Plan<Unit<Statement>>, Vec<Diagnostic>> {
    let (plan, database) = (rewrite::rewrite(program, options.fusion)?, &mut synthesize::Database::default());
    tiles(blocks(program, plan, options, by_columns, database)?, options, database)
}

/// Lays a rewritten program out, and gives each of its operations a blocked algorithm.
fn blocks(
    program: &Program,
    mut plan: Plan<Operation>,
    options: &Options,
    by_columns: bool,
    database: &mut synthesize::Database,
) -> Result<Plan<Unit<ir::Statement>>, Vec<Diagnostic>> {
    verify!(options, verify::operations(&plan, Stage::Rewrite));
    if by_columns {
        layout::take_by_columns(program, &mut plan.names.buffers);
    }
    let plan = layout::lay_out(plan);
    verify!(options, verify::operations(&plan, Stage::Layout));
    let plan = synthesize::synthesize(plan, &options.table, database)?;
    verify!(options, verify::statements(&plan));
    Ok(plan)
}

fn tiles(
    plan: Plan<Unit<ir::Statement>>,
    options: &Options,
    database: &synthesize::Database,
) -> Result<Plan<Unit<Statement>>, Vec<Diagnostic>> {
    let plan = tile::tile(plan, database, options.fusion)?;
    verify!(options, verify::tiles(&plan, Stage::Tile));
    let plan = optimize::optimize(plan, options.forwarding);
    verify!(options, verify::tiles(&plan, Stage::Optimize { forwarding: options.forwarding }));
    Ok(plan)
}
