//! Random programs through the macro and rustc, on every back end that this processor has.
//!
//! One generated crate holds them all. It reads the operands of one program from its arguments, and prints them again
//! after the call, so the judge is the same as the simulator's.

use crate::backends::BACKENDS;
use crate::judge::{Expectation, Verdict};
use crate::random::{Case, FLAG, cases, runner};
use crate::sequence::LENGTH;
use crate::simulator::Halt;
use crate::{Instance, Memory};
use proptest::strategy::{Strategy, ValueTree};
use slingen_compiler::check::{Home, Kind, Program, StorageId, check_text};
use slingen_compiler::tuning::Element;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

/// What the generated programs share.
const SUPPORT: &str = include_str!("../sample/support.rs");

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
    fn storages(&self, is_wanted: fn(Home) -> bool) -> impl Iterator<Item = StorageId> {
        self.program.storages.ids().filter(move |id| is_wanted(self.program.storages[*id].home))
    }

    fn operands(&self) -> impl Iterator<Item = StorageId> {
        self.storages(|home| matches!(home, Home::Caller { .. }))
    }

    /// The function that reads the operands, runs the program, and prints the operands and the tail.
    fn function(&self, number: usize) -> String {
        let real = if self.element == Element::F32 { "f32" } else { "f64" };
        // A size that no declaration names is a Rust variable.
        let integers = self.case.integers.iter().filter(|(name, _)| **name != FLAG);
        let variables = integers.map(|(name, value)| format!("let {name} = {value}_usize;\n"));
        let (mut before, mut after) = (String::from_iter(variables), String::new());
        before += &format!("let {FLAG} = {};\n", self.case.integers[FLAG] == 1);
        for id in self.operands() {
            let (storage, held) = (&self.program.storages[id], &self.instance.memory[id]);
            let owner = self.program.operands.values().find(|operand| operand.storage == id);
            let (name, rows) = (storage.name.trim_end_matches("[..]"), self.instance.integers.dim(storage.rows));
            let kind = match owner.map(|operand| operand.kind) {
                _ if storage.is_permutation => format!("[usize; {}]", held.rows),
                Some(Kind::Scalar) => real.to_owned(),
                Some(Kind::Vector) => format!("[{real}; {rows}]"),
                _ => format!("[[{real}; {}]; {rows}]", held.columns),
            };
            let kind = if storage.is_sequence { format!("[{kind}; {LENGTH}]") } else { kind };
            before += &format!("let mut {name}: {kind} = Numbers::read(input);\n");
            after += &format!("{name}.print();\n");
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
            Some(FAILED) => Err(Halt::Failure { is_root: false, pivot: 0 }),
            _ => return Err(format!("{}: {}", output.status, String::from_utf8_lossy(&output.stderr))),
        };
        let (text, mut memory): (_, Memory) = (String::from_utf8_lossy(&output.stdout), self.instance.memory.clone());
        let mut numbers = text.split_whitespace().map(|word| word.parse().unwrap_or(f64::NAN));
        for id in self.operands().chain(self.storages(|home| home == Home::Tail)) {
            memory[id].elements.fill_with(|| numbers.next().unwrap_or(f64::NAN));
        }
        Expectation::new(&self.program, &self.instance, self.element).judge(&outcome, &memory)
    }
}

/// Cases that have results to compare, in `f64` and `f32` by turns.
fn trials(count: usize, seed: u64) -> Vec<Trial> {
    let (mut runner, strategy, mut trials) = (runner(1, seed), cases(3), Vec::new());
    while trials.len() < count {
        let Ok(case) = strategy.new_tree(&mut runner).map(|tree| tree.current()) else { continue };
        let Ok(program) = check_text(&case.text) else { continue };
        let (instance, element) = (case.instance(&program), [Element::F64, Element::F32][trials.len() % 2]);
        let has_numbers =
            program.storages.values().any(|it| it.home != Home::Local && !it.is_permutation && !it.is_bool);
        if has_numbers && Expectation::new(&program, &instance, element).has_results() {
            trials.push(Trial { case, program, instance, element });
        }
    }
    trials
}

fn write_crate(root: &Path, folder: &Path, trials: &[Trial]) -> std::io::Result<()> {
    fs::create_dir_all(folder.join("src"))?;
    let manifest = format!(
        "[package]\nname = \"sample\"\nedition = \"2024\"\n\n[dependencies]\nslingen = {{ path = {root:?} }}\n\n\
         [profile.dev]\ndebug = false\n\n[workspace]\n"
    );
    fs::write(folder.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock"))?;
    let functions = String::from_iter(trials.iter().enumerate().map(|(number, trial)| trial.function(number)));
    let names = String::from_iter((0..trials.len()).map(|number| format!("case{number}, ")));
    fs::write(
        folder.join("src/main.rs"),
        format!("{SUPPORT}\n{functions}const CASES: &[fn(&mut Input)] = &[{names}];\n"),
    )
}

/// Builds `count` programs against the `slingen` at `root`, and runs them. Returns the back ends that ran.
///
/// # Errors
/// The first program that is wrong, or why the crate does not build.
pub fn run(root: &Path, count: usize, seed: u64, is_release: bool) -> Result<Vec<&'static str>, Box<dyn Error>> {
    let (folder, trials) = (root.join("target/sample"), trials(count, seed));
    write_crate(root, &folder, &trials)?;
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--target-dir", "target"]).args(is_release.then_some("--release"));
    if !cargo.current_dir(&folder).status()?.success() {
        return Err(format!("the crate in {} does not build", folder.display()).into());
    }
    let binary = folder.join(if is_release { "target/release/sample" } else { "target/debug/sample" });
    let call = |backend: &str, arguments: &[String]| {
        Command::new(&binary).env("SLINGEN_BACKEND", backend).args(arguments).output()
    };
    let backends =
        Vec::from_iter(BACKENDS.into_iter().filter(|backend| call(backend, &[]).is_ok_and(|it| it.status.success())));
    if backends.is_empty() {
        return Err(format!("{} runs on no back end", binary.display()).into());
    }
    for (number, trial) in trials.iter().enumerate() {
        let numbers = trial.operands().flat_map(|id| &trial.instance.memory[id].elements).map(f64::to_string);
        let arguments = Vec::from_iter([number.to_string()].into_iter().chain(numbers));
        for backend in &backends {
            let fault = |fault| format!("{:?}\n// in {:?} on {backend}: {fault}", trial.case, trial.element);
            trial.judge(&call(backend, &arguments)?).map_err(fault)?;
        }
    }
    Ok(backends)
}
