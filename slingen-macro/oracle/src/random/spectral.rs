//! Decompositions, matrix functions, updates of a factor, and the equations that take an iteration.

use super::shape::{Class, Operand, Origin, Shape, Side, square};
use super::writer::Writer;
use slingen_compiler::math::Half;

impl Writer<'_> {
    /// A statement that the compiler's library computes.
    pub(super) fn spectral(&mut self) -> String {
        let side = self.side();
        match self.tape.below(10) {
            0 => self.eigenproblem(&side),
            1 => self.singular_value_decomposition(&side),
            2..6 => self.spectral_function(&side),
            6 => self.full_sylvester(&side),
            7 => self.riccati(&side),
            8 => self.update_of_factor(&side),
            _ => self.sum_of_squares(&side),
        }
    }

    /// Names for new locals, which are in scope from the next call of the writer on.
    fn locals<const N: usize>(&mut self, shapes: [&Shape; N]) -> [String; N] {
        shapes.map(|shape| {
            let name = self.name(shape);
            self.operands.push(Operand {
                name: name.clone(),
                shape: shape.clone(),
                class: Class::Any,
                origin: Origin::Proved,
            });
            name
        })
    }

    fn eigenproblem(&mut self, side: &Side) -> String {
        let class = self.tape.pick(&[Class::Symmetric, Class::Definite, Class::Any]);
        let (matrix, is_vector) = (self.expression(&square(side), class, 1), self.tape.chance(60));
        let values = if is_vector { [Some(side.clone()), None] } else { square(side) };
        let [v, d] = self.locals([&square(side), &values]);
        let middle = if is_vector { format!("diag({d})") } else { d.clone() };
        format!("let {v} <Orth>; let {d}; {}", self.equate(&format!("{v}*{middle}*{v}^T"), &matrix))
    }

    fn singular_value_decomposition(&mut self, side: &Side) -> String {
        let shape = [Some(self.at_least(side)), Some(side.clone())];
        let matrix = self.any(&shape, 1);
        let [u, s, v] = self.locals([&shape, &[Some(side.clone()), None], &square(side)]);
        format!("let {u}, {v} <Orth>; let {s}; {}", self.equate(&format!("{u}*diag({s})*{v}^T"), &matrix))
    }

    /// The equation of `left` and `right`, in one of its spellings.
    fn equate(&mut self, left: &str, right: &str) -> String {
        match self.tape.below(4) {
            0 => format!("({right}) - ({left}) = 0;"),
            1 => format!("1*({right}) = {left};"),
            _ => format!("{left} = {right};"),
        }
    }

    fn spectral_function(&mut self, side: &Side) -> String {
        let (vector, any, other) = ([Some(side.clone()), None], [Some(side.clone()), Some(self.side())], self.side());
        let class = self.class(&square(side));
        let threshold = self.tape.pick(&["", "", ", 0.3"]);
        let (shape, value) = match self.tape.below(8) {
            0 => (vector, format!("eigvalsh({})", self.expression(&square(side), class, 1))),
            1 => {
                let (matrix, [re, im]) = (self.any(&square(side), 1), self.locals([&vector; 2]));
                return format!("let ({re}, {im}) = eigvals({matrix});");
            }
            2 => {
                let shape = [Some(self.at_least(side)), Some(side.clone())];
                (vector, format!("svdvals({})", self.any(&shape, 1)))
            }
            3 => ([None, None], format!("rank({}{threshold}) + 1/cond({})", self.any(&any, 1), self.any(&any, 0))),
            4 => {
                let (matrix, right) = ([Some(other.clone()), Some(side.clone())], [Some(other), None]);
                (vector, format!("pinv({}{threshold})*{}", self.any(&matrix, 0), self.any(&right, 0)))
            }
            5 => (square(side), format!("sqrtm({})", self.expression(&square(side), Class::Definite, 1))),
            _ => {
                let scale = self.tape.pick(&["1", "0.01", "-5"]);
                (square(side), format!("expm({scale}*{})", self.expression(&square(side), class, 1)))
            }
        };
        let [name] = self.locals([&shape]);
        format!("let {name} = {value};")
    }

    /// Its coefficients are full, but for one that may be a triangle.
    fn full_sylvester(&mut self, side: &Side) -> String {
        let (form, mut other) = (self.tape.below(5), side.clone());
        let class = self.tape.pick(&[Class::Any, Class::Any, Class::Triangular(Half::Lower), Class::Symmetric]);
        let (a, mut b) = (self.any(&square(side), 0), String::new());
        if form < 3 {
            other = self.side();
            b = self.expression(&square(&other), class, 0);
        }
        let shape = [Some(side.clone()), Some(other)];
        let right = self.expression(&shape, if form < 3 { Class::Any } else { Class::Symmetric }, 1);
        let [x] = self.locals([&shape]);
        let left = match form {
            0 | 1 => format!("{a}*{x} + 5*{x} - {x}*{b}"),
            2 => format!("0.25*{a}*{x}*{b} - {x}"),
            3 => format!("{a}*{x} + {x}*({a})^T - 6*{x}"),
            _ => format!("{x} - 0.125*({a})^T*{x}*{a}"),
        };
        format!("let {x}; {}", self.equate(&left, &right))
    }

    fn riccati(&mut self, side: &Side) -> String {
        let inputs = self.side();
        let tall = [Some(side.clone()), Some(inputs.clone())];
        let (a, b, n) = (format!("(0.5*{})", self.any(&square(side), 0)), self.any(&tall, 0), self.any(&tall, 0));
        let [q, r] = [side, &inputs].map(|side| self.expression(&square(side), Class::Definite, 0));
        let ([x], cross) = (self.locals([&square(side)]), self.tape.pick(&["", "", " + ", " - "]));
        let gain = |start: String| if cross.is_empty() { start } else { format!("({start}{cross}(0.125*{n}))") };
        let left = if self.tape.chance(50) {
            let gain = gain(format!("{a}^T*{x}*{b}"));
            format!("{x} + {gain}*(({b})^T*{x}*{b} + {r})^-1*({gain})^T - {a}^T*{x}*{a}")
        } else {
            let gain = gain(format!("{x}*{b}"));
            format!("{gain}*({r})^-1*({gain})^T - ({a} - I)^T*{x} - {x}*({a} - I)")
        };
        format!("let {x}{}; {}", self.tape.pick(&["", " <Sym>"]), self.equate(&left, &q))
    }

    /// `X*X^T` in one of its forms.
    fn square_of_any(&mut self, side: &Side) -> String {
        let shape = [Some(side.clone()), self.tape.chance(50).then(|| self.side())];
        format!("{0}*({0})^T", self.any(&shape, 0))
    }

    fn update_of_factor(&mut self, side: &Side) -> String {
        let half = self.tape.pick(&[Half::Lower, Half::Upper]);
        let (start, change) = (self.expression(&square(side), Class::Triangular(half), 0), self.square_of_any(side));
        let change = match self.tape.below(4) {
            0 => format!("+= {change} + {}", self.square_of_any(side)),
            1 => format!("-= {}*({change})", self.tape.pick(&["0.01", "-1", "4"])),
            2 => format!("-= {change}"),
            _ => format!("+= {change}"),
        };
        let [l] = self.locals([&square(side)]);
        let product = if half == Half::Lower { format!("{l}*{l}^T") } else { format!("{l}^T*{l}") };
        format!("let {l} = {}*{start}; {product} {change};", self.tape.pick(&["2", "-2"]))
    }

    fn sum_of_squares(&mut self, side: &Side) -> String {
        let half = self.tape.pick(&[Half::Lower, Half::Upper]);
        let (triangle, other) = (self.expression(&square(side), Class::Triangular(half), 0), self.square_of_any(side));
        let [l] = self.locals([&square(side)]);
        let product = if self.tape.chance(50) { format!("{l}*{l}^T") } else { format!("{l}^T*{l}") };
        format!("let {l}; {product} = {other} + {triangle}*({triangle})^T;")
    }
}
