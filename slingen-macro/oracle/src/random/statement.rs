//! Statements and loops.

use super::shape::{Class, Operand, Origin, SCALAR, Shape, Side, is_square, is_whole};
use super::writer::Writer;

/// The largest step of a loop.
pub const LONGEST_STEP: usize = 5;

/// What a block adds to the scope, by the lengths of the lists before it.
pub struct Frame {
    sides: usize,
    indices: usize,
    expressions: usize,
    operands: Vec<String>,
    truths: usize,
    is_loop: bool,
    pub has_else: bool,
    /// How many more statements it holds.
    pub left: usize,
}

impl Writer<'_> {
    pub(super) fn statement(&mut self) -> String {
        if self.tape.chance(self.style.branches) {
            return self.control_statement();
        }
        if self.tape.chance(self.style.blocks) {
            return self.block_statement();
        }
        match self.tape.below(22) {
            20.. => self.hazard(),
            0..4 => self.definition(),
            4..10 => self.assignment(),
            10..14 => self.binding(),
            _ => self.equation(),
        }
    }

    fn depth(&mut self) -> usize {
        self.tape.pick(&[0, 1, 1, 2, 2, 2, 3, 3]).min(self.style.depth)
    }

    /// The first value of an `Out`, a `Tmp`, or an operand that overwrites another.
    fn definition(&mut self) -> String {
        let shape = self.shape().map(|side| side.map(|side| Side::whole(side.size)));
        let (class, depth) = (self.class(&shape), self.depth());
        let value = self.value_for(&shape, class, depth);
        let host = self.host(&shape);
        let (attribute, origin) = match (self.tape.below(4), host) {
            _ if self.nesting > 0 => ("Tmp".to_owned(), Origin::Local),
            (2, _) => ("Tmp".to_owned(), Origin::Local),
            (3, Some(host)) => {
                self.give_up(&host);
                (format!("Out, ow({host})"), Origin::Local)
            }
            _ => ("Out".to_owned(), Origin::Caller),
        };
        let operand = Operand { origin, ..self.declare(&shape, class, Some(&attribute)) };
        self.operands.push(operand.clone());
        format!("{} = {value};", operand.name)
    }

    /// One of the caller's operands that another of this shape can overwrite.
    pub(super) fn host(&mut self, shape: &Shape) -> Option<String> {
        let is_host = |operand: &&Operand| {
            operand.shape == *shape && operand.origin == Origin::Caller && operand.class != Class::Permutation
        };
        self.tape.any(self.operands.iter().filter(is_host).map(|operand| operand.name.clone()))
    }

    /// Takes an operand that has been overwritten out of scope.
    pub(super) fn give_up(&mut self, host: &str) {
        self.operands.retain(|operand| operand.name != host);
        self.expressions.clear();
    }

    /// A value that an operand of `class` may be given. Of a triangle or a diagonal only that part is kept.
    fn value_for(&mut self, shape: &Shape, class: Class, depth: usize) -> String {
        let keeps_a_part = matches!(class, Class::Triangular(_) | Class::UnitTriangular(_) | Class::Diagonal);
        let wanted = if keeps_a_part || class == Class::Symmetric {
            self.tape.pick(&[class, class, Class::Regular])
        } else {
            class
        };
        self.expression(shape, wanted, depth)
    }

    /// A write to an operand that has a value, or to a slice of one.
    pub(super) fn assignment(&mut self) -> String {
        let mut shape = self.shape();
        if self.tape.chance(10) && shape[1].is_some() && !self.indices.is_empty() {
            shape[0] = None;
        }
        let wanted = if is_square(&shape) && self.tape.chance(40) { self.class(&shape) } else { Class::Any };
        let ((target, class), depth) = (self.access(&shape, wanted, true), self.depth());
        let is_free = class == Class::Any;
        let class = if is_whole(&shape) && is_square(&shape) || wanted != Class::Any { class } else { Class::Any };
        if self.tape.chance(self.style.notation) {
            return self.scale_or_fill(&target, &shape, is_free, depth);
        }
        let operator = self.tape.pick(if class == Class::Any { &["=", "+=", "-="] } else { &["=", "+="] });
        format!("{target} {operator} {};", self.value_for(&shape, class, depth))
    }

    fn binding(&mut self) -> String {
        let shape = self.shape();
        let (class, depth) = (self.class(&shape), self.depth());
        let promised = if self.tape.chance(self.style.notation) { self.properties(class) } else { Vec::new() };
        let value = if promised.is_empty() {
            self.expression(&shape, class, depth)
        } else {
            self.value_for(&shape, class, depth)
        };
        let name = self.name(&shape);
        let (class, origin) = match class {
            Class::Any | Class::Regular | Class::Symmetric | Class::Definite => (class, Origin::Local),
            _ => (class, Origin::Proved),
        };
        self.operands.push(Operand { name: name.clone(), shape, class, origin });
        let promised = if promised.is_empty() { String::new() } else { format!(" <{}>", promised.join(", ")) };
        format!("let {name}{promised} = {value};")
    }

    pub(super) fn open_block(&mut self, is_loop: bool) -> Frame {
        self.nesting += 1;
        self.open_loops += usize::from(is_loop);
        Frame {
            sides: self.sides.len(),
            indices: self.indices.len(),
            expressions: self.expressions.len(),
            operands: self.operands.iter().map(|operand| operand.name.clone()).collect(),
            truths: self.truths.len(),
            is_loop,
            has_else: false,
            left: 1 + self.tape.below(if is_loop { 5 } else { 3 }),
        }
    }

    pub(super) fn open_branch(&mut self) -> (String, Frame) {
        (format!("if {} {{", self.condition(2)), Frame { has_else: self.tape.chance(50), ..self.open_block(false) })
    }

    /// The head of a `while`, which counts its passes so that it ends.
    fn open_while(&mut self) -> (String, Frame) {
        let (count, condition) = (self.name(&SCALAR), self.condition(1));
        let head = match self.tape.below(3) {
            0 => format!("while {count} < 2.5 {{ {count} += 1;"),
            1 => format!("while {count} < 2.5 && {condition} {{ {count} += 1;"),
            _ => format!("while true {{ {count} += 1; if {count} > 3.5 {{ break; }}"),
        };
        (format!("let {count} = 0; {head}"), self.open_block(true))
    }

    /// The head of a loop, whose index and the parts that it cuts come into scope.
    pub(super) fn open_loop(&mut self) -> (String, Frame) {
        if self.tape.chance(self.style.branches) {
            return self.open_while();
        }
        let (size, i) = (self.tape.below(self.sizes.len()), ["i", "j"][self.open_loops]);
        let (n, reversed) = (self.sizes[size].text.clone(), self.tape.pick(&["", "", ".rev()"]));
        let frame = self.open_block(true);
        // A slice that is out of range by its literals alone is an error even in a loop that never runs.
        let room = n.parse().unwrap_or(usize::MAX);
        let range = match if room < 2 { 0 } else { self.tape.below(6) } {
            0 | 1 => return (format!("for {i} in 0..{} {{", self.tape.pick(&["2", "1", "3", "p"])), frame),
            // The loop index and the terms of its slices pass 32 bits, and cancel.
            2 if self.tape.chance(30) => {
                let start = "1000*p+2147483647";
                let index = format!("{i}-1000*p-2147483647");
                self.sides.push(Side::part(size, &index, &["0"]));
                self.indices.push((size, index));
                return (format!("for {i} in ({start}..{start}+{n}){reversed} {{"), frame);
            }
            2 | 3 => {
                let (after, rest) = (format!("{i}+1"), format!("{n}-{i}"));
                self.sides.push(Side::part(size, i, &["0", &rest]));
                self.sides.push(Side::part(size, &format!("{rest}-1"), &[&after, "0"]));
                self.sides.push(Side::part(size, &after, &["0"]));
                format!("({}..{n})", self.tape.pick(&["0", "0", "1"]))
            }
            _ => {
                let len = self.tape.pick(&[2, 3, 4, LONGEST_STEP]).min(room);
                self.sides.extend([Side::part(size, &len.to_string(), &[i, "0"]), Side::part(size, i, &["0"])]);
                format!("(0..{n}-{}).step_by({len})", len - 1)
            }
        };
        self.indices.extend([(size, i.to_owned()), (size, format!("{n}-1-{i}"))]);
        (format!("for {i} in {range}{reversed} {{"), frame)
    }

    /// Ends a block. Its locals are first added to a result, so that their work is not dropped.
    pub(super) fn close_block(&mut self, frame: &Frame) -> Vec<String> {
        let is_outer = |operand: &Operand| operand.origin == Origin::Caller || frame.operands.contains(&operand.name);
        let (outer, inner): (Vec<_>, Vec<_>) = std::mem::take(&mut self.operands).into_iter().partition(is_outer);
        self.operands = outer;
        let is_numeric = |operand: &&Operand| operand.class != Class::Permutation;
        let mut lines = Vec::new();
        for Operand { name, shape, .. } in inner.iter().filter(is_numeric) {
            if self.mentions(name) < 2 {
                lines.push(format!("{} += {name};", self.access(shape, Class::Any, true).0));
            }
        }
        self.sides.truncate(frame.sides);
        self.indices.truncate(frame.indices);
        self.expressions.truncate(frame.expressions);
        self.truths.truncate(frame.truths);
        self.nesting -= 1;
        self.open_loops -= usize::from(frame.is_loop);
        lines
    }

    /// The locals that nothing has read, so that their work is not dropped.
    pub(super) fn tail(&mut self) -> String {
        let is_unread = |operand: &&Operand| {
            operand.origin != Origin::Caller && operand.class != Class::Permutation && self.mentions(&operand.name) < 3
        };
        let part = |Operand { name, shape, .. }: &Operand| {
            if is_whole(shape) { name.clone() } else { format!("norm({name})") }
        };
        let parts = Vec::from_iter(
            self.operands.iter().rev().filter(is_unread).take(3).map(part).chain(self.truths.last().cloned()),
        );
        if parts.is_empty() { String::new() } else { format!("({},)", parts.join(", ")) }
    }

    /// How many statements name an operand.
    fn mentions(&self, name: &str) -> usize {
        self.lines
            .iter()
            .filter(|line| line.split(|mark: char| !mark.is_alphanumeric()).any(|word| word == name))
            .count()
    }
}
