#![allow(non_snake_case)]
use slingen::la;

pub fn f(L: &[[f64; 3]; 3], x: &mut [f64; 3]) {
    la! {
        Mat L <LowTri>;
        x = L*x;
    }
}

fn main() {}
