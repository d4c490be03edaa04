//! The sections that list a program's steps: as they are after rewriting, and with their choices.

use super::case::Case;
use super::page::{Page, counted};
use crate::instantiation::Chosen;
use crate::source::Unit;
use slingen_compiler::ir::tile::Statement;
use slingen_compiler::ir::{Control, Grain, Step, walk};
use slingen_target::tiles::{self, End, Shape};
use slingen_target::{QUAD, Target};

pub fn write(case: &Case<'_>, page: &mut Page) {
    page.heading("After rewriting");
    page.display(steps(case, &case.plan.body, 0));
}

fn steps(case: &Case<'_>, list: &[Step<Unit>], depth: usize) -> Vec<String> {
    let (names, indent) = (&case.names, "    ".repeat(depth));
    let headed = |head: String, body: &[Step<Unit>]| {
        [vec![format!("    {indent}{head}:")], steps(case, body, depth + 1)].concat()
    };
    let lines = |step: &Step<Unit>| match step {
        Step::Do(unit) => vec![format!("{:>2}. {indent}{}", case.place(unit) + 1, names.show(&unit.operation))],
        Step::Require(_) => Vec::new(),
        Step::Jump(jump) => vec![format!("    {indent}{}", names.show(jump))],
        Step::If(condition, [then, otherwise]) => match case.sizes.settled_arm(step) {
            Some(arm) => steps(case, arm, depth),
            None => {
                let otherwise = if otherwise.is_empty() { Vec::new() } else { headed("else".to_owned(), otherwise) };
                [headed(format!("if {}", names.show(condition)), then), otherwise].concat()
            }
        },
        Step::Nest(control, body) => headed(names.show(control).to_string(), body),
    };
    list.iter().flat_map(lines).collect()
}

pub fn write_choices(case: &Case<'_>, page: &mut Page) {
    let row = |(at, unit): (usize, &&Unit)| {
        let (form, chosen) = (unit.form.as_ref()?, case.kernel.chosen(unit));
        let tiling = chosen.choice.tiling(case.kernel.target);
        let (size, unroll) = (case.sizes.largest(&unit.sides).value, counted(tiling.unroll as u64, "block"));
        let tile = describe(widest_tile(case, &chosen), tiling.target);
        Some(vec![(at + 1).to_string(), form.to_string(), size.to_string(), tile, unroll, case.chooser(unit)])
    };
    let rows: Vec<Vec<String>> = case.units.iter().enumerate().filter_map(row).collect();
    if rows.is_empty() {
        return;
    }
    page.heading("Choices");
    page.once("A tuning table finds a step by its form and its largest side. Where none does, the cost model chooses.");
    let header = ["step", "form", "side", "widest row of a tile", "unrolls up to", "chosen by"].map(str::to_owned);
    page.table([vec![header.into()], rows].concat(), &[0, 2]);
}

/// The widest shape for which any tile of a unit is instantiated.
fn widest_tile(case: &Case<'_>, Chosen { choice, version, .. }: &Chosen<'_>) -> Shape {
    let target = choice.tiling(case.kernel.target).target;
    let register = |end| Shape { leading: 0, end };
    let widest = |step: &Step<Statement>| match step {
        Step::Do(Statement::Sweep(sweep)) => {
            let (bound, is_exact) = case.sizes.bound(&sweep.extent);
            tiles::Sweep { tiling: sweep.tiling(*choice, target), bound, is_exact }.widest_shape()
        }
        Step::Nest(Control::Blocks(blocks), _) if blocks.grain == Grain::Register => {
            let lanes = tiles::register_block(target, case.sizes.bound(&blocks.extent).0);
            Some(register(if lanes == QUAD { End::Quad } else { End::Wide }))
        }
        _ => None,
    };
    let shapes = walk(&version.body).into_iter().filter_map(widest);
    shapes.max_by_key(|shape| shape.lanes(target)).unwrap_or(register(End::Wide))
}

/// Such as "2 registers of 8 lanes and 1 of 4".
fn describe(shape: Shape, target: Target) -> String {
    let (wide, end) = (target.lanes(), shape.lanes(target) - shape.leading_lanes(target));
    match shape.leading as u64 {
        leading if leading == 0 || end == wide => format!("{} of {end} lanes", counted(leading + 1, "register")),
        leading => format!("{} of {wide} lanes and 1 of {end}", counted(leading, "register")),
    }
}
