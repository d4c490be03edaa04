//! The start of the crate that `slingen-oracle sample` generates. Its functions and `CASES` follow.
#![allow(non_snake_case, unused)]

use slingen::I;

type Input = std::env::Args;

trait Numbers {
    fn read(input: &mut Input) -> Self;
    fn print(&self);
}

macro_rules! numbers {
    ($($T:ty),*) => {$(
        impl Numbers for $T {
            fn read(input: &mut Input) -> Self {
                input.next().and_then(|word| word.parse::<f64>().ok()).expect("a number") as $T
            }
            fn print(&self) {
                println!("{:e}", *self as f64);
            }
        }
    )*};
}
numbers!(f32, f64, usize);

impl Numbers for bool {
    fn read(input: &mut Input) -> Self {
        usize::read(input) != 0
    }
    fn print(&self) {
        usize::from(*self).print();
    }
}

impl<T: Numbers, const N: usize> Numbers for [T; N] {
    fn read(input: &mut Input) -> Self {
        std::array::from_fn(|_| T::read(input))
    }
    fn print(&self) {
        self.iter().for_each(T::print);
    }
}

/// Takes the number of a case, and then its operands. Without arguments it only tries the back end.
fn main() {
    let (_, mut input) = (slingen::backend(), std::env::args());
    if let Some(case) = input.nth(1) {
        CASES[case.parse::<usize>().expect("the number of a case")](&mut input);
    }
}
