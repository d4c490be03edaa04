//! A small program around a Kalman filter, which prints the nanoseconds that a step takes.
//!
//! The harness supplies `filter.rs`, and `size.rs` with the number of states `N`.
#![allow(non_snake_case)]

mod filter;

use std::hint::black_box;
use std::time::Instant;

include!("size.rs");

fn main() {
    let coupled = |diagonal: f64| move |i: usize, j: usize| if i == j { diagonal } else { 0.1 / N as f64 };
    let mut filter = Box::new(filter::Filter::<N, N>::new(coupled(0.5), coupled(1.0)));
    let batch = |_| {
        let start = Instant::now();
        for _ in 0..5 {
            black_box(&mut filter).step(&[1.0; N]);
        }
        start.elapsed().as_nanos() / 5
    };
    let fastest = (0..20).map(batch).min().unwrap();
    println!("{fastest} {}", filter.x[0]);
}
