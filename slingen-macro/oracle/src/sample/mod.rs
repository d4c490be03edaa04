//! Random programs through the macro and rustc, on every back end that this processor has.
//!
//! One generated crate holds them all. It reads the operands of one program from its input, and prints them again after
//! the call, so the judge is the same as the simulator's. Some of the programs run as a `batch`.

mod batch;

use crate::backends::BACKENDS;
use crate::judge::{Expectation, Verdict};
use crate::random::{Case, FLAG, cases, runner};
use crate::sequence::LENGTH;
use crate::simulator::Halt;
use crate::{Instance, Memory};
use proptest::strategy::{Strategy, ValueTree};
use slingen_compiler::check::{Home, Kind, Program, StorageId, check_text};
use slingen_compiler::ir::Failure;
use slingen_compiler::tuning::Element;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

/// What the generated programs share.
const SUPPORT: &str = include_str!("../../sample/support.rs");

/// The exit code of a generated program after a numerical failure.
const FAILED: i32 = 3;

/// A case in one precision.
struct Trial {
    case: Case,
    program: Program,
    instance: Instance,
    element: Element,
}

impl Trial {
    /// The trial of `case`, if it has results to compare.
    fn new(case: Case, program: Program, element: Element) -> Option<Self> {
        let instance = case.instance(&program);
        let has_numbers =
            program.storages.values().any(|it| it.home != Home::Local && !it.is_permutation && !it.is_bool);
        let has_results = has_numbers && Expectation::new(&program, &instance, element).has_results();
        has_results.then_some(Self { case, program, instance, element })
    }

    fn storages(&self, is_wanted: fn(Home) -> bool) -> impl Iterator<Item = StorageId> {
        self.program.storages.ids().filter(move |id| is_wanted(self.program.storages[*id].home))
    }

    fn operands(&self) -> impl Iterator<Item = StorageId> {
        self.storages(|home| matches!(home, Home::Caller { .. }))
    }

    fn real(&self) -> &'static str {
        if self.element == Element::F32 { "f32" } else { "f64" }
    }

    fn name(&self, id: StorageId) -> &str {
        self.program.storages[id].name.trim_end_matches("[..]")
    }

    fn rust_type(&self, id: StorageId) -> String {
        let (storage, held, real) = (&self.program.storages[id], &self.instance.memory[id], self.real());
        let owner = self.program.operands.values().find(|operand| operand.storage == id);
        let rows = self.instance.integers.dim(storage.rows);
        let kind = match owner.map(|operand| operand.kind) {
            _ if storage.is_permutation => format!("[usize; {}]", held.rows),
            Some(Kind::Scalar) => real.to_owned(),
            Some(Kind::Vector) => format!("[{real}; {rows}]"),
            _ => format!("[[{real}; {}]; {rows}]", held.columns),
        };
        if storage.is_sequence { format!("[{kind}; {LENGTH}]") } else { kind }
    }

    /// Defines the integers in Rust. A size that no declaration names is such a variable.
    fn integers(&self) -> String {
        let integers = self.case.integers.iter().filter(|(name, _)| **name != FLAG);
        integers.map(|(name, value)| format!("let {name} = {value}_usize;\n")).collect()
    }

    /// The function that reads the operands, runs the program, and prints the operands and the tail.
    fn function(&self, number: usize) -> String {
        let (mut before, mut after) = (self.integers(), String::new());
        before += &format!("let {FLAG} = {};\n", self.case.integers[FLAG] == 1);
        for id in self.operands() {
            before += &format!("let mut {}: {} = Numbers::read(input);\n", self.name(id), self.rust_type(id));
            after += &format!("{}.print();\n", self.name(id));
        }
        let tails = self.storages(|home| home == Home::Tail).enumerate().map(|(at, _)| format!("tail.{at}.print();"));
        format!(
            "fn case{number}(input: &mut Input) {{\n{before}let outcome = slingen::try_la! {{\n{}\n}};\n{after}\
             let Ok(tail) = outcome else {{ std::process::exit({FAILED}) }};\n{}\n}}\n\n",
            self.case.text,
            String::from_iter(tails)
        )
    }

    fn judge(&self, output: &Output) -> Result<Verdict, String> {
        let outcome = match output.status.code() {
            Some(0) => Ok(()),
            Some(FAILED) => Err(Halt::Failure { kind: Failure::Singular, pivot: 0 }),
            _ => return Err(crash(output)),
        };
        let (mut numbers, mut memory): (_, Memory) = (printed(output), self.instance.memory.clone());
        for id in self.operands().chain(self.storages(|home| home == Home::Tail)) {
            memory[id].elements.fill_with(|| numbers.next().unwrap_or(f64::NAN));
        }
        Expectation::new(&self.program, &self.instance, self.element).judge(&outcome, &memory)
    }
}

