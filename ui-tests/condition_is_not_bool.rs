#![allow(non_snake_case)]
use slingen::la;

pub fn variable(x: &mut [f64; 3], alpha: f64) {
    la! { if alpha { x = 2*x; } }
}

pub fn expression(x: &mut [f64; 3]) {
    la! { while norm(x) { x = x/2; } }
}

fn main() {}
