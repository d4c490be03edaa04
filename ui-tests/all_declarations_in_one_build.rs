#![allow(non_snake_case)]
use slingen::la;

pub fn f(u: &mut [f32; 3], Kp: f32, e: &[f32; 3], R: &[[f32; 3]; 3], omega: &[f32; 3]) {
    la! { u = Kp*e; let W = R*omega; }
}

fn main() {}
