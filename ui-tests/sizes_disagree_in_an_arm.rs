#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &mut [f64; 2], a: &[[f64; 3]; 2], v: &[f64; 4]) {
    la! { x += a*v; }
}

fn main() {}
