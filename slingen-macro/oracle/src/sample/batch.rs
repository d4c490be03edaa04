//! Random programs in `la_each!`, beside a loop of `try_la!`.
//!
//! A batch runs three times: as it is, with its problems in reverse, and as that loop. Each problem must end alike in all
//! three, with the same bits in the first two, and with results that the reference accepts. Each also adds a power of
//! two to a sum, which thus tells which problems have added to it.

use super::Trial;
use crate::judge::Expectation;
use crate::random::{Case, FLAG, cases, runner};
use crate::simulator::{Halt, Kernel, Target, simulate};
use crate::{Instance, Matrix, compile};
use fastrand::Rng;
use proptest::strategy::{Strategy, ValueTree};
use slingen_compiler::Options;
use slingen_compiler::check::{Home, Kind, StorageId, check_text};
use slingen_compiler::ir::Failure;
use slingen_compiler::tuning::Element;

/// The numbers of problems. Each leaves a partial group, and their weights add up exactly in `f32`.
const COUNTS: [usize; 6] = [1, 3, 7, 13, 19, 23];

/// How often the operands of a problem are drawn before the program is given up.
const ATTEMPTS: usize = 8;

/// A program with several problems.
pub(super) struct Batch {
    /// The program, and the operands that are shared.
    pub trial: Trial,
    /// The operands that each problem has for itself.
    own: Vec<StorageId>,
    problems: Vec<Problem>,
}

struct Problem {
    instance: Instance,
    is_enabled: bool,
    fails: bool,
}

/// What one run prints.
#[derive(PartialEq)]
struct Run {
    /// For each problem: 0 or the number of its kind of error, and the bits of its own operands.
    problems: Vec<(u64, Vec<u64>)>,
    sum: u64,
}

/// The case with each part of its value written to an operand, since the program of a batch has no value.
fn without_value(case: Case) -> Option<Case> {
    let program = check_text(&case.text).ok()?;
    let (body, value) = case.text.rsplit_once('\n')?;
    let parts = value.strip_prefix('(').and_then(|it| it.strip_suffix(",)")).into_iter().flat_map(|it| it.split(", "));
    let tails = program.storages.ids().filter(|id| program.storages[*id].home == Home::Tail);
    let (mut declarations, mut statements) = (String::new(), String::new());
    for (at, (part, id)) in parts.zip(tails).enumerate() {
        let kind = match program.operands.values().find(|operand| operand.storage == id)?.kind {
            Kind::Scalar => "Sca",
            Kind::Vector => "Vec",
            Kind::Matrix => "Mat",
            _ => return None,
        };
        let part =
            if program.storages[id].is_bool { format!("if {part} {{ 1 }} else {{ 0 }}") } else { part.to_owned() };
        declarations += &format!("{kind} result{at} <Out>;\n");
        statements += &format!("\nresult{at} = {part};");
    }
    Some(Case { text: declarations + body + &statements, ..case })
}

impl Batch {
    /// The batch of `case`, unless its problems have nothing to compare.
    fn new(case: Case, element: Element, random: &mut Rng) -> Option<Self> {
        let case = without_value(case)?;
        let (program, kernel) = compile(&case.text, &Options::default()).ok()?;
        let trial = Trial::new(case, program, element)?;
        let is_own = |id: &StorageId| {
            matches!(trial.program.storages[*id].home, Home::Caller { written: true, .. }) || random.u8(..3) > 0
        };
        let mut batch = Self { own: trial.operands().filter(is_own).collect(), trial, problems: Vec::new() };
        for _ in 0..random.choice(COUNTS)? {
            let problem = (0..ATTEMPTS).find_map(|_| batch.problem(&kernel, random))?;
            batch.problems.push(problem);
        }
        Some(batch)
    }

    /// Random operands that give results, or that fail because one of them is zero.
    fn problem(&self, kernel: &Kernel, random: &mut Rng) -> Option<Problem> {
        let Trial { case, program, instance: shared, element } = &self.trial;
        let is_enabled = random.bool();
        let integer = |name: &str| if name == FLAG { i64::from(is_enabled) } else { case.integers[name] };
        let mut instance = Instance::random(program, integer, random.u64(..));
        for id in self.trial.operands().filter(|id| !self.own.contains(id)) {
            instance.memory[id] = shared.memory[id].clone();
        }
        let has_results = |instance: &Instance| Expectation::new(program, instance, *element).has_results();
        let numbers = self.own.iter().filter(|id| !program.storages[**id].is_permutation);
        if let Some(&zeroed) = random.choice(Vec::from_iter(numbers)).filter(|_| random.bool()) {
            let (mut spoiled, Matrix { rows, columns, .. }) = (instance.clone(), &instance.memory[zeroed]);
            spoiled.memory[zeroed] = Matrix::new(*rows, *columns, |_, _| 0.0);
            let fails_on =
                |target| matches!(simulate(program, kernel, &spoiled, target).outcome, Err(Halt::Failure { .. }));
            if Target::ALL.into_iter().all(fails_on) && !has_results(&spoiled) {
                return Some(Problem { instance: spoiled, is_enabled, fails: true });
            }
        }
        has_results(&instance).then_some(Problem { instance, is_enabled, fails: false })
    }

    fn shared(&self) -> impl Iterator<Item = StorageId> {
        self.trial.operands().filter(|id| !self.own.contains(id))
    }

