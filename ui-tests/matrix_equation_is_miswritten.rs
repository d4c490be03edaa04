#![allow(non_snake_case)]
use slingen::la;

type Square = [[f64; 3]; 3];

pub fn riccati(A: &Square, B: &Square, Y: &mut Square) {
    la! { let X <Sym>; A^T*X + X*B - X*B*B^T*X + A^T*A = 0; Y = X; }
}

pub fn update_by_no_square(A: &Square, B: &Square, Y: &mut Square) {
    la! { Mat Y <LoTri>; Y*Y^T += A*B^T; }
}

pub fn update_of_the_other_factor(A: &Square, B: &Square, Y: &mut Square) {
    la! { Mat Y <UpTri>; Y*Y^T += A*A^T + B*B^T; }
}

fn main() {}
