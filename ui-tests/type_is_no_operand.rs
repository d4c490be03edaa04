#![allow(non_snake_case)]
use slingen::la;

pub struct Foreign([f64; 3]);

pub fn f(x: &Foreign, y: &mut [f64; 3]) {
    la! { y = 2*x; }
}

fn main() {}
