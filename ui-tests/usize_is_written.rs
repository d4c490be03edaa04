#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &[f64; 3], mut count: usize) {
    la! { count = sum(x); }
}

fn main() {}
