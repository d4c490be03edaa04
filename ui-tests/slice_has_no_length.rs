#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &[f64], y: &Vec<f64>) -> f64 {
    la!(x^T*y)
}

fn main() {}