fn crash(output: &Output) -> String {
    format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr))
}

fn printed(output: &Output) -> std::vec::IntoIter<f64> {
    let text = String::from_utf8_lossy(&output.stdout);
    Vec::from_iter(text.split_whitespace().map(|word| word.parse().unwrap_or(f64::NAN))).into_iter()
}

/// Cases that have results to compare, in `f64` and `f32` by turns.
fn trials(count: usize, seed: u64) -> Vec<Trial> {
    let (mut runner, strategy, mut trials) = (runner(1, seed), cases(3), Vec::new());
    while trials.len() < count {
        let Ok(case) = strategy.new_tree(&mut runner).map(|tree| tree.current()) else { continue };
        let Ok(program) = check_text(&case.text) else { continue };
        trials.extend(Trial::new(case, program, [Element::F64, Element::F32][trials.len() % 2]));
    }
    trials
}

fn write_crate(root: &Path, folder: &Path, functions: &[String]) -> std::io::Result<()> {
    fs::create_dir_all(folder.join("src"))?;
    let manifest = format!(
        "[package]\nname = \"sample\"\nedition = \"2024\"\n\n[dependencies]\nslingen = {{ path = {root:?} }}\n\n\
         [profile.dev]\ndebug = false\n\n[workspace]\n"
    );
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;
    let names = String::from_iter((0..functions.len()).map(|number| format!("case{number}, ")));
    let functions = functions.concat();
    fs::write(
        folder.join("src/main.rs"),
        format!("{SUPPORT}\n{functions}const CASES: &[fn(&mut Input)] = &[{names}];\n"),
    )
}

/// Builds `count` programs and `batches` more in `la_each!` against the `slingen` at `root`, and runs them. Returns the back ends that ran.
///
/// # Errors
/// The first program that is wrong, or why the crate does not build.
pub fn run(
    root: &Path,
    [count, batches]: [usize; 2],
    seed: u64,
    is_release: bool,
) -> Result<Vec<&'static str>, Box<dyn Error>> {
    let (folder, trials, batches) = (root.join("target/sample"), trials(count, seed), batch::batches(batches, seed));
    let mut functions = Vec::from_iter(trials.iter().enumerate().map(|(number, trial)| trial.function(number)));
    functions.extend((count..).zip(&batches).map(|(number, batch)| batch.function(number)));
    write_crate(root, &folder, &functions)?;
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--target-dir", "target"]).args(is_release.then_some("--release"));
    if !cargo.current_dir(&folder).status()?.success() {
        return Err(format!("the crate in {} does not build", folder.display()).into());
    }
    let binary = folder.join(if is_release { "target/release/sample" } else { "target/debug/sample" });
    let call = |backend: &str, numbers: &[f64]| {
        let input = folder.join("input.txt");
        fs::write(&input, String::from_iter(numbers.iter().map(|number| format!("{number:e}\n"))))?;
        Command::new(&binary).env("SLINGEN_BACKEND", backend).stdin(fs::File::open(input)?).output()
    };
    let backends =
        Vec::from_iter(BACKENDS.into_iter().filter(|backend| call(backend, &[]).is_ok_and(|it| it.status.success())));
    if backends.is_empty() {
        return Err(format!("{} runs on no back end", binary.display()).into());
    }
    for backend in &backends {
        let report =
            |trial: &Trial, fault| format!("{:?}\n// in {:?} on {backend}: {fault}", trial.case, trial.element);
        for (number, trial) in trials.iter().enumerate() {
            let numbers = trial.operands().flat_map(|id| trial.instance.memory[id].elements.clone());
            let output = call(backend, &Vec::from_iter([number as f64].into_iter().chain(numbers)))?;
            trial.judge(&output).map_err(|fault| report(trial, fault))?;
        }
        for (number, batch) in (count..).zip(&batches) {
            let output = call(backend, &[vec![number as f64], batch.input()].concat())?;
            let verdict =
                if output.status.success() { batch.judge(&mut printed(&output)) } else { Err(crash(&output)) };
            verdict.map_err(|fault| report(&batch.trial, fault))?;
        }
    }
    Ok(backends)
}
