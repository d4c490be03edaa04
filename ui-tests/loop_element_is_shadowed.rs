use slingen::la;

fn main() {
    let (x, samples) = ([0.0; 2], [[1.0, 2.0]; 3]);
    la! { for z in &samples { let z = z - x; x += z/2; } }
}
