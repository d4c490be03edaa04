//! Programs in `.la` files.
#![allow(non_snake_case)]
#![forbid(unsafe_code)]
#![deny(warnings)]

use slingen::la;

struct Body {
    x: [f64; 2],
    v: [f64; 2],
}

impl Body {
    fn step(&mut self, dt: f64) -> [f64; 2] {
        la! {
            include "tests/programs/step.la";
            self.x + self.v
        }
    }
}

#[test]
fn names_resolve_where_the_path_is_written() {
    let mut body = Body { x: [1.0, 2.0], v: [4.0, -8.0] };
    assert_eq!(body.step(0.5), [5.0, -6.0]);
    assert_eq!((body.x, body.v), ([3.0, -2.0], [2.0, -4.0]));
}

#[test]
fn a_path_passed_through_a_macro_keeps_its_scope() {
    macro_rules! run {
        ($path:literal) => {
            la! { include $path; }
        };
    }
    let (mut C, mut r, mut r#type) = ([[4.0, 2.0], [f64::NAN, 2.0]], [2.0, 4.0], 0.0);
    run!("tests/programs/dialect.la");
    assert_eq!((C, r, r#type), ([[2.0, 1.0], [0.0, 1.0]], [1.0, 3.0], 10.0));
}

#[test]
fn names_in_a_file_are_normalized_as_rusts_are() {
    let ā = [1.0, 2.0];
    assert_eq!(la! { include "tests/programs/decomposed.la"; }, [3.0, 6.0]);
}
