#![allow(non_snake_case)]
use slingen::la;

type Square = [[f64; 3]; 3];

pub fn undeclared(S: &Square, x: &mut [f64; 3]) {
    la! { let V, d; V*diag(d)*V^T = S; x = d; }
}

pub fn as_a_call(S: &Square, x: &mut [f64; 3]) {
    la! { x = eig(S); }
}

pub fn as_one_vector(S: &Square, x: &mut [f64; 3]) {
    la! { x = eigvals(S); }
}

fn main() {}
