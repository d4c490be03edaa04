#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3], x: &[f64; 3]) -> [f64; 3] {
    la! {
        fn apply(v) { A*v }
        apply(x) + apply(2*x)
    }
}

fn main() {}
