#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &[f64; 3]) {
    let _ = la! { Sca x; 2*x };
}

fn main() {}
