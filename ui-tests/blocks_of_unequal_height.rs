#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 2]; 2], B: &[[f64; 2]; 3]) -> [[f64; 4]; 2] {
    la! { [A, B] }
}

fn main() {}
