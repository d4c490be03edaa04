#![allow(non_snake_case)]
use slingen::la;

pub fn f(S: &mut [[f64; 3]; 3]) -> f64 {
    la! {
        Mat U <Out, UpTri, ow(S)>;
        U^T*U = S;
        trace(S)
    }
}

fn main() {}
