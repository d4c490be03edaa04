#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &mut [[f64; 3]; 3], lambda: f64) {
    la! { A = A + lambda; }
}

fn main() {}
