#![allow(non_snake_case)]
use slingen::la;

pub fn f(alpha: f64, count: usize) -> [f64; 2] {
    la!([alpha; count])
}

fn main() {}
