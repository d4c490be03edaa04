#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &mut [f64; 3]) {
    la! { x = clamp(x, 1, -1); }
}

fn main() {}
