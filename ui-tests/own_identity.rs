#![allow(non_snake_case)]
use slingen::{I, la};

pub fn f(A: &mut [[f64; 3]; 3], I: &[[f64; 3]; 3]) {
    la! { A += I; }
}

fn main() {}
