use crate::{close, NAN};
use nalgebra::{Matrix2, Matrix2x3, Vector2};

#[test]
fn matrices_by_columns_mix_with_arrays() {
    let (L, B) = (Matrix2::new(1.0, NAN, 2.0, 3.0), [[1.0, 0.0, 2.0], [0.0, 1.0, 1.0]]);
    let (mut C, mut x) = (Matrix2x3::zeros(), Vector2::new(1.0, 8.0));
    slingen::la! { Mat L <LoTri>; C = L*B; x = L^-1*x; }
    close(C.into(), [[1.0, 2.0], [0.0, 3.0], [2.0, 7.0]]);
    close(x.into(), [1.0, 2.0]);
}
