#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3], dt: f64) -> [[f64; 3]; 3] {
    la!(A*dt)
}

fn main() {}
