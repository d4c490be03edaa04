//! The sections that list a program's steps: as they are after rewriting, and with their choices.

use super::case::Case;
use super::page::{Page, counted};
use crate::host;
use crate::source::Unit;
use slingen_compiler::ir::Step;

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
        let (form, choice) = (unit.form.as_ref()?, case.choice(unit).0);
        let tiling = host::Tiling::new(case.element, case.backend, choice);
        let (size, unroll) = (case.sizes.largest(&unit.sides).value, counted(tiling.unroll as u64, "block"));
        let registers = (size as u64).div_ceil(tiling.lanes as u64).clamp(1, tiling.vectors as u64);
        let tile = format!("{} of {} lanes", counted(registers, "register"), tiling.lanes);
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
