struct Frozen([f64; 2]);

impl Frozen {
    fn slingen_reborrow(&self) -> &[f64; 2] {
        &self.0
    }
}

fn main() {
    let (x, y) = (Frozen([0.0; 2]), [1.0; 2]);
    slingen::la! { x = y; }
}
