//! The search by coordinates. All points of a program move in step, so that their candidates are built side by side
//! and timed while nothing is being built.

use super::candidates::{Coordinate, Target};
use super::library::{self, Library};
use super::measure;
use super::operands::{Operands, Results};
use super::outcome::Outcome;
use super::store::Store;
use super::toolchain::{Job, Toolchain};
use crate::report;
use crate::sizes::Sizes;
use crate::source::Program;
use anyhow::Result;
use indicatif::ProgressBar;
use slingen_compiler::Options;
use slingen_compiler::tuning::{Backend, Choice, Entry, Table};
use std::collections::HashSet;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Instant;

/// The factor by which a winner is faster: beyond the noise of a measurement and of where code lies in memory.
const MARGIN: f64 = 1.03;

/// The same for another algorithm in the shipped table, which rustc checks in every expansion of its form.
const SHIPPED_VARIANT_MARGIN: f64 = 1.08;

/// How many sets of operands are tried before a program is given up.
const ATTEMPTS: u64 = 32;

/// A program with its sizes, for one element type and back end.
pub struct Point<'a> {
    pub program: &'a Program,
    sizes: Sizes,
    /// At least one.
    targets: Vec<Target>,
    /// The winners so far, which later targets build on.
    winners: Vec<Entry>,
}

/// A point whose default has been built, and has succeeded on its operands. Every library in it is of that point.
struct Race<'a> {
    point: Point<'a>,
    operands: Operands,
    expected: Results,
    default: Rc<Library>,
    /// The best entry so far for the present target.
    best: (Entry, Rc<Library>),
    /// What has been built for the present target: the plan's text, and the choices that are left to the runtime.
    tried: HashSet<(String, Choice)>,
}

pub struct Search<'a> {
    toolchain: &'a Toolchain,
    store: &'a Store,
    progress: &'a ProgressBar,
    variant_margin: f64,
    /// The candidates that there was no time to build.
    pub skipped: usize,
}

impl<'a> Point<'a> {
    pub fn new(program: &'a Program, sizes: Sizes, targets: Vec<Target>) -> Self {
        Self { program, sizes, targets, winners: Vec::new() }
    }

    pub fn targets(&self) -> usize {
        self.targets.len()
    }

    pub fn backend(&self) -> Backend {
        self.targets[0].backend
    }

    /// The library's source with `entry` in force, and what tells it from others.
    fn job(&self, entry: &Entry, store: &Store) -> Result<(Job, (String, Choice))> {
        let (element, backend) = (entry.rule.element, entry.rule.backend);
        let defaults =
            store.defaults.iter().filter(|each| (each.rule.element, each.rule.backend) == (element, backend));
        let table: Table = [entry].into_iter().chain(&self.winners).chain(defaults).cloned().collect();
        let plan = self.program.lower(&Options { table, ..Options::default() })?;
        let plan = library::specialize(plan, &self.sizes, element, backend);
        let source = library::source(&self.program.checked, &plan, &self.sizes, element);
        Ok((Job { backend, source }, (plan.to_string(), Choice { variant: [None; 2], ..entry.rule.choice })))
    }

    fn describe(&self) -> String {
        let (Target { element, backend, .. }, sizes) = (&self.targets[0], self.sizes.describe(&self.program.checked));
        format!(
            "{} ({})",
            self.program.title,
            [&sizes, element.name(), backend.name()].join(", ").trim_start_matches(", ")
        )
    }
}

impl<'a> Search<'a> {
    pub fn new(toolchain: &'a Toolchain, store: &'a Store, progress: &'a ProgressBar, is_shipped: bool) -> Self {
        let variant_margin = if is_shipped { SHIPPED_VARIANT_MARGIN } else { MARGIN };
        Self { toolchain, store, progress, variant_margin, skipped: 0 }
    }

