#![allow(non_snake_case)]
use slingen::la;

pub fn only_compared(x: &mut [f64; 3], dt: f64) {
    la! { if dt > 0 { x = 2*x; } }
}

fn main() {}
