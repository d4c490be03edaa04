//! The printed form of statements on single elements.

use super::{Fold, Place, Scalar, Statement};
use crate::ir::{Map, Names, Print, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim};
use std::fmt::{self, Formatter};

impl Print for Place {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let sides = self.at.iter().zip(names.buffers[self.buffer].shape).filter(|(_, side)| *side != Dim::ONE);
        let indices = Vec::of(sides.map(|(at, _)| names.show(at).to_string()));
        write!(f, "{}", names.show(&self.buffer))?;
        if indices.is_empty() { Ok(()) } else { write!(f, "({})", indices.join(", ")) }
    }
}

impl Print for Scalar {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let operand = |value: &Self| match value {
            Self::Zip(Zip::Add | Zip::Subtract | Zip::Divide, _) | Self::AddProduct(..) => {
                format!("({})", names.show(value))
            }
            _ => names.show(value).to_string(),
        };
        let call = |function: &dyn fmt::Debug, arguments: &[Self]| {
            let arguments = Vec::of(arguments.iter().map(|argument| names.show(argument).to_string()));
            format!("{}({})", format!("{function:?}").to_lowercase(), arguments.join(", "))
        };
        match self {
            Self::Constant(constant) => write!(f, "{constant}"),
            Self::Integer(value) => write!(f, "({})", names.show(value)),
            Self::Load(place) => place.print(names, f),
            Self::Map(Map::Negate, inner) => write!(f, "-{}", operand(inner)),
            Self::Map(function, inner) => f.write_str(&call(function, std::slice::from_ref(inner))),
            Self::Zip(Zip::Add, pair) => write!(f, "{} + {}", names.show(&pair[0]), operand(&pair[1])),
            Self::Zip(Zip::Subtract, pair) => write!(f, "{} - {}", names.show(&pair[0]), operand(&pair[1])),
            Self::Zip(Zip::Multiply, pair) => write!(f, "{}*{}", operand(&pair[0]), operand(&pair[1])),
            Self::Zip(Zip::Divide, pair) => write!(f, "{}/({})", operand(&pair[0]), names.show(&pair[1])),
            Self::Zip(function, pair) => f.write_str(&call(function, &**pair)),
            Self::AddProduct(negated, parts) => {
                let sign = if *negated { '-' } else { '+' };
                write!(f, "{} {sign} {}*{}", names.show(&parts[0]), operand(&parts[1]), operand(&parts[2]))
            }
            Self::Choose(condition, pair) => {
                write!(f, "[{} if {}, else {}]", names.show(&pair[0]), names.show(condition), names.show(&pair[1]))
            }
            Self::Fold(fold) => fold.print(names, f),
            Self::Total => f.write_str("_"),
        }
    }
}

/// `{first; next for k in start:end}`, where `_` in `next` is the result so far.
impl Print for Fold {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        let extreme = |function: &str, bounds: &[Affine]| match &Vec::of(
            bounds.iter().map(|it| names.show(it).to_string()),
        )[..]
        {
            [only] => only.clone(),
            all => format!("{function}({})", all.join(", ")),
        };
        let (first, index) = (self.first.clone().unwrap_or(Scalar::number(0.0)), &names.indices[self.index].name);
        let (start, end) = (extreme("max", &self.starts), extreme("min", &self.ends));
        write!(f, "{{{}; {} for {index} in {start}:{end}}}", names.show(&first), names.show(&self.next))
    }
}

impl Print for Statement {
    fn print(&self, names: &Names, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Store(place, value) => write!(f, "{} := {}", names.show(place), names.show(value)),
            Self::Swap([a, b], condition) => {
                write!(f, "swap {} and {} if {}", names.show(a), names.show(b), names.show(condition))
            }
            Self::Test(value, _) => write!(f, "test the pivot {}", names.show(value)),
            Self::Validate(view, _) => write!(f, "test the permutation {}", names.show(view)),
        }
    }
}
