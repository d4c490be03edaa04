//! The numbers and the functions of numbers that a formula is made of.

/// A number. All but `Number` depend on the element type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// The bits of an `f64`.
    Number(u64),
    /// The smallest positive normal number.
    Tiny,
    /// The largest finite number.
    Huge,
    /// The distance from 1 to the next larger number.
    Epsilon,
    /// The least sum of squares that is far from underflow.
    LeastSafeSquare,
    /// The greatest sum of squares that is far from overflow.
    GreatestSafeSquare,
}

impl Constant {
    /// Those that depend on the element type, as the library and the printer spell them.
    pub const NAMED: [(&str, Self); 5] = [
        ("TINY", Self::Tiny),
        ("HUGE", Self::Huge),
        ("EPSILON", Self::Epsilon),
        ("LEAST_SAFE_SQUARE", Self::LeastSafeSquare),
        ("GREATEST_SAFE_SQUARE", Self::GreatestSafeSquare),
    ];
}

impl From<f64> for Constant {
    fn from(value: f64) -> Self {
        Self::Number(value.to_bits())
    }
}

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Map {
    /// The square root.
    Sqrt,
    /// The magnitude.
    Abs,
    /// The natural logarithm.
    Ln,
    /// The exponential.
    Exp,
    /// The negation.
    Negate,
    /// -1 for a negative number, and otherwise 1.
    Sign,
    /// 1 for zero, and otherwise the number.
    NonZero,
    /// -1 or 1 by the sign, and a zero or a NaN as it is.
    Signum,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent.
    Tan,
    /// The arcsine.
    Asin,
    /// The arccosine.
    Acos,
    /// The arctangent.
    Atan,
    /// The hyperbolic tangent.
    Tanh,
}

impl Map {
    /// Whether it maps zero to zero.
    pub fn keeps_zero(self) -> bool {
        !matches!(self, Self::Ln | Self::Exp | Self::Sign | Self::NonZero | Self::Cos | Self::Acos)
    }

    /// Whether it takes a call of the mathematics library for each lane.
    pub fn is_transcendental(self) -> bool {
        !matches!(self, Self::Sqrt | Self::Abs | Self::Negate | Self::Sign | Self::NonZero | Self::Signum)
    }
}

/// A function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Zip {
    /// The sum.
    Add,
    /// The difference.
    Subtract,
    /// The product.
    Multiply,
    /// The quotient.
    Divide,
    /// The smaller.
    Min,
    /// The larger.
    Max,
    /// The first, raised to the second if it is below that. A NaN stays.
    AtLeast,
    /// The first, lowered to the second if it is above that. A NaN stays.
    AtMost,
    /// The angle of the point with these coordinates, `y` first.
    Atan2,
    /// The first to the power of the second.
    Power,
}
