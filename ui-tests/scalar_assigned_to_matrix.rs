#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &mut [[f64; 3]; 3]) {
    la! { Mat A; A = 2; }
}

fn main() {}
