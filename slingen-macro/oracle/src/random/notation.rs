//! Powers, functions of each element, fills, and integers as numbers.

use super::shape::{Class, SCALAR, Shape, Side, is_square, square};
use super::writer::Writer;
use slingen_compiler::math::Half;

impl Writer<'_> {
    /// An expression of any class, which can stand as a factor.
    pub(super) fn notation(&mut self, shape: &Shape, depth: usize) -> String {
        match self.tape.below(10) {
            0..4 if is_square(shape) => self.square_notation(shape, depth),
            0..6 if *shape == SCALAR => self.scalar_notation(depth),
            _ => self.of_each_element(shape, depth),
        }
    }

    /// A value that often has a structure, whose zeros and unread half a function must treat as a full matrix's.
    fn argument(&mut self, shape: &Shape, depth: usize) -> String {
        let class = self.class(shape);
        self.expression(shape, class, depth)
    }

    fn of_each_element(&mut self, shape: &Shape, depth: usize) -> String {
        let of = self.argument(shape, depth);
        let other = if self.tape.chance(50) { shape } else { &SCALAR };
        match self.tape.below(11) {
            0 | 1 => format!("{}({of})", self.tape.pick(&["abs", "sin", "cos", "tanh", "atan"])),
            2 => format!("{}(clamp({of}, -0.75, 0.75))", self.tape.pick(&["asin", "acos", "tan"])),
            // A difference that cancels may round to either side of zero, so a sign is taken only of an operand.
            3 => {
                let class = self.class(shape);
                format!("sign({})", self.access(shape, class, false).0)
            }
            4 => format!("atan2({of}, exp(1).^({}))", self.any(other, 0)),
            5 => format!("clamp({of}, -abs({}), 0.5)", self.any(other, depth)),
            6 => format!("{}({of}, {})", self.tape.pick(&["min", "max"]), self.argument(other, depth)),
            7 => format!("({of}).^{}", self.tape.pick(&["2", "3", "1", "0", "5"])),
            8 => format!("max(abs({of}), 0.75).^{}", self.tape.pick(&["-1", "0.5", "-2", "-0.5", "1.5", "-17"])),
            9 => format!("abs({of}).^{}", self.tape.pick(&["0.5", "2.5"])),
            _ => format!("2.^tanh({of})"),
        }
    }

    fn square_notation(&mut self, shape: &Shape, depth: usize) -> String {
        match self.tape.below(4) {
            0 => format!("({})^{}", self.argument(shape, depth), self.tape.pick(&["2", "3", "0", "1", "{4}"])),
            1 => format!("(0.5*tanh({})/norm({}))^14", self.any(shape, 0), self.expression(shape, Class::Regular, 0)),
            2 => format!("({})^{}", self.expression(shape, Class::Regular, depth), self.tape.pick(&["-2", "(-3)"])),
            // The vector of a matrix that is known to be 1 by 1 goes with it, so the sum is no matrix.
            _ => format!("(({0} + {1}*diag({0}))*I)", self.argument(shape, depth), self.positive(0)),
        }
    }

    fn scalar_notation(&mut self, depth: usize) -> String {
        let vector = [Some(self.side()), None];
        match self.tape.below(6) {
            0 => format!("dot({}, {})", self.any(&vector, depth), self.any(&vector, depth)),
            1 | 2 => {
                let shape = Some(self.shape()).filter(|shape| *shape != SCALAR).unwrap_or(vector);
                format!("{}({})", self.tape.pick(&["min", "max"]), self.argument(&shape, depth))
            }
            3 => format!("({})^(sin({}))", self.positive(depth), self.any(&SCALAR, depth)),
            4 => format!("log(1 + ({})^2)", self.any(&SCALAR, depth)),
            _ => {
                let size = self.tape.below(self.sizes.len());
                // A name that no declaration gives to a size would be a Rust variable.
                self.operand(&[Some(Side::whole(size)), None], Class::Any, false);
                let integers = self.indices.iter().map(|(_, index)| index.clone()).filter(|it| !it.contains("1000"));
                let integer = self.tape.any(integers.chain([self.sizes[size].text.clone()]));
                format!("(0.125*({}))", integer.unwrap_or_default())
            }
        }
    }

    /// A power or a factor that has `class`, or a function that keeps it.
    pub(super) fn structured_notation(&mut self, side: &Side, class: Class, depth: usize) -> String {
        let shape = &square(side);
        match class {
            Class::Triangular(half) if self.tape.chance(60) => {
                let factor = format!("chol({})", self.expression(shape, Class::Definite, depth));
                // The checker takes a bare `chol` that is assigned to an `UpTri` operand for a mistake.
                if half == Half::Upper { factor + "^T" } else { format!("(1*{factor})") }
            }
            Class::Symmetric if self.tape.chance(60) => {
                format!("{}({})", self.tape.pick(&["cos", "abs"]), self.expression(shape, class, depth))
            }
            Class::Triangular(_) | Class::Diagonal if self.tape.chance(50) => {
                format!("{}({})", self.tape.pick(&["tanh", "abs"]), self.expression(shape, class, depth))
            }
            Class::Symmetric => format!("({})^3", self.expression(shape, class, depth)),
            _ => format!("({})^{}", self.expression(shape, class, depth), self.tape.pick(&["2", "-2", "0"])),
        }
    }

    /// `*=`, `/=` or a fill of `target`. With `is_free`, any numbers keep its promises.
    pub(super) fn scale_or_fill(&mut self, target: &str, shape: &Shape, is_free: bool, depth: usize) -> String {
        match (self.tape.below(if is_free { 6 } else { 2 }), &shape[1]) {
            (0, _) => format!("{target} /= {};", self.positive(depth)),
            (2, Some(side)) => format!("{target} *= {0} + {0};", self.argument(&square(side), depth)),
            (3, _) => format!("{target} = 0;"),
            (4 | 5, _) if target.ends_with(')') => format!("{target} = {};", self.any(&SCALAR, depth)),
            _ => format!("{target} *= {};", self.positive(depth)),
        }
    }
}
