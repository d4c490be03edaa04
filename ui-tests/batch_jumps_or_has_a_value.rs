#![allow(non_snake_case)]

fn main() {
    let mut points = [[1.0, 2.0]; 3];
    slingen::la_each! { for x in &mut points { if norm(x) > 1 { break; } x = 2*x; } }
    slingen::la_each! { for x in &mut points { 2*x } }
}
