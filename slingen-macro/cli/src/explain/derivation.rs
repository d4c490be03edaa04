//! The section on one equation: its PME, its loop invariants and their algorithms, and the one that is used.

use super::algebra::{Algebra, Cut};
use super::case::Case;
use super::operands;
use super::page::{self, Page, counted, listed};
use crate::source::Unit;
use slingen_compiler::ir::{Axis, Equation, Operation};
use slingen_compiler::synthesize::{Algorithm, BlockTerm, Cell, Database, Family, Task, Work};

/// Writes the section on step `number`, if it needs an algorithm.
pub fn write(case: &Case<'_>, number: usize, unit: &Unit, page: &mut Page) {
    let names = &case.names;
    let given = match &unit.operation {
        Operation::Solve(equation) => {
            let Some(family) = Database::default().outer_family(&unit.operation, &names.buffers) else { return };
            let derivation = Derivation { equation, algebra: Algebra::new(equation, case), family: &family };
            page.heading(&format!("Step {number}: {}", derivation.algebra.whole()));
            derivation.write(page);
            return derivation.write_choice(case, unit, page);
        }
        Operation::Lu { .. } => "LU with partial pivoting",
        Operation::Qr(_) => "Householder QR",
        _ => return,
    };
    page.heading(&format!("Step {number}: {}", names.show(&unit.operation)));
    page.paragraph(format!("{given} depends on the data, so its blocked algorithm is given rather than derived."));
}

struct Derivation<'a> {
    equation: &'a Equation,
    algebra: Algebra<'a>,
    family: &'a Family,
}

