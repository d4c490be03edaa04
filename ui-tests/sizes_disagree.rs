#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3], x: &[f64; 4], y: &mut [f64; 3]) {
    la! { y = A*x; }
}

fn main() {}
