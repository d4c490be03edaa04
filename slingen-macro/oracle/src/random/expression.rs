//! Expressions of a wanted shape and class.

use super::shape::{Class, SCALAR, Shape, Side, is_square, is_whole, square, transposed};
use super::statement::LONGEST_STEP;
use super::writer::{Size, Writer};

impl Writer<'_> {
    /// An expression that can stand as a factor.
    pub(super) fn expression(&mut self, shape: &Shape, class: Class, depth: usize) -> String {
        if depth == 0 || !self.tape.chance(80) {
            return self.access(shape, class, false).0;
        }
        let fits = |(own, kind, _): &&(Shape, Class, String)| own == shape && kind.serves_as(class);
        if self.tape.chance(25)
            && let Some((.., text)) = self.tape.any(self.expressions.iter().filter(fits))
        {
            return text.clone();
        }
        let text = match (shape, class) {
            _ if self.tape.chance(self.style.branches / 2) => self.choice(shape, class, depth - 1),
            ([Some(side), _], _) if class != Class::Any && self.tape.chance(self.style.notation) => {
                self.structured_notation(side, class, depth - 1)
            }
            ([Some(side), _], _) if class != Class::Any => self.structured(side, class, depth - 1),
            ([Some(_), _], _) if is_whole(shape) && self.tape.chance(self.style.blocks) => {
                self.through_blocks(shape, depth - 1)
            }
            ([None, None], _) if self.tape.chance(self.style.blocks) => self.scalar_of_blocks(depth - 1),
            _ if self.tape.chance(self.style.notation) => self.notation(shape, depth - 1),
            ([None, None], _) if self.tape.chance(60) => self.scalar(depth - 1),
            ([Some(_), None], _) if self.tape.chance(25) => self.vector(shape, depth - 1),
            _ => self.general(shape, depth - 1),
        };
        self.expressions.push((shape.clone(), class, text.clone()));
        text
    }

    pub(super) fn any(&mut self, shape: &Shape, depth: usize) -> String {
        self.expression(shape, Class::Any, depth)
    }

    /// A scalar that is positive, and not near zero.
    pub(super) fn positive(&mut self, depth: usize) -> String {
        match self.tape.below(4) {
            0 | 1 => self.tape.pick(&["2.0", "0.5", "1.0", "3"]).to_owned(),
            2 => format!("(1.0 + abs({}))", self.any(&SCALAR, depth)),
            _ => format!("exp({})", self.any(&SCALAR, 0)),
        }
    }

    fn general(&mut self, shape: &Shape, depth: usize) -> String {
        let [rows, columns] = shape;
        match (self.tape.below(20), rows, columns) {
            (0..2, ..) => format!("({} + {})", self.any(shape, depth), self.any(shape, depth)),
            (2..4, ..) => format!("({} - {})", self.any(shape, depth), self.any(shape, depth)),
            (4, ..) => format!("{}*{}", self.any(&SCALAR, depth), self.any(shape, depth)),
            (5, ..) => format!("(-({}))", self.any(shape, depth)),
            (6, ..) => format!("({}/{})", self.any(shape, depth), self.positive(depth)),
            (7, ..) => format!("(({}) .* ({}))", self.any(shape, depth), self.any(shape, depth)),
            (8, ..) if *shape != SCALAR => format!("({})^T", self.any(&transposed(shape), depth)),
            (9, Some(_), Some(_)) => {
                format!("({}*{})", self.any(&[rows.clone(), None], depth), self.any(&[None, columns.clone()], depth))
            }
            (10 | 11, Some(side), _) => format!("{}*{}", self.operator(side, depth), self.any(shape, depth)),
            (12, _, Some(side)) => format!("{}*{}", self.any(shape, depth), self.operator(side, depth)),
            (13, Some(side), _) => {
                let tall = Some(self.at_least(side));
                let (matrix, right) = ([tall.clone(), rows.clone()], [tall, columns.clone()]);
                format!("lstsq({}, {})", self.full_rank(&matrix), self.any(&right, depth))
            }
            (14..17, ..) if is_square(shape) => {
                let class = self.class(shape);
                self.expression(shape, class, depth + 1)
            }
            _ => {
                let inner = Some(self.side());
                let (left, right) = ([rows.clone(), inner.clone()], [inner, columns.clone()]);
                let product = format!("{}*{}", self.any(&left, depth), self.any(&right, depth));
                if rows.is_none() || columns.is_none() { format!("({product})") } else { product }
            }
        }
    }

    /// A side that is no shorter than `side`.
    pub(super) fn at_least(&mut self, side: &Side) -> Side {
        let own = &self.sizes[side.size];
        // A loop that runs shows that a named size is at least its step. If that contradicts a literal, the compiler
        // refuses the program, whether or not the loop runs at these sizes.
        let least = if self.nesting > 0 && !own.is_literal() { LONGEST_STEP as i64 } else { 0 };
        let fits = |other: &Size| other.value >= own.value && !(other.is_literal() && other.value < least);
        let sizes = (0..self.sizes.len()).filter(|size| fits(&self.sizes[*size]));
        self.tape.any(sizes).map_or(side.clone(), Side::whole)
    }

    pub(super) fn full_rank(&mut self, shape: &Shape) -> String {
        if is_square(shape) { self.expression(shape, Class::Regular, 1) } else { self.any(shape, 0) }
    }

    /// An inverse or a permutation.
    fn operator(&mut self, side: &Side, depth: usize) -> String {
        if side.part.is_none() && self.tape.chance(20) {
            return self.operand(&square(side), Class::Permutation, false).name + self.tape.pick(&["", "^T"]);
        }
        let class = Some(self.class(&square(side))).filter(|class| *class != Class::Any).unwrap_or(Class::Regular);
        // Now and then the matrix is singular, so that failures are tried too.
        let zero = if self.tape.chance(self.style.singular) { "0.0*" } else { "" };
        format!("({zero}{}){}", self.expression(&square(side), class, depth), self.tape.pick(&["^-1", "^-1", "^-T"]))
    }

    fn structured(&mut self, side: &Side, class: Class, depth: usize) -> String {
        let shape = &square(side);
        let own = |writer: &mut Self| writer.expression(shape, class, depth);
        match (class, self.tape.below(10)) {
            (_, 0) => format!("({})^T", self.expression(shape, class.t(), depth)),
            (Class::UnitTriangular(_), 1..6) => format!("{}*{}", own(self), own(self)),
            (Class::UnitTriangular(_), _) | (_, 1) => format!("({})^-1", own(self)),
            (_, 2) => format!("{}*{}", self.positive(depth), own(self)),
            (_, 3) => format!("({} + {}*I)", own(self), self.positive(depth)),
            (_, 4) => format!("({} + {})", own(self), own(self)),
            (Class::Symmetric, 5) => format!("({} - {})", own(self), own(self)),
            (Class::Symmetric, 6) => format!("({0} + ({0})^T)", self.any(shape, depth)),
            (Class::Symmetric, _) => self.congruence(side, class, depth),
            (Class::Definite, _) => format!("({} + {})", self.congruence(side, class, depth), own(self)),
            (Class::Regular, 5..8) => {
                let class = Some(self.class(shape)).filter(|class| !matches!(class, Class::Any | Class::Symmetric));
                self.expression(shape, class.unwrap_or(Class::Definite), depth + 1)
            }
            (Class::Diagonal, 5..8) => format!("diag(exp({}))", self.any(&[Some(side.clone()), None], depth.min(1))),
            _ => format!("{}*{}", own(self), own(self)),
        }
    }

    /// `A*M*A^T` for an `M` of `class`, or `A*A^T`.
    fn congruence(&mut self, side: &Side, class: Class, depth: usize) -> String {
        let inner = if self.tape.chance(85) { Some(self.side()) } else { None };
        let outer = self.any(&[Some(side.clone()), inner.clone()], depth);
        match inner.filter(|_| self.tape.chance(70)) {
            Some(inner) => {
                let middle = self.expression(&square(&inner), class, depth);
                format!("{outer}*({middle}){}*({outer})^T", self.tape.pick(&["", "^-1"]))
            }
            None => format!("({outer})*({outer})^T"),
        }
    }

    fn vector(&mut self, shape: &Shape, depth: usize) -> String {
        match self.tape.below(5) {
            0 => format!("diag({})", self.any(&[shape[0].clone(), shape[0].clone()], depth)),
            1 => format!("max({}, {})", self.any(shape, depth), self.any(&SCALAR, depth)),
            2 => format!("min({}, {})", self.any(&SCALAR, depth), self.any(shape, depth)),
            _ => self.element_wise(shape, depth),
        }
    }

    fn element_wise(&mut self, shape: &Shape, depth: usize) -> String {
        let of = self.any(shape, depth);
        match self.tape.below(7) {
            0 => format!("abs({of})"),
            1 => format!("sqrt(abs({of}))"),
            2 => format!("exp(min({of}, 2.0))"),
            3 => format!("ln(max({of}, 0.25))"),
            4 => format!("max({of}, {})", self.any(shape, depth)),
            5 => format!("min({of}, {})", self.any(shape, depth)),
            _ => format!("(({of}) ./ exp({}))", self.any(shape, 0)),
        }
    }

    fn scalar(&mut self, depth: usize) -> String {
        let side = self.side();
        match self.tape.below(8) {
            0 => self.tape.pick(&["2.0", "0.25", "1.0", "(-1.5)", "0.0"]).to_owned(),
            1 => self.element_wise(&SCALAR, depth),
            2 => format!("trace({})", self.any(&square(&side), depth)),
            3..6 => {
                let shape = [Some(side), if self.tape.chance(50) { Some(self.side()) } else { None }];
                format!("{}({})", self.tape.pick(&["sum", "norm"]), self.any(&shape, depth))
            }
            _ => {
                let class = Some(self.class(&square(&side))).filter(|class| *class != Class::Any);
                let matrix = self.expression(&square(&side), class.unwrap_or(Class::Regular), depth);
                format!("{}({matrix})", self.tape.pick(&["det", "logdet"]))
            }
        }
    }
}
