//! The printed form of a plan, in the notation of the language.

use super::Transfer;
use super::*;
use crate::math::Cost;
use crate::math::DerivedSize;
use crate::math::Dim;
use crate::math::collections::prelude::*;

use crate::math::{Affine, Half, Id, Range, Structure, Symbol};
use std::fmt::{self, Display, Formatter, Write};

/// Something that prints once the names of its sizes, indices and buffers are given.
pub trait Print {
    /// Writes the printed form. A statement of several lines does not end in a line break.
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result;
}

/// A [`Print`] with its names.
pub struct Context<'a, P: ?Sized>(&'a Names, &'a P);

impl<P: Print + ?Sized> Display for Context<'_, P> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.1.print(self.0, f)
    }
}

impl Names {
    /// Makes `item` displayable.
    pub fn show<'a, P: Print + ?Sized>(&'a self, item: &'a P) -> Context<'a, P> {
        Context(self, item)
    }
}

impl<L: Print> Display for Plan<L> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.body.print(&self.names, f)
    }
}

impl Print for Affine {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        for (at, (symbol, coefficient)) in self.terms().iter().enumerate() {
            f.write_str(if *coefficient < 0 {
                "-"
            } else if at > 0 {
                "+"
            } else {
                ""
            })?;
            if coefficient.abs() != 1 {
                write!(f, "{}*", coefficient.abs())?;
            }
            match symbol {
                Symbol::Size(size) => f.write_str(&names.sizes[*size].name),
                Symbol::Derived(size) => names.derived[*size].print(names, f),
                Symbol::Index(index) => f.write_str(&names.indices[*index].name),
            }?;
        }
        match self.constant() {
            constant if self.terms().is_empty() => write!(f, "{constant}"),
            0 => Ok(()),
            constant => write!(f, "{constant:+}"),
        }
    }
}

impl Print for DerivedSize {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let sum = names.show(&self.sum);
        match self.divisor {
            1 => write!(f, "({sum})"),
            divisor if self.sum.dim().is_some() => write!(f, "({sum}/{divisor})"),
            divisor => write!(f, "(({sum})/{divisor})"),
        }
    }
}

impl Print for Range {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", names.show(&self.start))?;
        if self.extent.is_one() { Ok(()) } else { write!(f, ":{}", names.show(&self.end())) }
    }
}

impl Print for BufferId {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        match &names.buffers[*self].name {
            Some(name) => f.write_str(name),
            None => write!(f, "t{}", self.index()),
        }
    }
}

impl Print for View {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let plain = self.t_if(self.transposed);
        write!(f, "{}", names.show(&self.buffer))?;
        if [&plain.rows, &plain.columns] != names.buffers[self.buffer].shape.map(Range::from).each_ref() {
            write!(f, "({}, {})", names.show(&plain.rows), names.show(&plain.columns))?;
        }
        if self.transposed { f.write_str("^T") } else { Ok(()) }
    }
}

impl Display for Constant {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            // The debug form of a very large or small number has an exponent.
            Self::Number(bits) => f.write_str(format!("{:?}", f64::from_bits(bits)).trim_end_matches(".0")),
            _ => f.write_str(Self::NAMED.iter().find(|(_, constant)| constant == self).map_or("?", |(name, _)| name)),
        }
    }
}

impl Print for Number {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(constant) => constant.fmt(f),
            Self::Element(view) => view.print(names, f),
        }
    }
}

impl<N: Print> Print for Condition<N> {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Numbers(relation, pair) => {
                write!(f, "{} {} {}", names.show(&pair[0]), relation.symbol(), names.show(&pair[1]))
            }
            Self::Integer(relation, value) => write!(f, "{} {} 0", names.show(value), relation.symbol()),
            Self::Cheapest(costs) => {
                let costs = Vec::of(costs.iter().map(|cost| names.show(cost).to_string()));
                write!(f, "{} <= min({})", costs[0], costs[1..].join(", "))
            }
            Self::Not(inner) => write!(f, "!({})", names.show(&**inner)),
            Self::Join(junction, parts) => {
                let part = |part: &Self| match part {
                    Self::Join(..) => format!("({})", names.show(part)),
                    _ => names.show(part).to_string(),
                };
                f.write_str(&Vec::of(parts.iter().map(part)).join(&format!(" {} ", junction.symbol())))
            }
        }
    }
}

impl Print for Cost {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let term = |(factors, coefficient): &(Vec<Dim>, i128)| {
            let factors = factors.iter().map(|dim| format!("*{}", names.show(&Affine::from(*dim))));
            coefficient.to_string() + &Vec::of(factors).concat()
        };
        f.write_str(&Vec::of(self.terms().iter().map(term)).join(" + "))
    }
}

impl Print for Jump {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Break => f.write_str("break"),
            Self::Continue => f.write_str("continue"),
            Self::Fail(pivot) if pivot.failure == super::Failure::NoConvergence => f.write_str("fail to converge"),
            Self::Fail(pivot) => write!(f, "fail at pivot {}", names.show(&pivot.row)),
        }
    }
}

