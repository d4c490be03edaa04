#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3], mu: &[f64; 3]) {
    let _ = la!(A*mu);
}

fn main() {}
