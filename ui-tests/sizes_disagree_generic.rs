#![allow(non_snake_case)]
use slingen::la;

pub fn f<const M: usize, const N: usize>(A: &[[f64; N]; M], B: &mut [[f64; N]; M]) {
    la! { B = A*A; }
}

fn main() {}