impl Print for Formula {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let operand = |formula: &Self| match formula {
            Self::Sum(_) | Self::Zip(..) => format!("({})", names.show(formula)),
            _ => names.show(formula).to_string(),
        };
        match self {
            Self::Constant(constant) => constant.fmt(f),
            Self::Integer(value) => write!(f, "({})", names.show(value)),
            Self::Read(view) | Self::Scalar(view) => view.print(names, f),
            Self::Diagonal(view) => write!(f, "diag({})^T", names.show(view)),
            Self::Spread(Axis::Columns, row) => row.print(names, f),
            Self::Spread(Axis::Rows, row) => match &**row {
                Self::Diagonal(view) => write!(f, "diag({})", names.show(view)),
                row => row.t().print(names, f),
            },
            Self::Product(product) => write!(f, "{}*{}", names.show(&product.left), names.show(&product.right)),
            Self::Sum(terms) => terms.iter().enumerate().try_for_each(|(at, (negated, term))| {
                f.write_str([["", "-"], [" + ", " - "]][usize::from(at > 0)][usize::from(*negated)])?;
                if matches!(term, Self::Sum(_)) { f.write_str(&operand(term)) } else { term.print(names, f) }
            }),
            Self::Map(Map::Signum, inner) => write!(f, "sign({})", names.show(&**inner)),
            Self::Map(function, inner) => {
                write!(f, "{}({})", format!("{function:?}").to_lowercase(), names.show(&**inner))
            }
            Self::Zip(function, pair) => {
                if let (Zip::AtMost, Self::Zip(Zip::AtLeast, inner)) = (function, &pair[0]) {
                    let [value, low, high] = [&inner[0], &inner[1], &pair[1]].map(|part| names.show(part));
                    return write!(f, "clamp({value}, {low}, {high})");
                }
                let scales = pair.iter().any(|part| matches!(part, Self::Scalar(_) | Self::Constant(_)));
                let operator = match function {
                    Zip::Add => " + ",
                    Zip::Subtract => " - ",
                    Zip::Multiply => [" .* ", "*"][usize::from(scales)],
                    Zip::Divide => [" ./ ", "/"][usize::from(scales)],
                    Zip::Power => ".^",
                    Zip::Min | Zip::Max | Zip::AtLeast | Zip::AtMost | Zip::Atan2 => {
                        let name = format!("{function:?}").to_lowercase();
                        return write!(f, "{name}({}, {})", names.show(&pair[0]), names.show(&pair[1]));
                    }
                };
                write!(f, "{}{operator}{}", operand(&pair[0]), operand(&pair[1]))
            }
            _ if *self == Self::identity() || *self == Self::identity().t() => f.write_str("I"),
            Self::Splice(splice) => {
                let sides = ["row", "column"].into_iter().zip(splice.slope).filter(|side| side.1 != 0);
                let line: String =
                    sides.map(|(side, slope)| format!("{}{side}", if slope < 0 { '-' } else { '+' })).collected();
                let (at, low, high) = (names.show(&splice.at), names.show(&splice.low), names.show(&splice.high));
                write!(f, "[{low} where {} < {at}, else {high}]", line.trim_start_matches('+'))
            }
        }
    }
}

impl Print for Equation {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("solve ")?;
        for (at, term) in self.hlac.terms.iter().enumerate() {
            f.write_str([["", "-"], [" + ", " - "]][usize::from(at > 0)][usize::from(term.negated)])?;
            let scale = term.scale.map(|scale| names.show(&self.scales[scale]).to_string());
            let factors = term.factors.iter().map(|factor| names.show(&self.factor(*factor)).to_string());
            f.write_str(&scale.into_iter().chain(factors).collected::<Vec<_>>().join("*"))?;
        }
        let unknowns = self.hlac.unknowns().map(|slot| names.show(&self.operands[slot].view.buffer).to_string());
        write!(f, " = {} for {}", names.show(&self.right), unknowns.collected::<Vec<_>>().join(", "))
    }
}

