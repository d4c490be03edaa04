#![allow(non_snake_case)]

fn main() {
    let (mut points, A) = ([[1.0, 2.0]; 3], [[1.0; 3]; 3]);
    slingen::la_each! { for x in &mut points { x = A*x; } }
}