impl Derivation<'_> {
    fn write(&self, page: &mut Page) {
        let Self { equation, algebra, family } = self;
        let unknowns: Vec<String> = equation.hlac.unknowns().map(|slot| algebra.name(slot).to_owned()).collect();
        let described = (0..equation.operands.len()).filter_map(|slot| {
            let structure = equation.hlac.slots[slot].structure;
            let structure =
                operands::structure(if algebra.is_transposed(slot) { structure.transposed() } else { structure })?;
            Some(format!("{} is {structure}", algebra.name(slot)))
        });
        let facts = without_repeats(algebra.definitions.iter().cloned().chain(described));
        let facts = if facts.is_empty() { String::new() } else { format!(", where {}", listed(&facts)) };
        let (source, unknowns) = (&equation.source.text, listed(&unknowns));
        let origin = if **source == algebra.whole() { String::new() } else { format!("This comes from `{source}`. ") };
        page.paragraph(format!("{origin}It is solved for {unknowns}{facts}. Partition"));
        page.display(self.partitions());
        page.paragraph("and the right side to match. Multiplying out gives the partitioned matrix expression (PME):");
        let row = |cell: &Cell| {
            let right = algebra.right(cell.position, &Vec::from_iter(&cell.updates), Cut::Two);
            let unknowns = listed(&algebra.unknowns(&cell.own, Cut::Two));
            vec![algebra.left(&cell.own, Cut::Two), "=".to_owned(), right, format!("  for {unknowns}")]
        };
        page.table(family.pme.cells.iter().map(row).collect(), &[0]);
        page.once(
            "A loop invariant is a part of the PME that holds before and after each iteration, and each gives an \
             algorithm. In a loop's body, index 1 is the present block, 0 is what lies before it, and 2 what lies \
             after it. The equations there are derived in the same way, down to scalars in registers.",
        );
        page.paragraph(format!("This PME has {}:", counted(family.algorithms.len() as u64, "loop invariant")));
        for (at, algorithm) in family.algorithms.iter().enumerate() {
            page.display(self.variant(at, algorithm));
        }
    }

    /// The operands that are cut, side by side.
    fn partitions(&self) -> Vec<String> {
        let is_cut = |slot: usize| {
            let cells = self.family.pme.cells.iter();
            let mut blocks = cells.flat_map(|cell| &cell.own.operands).filter(|block| block.slot == slot);
            blocks.next().map_or([false; 2], |block| block.position.map(|part| part.is_some()))
        };
        let slots = (0..self.equation.operands.len()).filter(|slot| is_cut(*slot) != [false; 2]);
        let matrices = slots
            .map(|slot| (self.algebra.name(slot), page::columns(&self.algebra.partition(slot, is_cut(slot)), &[])));
        let mut rows = vec![Vec::new(); 2];
        for (name, lines) in without_repeats(matrices) {
            let width = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
            for (at, row) in rows.iter_mut().enumerate() {
                row.push(if at == 0 { format!("{name} =") } else { String::new() });
                row.push(lines.get(at).map(|line| format!("[ {line:width$} ]  ")).unwrap_or_default());
            }
        }
        page::columns(&rows, &[]).into_iter().filter(|line| !line.is_empty()).collect()
    }

    fn variant(&self, at: usize, algorithm: &Algorithm) -> Vec<String> {
        let axis = self.family.pme.axis.map(|axis| (axis == Axis::Rows) != self.algebra.is_transposed);
        let way = match (axis, algorithm.invariant.reversed) {
            (None, false) => "down the diagonal",
            (None, true) => "up the diagonal",
            (Some(true), false) => "of rows, from the top",
            (Some(true), true) => "of rows, from the bottom",
            (Some(false), false) => "of columns, from the left",
            (Some(false), true) => "of columns, from the right",
        };
        let mut lines = vec![format!("Variant {}: \"{}\"", at + 1, self.family.name(at))];
        let clauses = self.invariant(algorithm).into_iter().enumerate();
        lines
            .extend(clauses.map(|(at, clause)| format!("    {:10} {clause}", if at == 0 { "invariant:" } else { "" })));
        if algorithm.stores_updates() {
            lines.push(format!("    {} := {}", self.algebra.copy(), self.algebra.right([None; 2], &[], Cut::Two)));
        }
        lines.push(format!("    for each block {way}:"));
        lines.extend(algorithm.body.iter().map(|work| format!("        {}", self.statement(work, algorithm))));
        lines
    }

    fn invariant(&self, algorithm: &Algorithm) -> Vec<String> {
        let (algebra, done) = (&self.algebra, &algorithm.invariant.done);
        let (solved, open): (Vec<&Cell>, _) =
            self.family.pme.cells.iter().partition(|cell| done.contains(&Task::Solve(cell.position)));
        let solved: Vec<String> = solved.iter().flat_map(|cell| algebra.unknowns(&cell.own, Cut::Two)).collect();
        let formed = open.iter().filter_map(|cell| {
            let is_applied =
                |term: &&BlockTerm| done.contains(&Task::Update(cell.position, term.needs(&algebra.hlac).collect()));
            let applied: Vec<&BlockTerm> = cell.updates.iter().filter(is_applied).collect();
            (!applied.is_empty()).then(|| format!("{} is formed", algebra.right(cell.position, &applied, Cut::Two)))
        });
        let verb = if solved.len() == 1 { "is" } else { "are" };
        [format!("{} {verb} final", listed(&solved))].into_iter().chain(formed).collect()
    }

    fn statement(&self, Work { position, updates, solve }: &Work, algorithm: &Algorithm) -> String {
        let algebra = &self.algebra;
        let right = match (Vec::from_iter(updates), algorithm.stores_updates()) {
            (updates, true) => algebra.copied(*position, &updates),
            (updates, false) => algebra.right(*position, &updates, Cut::Three),
        };
        match solve {
            Some(own) => {
                let (left, unknowns) = (algebra.left(own, Cut::Three), algebra.unknowns(own, Cut::Three));
                format!("solve {left} = {right} for {}", listed(&unknowns))
            }
            None => format!("{} := {right}", algebra.copied(*position, &[])),
        }
    }

    fn write_choice(&self, case: &Case<'_>, unit: &Unit, page: &mut Page) {
        let (family, [outer, inner]) = (self.family, case.kernel.chosen(unit).choice.variant);
        let chosen = outer.unwrap_or(family.cheapest);
        let reason = if outer.is_some() {
            format!("It is named in {}; the cost model would take variant {}.", case.chooser(unit), family.cheapest + 1)
        } else {
            let penalties = family.algorithms.iter().map(|algorithm| algorithm.penalty(&self.algebra.hlac).to_string());
            page.once(
                "All variants do about the same flops. Where no table names one, the cost model adds a penalty for \
                 each partial result that goes through memory, each block that is read across its rows, and each solve \
                 that cannot fill the registers.",
            );
            format!("The cost model's penalties are {}, and the least wins.", listed(&Vec::from_iter(penalties)))
        };
        let inner = inner
            .map(|inner| format!(" The table makes the inner loops {}.", if inner == 0 { "lazy" } else { "eager" }));
        let turned = match self.algebra.is_transposed && family.pme.axis.is_none() {
            true => " The unknown lies in memory by columns, so the names of the variants exchange TR and BL.",
            false => "",
        };
        page.paragraph(format!("Chosen: variant {}. {reason}{}{turned}", chosen + 1, inner.unwrap_or_default()));
    }
}

fn without_repeats<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
