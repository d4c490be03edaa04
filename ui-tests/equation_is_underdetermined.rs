#![allow(non_snake_case)]
use slingen::la;

type Square = [[f64; 3]; 3];

pub fn f(A: &Square, L: &mut Square, K: &mut Square) {
    la! {
        Mat L <Out, LoTri, UnitDiag>;
        Mat K <Out, LoTri>;
        L*K = A;
    }
}

fn main() {}
