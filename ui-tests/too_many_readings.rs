#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: f64, mu: f64, y: f64, nu: f64, z: &[[f64; 2]; 2], xi: &[[f64; 2]; 2]) {
    let _ = la! { (x - mu, y - nu, z - xi) };
}

fn main() {}
