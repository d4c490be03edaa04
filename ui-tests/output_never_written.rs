#![allow(non_snake_case)]
use slingen::la;

pub fn f(u: &[f64; 3], x: &mut [f64; 3], y: &mut [f64; 3]) {
    la! {
        Vec x, y <Out>;
        y = 2*u;
    }
}

fn main() {}
