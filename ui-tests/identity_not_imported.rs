#![allow(non_snake_case)]
use slingen::la;

pub fn f(P: &mut [[f64; 3]; 3], F: &[[f64; 3]; 3]) {
    la! { P = F*P*F^T + I; }
}

fn main() {}
