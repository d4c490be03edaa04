#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &[f64; 3]) -> [f64; 3] {
    la! {
        fn shrink(v) { if norm(v) > 1 { halve(v) } else { v } }
        fn halve(v) { shrink(v/2) }
        shrink(x) + halve(x)
    }
}

fn main() {}
