//! `slingen explain`: a page for each program, from its statements to what bounds its speed.

mod algebra;
mod case;
mod cost;
mod derivation;
mod elements;
mod flops;
mod instructions;
mod naming;
mod operands;
mod page;
mod steps;
mod trace;
mod unused;

use crate::host::Selection;
use crate::instantiation::Instantiation;
use crate::size_option::{self, SizeOption};
use crate::sizes::Sizes;
use crate::source::ByElements;
use crate::{host, report, source};
use anyhow::{Context, Result};
use case::Case;
use page::Page;
use slingen_compiler::Options;

use slingen_compiler::tuning::Table;
use slingen_target::{Backend, Element, Target};
use std::path::PathBuf;
use unused::UnusedEntries;

/// The value of every size, if none is given.
const USUAL_SIZE: i64 = 16;

/// Shows how a program is compiled: its algorithms, which was chosen and why, and what it costs
///
/// It prints the program after rewriting; for each equation its partitioned matrix expression (PME), its loop
/// invariants and their algorithms; the choices of the tuning table or the cost model; flops and scratch; and
/// whether divisions and roots, FMAs or loads bound its speed. Nothing is built or timed.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  slingen explain kernels/kalman.la --size n=28 --size k=4\n  \
                        slingen explain src/filter.rs --type f32 --backend neon")]
pub struct Arguments {
    /// A .la file; or a .rs file or a crate, each of whose `la!`s is explained
    file: PathBuf,
    /// A size, such as `n=28`. Sizes that are not named follow the first [default: 16]
    #[arg(short, long = "size", value_name = "NAME=SIZE")]
    sizes: Vec<SizeOption>,
    /// The element type
    #[arg(short = 't', long = "type", value_name = "TYPE", default_value = "f64")]
    #[arg(value_parser = host::element_parser())]
    element: Element,
    /// The back end, which this processor need not have [default: the one that a default build picks here]
    #[arg(short, long, value_parser = host::backend_parser())]
    backend: Option<Backend>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let programs = source::programs(&arguments.file)?;
    size_option::check(&arguments.sizes, &source::checked(&programs))?;
    let selection = arguments.backend.map_or_else(|| host::usual()[0], Selection::named);
    let (mut page, mut unused) = (Page::default(), UnusedEntries::default());
    for program in &programs {
        let settings = program.options()?;
        let plan = program.lower(&settings)?;
        unused.add(&plan, &settings.table);
        let untuned = Options { table: Table::default(), ..settings.clone() };
        let by_elements = program
            .elements(&settings)?
            .map(|elements| program.lower(&untuned).map(|plan| (elements, plan)))
            .transpose()?;
        let mut options = arguments.sizes.clone();
        if options.iter().all(|option| option.is_index(&program.checked)) {
            options.push(SizeOption { name: None, samples: vec![USUAL_SIZE.into()] });
        }
        for sizes in Sizes::all(&program.checked, &options).context(program.title.clone())? {
            sizes.check(&program.checked).context(program.title.clone())?;
            let by_elements = by_elements.as_ref().filter(|(elements, _)| elements.runs(|side| sizes.dim(side)));
            let (plan, settings) = by_elements.map_or((&plan, &settings), |(_, plan)| (plan, &untuned));
            let units = sizes.units(&plan.body);
            let (names, table) = (naming::readable(&plan.names, &units), &settings.table);
            let kernel = Instantiation::new(plan, &sizes, arguments.element, selection);
            let case = Case { program, plan, names, table, sizes: &sizes, kernel, units };
            write(&case, by_elements.map(|(elements, _)| elements), selection.backend, &mut page);
        }
    }
    unused.write(&mut page);
    Ok(report::print(page)?)
}

fn write(case: &Case<'_>, by_elements: Option<&ByElements>, selected: Backend, page: &mut Page) {
    page.title(&case.program.title);
    let sizes = case.sizes.describe(&case.program.checked);
    let sizes = if sizes.is_empty() { sizes } else { format!("with {sizes}, ") };
    let Target { backend, element } = case.kernel.target;
    let narrowed = match by_elements {
        Some(elements) => format!(" {}", elements::how(case, elements)),
        None if backend == selected => String::new(),
        None => {
            format!(" It would gain nothing from 512 bits, so it runs the code and the table entries of {backend}.")
        }
    };
    page.paragraph(format!("This is the program {sizes}in {} on {selected}.{narrowed}", element.name()));
    if case.program.roles.is_some() && !by_elements.is_some_and(|it| it.runs_in_lanes(|side| case.sizes.dim(side))) {
        page.paragraph("It is a batch that runs one problem at a time. Work on shared operands alone is done once.");
    }
    page.display(case.program.statements());
    operands::write(case, page);
    steps::write(case, page);
    for (at, unit) in case.units.iter().enumerate() {
        derivation::write(case, at + 1, unit, page);
    }
    if let Some(elements) = by_elements {
        elements::write(case, &elements.code, page);
        return cost::write_flops(case, page);
    }
    steps::write_choices(case, page);
    cost::write(case, page);
}
