//! Compares what a kernel did with what its program means.

use crate::instance::Special;
use crate::matrix::with_stored_half;
use crate::reference::{Results, Stop, interpret};
use crate::simulator::{Halt, Kernel, Target, simulate, simulate_elements};
use crate::{Instance, Matrix, Memory};
use slingen_compiler::check::{Home, Program, StorageId};
use slingen_compiler::rewrite::Style;
use slingen_compiler::tuning::Element;
use slingen_compiler::{Options, lower_to_elements};

/// How much a run that breaks no rule shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Its results are those of the reference.
    Agreed,
    /// A pivot failed, as one must or may, and the state is unchanged.
    Failed,
    /// It refused sizes or indices that the reference refuses too.
    Rejected,
    /// Its accesses are sound, but the results are unspecified or depend too much on rounding to compare.
    Inconclusive,
}

/// What the reference says of one call of a program.
pub(crate) struct Expectation<'a> {
    program: &'a Program,
    instance: &'a Instance,
    /// Without noise and with it.
    results: Result<[Results; 2], Stop>,
    /// The relative error that is allowed beyond what the noise causes.
    floor: f64,
}

impl<'a> Expectation<'a> {
    /// The expectation for a kernel that computes in `element`.
    pub fn new(program: &'a Program, instance: &'a Instance, element: Element) -> Self {
        // The noise is far above the unit roundoff, so it covers any stable order of the operations with no factor.
        // Results that it moves by more than `chaos` are not compared.
        let (noise, floor, chaos) = if element == Element::F64 { (1e-12, 1e-10, 1e-8) } else { (1e-5, 1e-4, 1e-3) };
        let results = match (interpret(program, instance, 0.0), interpret(program, instance, noise)) {
            (Ok(exact), Ok(_)) if element == Element::F32 && exact.needs_f64 => Err(Stop::Unspecified),
            (Ok(exact), Ok(noisy)) => {
                let is_stable =
                    |id| distance(&exact.memory[id], &noisy.memory[id]) <= chaos * exact.memory[id].largest().max(1e-3);
                if program.storages.ids().all(is_stable) { Ok([exact, noisy]) } else { Err(Stop::Unspecified) }
            }
            (Err(exact), Err(noisy)) if exact == noisy => Err(exact),
            _ => Err(Stop::Unspecified),
        };
        Self { program, instance, results, floor }
    }

    /// Whether the program has results that can be compared.
    pub fn has_results(&self) -> bool {
        self.results.is_ok()
    }

    /// Judges a run that ended in `outcome` and left `memory`.
    ///
    /// # Errors
    /// What is wrong with it.
    pub fn judge(&self, outcome: &Result<(), Halt>, memory: &Memory) -> Result<Verdict, String> {
        for (id, storage) in
            self.program.storages.iter().filter(|(_, it)| outcome.is_ok() && Special::Posterior.names(it))
        {
            if let Some(variance) = memory[id].diagonal().find(|variance| *variance < 0.0) {
                return Err(format!("`{}` holds a variance of {variance:e}", storage.name));
            }
        }
        match (outcome, &self.results) {
            (Err(Halt::Fault(fault)), _) => Err(fault.clone()),
            (Ok(()), Ok(results)) => {
                let is_result = |id: &StorageId| self.program.storages[*id].home != Home::Local;
                self.program
                    .storages
                    .ids()
                    .filter(is_result)
                    .try_for_each(|id| self.compare(id, &memory[id], results))?;
                Ok(Verdict::Agreed)
            }
            (Err(Halt::Failure { .. }), Ok(results)) if has_doubtful_pivot(results) => {
                self.keeps_state(memory).map(|()| Verdict::Failed)
            }
            (Err(halt), Ok(_)) => Err(format!("the kernel ends in {halt:?}, but the program has results")),
            (Ok(()), Err(Stop::Unspecified)) => Ok(Verdict::Inconclusive),
            (Ok(()), Err(stop)) => Err(format!("the kernel succeeds, but the program is {stop:?}")),
            (Err(Halt::Panic), Err(_)) => Ok(Verdict::Rejected),
            (Err(Halt::Failure { .. }), Err(_)) => self.keeps_state(memory).map(|()| Verdict::Failed),
        }
    }

