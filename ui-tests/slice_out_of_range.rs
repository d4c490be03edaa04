#![allow(non_snake_case)]
use slingen::la;

pub fn f(x: &mut [f64; 3]) {
    la! {
        Vec x(3);
        for i in 0..3 { x(i) = x(i + 1); }
    }
}

fn main() {}
