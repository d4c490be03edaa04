#![allow(non_snake_case)]
use slingen::la;

type Square = [[f64; 3]; 3];

pub fn f(L: &Square, U: &Square, C: &Square, X: &mut Square) {
    la! {
        Mat L <LoTri>;
        Mat U <UpTri>;
        Mat X <Out>;
        L*X + U*X*U = C;
    }
}

fn main() {}
