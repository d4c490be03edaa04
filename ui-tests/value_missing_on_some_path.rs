#![allow(non_snake_case)]
use slingen::la;

pub fn f(A: &[[f64; 3]; 3], y: &mut [f64; 3], alpha: f64) -> [[f64; 3]; 3] {
    la! {
        Vec y <Out>;
        let X;
        if alpha > 0 { X = A; } else { y = diag(A); }
        2*X
    }
}

fn main() {}
