#![allow(non_snake_case)]
use slingen::la;

pub fn f(a: &[f64; 2], b: &[f64; 3]) -> [f64; 3] {
    la! { cross(a, b) }
}

fn main() {}
