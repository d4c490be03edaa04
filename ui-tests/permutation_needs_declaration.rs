#![allow(non_snake_case)]
use slingen::la;

pub fn f(P: &[usize; 3], x: &mut [f64; 3]) {
    la! { x = P*x; }
}

fn main() {}