    /// Tunes every target of `points`, as far as there is time before `deadline`.
    pub fn tune(&mut self, points: Vec<Point<'_>>, deadline: Option<Instant>) -> Result<Vec<Outcome>> {
        let steps = points.iter().map(Point::targets).sum::<usize>() * Coordinate::ALL.len();
        let end = self.progress.position() + steps as u64;
        let (mut races, mut outcomes) = (self.start(points, deadline)?, Vec::new());
        for at in 0.. {
            races.retain(|race| at < race.point.targets.len());
            let left: usize = races.iter().map(|race| race.point.targets.len() - at).sum();
            if left == 0 {
                break;
            }
            let deadline = deadline.map(|end| part_of_the_way(end, races.len(), left));
            for race in &mut races {
                race.best.0 = self.default_entry(&race.point.targets[at]);
                race.tried = HashSet::from([race.point.job(&race.best.0, self.store)?.1]);
            }
            for coordinate in Coordinate::ALL {
                // An entry is dropped from the table only once it has been measured.
                self.step(&mut races, at, coordinate, deadline.filter(|_| coordinate != Coordinate::Known))?;
                self.progress.inc(races.len() as u64);
            }
            outcomes.extend(races.iter_mut().map(|race| race.finish(at)));
        }
        self.progress.set_position(end);
        Ok(outcomes)
    }

    fn default_entry(&self, target: &Target) -> Entry {
        target.chosen_by(&self.store.defaults).unwrap_or_else(|| target.untuned())
    }

    fn start<'p>(&mut self, points: Vec<Point<'p>>, deadline: Option<Instant>) -> Result<Vec<Race<'p>>> {
        let entries: Vec<Entry> = points.iter().map(|point| self.default_entry(&point.targets[0])).collect();
        let jobs = points.iter().zip(&entries).map(|(point, entry)| Ok(point.job(entry, self.store)?.0));
        let libraries = self.build(&jobs.collect::<Result<Vec<Job>>>()?, deadline)?;
        let mut races = Vec::new();
        for ((point, entry), library) in points.into_iter().zip(entries).zip(libraries) {
            let (Some(library), name) = (library, point.describe()) else { continue };
            match Race::new(point, entry, library)? {
                Some(race) => races.push(race),
                None => {
                    self.warn(&format!("{name}: left out, since it fails on all the operands that were made up for it"))
                }
            }
        }
        Ok(races)
    }

    /// Moves each race to the best of its neighbours along `coordinate`.
    fn step(
        &mut self,
        races: &mut [Race<'_>],
        at: usize,
        coordinate: Coordinate,
        deadline: Option<Instant>,
    ) -> Result<()> {
        let mut wanted = Vec::new();
        for (index, race) in races.iter_mut().enumerate() {
            let neighbours = race.point.targets[at].neighbours(&race.best.0, coordinate, &self.store.own);
            for (rank, entry) in neighbours.into_iter().enumerate().filter(|(_, entry)| *entry != race.best.0) {
                let (job, key) = race.point.job(&entry, self.store)?;
                wanted.extend(race.tried.insert(key).then_some((rank, (index, entry), job)));
            }
        }
        wanted.sort_by_key(|(rank, ..)| *rank);
        let (entries, jobs): (Vec<_>, Vec<_>) = wanted.into_iter().map(|(_, entry, job)| (entry, job)).unzip();
        let mut rivals = vec![Vec::new(); races.len()];
        for ((index, entry), library) in entries.into_iter().zip(self.build(&jobs, deadline)?) {
            match library {
                Some(library) if races[index].is_right(&library) => rivals[index].push((entry, library)),
                Some(_) => {
                    self.warn(&format!("{}: dropped, since its result differs: {entry}", races[index].point.describe()))
                }
                None => {}
            }
        }
        let margin =
            if matches!(coordinate, Coordinate::Variant | Coordinate::Inner) { self.variant_margin } else { MARGIN };
        races.iter_mut().zip(rivals).for_each(|(race, rivals)| race.challenge(rivals, margin));
        Ok(())
    }

    fn build(&mut self, jobs: &[Job], deadline: Option<Instant>) -> Result<Vec<Option<Rc<Library>>>> {
        let paths = self.toolchain.build(jobs, deadline)?;
        self.skipped += paths.iter().filter(|path| path.is_none()).count();
        // SAFETY: every job comes from `Point::job`, and points are made only for back ends that the processor has.
        let load = |path: PathBuf| unsafe { Library::load(&path) }.map(Rc::new);
        paths.into_iter().map(|path| path.map(load).transpose()).collect()
    }

    fn warn(&self, message: &str) {
        self.progress.suspend(|| report::warn(message));
    }
}

