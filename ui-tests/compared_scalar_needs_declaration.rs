#![allow(non_snake_case)]
use slingen::la;

pub fn only_compared(x: &mut [f64; 3], dt: f64) {
    la! { if dt > 0 { x = 2*x; } }
}

pub fn also_a_factor(x: &mut [f64; 3], v: &[f64; 3], dt: f64) {
    la! { if dt > 0 { x += dt*v; } }
}

fn main() {}
