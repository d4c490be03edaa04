#![allow(non_snake_case)]
use slingen::la;

pub fn f<const N: usize>(x: &[f64; N], k: usize) {
    let _ = la! { Vec x(n); x(k:n) };
}

fn main() {}
