#![allow(non_snake_case)]
use slingen::la;

type Square = [[f64; 3]; 3];

pub fn f(A: &Square, U: &Square, C: &Square, X: &mut Square) {
    la! {
        Mat U <UpTri>;
        Mat X <Out>;
        (A + U)*X*U + U*X = C;
    }
}

fn main() {}
