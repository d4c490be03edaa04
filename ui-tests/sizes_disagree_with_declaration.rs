#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &[f64; 3], y: &mut [f64; 4]) {
    la! {
        Vec x(n), y(n);
        y = 2*x;
    }
}

fn main() {}
