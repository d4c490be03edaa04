#![allow(non_snake_case)]
use slingen::la;

fn main() {
    let (x, turn) = ([1.0, 2.0], || [[0.0, 1.0], [1.0, 0.0]]);
    let _ = la! { {turn()}*x };
    let _ = la! { 2*turn() };
}
