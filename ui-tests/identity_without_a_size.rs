#![allow(unused_imports)]
use slingen::{I, la};

pub fn f(x: &[f64; 4]) -> f64 {
    la! { norm([I, 0]*x) }
}

fn main() {}
