#![allow(non_snake_case)]
use slingen::la;

pub fn f(L: &[[f64; 2]; 3], x: &[f64; 2], y: &mut [f64; 3]) {
    la! {
        Mat L <LoTri>;
        y = L*x;
    }
}

fn main() {}
