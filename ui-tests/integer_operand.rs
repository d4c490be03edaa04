#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &mut [f64; 3]) {
    let alpha = 2i32;
    la! { x = alpha*x; }
}

fn main() {}
