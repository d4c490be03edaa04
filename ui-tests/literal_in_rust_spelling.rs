#![allow(non_snake_case)]
use slingen::la;

pub fn f(a: f64, x: &[f64; 2]) -> [f64; 2] {
    la! { [[a, 0], [0, a]]*x }
}

fn main() {}
