#![allow(non_snake_case)]
use slingen::la;

fn main() {
    let (A, double) = ([[1.0; 2]; 2], |B: [[f64; 2]; 2]| B[0]);
    let _ = la! { double(A(:, 0)) };
}
