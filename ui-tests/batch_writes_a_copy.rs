#![allow(non_snake_case)]

fn main() {
    let points = [[1.0, 2.0]; 3];
    slingen::la_each! { for x in points { x = 2*x; } }
}
