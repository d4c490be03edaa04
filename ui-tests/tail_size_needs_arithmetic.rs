#![allow(non_snake_case)]
use slingen::la;

pub fn f<const N: usize>(x: &[f64; N]) {
    let _ = la! { Vec x(n); x(1:n) };
}

fn main() {}
