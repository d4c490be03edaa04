#![allow(non_snake_case)]

fn main() {
    let (cells, mut forces) = ([([0usize, 1], [[1.0; 2]; 2], [1.0; 2])], vec![[0.0; 2]; 2]);
    slingen::la_each! { for (nodes, A, f) in &cells { for i in 0..2 { forces[nodes[i]] += (A + i*A^T)^-1*f; } } }
}
