#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &mut [f64; 3]) {
    la! { Vec x; x = x^2; }
}

fn main() {}
