//! How a program meets the Rust code around it.

#![forbid(unsafe_code)]
#![deny(warnings, unused_qualifications, unused_results, unreachable_pub, clippy::pedantic, clippy::nursery)]
#![deny(clippy::pub_use, clippy::impl_trait_in_params)]
#![allow(non_snake_case, clippy::float_cmp, clippy::mut_mut)]

use slingen::{I, la, try_la};
use std::cell::RefCell;

const SWAP: [[f64; 2]; 2] = [[0.0, 1.0], [1.0, 0.0]];

#[test]
fn operands_are_found_behind_references() {
    let (A, x, alpha) = (&&Box::new(SWAP), Box::new(&[1.0, 2.0]), &3.0);
    let mut boxed = Box::new([0.0; 2]);
    let y = &mut &mut boxed;
    la! { y = alpha*A*x; }
    assert_eq!(*boxed, [6.0, 3.0]);
}

#[test]
fn a_closure_captures_what_a_reference_refers_to() {
    fn total(x: &[f64; 2]) -> impl Fn() -> f64 {
        || la!(sum(x))
    }
    assert_eq!(total(&[1.0, 2.0])(), 3.0);
}

#[test]
fn a_program_can_settle_an_element_type() {
    let (x, mut y) = ([1f32, 2.0], [Default::default(); 2]);
    la! { y = 2*x; }
    assert_eq!(y, [2.0, 4.0]);
}

#[test]
fn fields_are_borrowed_apart() {
    struct State {
        x: [f64; 2],
        pair: ([f64; 2], (f64, [f64; 2])),
        k: usize,
    }
    let cell = RefCell::new(State { x: [0.0; 2], pair: ([1.0, 2.0], (0.0, [3.0, 4.0])), k: 1 });
    let mut guard = cell.borrow_mut();
    let state = &mut *guard;
    la! { Sca state.pair.1.0; state.x = state.pair.0.*state.pair.1.1; state.pair.1.0 = sum(state.x); }
    la! { Vec guard.x; guard.x(guard.k) += 1; }
    assert_eq!((guard.x, guard.pair.1.0), ([3.0, 9.0], 11.0));
}

#[test]
fn constants_are_operands_and_sizes() {
    const N: usize = 2;
    fn head<const K: usize>(x: &[f32; 3]) -> [f32; K] {
        la! { Vec x; x(0:K) }
    }
    let x = [1.0, 2.0];
    assert_eq!(la! { Vec x(N); SWAP*x }, [2.0, 1.0]);
    assert_eq!(head::<2>(&[1.0, 2.0, 3.0]), [1.0, 2.0]);
}

#[test]
fn a_tail_has_the_type_of_its_kind() {
    let x = [1.0f32, 2.0];
    assert_eq!(la!((x ^ T * x, 2 * x, x ^ T, x * x ^ T)), (5.0, [2.0, 4.0], [[1.0, 2.0]], [[1.0, 2.0], [2.0, 4.0]]));
    assert_eq!(la!((sum(x),)), (3.0,));
    assert_eq!(try_la! {}, Ok(()));
}

#[test]
fn a_tail_takes_its_size_and_element_from_the_expected_type() {
    let A: [[f32; 2]; 2] = la!(3 * I);
    assert_eq!(A, [[3.0, 0.0], [0.0, 3.0]]);
}

#[test]
fn a_local_may_shadow_the_identity() {
    let I = SWAP;
    assert_eq!(la! { Mat I; 2*I }, [[0.0, 2.0], [2.0, 0.0]]);
}

#[test]
fn macro_fragments_keep_their_meaning() {
    macro_rules! twice {
        ($target:expr, $value:expr, $size:expr, $range:expr) => {{
            let alpha = 2.0;
            la! { Vec $target($size); for _ in $range { $target += alpha*$value; } }
        }};
    }
    let (mut y, a, b) = ([0.0; 2], [1.0, 2.0], [3.0, 4.0]);
    twice!(y, a + b, 2, 0..3);
    assert_eq!(y, [24.0, 36.0]);
}

#[test]
#[allow(dead_code, non_camel_case_types, non_upper_case_globals, clippy::items_after_statements)]
fn the_callers_names_do_not_reach_the_expansion() {
    struct Ok;
    struct Result;
    struct T;
    struct F;
    struct Some;
    struct str;
    trait Sized {}
    trait FnOnce {}
    struct usize;
    mod core {}
    mod slingen {}
    mod rt {}
    const run: [f64; 1] = [2.0];
    let r#fn = [3.0];
    assert_eq!(la!(run + r#fn), [5.0]);
}

#[test]
fn steps_count_from_the_end_that_rust_counts_from() {
    let (mut x, mut y) = ([0.0; 4], [0.0; 4]);
    la! {
        Vec x(n), y(n);
        for i in (0..n).rev().step_by(2) { x(i) = sum(x) + 1; }
        for i in (0..n).step_by(2).rev() { y(i) = sum(y) + 1; }
    }
    assert_eq!((x, y), ([0.0, 2.0, 0.0, 1.0], [2.0, 0.0, 1.0, 0.0]));
}

fn after(x: &[f64; 3], k: usize) -> f64 {
    la! { Vec x; x(k + 1) }
}

#[test]
#[should_panic(expected = "the slice `x(k + 1)` is out of range")]
fn an_index_out_of_range_panics() {
    assert_eq!(after(&[1.0, 2.0, 3.0], 1), 3.0);
    let _ = after(&[1.0, 2.0, 3.0], 2);
}

#[test]
#[should_panic(expected = "`k` is out of range")]
fn an_index_cannot_wrap_around() {
    let _ = after(&[1.0, 2.0, 3.0], usize::MAX);
}

#[test]
fn a_failure_panics_at_the_callers_line() {
    thread_local!(static PLACE: RefCell<Option<(String, u32)>> = const { RefCell::new(None) });
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        PLACE.set(panic.location().map(|place| (place.file().to_owned(), place.line())));
        usual(panic);
    }));
    let A = [[0.0]];
    let (line, outcome) = (line!(), std::panic::catch_unwind(|| la!(inv(A))));
    assert!(outcome.is_err());
    assert_eq!(PLACE.take(), Some((file!().to_owned(), line)));
}
