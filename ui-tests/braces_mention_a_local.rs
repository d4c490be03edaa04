#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &[f64; 2]) -> [f64; 2] {
    la! { let tau = norm(x); {tau.cbrt()}*x }
}

fn main() {}
