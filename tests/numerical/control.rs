//! Branches, loops on a condition and functions, with the Rust values that only a real call can have.

use crate::matrices::Float;
use slingen::{Error, ErrorKind, Real, la, try_la};

struct Track<T, const N: usize> {
    x: [T; N],
    is_active: bool,
    misses: T,
}

impl<T: Real, const N: usize> Track<T, N> {
    /// Moves halfway to `z` if that passes the gate, and tells whether it does.
    fn update(&mut self, z: &[T; N], S: &[[T; N]; N]) -> Result<bool, Error> {
        try_la! {
            Sca self.misses;
            fn distance(y, S) { Mat S <PD>; y^T*S^-1*y }
            fn passes(y, S, is_on) { is_on && distance(y, S) < 9 }
            self.misses += 1;
            let is_near = passes(z - self.x, S, self.is_active);
            if is_near {
                self.x += (z - self.x)/2;
                self.misses = 0;
            }
            is_near
        }
    }
}

fn assert_gates<T: Float + From<f32>, const N: usize>() {
    let last = |value: f32| std::array::from_fn(|i| T::from(if i + 1 == N { value } else { 0.0 }));
    let scaled =
        |value: f32| std::array::from_fn(|i| std::array::from_fn(|j| T::from(if i == j { value } else { 0.0 })));
    for (is_active, z, variance, outcome, x, misses) in [
        (true, 4.0, 4.0, Ok(true), 2.0, 0.0),
        (true, 6.0, 4.0, Ok(false), 0.0, 6.0),
        (true, f32::NAN, 4.0, Ok(false), 0.0, 6.0),
        (true, 4.0, -4.0, Err(ErrorKind::NotPositiveDefinite), 0.0, 5.0),
        (false, 4.0, -4.0, Ok(false), 0.0, 6.0),
    ] {
        let mut track = Track::<T, N> { x: last(0.0), is_active, misses: 5.0.into() };
        assert_eq!(track.update(&last(z), &scaled(variance)).map_err(|error| error.kind()), outcome);
        let state = |x: [T; N], misses: T| (x.map(Into::<f64>::into), Into::<f64>::into(misses));
        assert_eq!(state(track.x, track.misses), state(last(x), misses.into()), "z = {z}, S = {variance}*I");
    }
}

#[test]
fn a_gate_takes_each_path() {
    assert_gates::<f64, 3>();
    assert_gates::<f32, 9>();
}

#[test]
fn a_loop_runs_until_its_condition_fails() {
    let root = |x: [f64; 5]| {
        la! {
            let (r, tau) = (x, 0);
            while norm(r .* r - x) > 1e-14*norm(x) {
                r = (r + x ./ r)/2;
                tau += 1;
                if tau == 30 { break; }
            }
            (r, tau)
        }
    };
    let (roots, passes) = root([1.0, 4.0, 9.0, 16.0, 25.0]);
    approx::assert_relative_eq!(roots[..], [1.0, 2.0, 3.0, 4.0, 5.0], max_relative = 1e-13);
    assert_eq!([passes, root([1.0; 5]).1, root([f64::NAN; 5]).1, root([-2.0; 5]).1], [7.0, 0.0, 0.0, 30.0]);
}

#[test]
fn an_index_under_a_condition_is_checked_when_it_is_reached() {
    let element = |k: usize, is_guarded: &bool| {
        let x = [1.0, 2.0, 3.0];
        la! {
            Vec x(n);
            fn at(v, i) { v(i) }
            fn at_or_zero(v, i, is_guarded) { if is_guarded && i >= n { 0 } else { at(v, i) } }
            at_or_zero(x, k, is_guarded)
        }
    };
    assert_eq!([element(2, &false), element(2, &true), element(3, &true)], [3.0, 3.0, 0.0]);
    assert!(std::panic::catch_unwind(|| element(3, &false)).is_err());
}

#[test]
fn the_fragments_of_a_wrapper_keep_their_meaning() {
    macro_rules! wrapper {
        ($test:expr, $body:block, $statement:stmt, $value:expr, $choice:expr) => {
            la! { if !$test $body else { $statement } $choice*2*$value }
        };
    }
    let run = |alpha: f64, is_on: bool| {
        let mut beta = 1.0;
        let value = wrapper!(
            alpha <= 0 || is_on,
            { beta = 2 },
            if is_on {
                beta = 3
            },
            1 + if is_on { beta } else { 10 },
            if is_on { 1 } else { -1 }
        );
        (beta, value)
    };
    assert_eq!([run(1.0, false), run(1.0, true), run(0.0, false)], [(2.0, -22.0), (3.0, 8.0), (1.0, -22.0)]);
}

#[test]
fn a_file_holds_functions_and_operands_named_by_keywords() {
    let (r#fn, r#true, mut r#break) = ([1.0, 2.0], [10.0, 20.0], [0.0; 2]);
    la! { include "programs/keywords.la"; }
    assert_eq!(r#break, [11.0, 22.0]);

    let halved = la! { include "programs/halve.la"; halve_until(r#break, 3) };
    assert_eq!(halved, [11.0 / 16.0, 22.0 / 16.0]);
}
