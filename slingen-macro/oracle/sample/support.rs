//! The start of the crate that `slingen-oracle sample` generates. Its functions and `CASES` follow.
#![allow(non_snake_case, unused)]

use slingen::I;

type Input = std::io::Lines<std::io::StdinLock<'static>>;

trait Numbers {
    fn read(input: &mut Input) -> Self;
    fn print(&self);
}

macro_rules! numbers {
    ($($T:ty),*) => {$(
        impl Numbers for $T {
            fn read(input: &mut Input) -> Self {
                input.next().and_then(|word| word.ok()?.parse::<f64>().ok()).expect("a number") as $T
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

/// A number above 0 for each kind of error.
fn code(error: slingen::Error) -> usize {
    1 + error.kind() as usize
}

/// Reads the number of a case, and then its operands. Without input it only tries the back end.
fn main() {
    let (_, mut input) = (slingen::backend(), std::io::stdin().lines());
    if let Some(Ok(case)) = input.next() {
        CASES[case.parse::<f64>().expect("the number of a case") as usize](&mut input);
    }
}
