//! Conditions, branches, jumps and functions.

use super::shape::{Class, Operand, Origin, SCALAR, Shape, Side, is_whole};
use super::writer::{FLAG, Writer};
use std::mem::{replace, take};

const RELATIONS: [&str; 6] = ["<", ">", "<=", ">=", "!=", "=="];

impl Writer<'_> {
    pub(super) fn condition(&mut self, depth: usize) -> String {
        match self.tape.below(if depth == 0 { 7 } else { 12 }) {
            0..3 => format!("{} {} 0.125", self.any(&SCALAR, depth.max(1)), self.tape.pick(&RELATIONS[..4])),
            3 => format!("1.0*{} {} {}", self.any(&SCALAR, 1), self.tape.pick(&RELATIONS), self.any(&SCALAR, 1)),
            4 | 5 => self.index_comparison(),
            6 => match self.tape.any(self.truths.clone()) {
                Some(name) => name,
                None => if self.is_in_function { "true" } else { FLAG }.to_owned(),
            },
            7 => format!("!({})", self.condition(depth - 1)),
            8 => self.guarded_element(),
            _ => format!(
                "({} {} {})",
                self.condition(depth - 1),
                self.tape.pick(&["&&", "||"]),
                self.condition(depth - 1)
            ),
        }
    }

    fn index_comparison(&mut self) -> String {
        let own = Some("p".to_owned()).filter(|_| !self.is_in_function);
        let indices = self.indices.iter().map(|(_, index)| index.clone()).chain(own);
        let left = self.tape.any(indices).unwrap_or_else(|| "2".to_owned());
        format!("{left} {} {}", self.tape.pick(&RELATIONS), self.tape.pick(&["1", "0", "2", "3"]))
    }

    /// A test of an element that is in range only where the comparison before it says so.
    fn guarded_element(&mut self) -> String {
        let size = self.tape.below(self.sizes.len());
        let vector = self.operand(&[Some(Side::whole(size)), None], Class::Any, false).name;
        let indices = self.indices.iter().map(|(_, index)| index.clone()).chain(["3".to_owned()]);
        let (index, len) = (self.tape.any(indices).unwrap_or_default(), &self.sizes[size].text);
        match self.tape.chance(50) {
            true => format!("({index} + 1 < {len} && {vector}({index} + 1) > 0.125)"),
            false => format!("({index} + 1 >= {len} || {vector}({index} + 1) < 0.125)"),
        }
    }

    /// An `if` that is an expression.
    pub(super) fn choice(&mut self, shape: &Shape, class: Class, depth: usize) -> String {
        let (condition, first) = (self.condition(depth.min(1)), self.expression(shape, class, depth));
        format!("(if {condition} {{ {first} }} else {{ {} }})", self.expression(shape, class, depth))
    }

    pub(super) fn control_statement(&mut self) -> String {
        match self.tape.below(8) {
            0..4 if self.open_loops > 0 => {
                let (condition, jump) = (self.condition(1), self.tape.pick(&["break", "continue"]));
                let before = if self.tape.chance(50) { self.assignment() } else { String::new() };
                format!("if {condition} {{ {before} {jump}; }}")
            }
            0 | 1 | 4 => self.definition_in_branches(),
            2 | 5 => {
                let (name, condition) =
                    (self.name(&SCALAR).replace("tau", "holds"), format!("!!({})", self.condition(2)));
                let again = if self.tape.chance(30) {
                    format!(" {name} = {name} || {};", self.condition(1))
                } else {
                    String::new()
                };
                self.truths.push(name.clone());
                format!("let {name} = {condition};{again}")
            }
            _ if self.is_in_function => self.assignment(),
            _ => self.call(),
        }
    }

    /// The first value of an operand, from each of three branches.
    fn definition_in_branches(&mut self) -> String {
        let shape = self.shape().map(|side| side.map(|side| Side::whole(side.size)));
        let class = self.class(&shape);
        let ([first, second], [a, b, c]) =
            ([0, 1].map(|depth| self.condition(depth)), [0, 1, 2].map(|depth| self.expression(&shape, class, depth)));
        let (attribute, origin) = if self.nesting > 0 { ("Tmp", Origin::Local) } else { ("Out", Origin::Caller) };
        let operand = Operand { origin, ..self.declare(&shape, class, Some(attribute)) };
        self.operands.push(operand.clone());
        format!("if {first} {{ {0} = {a}; }} else if {second} {{ {0} = {b}; }} else {{ {0} = {c}; }}", operand.name)
    }

    /// A new function, and a `let` for its value. The inputs that its statements ask for become its parameters.
    fn call(&mut self) -> String {
        let sides = Vec::from_iter(self.sides.iter().filter(|side| side.part.is_none()).cloned());
        let (sides, indices, truths) =
            (replace(&mut self.sides, sides), take(&mut self.indices), take(&mut self.truths));
        let (operands, expressions, declarations) =
            (take(&mut self.operands), take(&mut self.expressions), take(&mut self.declarations));
        let (nesting, open_loops) = (replace(&mut self.nesting, 1), take(&mut self.open_loops));
        self.is_in_function = true;
        let statements = Vec::from_iter((0..self.tape.below(3)).map(|_| self.statement())).join(" ");
        let mut results = Vec::new();
        for _ in 0..=self.tape.below(2) {
            let shape = self.shape();
            let class = Some(self.class(&shape))
                .filter(|it| matches!(it, Class::Definite | Class::Symmetric))
                .unwrap_or(Class::Any);
            let value = self.expression(&shape, class, 2);
            results.push((value, Operand { name: self.name(&shape), shape, class, origin: Origin::Local }));
        }
        self.is_in_function = false;
        (self.nesting, self.open_loops, self.sides, self.indices, self.truths) =
            (nesting, open_loops, sides, indices, truths);
        let (mut parameters, mut own) =
            (replace(&mut self.operands, operands), replace(&mut self.declarations, declarations));
        self.expressions = expressions;

        parameters.retain(|operand| operand.origin == Origin::Caller);
        let mut arguments = Vec::new();
        for Operand { name, shape, class, .. } in &parameters {
            debug_assert!(is_whole(shape));
            if *class == Class::Any && self.tape.chance(60) {
                own.retain(|declaration| !declaration.split(|it: char| !it.is_alphanumeric()).any(|word| word == name));
            }
            arguments.push(match class {
                Class::Permutation => self.operand(shape, *class, false).name,
                _ => self.expression(shape, *class, 1),
            });
        }
        let list = |words: Vec<&str>| if words.len() == 1 { words.concat() } else { format!("({})", words.join(", ")) };
        let (value, names) =
            (list(results.iter().map(|it| &*it.0).collect()), list(results.iter().map(|it| &*it.1.name).collect()));
        let (function, parameters) =
            (self.name(&SCALAR).replace("tau", "f"), Vec::from_iter(parameters.iter().map(|it| &*it.name)).join(", "));
        self.functions.push(format!("fn {function}({parameters}) {{ {} {statements} {value} }}", own.join(" ")));
        self.operands.extend(results.into_iter().map(|(_, operand)| operand));
        format!("let {names} = {function}({});", arguments.join(", "))
    }
}
