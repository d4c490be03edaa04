//! Statements that well-conditioned operands of norm 1 and self-contained assignments never lead to.

use super::shape::{Class, Operand, Origin, Shape, Side, square};
use super::writer::Writer;
use crate::instance::Special;

impl Writer<'_> {
    pub(super) fn hazard(&mut self) -> String {
        let side = Side::whole(self.tape.below(self.sizes.len()));
        match self.tape.below(10) {
            0..3 if !self.indices.is_empty() => self.partly_written_local(),
            0..5 => self.through_asymmetry(&side),
            5 => self.guarded_product(&side),
            _ if self.is_in_function => self.assignment(),
            6 | 7 => self.near_overflow(&side),
            8 => self.dependent(&side),
            _ => self.precise_measurement(&side),
        }
    }

    /// A local of which one element is written, and all are read.
    fn partly_written_local(&mut self) -> String {
        let (size, index) = self.tape.any(self.indices.clone()).unwrap_or_default();
        let shape = [Some(Side::whole(size)), None];
        let (value, (sum, _)) = (self.positive(0), self.access(&shape, Class::Any, true));
        let local = self.declare(&shape, Class::Any, Some("Tmp")).name;
        format!("{local}({index}) = {value}; {sum} += {local};")
    }

    /// Statements after which a symmetric operand is symmetric again, though it is not in between.
    fn through_asymmetry(&mut self, side: &Side) -> String {
        let shape = square(side);
        let operand = Operand { origin: Origin::Caller, ..self.declare(&shape, Class::Any, Some("Sym")) };
        let (p, f, n) = (operand.name.clone(), self.any(&shape, 1), self.sizes[side.size].text.clone());
        let scale = self.positive(0);
        self.operands.insert(0, Operand { class: Class::Symmetric, ..operand });
        let (row, column) = (format!("{p}(h,:) = {scale}*{p}(h,:);"), format!("{p}(:,h) = {scale}*{p}(:,h);"));
        match self.tape.below(7) {
            0 | 1 => format!("{p} = {f}*{p}; {p} = {p}*({f})^T;"),
            2 => format!("{p} += {f}; {p} = ({p} + {p}^T)/2;"),
            3 => format!("for h in 0..2 {{ {p} = ({f}*{p})^T; }}"),
            4 if n != "0" => format!("for h in 0..{n} {{ {row} {column} }}"),
            5 if n != "0" => format!("for h in 0..{n} {{ {row} }} for h in 0..{n} {{ {column} }}"),
            _ => format!("{p} = {p}*({f})^T; if {} {{ {p} = {f}*{p}; }} else {{ {p} += {p}^T; }}", self.condition(0)),
        }
    }

    /// A product that overflows unless each scalar is applied to its own factor.
    fn guarded_product(&mut self, side: &Side) -> String {
        let shape = square(side);
        let [a, b] = [0, 1].map(|_| format!("(1e-200*({}/1e-200))", self.any(&shape, 0)));
        format!("{} += {a}*{b};", self.plain_target(&shape))
    }

    /// An operand to add to, of no class that the sum would break.
    fn plain_target(&mut self, shape: &Shape) -> String {
        let operand = self.declare(shape, Class::Any, None);
        self.operands.insert(0, operand.clone());
        operand.name
    }

    /// Declares an operand that an instance fills in a special way.
    fn special(&mut self, special: Special, side: &Side, attributes: &str) -> String {
        self.names += 1;
        let (name, n) = (format!("{}{}", special.prefix(), self.names), &self.sizes[side.size].text);
        self.declarations.push(format!("Mat {name}({n}, {n}){attributes};"));
        name
    }

    fn near_overflow(&mut self, side: &Side) -> String {
        let matrix = self.special(Special::Growing, side, "");
        match self.tape.chance(50) {
            true => format!("{} += logdet({matrix}/1e-308)/700;", self.plain_target(&[None, None])),
            false => format!("{} += lstsq({matrix}, 0.75*{matrix}/1e-308)/1e308;", self.plain_target(&square(side))),
        }
    }

    /// A matrix that is singular, though rounding may leave a pivot.
    fn dependent(&mut self, side: &Side) -> String {
        let matrix = self.special(Special::Dependent, side, "");
        match self.tape.below(4) {
            0 => format!("{} += 1e-16*{matrix}^-1;", self.plain_target(&square(side))),
            1 => format!("{} += 1e-16*lstsq({matrix}^T, I);", self.plain_target(&square(side))),
            _ => format!("{} += 1e11*det({matrix})*1e5;", self.plain_target(&[None, None])),
        }
    }

    /// A Kalman update whose noise is lost in the rounding of its prior.
    fn precise_measurement(&mut self, side: &Side) -> String {
        if self.nesting > 0 {
            return self.assignment();
        }
        let shape = square(side);
        let [p, h] = [Class::Definite, Class::Regular].map(|class| self.declare(&shape, class, None).name);
        let posterior = self.special(Special::Posterior, side, " <Out, PSD>");
        format!("{posterior} = {p} - {p}*{h}^T*({h}*{p}*{h}^T + 1e-20*I)^-1*{h}*{p};")
    }
}
