#![allow(non_snake_case)]
use slingen::try_la;

pub fn f(A: &[[f64; 3]; 3], x: &mut [f64; 3]) -> Result<[f64; 3], slingen::Error> {
    let y: [f64; 3] = try_la! {
        let B = A**2;
        let t = sqr(x);
        x = B*t;
        x/A
    }?;
    Ok(y)
}

fn main() {}
