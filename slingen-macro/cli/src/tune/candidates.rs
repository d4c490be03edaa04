//! What there is to tune in a program, and which choices are worth a build.

use crate::instantiation::Instantiation;
use crate::size_option::Sample;
use crate::sizes::Sizes;
use crate::source::Tiled;
use slingen_compiler::ir::Unit;
use slingen_compiler::ir::tile::Statement;
use slingen_compiler::ir::{Control, Grain, Step, walk};
use slingen_compiler::synthesize::Database;
use slingen_compiler::tuning::{Backend, Choice, Element, Entry, Form, Rule};
use slingen_target::QUAD;
use slingen_target::tiles::{MAX_UNROLL, MAX_VECTORS, Tiling};

/// What one entry of the table is for.
#[derive(Clone, Debug)]
pub struct Target {
    pub form: Form,
    pub element: Element,
    pub backend: Backend,
    /// The largest side of the operands.
    pub size: Sample,
    /// The names of the algorithms of its outer loop, but for the cost model's.
    variants: Vec<String>,
    /// The name of the cost model's algorithm.
    default_variant: Option<String>,
    /// Whether it has tiles whose width is a choice.
    has_sweep: bool,
    /// The width of those tiles, if the cost model's does not depend on the back end.
    vectors: Option<u8>,
    /// The grains of its loops over blocks.
    grains: Vec<Grain>,
}

/// The forms that run at these sizes, and that an entry would apply to. One may come several times.
pub fn targets(plan: &Tiled, sizes: &Sizes, kernel: &Instantiation<'_>) -> Vec<Target> {
    let slingen_target::Target { backend, element } = kernel.target;
    let mut database = Database::default();
    let target = |unit: &Unit<Statement>| {
        let family = database.outer_family(&unit.operation, &plan.names.buffers);
        let others = family.iter().flat_map(|family| {
            (0..family.algorithms.len()).rev().filter(|at| *at != family.cheapest).map(|at| family.name(at))
        });
        let steps = walk(&unit.versions[0].body);
        let grain = |step: &&Step<Statement>| match step {
            Step::Nest(Control::Blocks(blocks), _) => Some(blocks.grain),
            _ => None,
        };
        Some(Target {
            form: unit.form.clone()?,
            element,
            backend,
            size: Some(sizes.largest(&unit.sides)).filter(|size| size.value > 0)?,
            variants: others.collect(),
            default_variant: family.as_ref().map(|family| family.name(family.cheapest)),
            has_sweep: steps.iter().any(|step| matches!(step, Step::Do(Statement::Sweep(sweep)) if !sweep.is_slim)),
            vectors: unit.completed(Choice::default()).vectors,
            grains: steps.iter().filter_map(grain).collect(),
        })
    };
    sizes.units(&plan.body).into_iter().filter(|unit| kernel.chosen(unit).large.is_none()).filter_map(target).collect()
}

/// One dimension of the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    /// Whole entries that are known: the cost model's, and the one in the table now.
    Known,
    Unroll,
    Narrow,
    Vectors,
    Variant,
    Inner,
}

impl Coordinate {
    /// In the order of the search. Algorithms come last, so that one is kept only for what it gains by itself.
    pub const ALL: [Self; 6] = [Self::Known, Self::Unroll, Self::Narrow, Self::Vectors, Self::Variant, Self::Inner];
}

impl Target {
    /// The entry that leaves everything to the cost model.
    pub fn untuned(&self) -> Entry {
        let Self { element, backend, .. } = *self;
        let rule = Rule { element, backend, sizes: self.size.range.clone(), choice: Choice::default() };
        Entry::new(self.form.clone(), rule)
    }

    /// The choices of the first of `entries` that applies, as an entry for this target.
    pub fn chosen_by(&self, entries: &[Entry]) -> Option<Entry> {
        // The compiler ignores an entry with an unknown variant, and would ignore every candidate made from it.
        let is_known = |name: &String| self.variants.iter().chain(&self.default_variant).any(|known| known == name);
        let applies = |entry: &&Entry| {
            entry.form == self.form
                && entry.rule.holds(self.element, self.backend, self.size.value)
                && entry.variant.as_ref().is_none_or(is_known)
        };
        let (found, untuned) = (entries.iter().find(applies)?, self.untuned());
        let rule = Rule { choice: found.rule.choice, ..untuned.rule.clone() };
        Some(Entry { rule, variant: found.variant.clone(), ..untuned })
    }

