#![allow(non_snake_case)]
use slingen::la;

type Square = [[f64; 3]; 3];

pub fn f(A: &Square, X: &mut Square) {
    la! {
        Mat X <Out>;
        X + X^-1 = A;
    }
}

fn main() {}
