#![allow(non_snake_case)]

fn main() {
    let mut points = [[1.0, 2.0]; 3];
    slingen::la_each! { Vec x; for x in &mut points { x = 2*x; } }
    slingen::la_each! { for [a, b] in &mut points { a = 2*b; } }
}
