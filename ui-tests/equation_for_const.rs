#![allow(non_snake_case)]
use slingen::la;

const U: [[f64; 2]; 2] = [[1.0, 2.0], [0.0, 3.0]];

pub fn f(S: &mut [[f64; 2]; 2]) {
    la! { U^T*U = S; }
}

fn main() {}
