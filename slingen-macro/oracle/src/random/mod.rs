//! Random well-formed programs, with their sizes and the compiler's choices.
//!
//! Proptest draws and shrinks only lists of numbers, one for each statement. Operands are declared as statements
//! need them, so that any statement can be deleted and what is left is still a program.

mod blocks;
mod case;
mod control;
mod equation;
mod expression;
mod hazard;
mod notation;
mod operand;
mod shape;
mod spectral;
mod statement;
mod tape;
mod writer;

pub(crate) use {case::Case, writer::FLAG};

use crate::judge::Verdict;
use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use tape::Tape;

/// Cases of up to `statements` statements.
pub(crate) fn cases(statements: usize) -> impl Strategy<Value = Case> {
    (vec(any::<u8>(), 30), vec(vec(any::<u8>(), 0..300), 1..=statements))
        .prop_map(|(choices, statements)| Case::new(Tape::new(choices), statements))
}

/// A runner whose cases depend on `seed` alone.
pub(crate) fn runner(count: u32, seed: u64) -> TestRunner {
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(seed), None);
    TestRunner::new(Config {
        cases: count,
        rng_seed,
        failure_persistence,
        max_shrink_iters: 20_000,
        ..Config::default()
    })
}

/// Tries `count` cases, and counts their verdicts.
///
/// # Errors
/// The first fault, with the smallest case that shows it.
pub fn search(count: u32, seed: u64) -> Result<BTreeMap<Verdict, u32>, String> {
    let verdicts = RefCell::new(BTreeMap::new());
    // Most steps of shrinking change only choices that are never used.
    let tried = RefCell::new(HashMap::new());
    let trial = |case: Case| {
        let outcome = tried.borrow_mut().entry(format!("{case:?}")).or_insert_with(|| case.try_out()).clone();
        *verdicts.borrow_mut().entry(outcome.map_err(TestCaseError::fail)?).or_default() += 1;
        Ok(())
    };
    match runner(count, seed).run(&cases(10), trial) {
        Ok(()) => Ok(verdicts.into_inner()),
        Err(TestError::Fail(fault, case)) => Err(format!("{case:?}\n// {fault}")),
        Err(abort @ TestError::Abort(_)) => Err(abort.to_string()),
    }
}
