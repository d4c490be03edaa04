//! How programs meet Rust: types, borrows, macros and errors.

use crate::close;
use slingen::{la, try_la, Backend, Error, ErrorKind, Real, I};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use user_of_0_1_0::Filter;

#[test]
fn a_generic_filter_in_single_precision() {
    let mut filter = Filter { x: [0.0f32, 2.0], P: [[1.0, 0.0], [0.0, 4.0]] };
    filter.predict(&[[0.0, 1.0], [0.0, 0.0]], &[[1.0, 0.0], [0.0, 1.0]], 0.5);
    filter.update(&[[1.0, 0.0]], &[[1.0]], &[5.0]).unwrap();
    let found = [filter.x, filter.P[0], filter.P[1]].concat();
    let expected = [4.0, 4.0, 0.75, 0.5, 0.5, 4.0];
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{found:?}");
}

#[test]
fn operands_are_borrowed_through_references_boxes_and_fields() {
    let (pair, mut boxed) = ((&&[1.0, 2.0], 3.0), Box::new([0.0; 2]));
    let y = &mut boxed;
    la! { Sca pair.1; y = pair.1*pair.0; }
    close(*boxed, [3.0, 6.0]);
}

#[test]
fn a_value_takes_the_expected_type() {
    let A: [[f32; 2]; 2] = la! { 3*I };
    assert_eq!(A, [[3.0, 0.0], [0.0, 3.0]]);
    assert_eq!(try_la! {}, Ok(()));
}

#[test]
fn a_macro_may_write_a_program() {
    macro_rules! add_twice {
        ($target:ident, $value:expr) => {
            la! { $target += 2*$value; }
        };
    }
    let (mut x, y) = ([1.0], [2.0]);
    add_twice!(x, y + y);
    close(x, [9.0]);
}

#[test]
fn a_failure_names_its_pivot_and_keeps_the_state() {
    let (S, Z, mut x) = ([[1.0, 2.0], [2.0, 1.0]], [[0.0, 1.0], [0.0, 1.0]], [1.0, 1.0]);
    let error = try_la! { Mat S <PD>; x = 2*x; x = S^-1*x; }.unwrap_err();
    assert_eq!((error.kind(), error.pivot(), x), (ErrorKind::NotPositiveDefinite, 1, [1.0, 1.0]));
    let error = try_la! { Z^-1*x }.unwrap_err();
    assert_eq!((error.kind(), error.pivot()), (ErrorKind::Singular, 0));
}

#[test]
#[should_panic]
fn la_panics_where_try_la_fails() {
    let S = [[-1.0]];
    la! { let U; U^T*U = S; }
}

#[test]
fn public_types_keep_their_traits_and_variants() {
    fn is_plain<T: Copy + Debug + Eq + Hash + Send + Sync + 'static>() {}
    fn is_error<T: std::error::Error + Display>() {}
    is_plain::<(Error, ErrorKind, Backend)>();
    is_error::<Error>();
    let all = [Backend::Portable, Backend::Avx, Backend::Avx2, Backend::Avx512, Backend::Neon];
    assert_eq!(all.map(|backend| backend.to_string()), ["portable", "avx", "avx2", "avx512", "neon"]);
    let _: fn() -> Backend = slingen::backend;
}

#[test]
fn real_has_no_method_that_clashes_with_another_traits() {
    trait Float {
        fn sqrt(self) -> Self;
        fn abs(self) -> Self;
    }
    impl Float for f64 {
        fn sqrt(self) -> Self {
            f64::sqrt(self)
        }
        fn abs(self) -> Self {
            f64::abs(self)
        }
    }
    fn root<T: Real + Float>(value: T) -> T {
        value.abs().sqrt()
    }
    close(root(-4.0), 2.0);
}
