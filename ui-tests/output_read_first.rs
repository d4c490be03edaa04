#![allow(non_snake_case)]
use slingen::la;

pub fn f(u: &[f64; 3], y: &mut [f64; 3]) {
    la! {
        Vec y <Out>;
        y += u;
    }
}

fn main() {}
