//! The section on a program that is computed element by element.

use super::case::Case;
use super::page::Page;
use crate::source::ByElements;
use slingen_compiler::element::Elements;
use slingen_compiler::ir::element::Statement;
use slingen_compiler::ir::{Control, Names, Step};

/// The sentence that says how the program runs.
pub fn how(case: &Case<'_>, elements: &ByElements) -> String {
    let len = |side| case.sizes.dim(side);
    match elements.runs_in_lanes(len) {
        true => {
            format!("It runs {} problems at once, one to a lane.", elements.footprint(len).lanes(case.kernel.target))
        }
        false => "It is tiny, so it is inlined into its caller, with no dispatch and no tiles.".to_owned(),
    }
}

pub fn write(case: &Case<'_>, elements: &Elements, page: &mut Page) {
    page.heading("Element by element");
    page.once(
        "The algorithms run with blocks of 1, and no tuning table applies. A small determinant or inverse is first tried \
         by cofactors, and a batch factors a definite matrix without roots. `{a; e for k in 0:n}` starts from `a`, and \
         is then `e` for each `k`, where `_` is the result so far.",
    );
    let steps = settled(case, &elements.plan.body);
    let mut names = elements.plan.names.clone();
    name_loops(&steps, 0, &mut names);
    page.display(names.show(&steps[..]).to_string().lines().map(str::to_owned).collect());
}

/// `steps` without the requirements, and without the arms that the sizes rule out.
fn settled(case: &Case<'_>, steps: &[Step<Statement>]) -> Vec<Step<Statement>> {
    let settle = |step: &Step<Statement>| match (step, case.sizes.settled_arm(step)) {
        (_, Some(arm)) => settled(case, arm),
        (Step::Require(_), _) => Vec::new(),
        _ => {
            let mut step = step.clone();
            step.bodies_mut().iter_mut().for_each(|body| *body = settled(case, body));
            vec![step]
        }
    };
    steps.iter().flat_map(settle).collect()
}

/// Names the index of each generated loop by how many are around it.
fn name_loops(steps: &[Step<Statement>], depth: usize, names: &mut Names) {
    for step in steps {
        let generated = if let Step::Nest(Control::Blocks(blocks), _) = step { Some(blocks.start) } else { None };
        if let Some(index) = generated {
            names.indices[index].name = format!("i{}", depth + 1);
        }
        step.bodies().iter().for_each(|body| name_loops(body, depth + usize::from(generated.is_some()), names));
    }
}
