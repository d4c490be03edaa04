#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &mut [f64; 3], v: &[f64; 3], w: &[f64; 3]) {
    la! { x += w*v; }
}

fn main() {}
