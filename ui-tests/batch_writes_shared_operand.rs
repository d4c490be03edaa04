#![allow(non_snake_case)]

fn main() {
    let (points, mut y) = ([[1.0, 2.0]; 3], [0.0; 2]);
    slingen::la_each! { for x in &points { y = 2*x; } }
}