    /// The function that reads the operands, and prints each of the three runs.
    pub fn function(&self, number: usize) -> String {
        let (trial, real) = (&self.trial, self.trial.real());
        let read = |id| format!("let {}: {} = Numbers::read(input);\n", trial.name(id), trial.rust_type(id));
        let (integers, shared) = (trial.integers(), String::from_iter(self.shared().map(read)));
        let for_each_own = |text: &dyn Fn(StorageId) -> String| String::from_iter(self.own.iter().map(|id| text(*id)));
        let types = format!("usize, {real}, bool, {}", for_each_own(&|id| format!("{}, ", trial.rust_type(id))));
        let pattern = format!("(outcome, weight, {FLAG}, {})", for_each_own(&|id| format!("{}, ", trial.name(id))));
        let (reads, prints) = (
            "Numbers::read(input), ".repeat(1 + self.own.len()),
            for_each_own(&|id| format!("{}.print(); ", trial.name(id))),
        );
        let (count, program) =
            (self.problems.len(), format!("Sca weight, total;\ntotal += weight;\n{}", trial.case.text));
        format!(
            "fn case{number}(input: &mut Input) {{\n{integers}{shared}\
             let start: Vec<({types})> = (0..{count}).map(|at| (0, (1 << at) as {real}, {reads})).collect();\n\
             for run in 0..3 {{\n\
             let (mut problems, mut total): (_, {real}) = (start.clone(), 0.0);\n\
             if run == 1 {{ problems.reverse(); }}\n\
             if run < 2 {{\n\
             slingen::la_each! {{ for {pattern} in &mut problems {{\n{program}\n}} else |error| {{ *outcome = code(error); }} }}\n\
             }} else {{\n\
             for {pattern} in &mut problems {{ *outcome = slingen::try_la! {{\n{program}\n}}.map_or_else(code, |()| 0); }}\n\
             }}\n\
             if run == 1 {{ problems.reverse(); }}\n\
             for {pattern} in &problems {{ outcome.print(); {prints}}}\n\
             total.print();\n\
             }}\n}}\n\n"
        )
    }

    /// The numbers that the function reads.
    pub fn input(&self) -> Vec<f64> {
        let mut numbers = Vec::from_iter(self.shared().flat_map(|id| self.trial.instance.memory[id].elements.clone()));
        for problem in &self.problems {
            numbers.push(f64::from(problem.is_enabled));
            numbers.extend(self.own.iter().flat_map(|id| &problem.instance.memory[*id].elements));
        }
        numbers
    }

    /// Judges the numbers that the function has printed.
    pub fn judge(&self, numbers: &mut dyn Iterator<Item = f64>) -> Result<(), String> {
        let len = self.own.iter().map(|id| self.trial.instance.memory[*id].elements.len()).sum();
        let mut next = || numbers.next().unwrap_or(f64::NAN).to_bits();
        let [batch, reversed, alone] = [(); 3].map(|()| {
            let problems = self.problems.iter().map(|_| (next(), (0..len).map(|_| next()).collect())).collect();
            Run { problems, sum: next() }
        });
        let names = Vec::from_iter(self.own.iter().map(|id| self.trial.name(*id))).join(", ");
        let context = |at| format!("problem {at} of {}, which own {names}", self.problems.len());
        for (at, problem) in self.problems.iter().enumerate() {
            let [ours, mirrored, theirs] = [&batch, &reversed, &alone].map(|run| &run.problems[at]);
            if ours.0 != theirs.0 || problem.fails && ours.0 == 0 {
                let [ours, theirs] = [ours.0, theirs.0].map(f64::from_bits);
                return Err(format!("{}, ends in {ours} in the batch and in {theirs} alone", context(at)));
            }
            // An output holds anything after a failure.
            if ours.0 != mirrored.0 || ours.0 == 0 && ours.1 != mirrored.1 {
                return Err(format!("{}, has other bits when the batch is reversed", context(at)));
            }
            for (how, end) in [("in the batch", ours), ("alone", theirs)] {
                self.judge_problem(problem, end).map_err(|fault| format!("{}, {how}: {fault}", context(at)))?;
            }
        }
        let sums = [&batch, &reversed, &alone].map(|run| f64::from_bits(run.sum));
        let expected =
            batch.problems.iter().enumerate().filter(|(_, end)| end.0 == 0).map(|(at, _)| 1 << at).sum::<u32>();
        if sums == [f64::from(expected); 3] {
            Ok(())
        } else {
            Err(format!("the sums are {sums:?}, and not {expected}"))
        }
    }

    fn judge_problem(&self, Problem { instance, .. }: &Problem, (code, bits): &(u64, Vec<u64>)) -> Result<(), String> {
        let (mut memory, mut numbers) = (instance.memory.clone(), bits.iter().copied().map(f64::from_bits));
        self.own.iter().for_each(|id| memory[*id].elements.fill_with(|| numbers.next().unwrap_or(f64::NAN)));
        let outcome = if *code == 0 { Ok(()) } else { Err(Halt::Failure { kind: Failure::Singular, pivot: 0 }) };
        Expectation::new(&self.trial.program, instance, self.trial.element).judge(&outcome, &memory).map(drop)
    }
}

/// Batches in `f64` and `f32` by turns. Of every three, two have both problems that fail and problems that do not.
pub(super) fn batches(count: usize, seed: u64) -> Vec<Batch> {
    let (mut runner, strategy, mut random, mut batches) =
        (runner(1, !seed), cases(3), Rng::with_seed(seed), Vec::new());
    while batches.len() < count {
        let Ok(case) = strategy.new_tree(&mut runner).map(|tree| tree.current()) else { continue };
        let Some(batch) = Batch::new(case, [Element::F64, Element::F32][batches.len() % 2], &mut random) else {
            continue;
        };
        let is_mixed = [true, false].into_iter().all(|fails| batch.problems.iter().any(|it| it.fails == fails));
        if is_mixed || batches.len() % 3 == 2 {
            batches.push(batch);
        }
    }
    batches
}
