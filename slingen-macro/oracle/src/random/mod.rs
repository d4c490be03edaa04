//! Random well-formed programs, with their sizes and the compiler's choices.
//!
//! Proptest draws and shrinks only lists of numbers, one for each statement. Operands are declared as statements
//! need them, so that any statement can be deleted and what is left is still a program.

mod equation;
mod expression;
mod operand;
mod statement;
mod tape;

use crate::Instance;
use crate::judge::{Verdict, compile_for, try_out};
use crate::simulator::{Kernel, Target};
use operand::{Class, Operand, Shape, Side};
use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use slingen_compiler::Options;
use slingen_compiler::check::Program;
use slingen_compiler::rewrite::plan::{Step, walk};
use slingen_compiler::synthesize::Unit;
use slingen_compiler::tile::Statement;
use slingen_compiler::tuning::{Choice, Rule, Table};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::{self, Debug, Formatter};
use tape::Tape;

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

/// A size, by its name or as a literal.
struct Size {
    text: String,
    value: i64,
}

impl Size {
    fn is_literal(&self) -> bool {
        self.text == self.value.to_string()
    }
}

/// The habits of one program. Few operands and shallow expressions make statements depend on each other the most.
struct Style {
    /// How often, in percent, a new operand is taken though an old one fits.
    fresh: usize,
    /// How often an inverse is that of zero.
    singular: usize,
    /// How often a statement opens a loop.
    loops: usize,
    /// The deepest expression.
    depth: usize,
    /// How often a shape is sure to be square, and a square to be of any class.
    uniform: usize,
}

impl Style {
    fn new(tape: &mut Tape) -> Self {
        Self {
            fresh: tape.pick(&[5, 25]),
            singular: tape.pick(&[0, 2, 2, 30]),
            loops: tape.pick(&[0, 20, 35]),
            depth: tape.pick(&[1, 2, 3]),
            uniform: tape.pick(&[0, 0, 70]),
        }
    }
}

/// The program so far, and what is in scope at its end.
struct Writer<'a> {
    tape: Tape,
    style: Style,
    sizes: &'a [Size],
    sides: Vec<Side>,
    /// The indices that are in range of a size.
    indices: Vec<(usize, String)>,
    operands: Vec<Operand>,
    /// Expressions so far, to be written again.
    expressions: Vec<(Shape, Class, String)>,
    /// How many names have been made.
    names: usize,
    /// How many loops are open.
    depth: usize,
    declarations: Vec<String>,
    lines: Vec<String>,
}

impl Writer<'_> {
    /// Brings parts of a size and indices into it into scope. `p` is a Rust variable, mostly in range.
    fn cut(&mut self, size: usize) {
        let Size { text, value } = &self.sizes[size];
        if *value > 0 {
            self.sides.push(Side::part(size, &format!("{text}-1"), &["0", "1"]));
            self.indices.extend([(size, "0".to_owned()), (size, format!("{text}-1"))]);
        }
        if size == 0 && text != "0" {
            self.sides.push(Side::part(size, "p", &["0", &format!("{text}-p")]));
        }
    }

    fn line(&mut self, line: &str, depth: usize) {
        self.lines.push("    ".repeat(depth) + line);
    }

    fn program(mut self, statements: Vec<Vec<u8>>) -> String {
        let (mut loops, count) = (Vec::new(), statements.len());
        for (at, choices) in statements.into_iter().enumerate() {
            self.tape = Tape::new(choices);
            while self.depth < 2 && self.tape.chance(self.style.loops / (1 + self.depth)) {
                let (head, frame) = self.open_loop();
                self.line(&head, loops.len());
                loops.push(frame);
            }
            let declared = self.declarations.len();
            let statement = self.statement();
            // A `Tmp` of a loop is declared in it.
            let is_local = |declaration: &mut String| !loops.is_empty() && declaration.contains("Tmp");
            let locals: Vec<String> = self.declarations.extract_if(declared.., is_local).collect();
            self.line(&[locals, vec![statement]].concat().join(" "), loops.len());
            loops.iter_mut().for_each(|frame| frame.left = frame.left.saturating_sub(1));
            while let Some(frame) = loops.pop_if(|frame| frame.left == 0 || at + 1 == count) {
                self.close_loop(&frame).iter().for_each(|line| self.line(line, loops.len() + 1));
                self.line("}", loops.len());
            }
        }
        let tail = self.tail();
        [self.declarations, self.lines, vec![tail]].concat().join("\n")
    }
}

impl Case {
    fn new(mut tape: Tape, statements: Vec<Vec<u8>>) -> Self {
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
        let sizes = &sizes[..=tape.below(3)];
        let mut writer = Writer {
            tape: Tape::default(),
            style: Style::new(&mut tape),
            expressions: Vec::new(),
            sizes,
            sides: (0..sizes.len()).flat_map(|size| [Side::whole(size), Side::whole(size)]).collect(),
            indices: Vec::new(),
            operands: Vec::new(),
            names: 0,
            depth: 0,
            declarations: Vec::new(),
            lines: Vec::new(),
        };
        (0..sizes.len()).filter(|_| tape.chance(30)).for_each(|size| writer.cut(size));
        Self { text: writer.program(statements), integers, fusion, forwarding, by_columns, tuning, data }
    }

    /// The checked program and its kernel.
    ///
    /// # Errors
    /// The compiler's messages.
    pub fn compile(&self) -> Result<(Program, Kernel), String> {
        let options = Options { fusion: self.fusion, forwarding: self.forwarding, table: Table::default() };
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

    /// Compiles the case and simulates it on every target.
    ///
    /// # Errors
    /// What the compiler got wrong, or its messages.
    pub fn try_out(&self) -> Result<Verdict, String> {
        let (program, kernel) = self.compile()?;
        try_out(&program, &kernel, &self.instance(&program), &Target::ALL)
    }
}

/// A table that makes one choice, on every target and at every size, for each form that `kernel` holds.
pub fn table_for(kernel: &Kernel, mut choose: impl FnMut(usize) -> Choice) -> Table {
    let form = |step: &Step<Unit<Statement>>| if let Step::Do(unit) = step { unit.form.clone() } else { None };
    let mut table = Table::default();
    for (at, form) in BTreeSet::from_iter(walk(&kernel.body).into_iter().filter_map(form)).into_iter().enumerate() {
        let choice = choose(at);
        for Target { backend, element, .. } in Target::ALL {
            table.push(form.clone(), Rule { element, backend, sizes: 0..=1 << 20, choice });
        }
    }
    table
}

/// Cases of up to `statements` statements.
pub fn cases(statements: usize) -> impl Strategy<Value = Case> {
    (vec(any::<u8>(), 27), vec(vec(any::<u8>(), 0..120), 1..=statements))
        .prop_map(|(choices, statements)| Case::new(Tape::new(choices), statements))
}

/// A runner whose cases depend on `seed` alone.
pub fn runner(count: u32, seed: u64) -> TestRunner {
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
