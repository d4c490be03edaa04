#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &mut [f64; 3], v: &[f64; 4], dt: f64) {
    la! { x += dt*v; }
}

fn main() {}