    /// The entries that differ from `best` along `coordinate`, the most promising first. `own` is the table so far.
    pub fn neighbours(&self, best: &Entry, coordinate: Coordinate, own: &[Entry]) -> Vec<Entry> {
        let (now, size) = (best.rule.choice, self.size.value);
        let with = |choice: Choice| Entry { rule: Rule { choice, ..best.rule.clone() }, ..best.clone() };
        let target = slingen_target::Target { backend: self.backend, element: self.element };
        let tiling = Choice { vectors: now.vectors.or(self.vectors), ..now }.tiling(target);
        match coordinate {
            Coordinate::Known => self.chosen_by(own).into_iter().chain([self.untuned()]).collect(),
            Coordinate::Unroll => {
                self.unroll(tiling).map(|unroll| with(Choice { unroll: Some(unroll), ..now })).into_iter().collect()
            }
            Coordinate::Narrow => {
                // Up to 256 bits a row is narrow anyway, and beyond a few registers width always wins.
                let is_open =
                    self.backend == Backend::Avx512 && (33..=256).contains(&(size * self.element.bytes() as i64));
                Vec::from_iter(is_open.then(|| with(Choice { narrow: !now.narrow, ..now })))
            }
            Coordinate::Vectors => {
                self.vectors(tiling).into_iter().map(|count| with(Choice { vectors: Some(count), ..now })).collect()
            }
            // One block is solved in registers, whatever the loop around it.
            Coordinate::Variant | Coordinate::Inner if size <= 4 => Vec::new(),
            Coordinate::Variant => {
                self.variants.iter().map(|name| Entry { variant: Some(name.clone()), ..best.clone() }).collect()
            }
            Coordinate::Inner => {
                let inner = if now.variant[1].is_some() { None } else { Some(1) };
                Vec::from_iter((!self.variants.is_empty()).then(|| with(Choice { variant: [None, inner], ..now })))
            }
        }
    }

    /// The other way to run the short loops: unrolled if any is looped over, and otherwise looped over.
    fn unroll(&self, tiling: Tiling) -> Option<u8> {
        let blocks =
            |grain: &Grain| self.size.value as isize / if *grain == Grain::Quad { QUAD } else { tiling.target.lanes() };
        let most = self.grains.iter().map(blocks).filter(|blocks| (2..=MAX_UNROLL).contains(blocks)).max()?;
        Some(if most > tiling.unroll { MAX_UNROLL as u8 } else { 1 })
    }

    /// The nearest widths that cut a row into other tiles.
    fn vectors(&self, tiling: Tiling) -> Vec<u8> {
        let needed = (self.size.value as usize).div_ceil(tiling.target.lanes() as usize) as isize;
        let now = tiling.vectors.min(needed);
        // One register a row leaves too few sums in flight for a long row.
        let least = if needed <= 3 { 1 } else { 2 };
        let is_open = self.has_sweep && self.backend != Backend::Portable;
        let widths =
            [now + 1, now - 1, now - 2].into_iter().filter(|count| (least..=needed.min(MAX_VECTORS)).contains(count));
        widths.filter(|_| is_open).map(|count| count as u8).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::host::Selection;

    fn targets_of(text: &str, element: Element, selection: Selection) -> Vec<Target> {
        let program = slingen_compiler::check::check_text(text).unwrap();
        let plan = slingen_compiler::lower(&program, &Default::default()).unwrap();
        let sizes = &Sizes::all(&program, &[]).unwrap()[0];
        targets(&plan, sizes, &Instantiation::new(&plan, sizes, element, selection))
    }

    #[test]
    fn an_entry_is_for_the_back_end_whose_code_runs() {
        let backend = |text, element, splits_512_bits| {
            targets_of(text, element, Selection { backend: Backend::Avx512, splits_512_bits })[0].backend
        };
        assert_eq!(backend("Mat S(6,6); U^T*U = S;", Element::F32, false), Backend::Avx2);
        assert_eq!(backend("Mat S(13,13); U^T*U = S;", Element::F32, false), Backend::Avx512);
        assert_eq!(backend("Mat A(10,10); C = A*A;", Element::F64, false), Backend::Avx512);
        assert_eq!(backend("Mat A(10,10); C = A*A;", Element::F64, true), Backend::Avx2);
    }

    #[test]
    fn no_entry_is_for_an_operation_that_is_blocked_for_the_cache() {
        let count = |text| targets_of(text, Element::F64, Selection::named(Backend::Avx2)).len();
        assert_eq!([count("Mat A(512,512); C = A*A;"), count("Mat A(513,513); C = A*A;")], [1, 0]);
    }

    #[test]
    fn the_search_does_not_start_from_an_entry_with_an_unknown_variant() {
        let target = &targets_of("Mat S(12,12); U^T*U = S;", Element::F64, Selection::named(Backend::Avx2))[0];
        let entry = |variant: &str| Entry { variant: Some(variant.to_owned()), ..target.untuned() };
        for known in ["solve TL", "solve TL TR", "solve TL TR, update BR"] {
            assert_eq!(target.chosen_by(&[entry("odd"), entry(known)]), Some(entry(known)));
        }
    }
}
