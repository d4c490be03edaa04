#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &[f64; 3]) -> f64 {
    la!(nrom(x))
}

fn main() {}
