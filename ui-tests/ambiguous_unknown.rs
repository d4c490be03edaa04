#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3], X: &mut [[f64; 3]; 3], B: &[[f64; 3]; 3]) {
    la! { A*X = B; }
}

fn main() {}
