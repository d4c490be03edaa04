#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &mut [f64; 2]) {
    la! { x = 2*x; x = {x[0].abs()}*x; }
}

fn main() {}
