#![allow(non_snake_case)]
use slingen::la;

struct Total {
    sum: [f64; 3],
}
const TOTAL: Total = Total { sum: [0.0; 3] };

pub fn f(x: &[f64; 3]) {
    la! { TOTAL.sum += x; }
}

fn main() {}
