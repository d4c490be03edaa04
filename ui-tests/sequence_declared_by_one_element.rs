#![allow(non_snake_case)]
use slingen::la;

pub fn f(P: &mut [[[f64; 2]; 2]], i: usize, j: usize) {
    la! { Mat P[i] <PD>; P[i] += P[j]; }
}

fn main() {}
