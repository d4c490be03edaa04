#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3], x: &mut [f64; 3]) {
    la! { x = A.T*x; }
}

fn main() {}
