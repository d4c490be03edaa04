//! One random program, with its sizes and the compiler's choices.

use super::tape::Tape;
use super::writer::{FLAG, Size, Style, Writer};
use crate::Instance;
use crate::judge::{Verdict, try_out, try_out_elements};
use crate::lowering::{compile_for, table_for};
use crate::simulator::{Kernel, Target};
use slingen_compiler::Options;
use slingen_compiler::check::Program;
use slingen_compiler::tuning::Choice;
use std::collections::BTreeMap;
use std::fmt::{self, Debug, Formatter};

/// Small sizes are the likeliest. The largest reach a second register of 16 lanes.
const SIZES: [i64; 24] = [2, 3, 1, 0, 1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 9, 10, 11, 12, 13, 17, 19];

/// A program, and all else that one trial of it needs.
#[derive(Clone)]
pub struct Case {
    /// The program.
    pub text: String,
    /// The values of its sizes and of its `usize` variable.
    pub integers: BTreeMap<String, i64>,
    /// Whether statements are fused.
    pub fusion: bool,
    /// Whether load/store analysis runs.
    pub forwarding: bool,
    /// Whether the caller's matrices are stored by columns.
    pub by_columns: bool,
    /// The seed of a random tuning table, if there is to be one.
    pub tuning: Option<u64>,
    /// The seed of the operands.
    pub data: u64,
}

impl Debug for Case {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { text, integers, fusion, forwarding, by_columns, tuning, data } = self;
        write!(
            f,
            "{text}\n// {integers:?}, fusion: {fusion}, forwarding: {forwarding}, by columns: {by_columns}, \
             tuning: {tuning:?}, data: {data}"
        )
    }
}

impl Case {
    pub(super) fn new(mut tape: Tape, statements: Vec<Vec<u8>>) -> Self {
        let size = |name: &&str| {
            let value = tape.pick(&SIZES);
            Size { text: if tape.chance(35) { value.to_string() } else { (*name).to_owned() }, value }
        };
        let sizes: Vec<Size> = ["n", "m", "k"].iter().map(size).collect();
        let named = sizes.iter().filter(|size| !size.is_literal());
        let mut integers: BTreeMap<String, i64> = named.map(|size| (size.text.clone(), size.value)).collect();
        let beyond = if tape.chance(10) { sizes[0].value + 1 } else { 0 };
        integers.insert("p".to_owned(), beyond + tape.below(sizes[0].value as usize + 1) as i64);
        let (fusion, forwarding, by_columns) = (!tape.chance(20), !tape.chance(20), tape.chance(25));
        let (tuning, data) = (Some(tape.below(256) as u64).filter(|_| tape.chance(50)), tape.below(256) as u64);
        integers.insert(FLAG.to_owned(), tape.below(2) as i64);
        let sizes = &sizes[..=tape.below(3)];
        let mut writer = Writer::new(sizes, Style::new(&mut tape));
        (0..sizes.len()).filter(|_| tape.chance(30)).for_each(|size| writer.cut(size));
        Self { text: writer.program(statements), integers, fusion, forwarding, by_columns, tuning, data }
    }

    /// The checked program and its kernel.
    ///
    /// # Errors
    /// The compiler's messages.
    fn compile(&self) -> Result<(Program, Kernel), String> {
        let options = Options { fusion: self.fusion, forwarding: self.forwarding, ..Options::default() };
        let untuned = compile_for(&self.text, &options, self.by_columns)?;
        let Some(seed) = self.tuning else { return Ok(untuned) };
        let mut random = fastrand::Rng::with_seed(seed);
        let choice = |_| Choice {
            variant: [Some(random.usize(..5)), Some(random.usize(..3))],
            vectors: Some(random.u8(1..=4)),
            narrow: random.bool(),
            unroll: Some(random.u8(0..=4)),
        };
        compile_for(&self.text, &Options { table: table_for(&untuned.1, choice), ..options }, self.by_columns)
    }

    /// The call of the case's program.
    pub fn instance(&self, program: &Program) -> Instance {
        Instance::random(program, |name| self.integers[name], self.data)
    }

    /// Compiles the case and simulates it, in tiles on every target and on single elements.
    ///
    /// # Errors
    /// What the compiler got wrong, or its messages.
    pub fn try_out(&self) -> Result<Verdict, String> {
        let (program, kernel) = self.compile()?;
        let instance = self.instance(&program);
        try_out_elements(&program, &instance, &Options { fusion: self.fusion, ..Options::default() })?;
        try_out(&program, &kernel, &instance, &Target::ALL)
    }
}
