#![allow(non_snake_case)]
use slingen::la;

type Square = [[f64; 3]; 3];

pub fn f(A: &Square, L: &mut Square, U: &mut Square) {
    la! {
        Mat L <Out, LoTri>;
        Mat U <Out, UpTri>;
        L*U = A;
    }
}

fn main() {}
