#![allow(non_snake_case)]

fn main() {
    let mut points = [([1.0f64, 2.0], 2usize); 3];
    slingen::la_each! { for (x, count) in &mut points { for i in 0..count { x(i) = 0; } } }
    slingen::la_each! { for (x, count) in &mut points { x = {count.pow(2)}*x; } }
}
