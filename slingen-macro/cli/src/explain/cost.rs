//! The section on cost: flops, scratch, and which kind of instruction bounds the speed.

use super::case::Case;
use super::flops;
use super::instructions::{Counter, Instructions};
use super::page::{Page, counted, number};
use super::trace::{Counted, Trace};
use crate::instantiation::Chosen;
use crate::source::Unit;
use slingen_compiler::rewrite::rewrite_densely;
use slingen_target::Element;

/// What a step costs, over all the times that it runs.
#[derive(Clone, Copy, Default)]
struct Cost {
    flops: u64,
    instructions: Instructions,
}

/// The cycles from one division or root to the next, on a recent core.
fn division_cycles(element: Element) -> u64 {
    match element {
        Element::F32 => 5,
        Element::F64 => 8,
    }
}

impl Cost {
    /// Each resource, with the cycles that it needs.
    fn cycles(&self, element: Element) -> [(&'static str, u64); 4] {
        let Instructions { divisions, arithmetic, loads, stores } = self.instructions;
        [
            ("stores", stores),
            ("loads", loads.div_ceil(2)),
            ("FMAs", arithmetic.div_ceil(2)),
            ("divisions and roots", divisions * division_cycles(element)),
        ]
    }

    fn bottleneck(&self, element: Element) -> Option<(&'static str, u64)> {
        self.cycles(element).into_iter().max_by_key(|(_, cycles)| *cycles).filter(|(_, cycles)| *cycles > 0)
    }

    fn row(&self, name: String, (resource, cycles): (&str, u64)) -> Vec<String> {
        let Instructions { divisions, arithmetic, loads, stores } = self.instructions;
        let counts = [self.flops, divisions, arithmetic, loads, stores, cycles].map(number);
        [name].into_iter().chain(counts).chain([resource.to_owned()]).collect()
    }
}

pub fn write(case: &Case<'_>, page: &mut Page) {
    page.heading("Cost");
    let scratch = counted(case.kernel.all_scratch_bytes() as u64, "byte") + " of scratch";
    let scratch = match case.units.iter().filter_map(|unit| case.kernel.chosen(unit).large).max() {
        Some(bytes @ 1..) => format!("{scratch}, and up to {} more for blocks of the cache", number(bytes as u64)),
        _ => scratch,
    };
    let Ok(costs) = count(case) else {
        return page.paragraph(format!("It needs {scratch}. At these sizes its work is too much to count."));
    };
    let mut total = Cost::default();
    for cost in &costs {
        total.flops += cost.flops;
        total.instructions += cost.instructions;
    }
    page.paragraph(format!("It does {}, and needs {scratch}.", counted(total.flops, "flop")));
    write_savings(case, total.flops, page);
    let bounds: Vec<(&str, u64)> =
        costs.iter().map(|cost| cost.bottleneck(case.kernel.target.element).unwrap_or_default()).collect();
    let cycles: u64 = bounds.iter().map(|(_, cycles)| cycles).sum();
    let share = |resource: &str| bounds.iter().filter(|bound| bound.0 == resource).map(|bound| bound.1).sum::<u64>();
    let resources = bounds.iter().map(|(resource, _)| *resource);
    let Some(resource) = resources.max_by_key(|resource| share(resource)).filter(|_| cycles > 0) else { return };
    page.once(format!(
        "The tiled code runs the instructions below, where an FMA is any multiplication or addition of registers. The \
         cycles of a step are those of the busiest unit of a nominal core, which starts two FMAs, two loads and one \
         store a cycle, and a division or root every {}. Shuffles, and the wait of one instruction for another, come \
         on top.",
        division_cycles(case.kernel.target.element)
    ));
    let header = ["step", "flops", "div, sqrt", "FMAs", "loads", "stores", "cycles", "bound by"].map(str::to_owned);
    let steps = costs.iter().zip(&bounds).enumerate().map(|(at, (cost, bound))| cost.row((at + 1).to_string(), *bound));
    let sum = (costs.len() > 1).then(|| total.row("all".to_owned(), ("", cycles)));
    page.table([header.into()].into_iter().chain(steps).chain(sum).collect(), &[0, 1, 2, 3, 4, 5, 6]);
    page.paragraph(format!(
        "Bottleneck: {resource}, which bound {}% of the {}. That allows at most {:.1} flops a cycle.",
        100 * share(resource) / cycles,
        counted(cycles, "cycle"),
        total.flops as f64 / cycles as f64
    ));
}

/// The section for a program that has no tiles.
pub fn write_flops(case: &Case<'_>, page: &mut Page) {
    let Ok(costs) = count(case) else { return };
    let flops = costs.iter().map(|cost| cost.flops).sum();
    page.heading("Cost");
    page.paragraph(format!("It does {} in the steps after rewriting.", counted(flops, "flop")));
    write_savings(case, flops, page);
}

fn write_savings(case: &Case<'_>, flops: u64, page: &mut Page) {
    if let Some(dense) = dense_flops(case).filter(|dense| *dense > flops) {
        let saved = counted(dense - flops, "flop");
        page.paragraph(format!("Known zeros and ones save {saved}: on dense matrices it would do {}.", number(dense)));
    }
}

/// The flops if no block of a matrix were known.
fn dense_flops(case: &Case<'_>) -> Option<u64> {
    let (plan, mut total) = (rewrite_densely(&case.program.checked).ok()?, 0);
    let mut trace = Trace::new(case.sizes, plan.names.indices.len());
    trace.steps(&plan.body, &mut |trace, operation| flops::of(operation, trace).map(|flops| total += flops)).ok()?;
    Some(total)
}

fn count(case: &Case<'_>) -> Counted<Vec<Cost>> {
    let names = &case.plan.names;
    let mut costs = vec![Cost::default(); case.units.len()];
    let chosen = Vec::from_iter(case.units.iter().map(|unit| case.kernel.chosen(unit)));
    Trace::new(case.sizes, names.indices.len()).steps(&case.plan.body, &mut |trace, unit: &Unit| {
        let (Chosen { choice, version, .. }, cost) = (&chosen[case.place(unit)], &mut costs[case.place(unit)]);
        let target = choice.tiling(case.kernel.target).target;
        let mut counter = Counter { buffers: &names.buffers, choice: *choice, target, total: cost.instructions };
        cost.flops += flops::of(&unit.operation, trace)?;
        counter.steps(&version.body, trace)?;
        cost.instructions = counter.total;
        Ok(())
    })?;
    Ok(costs)
}
