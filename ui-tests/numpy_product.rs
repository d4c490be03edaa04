#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3], B: &mut [[f64; 3]; 3]) {
    la! { B = A @ B; }
}

fn main() {}
