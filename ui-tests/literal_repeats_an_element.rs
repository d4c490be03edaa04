#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &mut [f64; 3]) {
    la! { x = [0.0; 3]; }
}

fn main() {}
