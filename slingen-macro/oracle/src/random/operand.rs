//! The operands and slices of a wanted shape. An operand is declared when a statement first needs it.

use super::shape::{Class, Operand, Origin, SCALAR, Shape, Side, is_square, is_whole, square, transposed};
use super::writer::Writer;
use crate::sequence::LENGTH;
use slingen_compiler::math::Half;

impl Writer<'_> {
    pub(super) fn side(&mut self) -> Side {
        self.tape.pick(&self.sides)
    }

    /// A shape that an operand can have, if it is whole.
    pub(super) fn shape(&mut self) -> Shape {
        match self.tape.below(10) {
            _ if self.tape.chance(self.style.uniform) => square(&self.side()),
            0..4 => square(&self.side()),
            4..7 => [Some(self.side()), Some(self.side())],
            7..9 => [Some(self.side()), None],
            _ => SCALAR,
        }
    }

    pub(super) fn class(&mut self, shape: &Shape) -> Class {
        if is_square(shape) && !self.tape.chance(self.style.uniform) {
            self.tape.pick(&Class::SQUARE)
        } else {
            Class::Any
        }
    }

    pub(super) fn name(&mut self, shape: &Shape) -> String {
        self.names += 1;
        match shape {
            [None, None] => format!("tau{}", self.names),
            [_, None] => format!("v{}", self.names),
            _ => format!("A{}", self.names),
        }
    }

    /// The words that promise `class`.
    pub(super) fn properties(&mut self, class: Class) -> Vec<&'static str> {
        let stored = self.tape.pick(&[None, Some(Half::Upper), Some(Half::Lower)]);
        let symmetric = stored.map_or("Sym", |half| if half == Half::Upper { "UpSym" } else { "LoSym" });
        let triangle = |half| if half == Half::Upper { "UpTri" } else { "LoTri" };
        match class {
            Class::Any => vec![],
            Class::Regular => vec!["NS"],
            Class::Symmetric => vec![symmetric],
            Class::Definite => vec![symmetric, self.tape.pick(&["PD", "PD", "PSD"])],
            Class::Triangular(half) => vec![triangle(half)],
            Class::UnitTriangular(half) => vec![triangle(half), "UnitDiag"],
            Class::Diagonal => vec!["Diag"],
            Class::Permutation => vec!["Perm"],
        }
    }

    /// Declares an operand of a whole shape. It is not yet among those that have a value.
    pub(super) fn declare(&mut self, shape: &Shape, class: Class, attribute: Option<&str>) -> Operand {
        let (name, properties) = (self.name(shape), self.properties(class));
        let attributes = Vec::from_iter(attribute.into_iter().chain(properties)).join(", ");
        let attributes = if attributes.is_empty() { attributes } else { format!(" <{attributes}>") };
        let sides = Vec::from_iter(shape.iter().flatten().map(|side| self.sizes[side.size].text.clone())).join(", ");
        self.declarations.push(match shape {
            [None, None] => format!("Sca {name}{attributes};"),
            [_, None] => format!("Vec {name}({sides}){attributes};"),
            _ => format!("Mat {name}({sides}){attributes};"),
        });
        Operand { name, shape: shape.clone(), class, origin: Origin::Caller }
    }

    /// An operand of just this shape and of the wanted class: mostly one that there is, or else a new input.
    pub(super) fn operand(&mut self, shape: &Shape, wanted: Class, is_written: bool) -> Operand {
        let fits = |operand: &&Operand| {
            operand.shape == *shape
                && operand.class.serves_as(wanted)
                && !(is_written && operand.origin == Origin::Proved)
        };
        let newest_first: Vec<Operand> = self.operands.iter().rev().filter(fits).cloned().collect();
        if let Some(operand) = self.tape.any(newest_first).filter(|_| !self.tape.chance(self.style.fresh)) {
            return operand;
        }
        let class = Some(self.class(shape)).filter(|class| class.serves_as(wanted)).unwrap_or(wanted);
        let is_sequence = class != Class::Permutation && !self.is_in_function && self.tape.chance(self.style.sequences);
        let operand = self.declare(shape, class, None);
        if is_sequence {
            return self.as_sequence(operand);
        }
        self.operands.insert(0, operand.clone());
        operand
    }

    /// Makes the operand that was declared last a sequence, and brings two spellings of its elements into scope. They
    /// may be one element, and may move with the loops that are open.
    fn as_sequence(&mut self, operand: Operand) -> Operand {
        if let Some(declaration) = self.declarations.last_mut() {
            *declaration = declaration.replacen(&operand.name, &format!("{}[..]", operand.name), 1);
        }
        for _ in 0..2 {
            let (offset, indices) = (
                self.tape.below(LENGTH),
                self.tape.any(
                    self.indices.iter().map(|(_, index)| index.clone()).filter(|index| index == "i" || index == "j"),
                ),
            );
            let name = indices.map_or(format!("{}[{offset}]", operand.name), |index| {
                format!("{}[({index} + {offset}) % {LENGTH}]", operand.name)
            });
            self.operands.push(Operand { name, origin: Origin::Local, ..operand.clone() });
        }
        self.operands.last().cloned().unwrap_or(operand)
    }

    /// An operand or a slice, which is principal unless any class will do. Also the class of the operand.
    pub(super) fn access(&mut self, shape: &Shape, wanted: Class, is_written: bool) -> (String, Class) {
        let named = |operand: &&Operand| operand.shape == *shape && operand.class.serves_as(wanted);
        if let Some(operand) = self.operands.iter().rfind(named).filter(|_| !is_whole(shape) && !is_written)
            && self.tape.chance(60)
        {
            return (operand.name.clone(), operand.class);
        }
        let mut arguments = shape.clone().map(|side| side.map(|side| self.place(&side)));
        if wanted != Class::Any {
            arguments[1] = arguments[0].clone();
        }
        // A side that the shape lacks can be one index of a larger operand.
        for at in 0..2 {
            let is_row = at == 0 && shape[1].is_some();
            if arguments[at].is_none() && arguments[0].is_some() == (at == 1) && (self.tape.chance(40) || is_row) {
                arguments[at] = self.tape.any(self.indices.clone());
            }
        }
        if let [None, Some(_)] = arguments {
            let (vector, class) = self.access(&transposed(shape), wanted, is_written);
            return (format!("{vector}^T"), class);
        }
        let whole = arguments.clone().map(|argument| argument.map(|(size, _)| Side::whole(size)));
        let Operand { name, class, .. } = self.operand(&whole, wanted, is_written);
        let arguments = Vec::from_iter(arguments.into_iter().flatten().map(|(_, text)| text));
        let is_sliced = arguments.iter().any(|argument| argument != ":");
        (if is_sliced { format!("{name}({})", arguments.join(", ")) } else { name }, class)
    }

    /// A size and a range in it as long as `side`. Now and then that is another size, so that equal lengths have
    /// different bounds, or are equal only by a requirement.
    fn place(&mut self, side: &Side) -> (usize, String) {
        let (range, host) = (self.range(side), self.at_least(side).size);
        let (own, other) = (&self.sizes[side.size], &self.sizes[host]);
        if host == side.size || other.is_literal() || !self.tape.chance(30) {
            return (side.size, range);
        }
        let range = if side.part.is_none() { format!("0:{}", own.text) } else { range };
        let is_renamed = own.value == other.value && !own.is_literal() && self.tape.chance(50);
        let range = if is_renamed { range.replace(&own.text, &other.text) } else { range };
        // A name that no declaration gives to a size would be a Rust variable.
        self.operand(&[Some(Side::whole(side.size)), None], Class::Any, false);
        (host, range)
    }

    pub(super) fn range(&mut self, side: &Side) -> String {
        let Some((len, starts)) = &side.part else { return ":".to_owned() };
        match self.tape.pick(starts).as_str() {
            "0" => format!("0:{len}"),
            start => format!("{start}:{start}+{len}"),
        }
    }
}
