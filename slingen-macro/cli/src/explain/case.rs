//! The page on one program at one set of sizes: its operands, its steps and their choices.

use super::page::{Page, counted};
use super::{Unit, cost, derivation};
use crate::host;
use crate::sizes::Sizes;
use crate::source::{Program, Tiled};
use slingen_compiler::check::{Home, Kind, Operand};
use slingen_compiler::ir::Version;
use slingen_compiler::ir::tile::Statement;
use slingen_compiler::ir::{Names, Step};
use slingen_compiler::math::{Affine, Definiteness, Half, Structure};
use slingen_compiler::synthesize::Database;
use slingen_compiler::tuning::{Backend, Choice, Element, Entry, Table};

/// A program as rustc instantiates it.
pub struct Case<'a> {
    pub program: &'a Program,
    pub plan: &'a Tiled,
    /// Those of the plan, as the page spells them.
    pub names: Names,
    pub table: &'a Table,
    pub sizes: Sizes,
    pub element: Element,
    pub backend: Backend,
    /// The steps that these sizes leave, which the page numbers from 1.
    pub units: Vec<&'a Unit>,
}

impl<'a> Case<'a> {
    pub fn write(&self, page: &mut Page) {
        page.title(&self.program.title);
        let sizes = self.sizes.describe(&self.program.checked);
        let sizes = if sizes.is_empty() { sizes } else { format!("with {sizes}, ") };
        page.paragraph(format!("This is the program {sizes}in {} on {}.", self.element.name(), self.backend.name()));
        page.display(self.program.statements());
        let operands = self.program.checked.operands.values();
        page.table(operands.filter_map(|operand| self.describe(operand)).collect(), &[]);

        page.heading("After rewriting");
        page.display(self.steps(&self.plan.body, 0));
        for (at, unit) in self.units.iter().enumerate() {
            derivation::write(self, at + 1, unit, page);
        }
        self.write_choices(page);
        cost::write(self, page);
    }

    /// The name, the role, the shape and the properties of a caller's operand.
    fn describe(&self, operand: &Operand) -> Option<Vec<String>> {
        let storage = &self.program.checked.storages[operand.storage];
        let role = match storage.home {
            Home::Caller { written: false, .. } => "input",
            Home::Caller { preserved: true, .. } => "updated",
            Home::Caller { .. } => "output",
            Home::Tail | Home::Local => return None,
        };
        let [rows, columns] =
            [storage.rows, storage.columns].map(|side| self.plan.names.show(&Affine::from(side)).to_string());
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

    fn steps(&self, steps: &[Step<Unit>], depth: usize) -> Vec<String> {
        let (names, indent) = (&self.names, "    ".repeat(depth));
        let headed = |head: String, body: &[Step<Unit>]| {
            [vec![format!("    {indent}{head}:")], self.steps(body, depth + 1)].concat()
        };
        let lines = |step: &Step<Unit>| match step {
            Step::Do(unit) => vec![format!("{:>2}. {indent}{}", self.place(unit) + 1, names.show(&unit.operation))],
            Step::Require(_) => Vec::new(),
            Step::Jump(jump) => vec![format!("    {indent}{}", names.show(jump))],
            Step::If(condition, [then, otherwise]) => match self.sizes.settled_arm(step) {
                Some(arm) => self.steps(arm, depth),
                None => {
                    let otherwise =
                        if otherwise.is_empty() { Vec::new() } else { headed("else".to_owned(), otherwise) };
                    [headed(format!("if {}", names.show(condition)), then), otherwise].concat()
                }
            },
            Step::Nest(control, body) => headed(names.show(control).to_string(), body),
        };
        steps.iter().flat_map(lines).collect()
    }

    fn write_choices(&self, page: &mut Page) {
        let row = |(at, unit): (usize, &&Unit)| {
            let (form, choice) = (unit.form.as_ref()?, self.choice(unit).0);
            let tiling = host::Tiling::new(self.element, self.backend, choice);
            let (size, unroll) = (self.sizes.largest(&unit.sides).value, counted(tiling.unroll as u64, "block"));
            let registers = (size as u64).div_ceil(tiling.lanes as u64).clamp(1, tiling.vectors as u64);
            let tile = format!("{} of {} lanes", counted(registers, "register"), tiling.lanes);
            Some(vec![(at + 1).to_string(), form.to_string(), size.to_string(), tile, unroll, self.chooser(unit)])
        };
        let rows: Vec<Vec<String>> = self.units.iter().enumerate().filter_map(row).collect();
        if rows.is_empty() {
            return;
        }
        page.heading("Choices");
        page.once(
            "A tuning table finds a step by its form and its largest side. Where none does, the cost model chooses.",
        );
        let header = ["step", "form", "side", "widest row of a tile", "unrolls up to", "chosen by"].map(str::to_owned);
        page.table([vec![header.into()], rows].concat(), &[0, 2]);
        for (at, unit) in self.units.iter().enumerate() {
            for entry in self.entries(unit).take_while(|entry| !self.is_valid(entry, unit)) {
                let (origin, variant) = (origin(entry), entry.variant.as_deref().unwrap_or_default());
                page.paragraph(format!("{origin} is ignored: step {} has no variant \"{variant}\".", at + 1));
            }
        }
    }

    /// The position of `unit` in `self.units`.
    pub fn place(&self, unit: &Unit) -> usize {
        self.units.iter().position(|other| std::ptr::eq(*other, unit)).unwrap_or_default()
    }

    /// What rustc picks for `unit`.
    pub fn choice<'u>(&self, unit: &'u Unit) -> (Choice, &'u Version<Statement>) {
        let size = self.sizes.largest(&unit.sides).value;
        let rule = unit.rules.iter().find(|(rule, _)| rule.holds(self.element, self.backend, size));
        let (choice, version) = rule.map_or((Choice::default(), 0), |(rule, version)| (rule.choice, *version));
        (unit.completed(choice), &unit.versions[version])
    }

    /// The entries that hold for `unit`.
    fn entries(&self, unit: &Unit) -> impl Iterator<Item = &'a Entry> {
        let size = self.sizes.largest(&unit.sides).value;
        let entries = unit.form.as_ref().map_or(&[][..], |form| self.table.entries(form));
        entries.iter().filter(move |entry| entry.rule.holds(self.element, self.backend, size))
    }

    fn is_valid(&self, entry: &Entry, unit: &Unit) -> bool {
        let find =
            |name: &str| Database::default().outer_family(&unit.operation, &self.plan.names.buffers)?.variant(name);
        entry.resolve(find).is_some()
    }

    /// Who made the choices for `unit`, in words.
    pub fn chooser(&self, unit: &Unit) -> String {
        let Some(entry) = self.entries(unit).find(|entry| self.is_valid(entry, unit)) else {
            return "the cost model".to_owned();
        };
        origin(entry) + &entry.gain.map(|gain| format!(" (measured {gain}% faster)")).unwrap_or_default()
    }
}

fn origin(entry: &Entry) -> String {
    entry.origin.as_ref().map(|origin| format!("{}, line {}", origin.file, origin.line)).unwrap_or_default()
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
