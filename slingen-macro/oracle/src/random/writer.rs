//! The text of a program, statement by statement.

use super::shape::{Class, Operand, Shape, Side};
use super::tape::Tape;

/// The Rust `bool` that a program may test.
pub const FLAG: &str = "enabled";

/// The most loops and branches that are open at once.
const MOST_BLOCKS: usize = 3;

/// A size, by its name or as a literal.
pub struct Size {
    pub text: String,
    pub value: i64,
}

impl Size {
    pub fn is_literal(&self) -> bool {
        self.text == self.value.to_string()
    }
}

/// The habits of one program. Few operands and shallow expressions make statements depend on each other the most.
pub struct Style {
    /// How often, in percent, a new operand is taken though an old one fits.
    pub fresh: usize,
    /// How often an inverse is that of zero.
    pub singular: usize,
    /// How often a statement opens a loop.
    loops: usize,
    /// How often a statement opens a branch, and how often it or an expression is one, a jump or a call.
    pub branches: usize,
    /// The deepest expression.
    pub depth: usize,
    /// How often a shape is sure to be square, and a square to be of any class.
    pub uniform: usize,
    /// How often an expression is a power or a function, and an assignment scales or fills.
    pub notation: usize,
    /// How often a statement or an expression has blocks.
    pub blocks: usize,
    /// How often a new operand is a sequence.
    pub sequences: usize,
}

impl Style {
    pub fn new(tape: &mut Tape) -> Self {
        Self {
            fresh: tape.pick(&[5, 25]),
            singular: tape.pick(&[0, 2, 2, 30]),
            loops: tape.pick(&[0, 20, 35]),
            branches: tape.pick(&[0, 10, 25]),
            depth: tape.pick(&[1, 2, 3]),
            uniform: tape.pick(&[0, 0, 70]),
            notation: tape.pick(&[0, 10, 40]),
            blocks: tape.pick(&[0, 0, 5, 25]),
            sequences: tape.pick(&[0, 0, 30]),
        }
    }
}

/// The program so far, and what is in scope at its end.
pub struct Writer<'a> {
    pub tape: Tape,
    pub style: Style,
    pub sizes: &'a [Size],
    pub sides: Vec<Side>,
    /// The indices that are in range of a size.
    pub indices: Vec<(usize, String)>,
    pub operands: Vec<Operand>,
    /// Expressions so far, to be written again.
    pub expressions: Vec<(Shape, Class, String)>,
    /// How many names have been made.
    pub names: usize,
    /// The `let` names that hold conditions.
    pub truths: Vec<String>,
    /// How many blocks are open.
    pub nesting: usize,
    /// How many of those are loops.
    pub open_loops: usize,
    pub is_in_function: bool,
    pub functions: Vec<String>,
    pub declarations: Vec<String>,
    pub lines: Vec<String>,
}

impl<'a> Writer<'a> {
    pub fn new(sizes: &'a [Size], style: Style) -> Self {
        Self {
            tape: Tape::default(),
            style,
            sizes,
            sides: (0..sizes.len()).flat_map(|size| [Side::whole(size), Side::whole(size)]).collect(),
            indices: Vec::new(),
            operands: Vec::new(),
            expressions: Vec::new(),
            names: 0,
            truths: Vec::new(),
            nesting: 0,
            open_loops: 0,
            is_in_function: false,
            functions: Vec::new(),
            declarations: Vec::new(),
            lines: Vec::new(),
        }
    }

    /// Brings parts of a size and indices into it into scope. `p` is a Rust variable, mostly in range.
    pub fn cut(&mut self, size: usize) {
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

    /// The program that has one statement for each list of choices.
    pub fn program(mut self, statements: Vec<Vec<u8>>) -> String {
        let (mut loops, count) = (Vec::new(), statements.len());
        for (at, choices) in statements.into_iter().enumerate() {
            self.tape = Tape::new(choices);
            while self.nesting < MOST_BLOCKS {
                let (head, frame) = match self.open_loops {
                    open @ 0..2 if self.tape.chance(self.style.loops / (1 + open)) => self.open_loop(),
                    _ if self.tape.chance(self.style.branches) => self.open_branch(),
                    _ => break,
                };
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
                self.close_block(&frame).iter().for_each(|line| self.line(line, loops.len() + 1));
                if frame.has_else && at + 1 < count {
                    self.line("} else {", loops.len());
                    loops.push(self.open_block(false));
                    break;
                }
                self.line("}", loops.len());
            }
        }
        let tail = self.tail();
        [self.declarations, self.functions, self.lines, vec![tail]].concat().join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use slingen_compiler::check::check_text;

    #[test]
    fn a_loop_that_does_not_run_holds_no_statement_that_never_could() {
        let mut random = fastrand::Rng::with_seed(0);
        for value in (0..5).cycle().take(1000) {
            let sizes = ["n".to_owned(), value.to_string()].map(|text| Size { text, value });
            let style = Style {
                fresh: 25,
                singular: 0,
                loops: 100,
                branches: 20,
                depth: 2,
                uniform: 0,
                notation: 20,
                blocks: 5,
                sequences: 5,
            };
            let text = Writer::new(&sizes, style).program(vec![Vec::from_iter((0..120).map(|_| random.u8(..)))]);
            assert_eq!(check_text(&text).err().map(|errors| errors[0].to_string()), None, "{text}");
        }
    }
}
