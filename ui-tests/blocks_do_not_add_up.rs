#![allow(unused_imports)]
use slingen::{I, la};

pub fn f(x: &mut [f64; 5], tau: f64) {
    la! { Vec x(5); x = [I, tau*I; 0, I]*x; }
}

fn main() {}
