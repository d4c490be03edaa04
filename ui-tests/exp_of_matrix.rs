#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3], F: &mut [[f64; 3]; 3]) {
    la! { Mat A; F = exp(A); }
}

fn main() {}
