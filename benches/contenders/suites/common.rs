//! What the contenders of the suites share. Each program of a contender is a function
//! `fn name<T, const N: usize, const K: usize>(Input) -> Vec<Instance>`.

use std::ffi::CStr;
use std::hint::black_box;

use bench_abi::{Aligned, Input, Instance, Output};

/// A value that is read from row-major numbers, and written as such.
pub trait Operand: Sized {
    fn read(input: &mut Input) -> Self;
    fn write(&self, out: &mut Output);

    fn zero() -> Self {
        Self::read(&mut Input(&vec![0.0; size_of::<Self>()]))
    }
}

macro_rules! scalars {
    ($($real:ty),*) => {$(
        impl Operand for $real {
            fn read(input: &mut Input) -> Self {
                input.scalar()
            }

            fn write(&self, out: &mut Output) {
                out.put([self]);
            }
        }
    )*};
}
scalars!(f32, f64);

impl<T: Operand, const N: usize> Operand for [T; N] {
    fn read(input: &mut Input) -> Self {
        std::array::from_fn(|_| T::read(input))
    }

    fn write(&self, out: &mut Output) {
        self.iter().for_each(|element| element.write(out));
    }
}

macro_rules! tuples {
    ($(($($part:ident),*))*) => {$(
        impl<$($part: Operand),*> Operand for ($($part,)*) {
            fn read(input: &mut Input) -> Self {
                ($($part::read(input),)*)
            }

            fn write(&self, out: &mut Output) {
                let ($($part,)*) = self;
                $($part.write(out);)*
            }
        }
    )*};
}
tuples!(()(A, B)(A, B, C)(A, B, C, D));

/// All the values that are left in the input.
pub fn rest<X: Operand>(mut input: Input) -> Vec<X> {
    std::iter::from_fn(|| (!input.0.is_empty()).then(|| X::read(&mut input))).collect()
}

/// A loop that reads shared operands and a slice of others, and fills a slice of results.
pub fn mapping<S: Operand, X: Operand, Y: Operand>(mut input: Input, step: fn(&S, &[X], &mut [Y])) -> Vec<Instance> {
    let (shared, operands) = (S::read(&mut input), rest::<X>(input));
    let results = Vec::from_iter(operands.iter().map(|_| Y::zero()));
    vec![Instance::new(
        c"",
        (shared, operands, results),
        move |(shared, operands, results)| black_box(step)(shared, operands, results),
        |(.., results), out| results.iter().for_each(|result| result.write(out)),
    )]
}

/// A loop that reads shared operands, and updates a slice of problems.
pub fn updating<S: Operand, P: Operand>(
    name: &'static CStr,
    mut input: Input,
    step: impl Fn(&S, &mut [P]),
) -> Instance {
    Instance::new(
        name,
        (S::read(&mut input), rest::<P>(input)),
        move |(shared, problems)| black_box(&step)(shared, problems),
        |(_, problems), out| problems.iter().for_each(|problem| problem.write(out)),
    )
}

/// One call that reads operands and writes a result.
pub fn single<X: Operand, Y: Operand>(name: &'static CStr, mut input: Input, step: fn(&X, &mut Y)) -> Instance {
    Instance::new(
        name,
        (Aligned(X::read(&mut input)), Aligned(Y::zero())),
        move |(operands, result)| black_box(step)(&operands.0, &mut result.0),
        |(_, result), out| result.0.write(out),
    )
}

/// The state of a tracked target and its latest measurement, with vectors `X` and `Z` and a matrix `P`.
pub struct Track<X, P, Z> {
    pub x: X,
    pub P: P,
    pub z: Z,
}

impl<X: Operand, P: Operand, Z: Operand> Operand for Track<X, P, Z> {
    fn read(input: &mut Input) -> Self {
        let (x, P, z) = Operand::read(input);
        Self { x, P, z }
    }

    fn write(&self, out: &mut Output) {
        self.x.write(out);
        self.P.write(out);
    }
}

/// The equations `A*x = b`, with a matrix `M` and vectors `V`.
pub struct System<M, V> {
    pub A: M,
    pub b: V,
    pub x: V,
}

impl<M: Operand, V: Operand> Operand for System<M, V> {
    fn read(input: &mut Input) -> Self {
        let (A, b) = Operand::read(input);
        Self { A, b, x: V::zero() }
    }

    fn write(&self, out: &mut Output) {
        self.x.write(out);
    }
}

/// A triangular factor, and the column that it is updated by.
pub struct Update<M, V> {
    pub L: M,
    pub x: V,
}

impl<M: Operand, V: Operand> Operand for Update<M, V> {
    fn read(input: &mut Input) -> Self {
        let (L, x) = Operand::read(input);
        Self { L, x }
    }

    fn write(&self, out: &mut Output) {
        self.L.write(out);
    }
}

/// A loop that solves each of many problems by a call of `step`.
pub fn solving<X: Operand, Y: Operand>(name: &'static CStr, input: Input, step: impl Fn(&X, &mut Y)) -> Instance {
    let problems = Vec::from_iter(rest::<X>(input).into_iter().map(|it| (Aligned(it), Aligned(Y::zero()))));
    Instance::new(
        name,
        problems,
        move |problems| problems.iter_mut().for_each(|(x, y)| step(black_box(&x.0), &mut y.0)),
        |problems, out| problems.iter().for_each(|(_, y)| y.0.write(out)),
    )
}
