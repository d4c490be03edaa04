//! A program whose scratch does not fit the stack. With `std` it runs; without, it must not compile.
#![allow(non_snake_case)]

fn main() {
    let mut A = [[1.0; 200]; 200];
    slingen::la! { A = A*A; }
    assert_eq!(A[0][0], 200.0);
}
