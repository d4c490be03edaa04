#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &[f64; 3], y: &[f64; 3]) {
    la! { y = 2*x; }
}

fn main() {}
