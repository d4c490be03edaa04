#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &[f64; 3], y: &mut [f64; 3]) {
    la! { y = x as [f64; 3]; }
    la! { x as [f64; 3] + y };
    la! { 2*x as [f64; 4] };
}

fn main() {}
