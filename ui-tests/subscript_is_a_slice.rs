#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 2]; 2]) -> f64 {
    la! { A[0, 1] }
}

fn main() {}
