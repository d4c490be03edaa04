//! A caller in any edition, with one mistake that the macro finds and one that rustc finds.
#![allow(non_snake_case)]

#[macro_use]
extern crate slingen;

fn main() {
    let (A, x) = ([[1.0; 2]; 2], [1.0; 3]);
    let _: [f64; 2] = la!(nrom(A));
    let _: [f64; 2] = la!(A * x);
}
