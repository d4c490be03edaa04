#![allow(non_snake_case)]

fn main() {
    let (mut points, mut A, mut total) = ([[1.0, 2.0]; 3], [[1.0; 2]; 2], [0.0; 2]);
    slingen::la_each! { for x in &mut points { x = A^-1*x; } else |_| { A[0][0] = 2.0; } }
    slingen::la_each! { for x in &points { total += A^-1*x; } else |_| { println!("{total:?}"); } }
}
