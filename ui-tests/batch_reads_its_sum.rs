#![allow(non_snake_case)]

fn main() {
    let (mut points, mut total) = ([[1.0, 2.0]; 3], [0.0; 2]);
    slingen::la_each! { for x in &mut points { total += x; x = total; } }
}
