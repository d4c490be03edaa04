#![allow(non_snake_case)]
use slingen::la;

fn main() {
    let (P, H, R) = ([[1.0; 3]; 3], [[1.0; 3]; 2], [[1.0; 2]; 2]);
    let _ = la! { P*H^T/(H*P*H^T + R) };
}
