#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &mut [[f64; 3]; 3]) {
    la! { let S <Tmp, PD> = A*A^T; A = S; }
}

fn main() {}