impl Print for Basic {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let view = |view| names.show::<View>(view);
        match self {
            Self::Assign { target, value } => {
                let part = match target.structure {
                    Structure::Triangular { half: Half::Upper, .. } => " (upper triangle)",
                    Structure::Triangular { half: Half::Lower, .. } => " (lower triangle)",
                    Structure::Symmetric { stored: Some(Half::Upper) } => " (upper half)",
                    Structure::Symmetric { stored: Some(Half::Lower) } => " (lower half)",
                    Structure::Diagonal => " (diagonal)",
                    _ => "",
                };
                write!(f, "{} := {}{part}", view(target), names.show(value))
            }
            Self::AssignTransposed { target, across, is_kept, value } => {
                match (across.buffer == target.buffer, is_kept) {
                    (true, _) => write!(f, "{} := {} (one half, mirrored)", view(target), names.show(value)),
                    (_, true) => write!(f, "{} := {} := {}", view(across), view(target), names.show(value)),
                    (_, false) => write!(f, "{} := {}", view(across), names.show(value)),
                }
            }
            Self::Mirror { target, source } => write!(f, "{} := both halves of {}", view(target), view(source)),
            Self::Reduce { target, reduction, value, .. } => {
                write!(f, "{} := {}({})", view(target), format!("{reduction:?}").to_lowercase(), names.show(value))
            }
            Self::Invert { target, pivots, .. } => {
                write!(f, "{} := 1 ./ {} (tested)", view(target), names.show(pivots))
            }
            Self::Exchange([a, b]) | Self::Indices(Indices::Swap([a, b])) => write!(f, "swap {}, {}", view(a), view(b)),
            Self::Transfer(Transfer::Fetch { element, target, .. }) => {
                write!(f, "fetch {} from {}", view(target), element.name)
            }
            Self::Transfer(Transfer::Put { element, source, .. }) => {
                write!(f, "put {} into {}", view(source), element.name)
            }
            Self::Transfer(Transfer::Commit(sequence)) => write!(f, "keep the writes to {}", view(sequence)),
            Self::Indices(Indices::Reset(target)) => write!(f, "{} := I", view(target)),
            Self::Indices(Indices::Validate(_, name)) => write!(f, "test that {name} is a permutation"),
            Self::Indices(Indices::Copy([target, source])) => write!(f, "{} := {}", view(target), view(source)),
            Self::Indices(Indices::Sign([target, source])) => write!(f, "{} := det({})", view(target), view(source)),
        }
    }
}

impl Print for Operation {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let (view, t) = (|view| names.show::<View>(view), |transposed| if transposed { "^T" } else { "" });
        match self {
            Self::Basic(basic) => basic.print(names, f),
            Self::Solve(equation) => equation.print(names, f),
            Self::Permute { target, source, permutation, inverse } => {
                write!(f, "{} := {}{}*{}", view(target), view(permutation), t(*inverse), view(source))
            }
            Self::Lu { matrix, permutation, .. } => {
                write!(f, "factor {}*{} = L*U in place, with partial pivoting", view(permutation), view(matrix))
            }
            Self::Qr(q) => write!(f, "factor {} = Q*R in place, by reflections", view(&q.matrix)),
            Self::Reflect { reflectors, target, transposed } => {
                write!(f, "{0} := Q({1}){2}*{0}", view(target), view(&reflectors.matrix), t(*transposed))
            }
        }
    }
}

impl Print for Control {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let (name, down) = (|index| &names.indices[index].name, |reversed| if reversed { ", downwards" } else { "" });
        match self {
            Self::For { index, start, end, step, reversed } => {
                write!(f, "for {} in {}..{}", name(*index), names.show(start), names.show(end))?;
                if *step != 1 {
                    write!(f, " by {step}")?;
                }
                f.write_str(down(*reversed))
            }
            Self::Blocks(Blocks { start, extent, grain: Grain::One, reversed, .. }) => {
                write!(f, "for {} in 0:{}{}", name(*start), names.show(&extent.len), down(*reversed))
            }
            Self::Blocks(blocks) => {
                let ([_, block, _], end) = (blocks.parts(), names.show(&blocks.extent.len));
                let grain = match blocks.grain {
                    Grain::Register => "ν".to_owned(),
                    grain => names.show(&Affine::from(grain.bound())).to_string(),
                };
                write!(f, "for each block {} of {grain} in 0:{end}{}", names.show(&block), down(blocks.reversed))
            }
            Self::Loop => f.write_str("loop"),
            Self::Rare => f.write_str("seldom"),
            Self::Once(_) => f.write_str("the first time only"),
            Self::Largest(index, view) => write!(f, "with {} at the largest of {}", name(*index), names.show(view)),
            Self::Entry(index, view) => write!(f, "with {} = {}", name(*index), names.show(view)),
        }
    }
}

impl<L: Print> Print for [Step<L>] {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let indented = |body: &Self, f: &mut Formatter<'_>| {
            names.show(body).to_string().lines().try_for_each(|line| write!(f, "\n    {line}"))
        };
        for (at, step) in self.iter().enumerate() {
            if at > 0 {
                f.write_char('\n')?;
            }
            match step {
                Step::Do(statement) => statement.print(names, f)?,
                Step::Require(Requirement { value, exact, .. }) => {
                    write!(f, "require {} {} 0", names.show(value), if *exact { "==" } else { ">=" })?;
                }
                Step::Nest(control, body) => {
                    write!(f, "{}:", names.show(control))?;
                    indented(body, f)?;
                }
                Step::If(condition, [then, otherwise]) => {
                    write!(f, "if {}:", names.show(condition))?;
                    indented(then, f)?;
                    if !otherwise.is_empty() {
                        f.write_str("\nelse:")?;
                        indented(otherwise, f)?;
                    }
                }
                Step::Jump(jump) => jump.print(names, f)?,
            }
        }
        Ok(())
    }
}

impl Print for Statement {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Basic(basic) => basic.print(names, f),
            Self::Solve(equation) => equation.print(names, f),
        }
    }
}

impl<L: Print> Print for Unit<L> {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        self.versions[0].body.print(names, f)
    }
}
