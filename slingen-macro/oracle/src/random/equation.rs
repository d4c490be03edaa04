//! Equations of the whole class that the language solves.

use super::shape::{Class, Operand, Origin, SCALAR, Shape, Side, is_whole, square, transposed};
use super::writer::Writer;
use slingen_compiler::math::Half;

/// The share of equations that are left to the compiler's library.
const SPECTRAL_PERCENT: usize = 20;

/// An equation, and the operands that have a value after it.
#[derive(Default)]
struct Draft {
    lets: String,
    solved: Vec<Operand>,
    /// The operand whose storage an unknown takes.
    host: Option<String>,
}

impl Writer<'_> {
    pub(super) fn equation(&mut self) -> String {
        if self.tape.chance(SPECTRAL_PERCENT) {
            return self.spectral();
        }
        let (mut draft, side, half) = (Draft::default(), self.side(), self.half());
        let [left, right] = match self.tape.below(13) {
            0..3 => self.linear(&mut draft),
            3..6 => self.factorization(&mut draft, &side, half),
            6..8 => self.symmetric(&mut draft, &side, half),
            8 => self.triangular(&mut draft, &side, half),
            9 => self.full(&mut draft),
            10 => self.scalar_equation(&mut draft),
            _ => self.orthogonal_or_pivoted(&mut draft, &Side::whole(side.size)),
        };
        draft.host.iter().for_each(|host| self.give_up(host));
        self.operands.append(&mut draft.solved);
        // An operand or a slice alone on the left may be assigned to. A `*p` stands in an index, and makes no product.
        let is_product = right.replace("*p", "").contains('*');
        let (left, right) = if self.tape.chance(15) && is_product { (right, left) } else { (left, right) };
        format!("{}{left} = {right};", draft.lets)
    }

    fn half(&mut self) -> Half {
        self.tape.pick(&[Half::Lower, Half::Upper])
    }

    /// An unknown that is declared to be of `class`: a whole operand, or else a slice of one.
    fn unknown(&mut self, draft: &mut Draft, shape: &Shape, class: Class) -> String {
        if class == Class::Any && self.tape.chance(35) {
            return self.undeclared(draft, shape);
        }
        let whole = shape.clone().map(|side| side.map(|side| Side::whole(side.size)));
        let attribute = if self.nesting > 0 { "Tmp" } else { self.tape.pick(&["Out", "Out", "Tmp"]) };
        let may_overwrite = self.nesting == 0 && is_whole(shape) && class != Class::Permutation && draft.host.is_none();
        let host = if may_overwrite && self.tape.chance(40) { self.host(shape) } else { None };
        let attribute = host.as_ref().map_or(attribute.to_owned(), |host| format!("Out, ow({host})"));
        draft.host = draft.host.take().or(host);
        let mut operand = self.declare(&whole, class, Some(&attribute));
        operand.origin = if attribute == "Out" { Origin::Caller } else { Origin::Local };
        let name = operand.name.clone();
        if is_whole(shape) {
            draft.solved.push(operand);
            return name;
        }
        let mut ranges = Vec::from_iter(shape.iter().flatten().map(|side| self.range(side)));
        if class != Class::Any {
            ranges[1] = ranges[0].clone();
        }
        operand.origin = if self.nesting > 0 { Origin::Proved } else { operand.origin };
        // What is left of a local is zero, which is of no class but any.
        draft.solved.extend(Some(operand).filter(|operand| operand.class == Class::Any));
        format!("{name}({})", ranges.join(", "))
    }

    fn undeclared(&mut self, draft: &mut Draft, shape: &Shape) -> String {
        let name = self.name(shape);
        draft.lets += &format!("let {name}; ");
        draft.solved.push(Operand {
            name: name.clone(),
            shape: shape.clone(),
            class: Class::Any,
            origin: Origin::Local,
        });
        name
    }

    fn coefficient(&mut self, side: &Side, half: Half) -> String {
        let depth = self.tape.pick(&[0, 0, 0, 1, 2]);
        self.expression(&square(side), Class::Triangular(half), depth)
    }

    /// Terms `α*L*X*U`, of which each factor but `X` may be missing.
    fn terms(&mut self, unknown: &str, shape: &Shape, halves: [Half; 2]) -> String {
        let mut sum = String::new();
        for at in 0..self.tape.pick(&[1, 2, 2, 3]) {
            let sign = self.tape.pick(if at == 0 { &["", "", "-"] } else { &[" + ", " + ", " - 0.125*"] });
            let scale = if self.tape.chance(25) { self.positive(1) + "*" } else { String::new() };
            let mut factor = |axis: usize| {
                let side = shape[axis].as_ref().filter(|_| at + axis == 0 || self.tape.chance(55))?;
                Some(self.coefficient(side, halves[axis]))
            };
            let factors = [factor(0), Some(unknown.to_owned()), factor(1)];
            sum += &format!("{sign}{scale}{}", Vec::from_iter(factors.into_iter().flatten()).join("*"));
        }
        sum
    }

    /// Triangular solves, and the equations of Sylvester and Stein.
    fn linear(&mut self, draft: &mut Draft) -> [String; 2] {
        let shape = [Some(self.side()), if self.tape.chance(80) { Some(self.side()) } else { None }];
        let unknown = match shape[1].is_some() && self.tape.chance(20) {
            true => self.unknown(draft, &transposed(&shape), Class::Any) + "^T",
            false => self.unknown(draft, &shape, Class::Any),
        };
        let halves = [self.half(), self.half()];
        let known = if self.tape.chance(15) { format!(" + {}", self.any(&shape, 1)) } else { String::new() };
        [self.terms(&unknown, &shape, halves) + &known, self.any(&shape, 2)]
    }

    /// Equations whose operands are all triangles of one half.
    fn triangular(&mut self, draft: &mut Draft, side: &Side, half: Half) -> [String; 2] {
        let class = Class::Triangular(half);
        let unknown = self.unknown(draft, &square(side), class);
        let left = match self.tape.chance(30) {
            true => format!("{unknown}*{unknown}"),
            false => self.terms(&unknown, &square(side), [half; 2]),
        };
        [left, self.expression(&square(side), class, 1)]
    }

    /// Equations that equal their transposes, such as Lyapunov's.
    fn symmetric(&mut self, draft: &mut Draft, side: &Side, half: Half) -> [String; 2] {
        let class = self.tape.pick(&[Class::Any, Class::Symmetric, Class::Symmetric]);
        let (x, l) = (self.unknown(draft, &square(side), class), self.coefficient(side, half));
        let left = match self.tape.below(5) {
            0 | 1 => format!("{l}*{x} + {x}*({l})^T"),
            2 => format!("{l}*{x}*({l})^T"),
            3 => format!("{l}*{x}*({l})^T {} 0.125*{x}", self.tape.pick(&["+", "-"])),
            _ => format!("{l}*{x}*({0})^T + {0}*{x}*({l})^T", self.coefficient(side, half)),
        };
        [left, self.expression(&square(side), Class::Symmetric, 2)]
    }

    fn factorization(&mut self, draft: &mut Draft, side: &Side, half: Half) -> [String; 2] {
        let shape = &square(side);
        let (own, unit) = (Class::Triangular(half), Class::UnitTriangular(half));
        let mut unknown = |writer: &mut Self, class| writer.unknown(draft, shape, class);
        let (left, class) = match self.tape.below(9) {
            0 => (format!("{0}^T*{0}", unknown(self, own)), Class::Definite),
            1 => (format!("{0}*{0}^T", unknown(self, own)), Class::Definite),
            2 => (format!("{0}^T*{0}", self.undeclared(draft, shape)), Class::Definite),
            3 => (format!("{0}*{0}^T", self.undeclared(draft, shape)), Class::Definite),
            4 => (format!("{0}*{1}*{0}^T", unknown(self, unit), unknown(self, Class::Diagonal)), Class::Definite),
            5 => (
                format!("{0}^T*{1}*{0}", unknown(self, own), self.access(shape, Class::Diagonal, false).0),
                Class::Definite,
            ),
            6 => (format!("{}*{}", unknown(self, unit), unknown(self, own.t())), Class::Regular),
            7 => (format!("{}*{}", unknown(self, own), unknown(self, unit.t())), Class::Regular),
            _ => {
                let factors = [unit, Class::Diagonal, unit.t()].map(|class| unknown(self, class));
                (factors.join("*"), Class::Regular)
            }
        };
        // Now and then the matrix is negative, so that failures are tried too.
        let sign = if self.tape.chance(5) { "-1.0*" } else { "" };
        [left, format!("{sign}{}", self.expression(shape, class, 2))]
    }

    fn scalar_equation(&mut self, draft: &mut Draft) -> [String; 2] {
        let (x, scale) = (self.unknown(draft, &SCALAR, Class::Any), self.positive(1));
        match self.tape.below(3) {
            0 => [format!("{scale}*{x}"), self.any(&SCALAR, 2)],
            1 => [format!("{x}/{scale} + {x} - {}", self.any(&SCALAR, 1)), self.any(&SCALAR, 1)],
            _ => [format!("{x}*{x}"), scale],
        }
    }

    /// `A*X = B`, `X*A = B` and `A*X*B = C`, for any regular coefficients.
    fn full(&mut self, draft: &mut Draft) -> [String; 2] {
        let shape = [Some(self.side()), if self.tape.chance(70) { Some(self.side()) } else { None }];
        let mut left = self.unknown(draft, &shape, Class::Any);
        let sides =
            if shape[1].is_some() { self.tape.pick(&[[true, false], [false, true], [true; 2]]) } else { [true, false] };
        for (axis, side) in shape.iter().flatten().enumerate().filter(|(axis, _)| sides[*axis]) {
            let coefficient = self.expression(&square(side), Class::Regular, 1);
            left = if axis == 0 { format!("{coefficient}*{left}") } else { format!("{left}*{coefficient}") };
        }
        [left, self.any(&shape, 2)]
    }

    fn orthogonal_or_pivoted(&mut self, draft: &mut Draft, side: &Side) -> [String; 2] {
        let upper = self.unknown(draft, &square(side), Class::Triangular(Half::Upper));
        if self.tape.chance(50) {
            let shape = [Some(self.at_least(side)), Some(side.clone())];
            let q = self.declare(&shape, Class::Any, Some("Tmp, Orth"));
            let left = format!("{}*{upper}", q.name);
            draft.solved.push(Operand { origin: Origin::Proved, ..q });
            return [left, self.full_rank(&shape)];
        }
        let rows = self.unknown(draft, &square(side), Class::Permutation);
        let lower = self.unknown(draft, &square(side), Class::UnitTriangular(Half::Lower));
        [format!("{rows}*{}", self.any(&square(side), 0)), format!("{lower}*{upper}")]
    }
}
