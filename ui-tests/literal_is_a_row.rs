#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3]) -> [f64; 3] {
    la! { Mat A(3, 3); A*[1, 2, 3] }
}

fn main() {}