    fn keeps_state(&self, memory: &Memory) -> Result<(), String> {
        for (id, storage) in self.program.storages.iter() {
            let pairs = memory[id].elements.iter().zip(&self.instance.memory[id].elements);
            if matches!(storage.home, Home::Caller { preserved: true, .. }) && !pairs.into_iter().all(is_same) {
                return Err(format!("`{}` has changed after a failure", storage.name));
            }
        }
        Ok(())
    }

    /// NaN in the reference is an element that nothing has written or may read.
    fn compare(&self, id: StorageId, got: &Matrix, [exact, noisy]: &[Results; 2]) -> Result<(), String> {
        let (name, wanted) = (&self.program.storages[id].name, &exact.memory[id]);
        let tolerance = distance(wanted, &noisy.memory[id]) + self.floor * wanted.largest().max(1e-2);
        for (at, (got, wanted)) in got.elements.iter().zip(&wanted.elements).enumerate() {
            if !wanted.is_nan() && (got.is_nan() || (got - wanted).abs() > tolerance) {
                let (row, column) = (at / exact.memory[id].columns, at % exact.memory[id].columns);
                return Err(format!("`{name}` holds {got} at ({row}, {column}), and should hold {wanted}"));
            }
        }
        let structure = with_stored_half(exact.structures[id]);
        if !got.through(structure).elements.iter().zip(&got.elements).all(is_same) {
            return Err(format!("`{name}` is not exactly {structure:?}"));
        }
        Ok(())
    }
}

/// Whether a pivot is zero but for the noise, though no result depends on it. A kernel may then fail, or not.
fn has_doubtful_pivot([exact, noisy]: &[Results; 2]) -> bool {
    exact.pivots.iter().zip(&noisy.pivots).any(|(exact, noisy)| *exact <= (exact - noisy).abs())
}

fn is_same((a, b): (&f64, &f64)) -> bool {
    a == b || a.is_nan() && b.is_nan()
}

fn distance(a: &Matrix, b: &Matrix) -> f64 {
    a.zip(b, |a, b| a - b).largest()
}

/// Simulates a kernel on each of `targets`, and judges every run. The verdict is that of the last.
///
/// # Errors
/// What is wrong with the first run that is.
pub fn try_out(program: &Program, kernel: &Kernel, instance: &Instance, targets: &[Target]) -> Result<Verdict, String> {
    let expectation = Expectation::new(program, instance, Element::F64);
    targets.iter().try_fold(Verdict::Inconclusive, |_, target| {
        let run = simulate(program, kernel, instance, *target);
        expectation.judge(&run.outcome, &run.memory).map_err(|fault| format!("on {target:?}: {fault}"))
    })
}

/// Simulates `program` on single elements, both as it is inlined and as one lane of a batch, and judges every run.
///
/// # Errors
/// What is wrong with the first run that is, or the compiler's messages.
pub fn try_out_elements(program: &Program, instance: &Instance, options: &Options) -> Result<(), String> {
    let expectation = Expectation::new(program, instance, Element::F64);
    let [fused, unfused, ..] = Target::ALL;
    for (style, targets) in [(Style::Inlined, [unfused, fused].as_slice()), (Style::Lanes, &[fused])] {
        let Some(elements) = lower_to_elements(program, options, style).map_err(|errors| errors[0].to_string())? else {
            continue;
        };
        for target in targets {
            let run = simulate_elements(program, &elements, instance, *target, style == Style::Lanes);
            expectation
                .judge(&run.outcome, &run.memory)
                .map_err(|fault| format!("{style:?} on {target:?}: {fault}"))?;
        }
    }
    Ok(())
}
