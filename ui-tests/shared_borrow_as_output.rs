struct Frozen([f64; 2]);

impl Frozen {
    fn as_slingen_operand_mut(&self) -> &[f64; 2] {
        &self.0
    }
}

fn main() {
    let (x, y) = (Frozen([0.0; 2]), [1.0; 2]);
    slingen::la! { x = y; }
}