impl<'a> Race<'a> {
    /// `None` if no operands are found on which the program has a finite result.
    fn new(point: Point<'a>, entry: Entry, default: Rc<Library>) -> Result<Option<Self>> {
        for attempt in 0..ATTEMPTS {
            let mut operands = Operands::new(&point.program.checked, &point.sizes, entry.rule.element, attempt)?;
            // SAFETY: both are of this point.
            let run = |operands: &mut Operands| unsafe { default.run(operands, 1) }.then(|| operands.results());
            let Some(expected) = run(&mut operands).filter(Results::are_finite) else { continue };
            operands.restores = false;
            operands.restores = run(&mut operands).as_ref() != Some(&expected);
            let best = (entry, default.clone());
            return Ok(Some(Self { point, operands, expected, default, best, tried: HashSet::new() }));
        }
        Ok(None)
    }

    fn is_right(&mut self, library: &Library) -> bool {
        self.operands.reset();
        // SAFETY: both are of this point.
        let succeeded = unsafe { library.run(&mut self.operands, 1) };
        succeeded && self.operands.agree_with(&self.expected)
    }

    fn time(&mut self, libraries: &[&Library]) -> Vec<f64> {
        self.operands.reset();
        measure::interleaved(libraries.len(), |at, times| {
            // SAFETY: both are of this point.
            unsafe { libraries[at].run(&mut self.operands, times) };
        })
    }

    fn winner(&mut self, libraries: &[Rc<Library>], margin: f64) -> Option<(usize, f64)> {
        let time = |chosen: &[usize]| self.time(&Vec::from_iter(chosen.iter().map(|at| &*libraries[*at])));
        if libraries.len() > 1 { measure::winner(libraries.len(), margin, time) } else { None }
    }

    fn challenge(&mut self, mut rivals: Vec<(Entry, Rc<Library>)>, margin: f64) {
        let libraries: Vec<Rc<Library>> =
            [&self.best].into_iter().chain(&rivals).map(|rival| rival.1.clone()).collect();
        if let Some((winner, _)) = self.winner(&libraries, margin) {
            self.best = rivals.swap_remove(winner - 1);
        }
    }

    /// Measures the best against the default once more, and makes the faster the default of the next target.
    fn finish(&mut self, at: usize) -> Outcome {
        let libraries = [self.default.clone(), self.best.1.clone()];
        let default_seconds = self.time(&[&libraries[0]])[0];
        let has_moved = !Rc::ptr_eq(&libraries[0], &libraries[1]);
        let factor = if has_moved { self.winner(&libraries, MARGIN) } else { None };
        let gain = factor.map(|(_, factor)| ((factor - 1.0) * 100.0).round() as u32);
        let winner = gain.map(|gain| Entry { gain: Some(gain), ..self.best.0.clone() });
        self.point.winners.extend(winner.clone());
        self.default = libraries[usize::from(winner.is_some())].clone();
        self.best.1 = self.default.clone();
        let sizes = self.point.sizes.describe(&self.point.program.checked);
        Outcome { target: self.point.targets[at].clone(), sizes, default_seconds, winner }
    }
}

/// The deadline of `part` of the `whole` work that must be done by `end`.
pub fn part_of_the_way(end: Instant, part: usize, whole: usize) -> Instant {
    let now = Instant::now();
    now + end.saturating_duration_since(now).mul_f64(part as f64 / whole as f64)
}
