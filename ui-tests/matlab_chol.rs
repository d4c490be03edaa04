#![allow(non_snake_case)]
use slingen::la;

pub fn f(S: &[[f64; 3]; 3], U: &mut [[f64; 3]; 3]) {
    la! { Mat U <Out, UpTri>; U = chol(S); }
}

fn main() {}
