//! Vectors, and the count of the flops on them.

use slingen_compiler::ir::{Constant, Map, Zip};

/// A constant, as `f64` has it.
pub fn value_of(constant: Constant) -> f64 {
    match constant {
        Constant::Number(bits) => f64::from_bits(bits),
        Constant::Tiny => f64::MIN_POSITIVE,
        Constant::Huge => f64::MAX,
        Constant::Epsilon => f64::EPSILON,
        Constant::LeastSafeSquare => 1e-100,
        Constant::GreatestSafeSquare => 1e100,
    }
}

/// One lane of a register.
#[derive(Clone, Copy, Debug)]
pub struct Lane {
    pub value: f64,
    origin: Origin,
}

/// Where a lane's number comes from. Only work on data counts as flops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Constant,
    /// Beyond the edge of an operand.
    Padding,
    Data,
}

impl Lane {
    pub const PADDING: Self = Self { value: 0.0, origin: Origin::Padding };

    pub fn constant(value: f64) -> Self {
        Self { value, origin: Origin::Constant }
    }

    pub fn data(value: f64) -> Self {
        Self { value, origin: Origin::Data }
    }

    pub fn map(self, function: Map, flops: &mut u64) -> Self {
        let x = self.value;
        *flops += u64::from(self.origin == Origin::Data && (function == Map::Sqrt || function.is_transcendental()));
        let value = match function {
            Map::Sqrt => x.sqrt(),
            Map::Abs => x.abs(),
            Map::Ln => x.ln(),
            Map::Exp => x.exp(),
            Map::Negate => -x,
            Map::Sin => x.sin(),
            Map::Cos => x.cos(),
            Map::Tan => x.tan(),
            Map::Asin => x.asin(),
            Map::Acos => x.acos(),
            Map::Atan => x.atan(),
            Map::Tanh => x.tanh(),
            Map::Signum if x == 0.0 => x,
            Map::Signum => x.signum(),
            Map::Sign if x < 0.0 => -1.0,
            Map::NonZero if x != 0.0 => x,
            Map::Sign | Map::NonZero => 1.0,
        };
        Self { value, ..self }
    }

    /// `self ± a*b`, rounded once if `is_fused`. The remainder that this keeps is what hides a zero pivot.
    pub fn add_product(self, [a, b]: [Self; 2], negated: bool, is_fused: bool, flops: &mut u64) -> Self {
        let sum = self.zip(if negated { Zip::Subtract } else { Zip::Add }, a.zip(Zip::Multiply, b, flops), flops);
        let factor = if negated { -a.value } else { a.value };
        if is_fused { Self { value: factor.mul_add(b.value, self.value), ..sum } } else { sum }
    }

    pub fn zip(self, function: Zip, other: Self, flops: &mut u64) -> Self {
        let (a, b, origins) = (self.value, other.value, [self.origin, other.origin]);
        let is_padded = origins.contains(&Origin::Padding);
        let scales = matches!(function, Zip::Multiply | Zip::Divide);
        let origin = if scales && is_padded { Origin::Padding } else { self.origin.max(other.origin) };
        *flops += u64::from(origin == Origin::Data && !is_padded);
        let value = match function {
            Zip::Add => a + b,
            Zip::Subtract => a - b,
            Zip::Multiply => a * b,
            Zip::Divide => a / b,
            Zip::Min => a.min(b),
            Zip::Max => a.max(b),
            Zip::AtLeast if a < b => b,
            Zip::AtMost if a > b => b,
            Zip::AtLeast | Zip::AtMost => a,
            Zip::Atan2 => a.atan2(b),
            Zip::Power => a.powf(b),
        };
        Self { value, origin }
    }
}
