//! `la_each!` against a loop of `try_la!`, and the Rust around its program.
#![allow(non_snake_case)]
#![forbid(unsafe_code)]
#![deny(unused)]

use slingen::{ErrorKind, I, Real, la_each, try_la};
use std::array::from_fn;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// More than two groups, and a part of a register.
const COUNT: usize = 37;

fn number<T: From<f32>>(seed: usize) -> T {
    T::from((seed * 7919 % 211) as f32 / 100.0 - 1.0)
}

fn matrix<T: From<f32>, const R: usize, const C: usize>(seed: usize) -> [[T; C]; R] {
    from_fn(|row| from_fn(|column| number(seed * 131 + row * row * 17 + column * (row + 3))))
}

fn definite<T: Real + From<f32>, const N: usize>(seed: usize) -> [[T; N]; N] {
    let A = matrix::<T, N, N>(seed);
    slingen::la!(A * A ^ T + I)
}

#[track_caller]
fn assert_close<T: Real + Into<f64>>(got: &[T], wanted: &[T]) {
    let tolerance = if size_of::<T>() == 4 { 2e-3 } else { 1e-10 };
    let is_close = |(a, b): (&T, &T)| ((*a).into() - (*b).into()).abs() <= tolerance * (1.0 + (*b).into().abs());
    assert!(got.iter().zip(wanted).all(is_close), "{got:?} is not {wanted:?}");
}

#[derive(Clone, Debug, PartialEq)]
struct Problem<T, const N: usize> {
    A: [[T; N]; N],
    S: [[T; N]; N],
    x: [T; N],
    alpha: T,
    age: usize,
    is_on: bool,
}

/// Every seventh has an `A` that is singular, and every fifth an `S` that is not definite.
fn problems<T: Real + From<f32>, const N: usize>() -> Vec<Problem<T, N>> {
    let problem = |k: usize| {
        let (mut A, mut S) = (matrix::<T, N, N>(k), definite(k + 50));
        (0..N).for_each(|row| A[row][(row + k) % N] += T::from(4.0));
        A[k % N] = if k % 7 == 3 { [T::default(); N] } else { A[k % N] };
        S[k % N][k % N] *= T::from(if k % 5 == 2 { -1.0 } else { 1.0 });
        Problem { A, S, x: matrix::<T, 1, N>(k + 9)[0], alpha: number(k), age: k % 4, is_on: !k.is_multiple_of(3) }
    };
    (0..COUNT).map(problem).collect()
}

/// A test that one program does the same in a batch and in a loop. It sees a problem `p`, a shared `B`, and a sum.
macro_rules! agree {
    ($name:ident $([$($T:ty: $N:literal),*])?, |$p:ident, $B:ident, $total:ident| $($program:tt)*) => {
        #[test]
        fn $name() {
            fn check<T: Real + From<f32> + Into<f64>, const N: usize>() {
                let ($B, mut batch, mut alone) = (definite::<T, N>(99), problems::<T, N>(), problems::<T, N>());
                let (mut $total, mut failures) = ([T::from(1.0); N], Vec::new());
                la_each! { for (k, $p) in batch.iter_mut().enumerate() { $($program)* } else |error| { failures.push((k, error)); } }
                let (in_batch, mut $total, mut failures) = ($total, [T::from(1.0); N], failures.into_iter());
                for (k, ($p, got)) in alone.iter_mut().zip(&batch).enumerate() {
                    if let Err(error) = try_la! { $($program)* } {
                        assert_eq!((failures.next(), got), (Some((k, error)), &*$p));
                    }
                    assert_close(&[got.A, got.S].concat().concat(), &[$p.A, $p.S].concat().concat());
                    assert_close(&[&got.x[..], &[got.alpha]].concat(), &[&$p.x[..], &[$p.alpha]].concat());
                }
                assert_eq!(failures.next(), None);
                assert_close(&in_batch, &$total);
            }
            $($(check::<$T, $N>();)*)?
        }
    };
}

agree! {
    failures_branches_and_sums [f64: 3, f32: 5, f64: 13], |p, B, total|
    Mat B, p.S <PD>;
    p.x = B^-1*p.x;
    total += p.x;
    if p.is_on && p.alpha > -0.5 {
        p.x = p.S^-1*p.x;
        p.alpha = logdet(p.S);
    } else if p.age >= 2 {
        p.x += p.A^-1*p.x*p.age;
        total -= B*p.x;
    }
}

agree! {
    each_problem_leaves_its_loops_in_its_own_time [f32: 2, f64: 6], |p, B, total|
    for i in 0..N {
        if p.x(i) < -0.5 { continue; }
        if i > p.age { break; }
        while abs(p.x(i)) > 0.1 {
            p.x(i) = p.x(i)/2;
            if p.x(i) < -0.2 { break; }
            p.alpha += sin(B(i, 0));
        }
    }
    total += clamp(p.x, -0.3, 0.3)*norm(p.x);
}

agree! {
    factorizations_and_closed_forms [f64: 4, f32: 3], |p, B, total|
    p.alpha += det(p.A);
    let U;
    U^T*U = B + p.x*p.x^T;
    total += lstsq(U, p.x);
    p.A = p.A^-1;
}

#[test]
fn a_neighbour_that_takes_a_rare_path_changes_no_bit() {
    // A lost variance is raised, and a huge column is scaled before it is factored.
    let step = |batch: &mut [Problem<f64, 4>]| {
        la_each! {
            for p in batch {
                Mat p.S <PD>;
                p.S -= p.S*(p.S + I)^-1*p.S;
                p.x = lstsq(p.A, p.x);
            }
        }
    };
    let usual = Problem { S: definite(1), ..problems::<f64, 4>().remove(0) };
    let rare =
        Problem { A: usual.A.map(|row| row.map(|a| a * 1e200)), S: usual.S.map(|row| row.map(|s| s * 1e18)), ..usual };
    let (mut alone, mut mixed) = ([usual.clone()], [usual.clone(), rare]);
    step(&mut alone);
    step(&mut mixed);
    assert_eq!(mixed[0], alone[0]);
    assert_close(&mixed[1].x.map(|x| x * 1e200), &alone[0].x);
}

#[test]
fn continue_ends_one_problem() {
    let mut batch = Vec::from_iter((0..COUNT).map(|k| [k as f64, 0.0]));
    let (mut nested, mut reached) = (batch.clone(), 0.0);
    la_each! { for x in &mut batch { x(1) = 1; if x(0) < 10 { x(1) = 2; continue; } if x(0) > 20 { continue; } x(1) = 3; } }
    la_each! {
        for x in &mut nested {
            Sca reached;
            x(1) = 1;
            if x(0) < 21 { if x(0) < 10 { x(1) = 2; continue; } x(1) = 3; } else { continue; }
            reached += 1;
        }
    }
    let wanted =
        Vec::from_iter((0..COUNT).map(|k| [k as f64, [2.0, 3.0, 1.0][usize::from(k > 9) + usize::from(k > 20)]]));
    assert_eq!((&batch, &nested, reached), (&wanted, &wanted, 11.0));
}

#[test]
fn shared_work_that_fails_fails_each_problem_that_reaches_it() {
    fn check<const N: usize>() {
        let (Z, mut batch, mut failed) = ([[0.0; N]; N], problems::<f64, N>(), Vec::new());
        la_each! {
            for (k, p) in batch.iter_mut().enumerate() { p.x = 0; if p.is_on { p.x = Z^-1*p.x; } } else |error| {
                failed.push((k, error.kind(), p.x == [0.0; N]));
            }
        }
        let reached = (0..COUNT).filter(|k| !k.is_multiple_of(3));
        assert_eq!(
            Vec::from_iter(failed.iter().map(|it| (it.0, it.1))),
            Vec::from_iter(reached.map(|k| (k, ErrorKind::Singular)))
        );
        assert!(batch.iter().all(|p| p.is_on || p.x == [0.0; N]));
    }
    check::<3>();
    check::<14>();
}

struct Cells {
    corners: [usize; 2],
    stiffness: f64,
}

const SCALES: [[f64; 2]; 2] = [[1.0, 2.0], [3.0, 4.0]];

#[test]
fn a_problem_reads_and_adds_to_elements_of_shared_sequences() {
    let points = Vec::from_iter((0..5).map(|k| [f64::from(k * k), 1.0]));
    let cells = Vec::from_iter((0..COUNT).map(|k| Cells { corners: [k % 5, k % 3], stiffness: (k % 4) as f64 }));
    let (mut lengths, mut forces, mut failures) = ([[0.0; 2]; COUNT], vec![[0.0; 2]; 5], 0);
    la_each! {
        for (k, (cell, d)) in cells.iter().zip(&mut lengths).enumerate() {
            Vec SCALES[k % 2];
            d = (points[cell.corners[0]] - points[cell.corners[1]]) .* SCALES[k % 2];
        }
    }
    la_each! {
        for (cell, d) in cells.iter().zip(lengths) {
            Mat cell.stiffness;
            forces[cell.corners[0]] += d;
            forces[cell.corners[1]] -= d*cell.stiffness^-1;
        } else {
            failures += 1;
        }
    }
    let mut wanted = [[0.0; 2]; 5];
    for (k, Cells { corners: [a, b], stiffness }) in cells.iter().enumerate() {
        assert_eq!(lengths[k], [(points[*a][0] - points[*b][0]) * SCALES[k % 2][0], 0.0]);
        if *stiffness != 0.0 {
            wanted[*a][0] += lengths[k][0];
            wanted[*b][0] -= lengths[k][0] / stiffness;
        }
    }
    assert_close(&forces.concat(), &wanted.concat());
    assert_eq!(failures, COUNT.div_ceil(4));
}

#[test]
fn a_problem_loops_over_a_sequence_of_its_own() {
    let mut batch = Vec::from_iter((0..5).map(|count| (vec![[1.0, 2.0]; count], [0.0; 2])));
    la_each! { for (terms, x) in &mut batch { for term in &terms { x += term; } } }
    assert!(batch.iter().all(|(terms, x)| *x == [1.0, 2.0].map(|one| one * terms.len() as f64)));
}

struct Tracker {
    tracks: Vec<([f64; 2], Box<[f64]>)>,
    F: [[f64; 2]; 2],
    lost: Vec<usize>,
}

impl Tracker {
    fn step(&mut self, dt: f64) {
        la_each! {
            for ((x, v), &gain) in self.tracks.iter_mut().zip(&[2usize; COUNT]) {
                x = self.F^-1*x + gain*dt*v*{dt.sqrt()};
            } else |_| {
                self.lost.push(v.len());
            }
        }
    }
}

#[test]
fn fields_slices_counts_and_kinds_are_as_in_one_program() {
    let tracks = Vec::from_iter((0..COUNT).map(|k| ([k as f64, 4.0], Box::from([1.0, -1.0]))));
    let mut tracker = Tracker { tracks, F: [[1.0, 0.0], [0.0, 2.0]], lost: Vec::new() };
    tracker.step(4.0);
    assert!(tracker.tracks.iter().enumerate().all(|(k, (x, _))| *x == [k as f64 + 16.0, -14.0]));
    tracker.F[1][1] = 0.0;
    tracker.step(4.0);
    assert_eq!(tracker.lost, [2; COUNT]);
}

#[test]
fn every_item_is_dropped_once_and_an_iterator_that_has_ended_is_left_alone() {
    let (owner, calls, mut total) = (Rc::new(()), Cell::new(0), [[0.0; 1]; 1]);
    let items = |count: usize| {
        calls.set(0);
        let (owner, calls) = (&owner, &calls);
        std::iter::from_fn(move || {
            let k = calls.replace(calls.get() + 1);
            (k != count).then(|| ([[(k % 19) as f64 - 18.0]], owner.clone(), [0u8; 3000]))
        })
    };
    for count in [0, 2, 16, 18] {
        la_each! { for (mut A, _kept, _large) in items(count) { A = A^-1; total += 0*A + I; } }
        assert_eq!((calls.get(), Rc::strong_count(&owner)), (count + 1, 1));
    }
    let run = AssertUnwindSafe(|| la_each! { for (A, _kept, _) in items(COUNT) { total -= 0*A^-1; } });
    assert!(catch_unwind(run).is_err());
    assert_eq!((total, Rc::strong_count(&owner)), ([[36.0]], 1));
}

#[test]
fn an_index_is_checked_only_if_a_problem_reaches_it() {
    let step = |batch: &mut [[f64; 2]], k: usize| la_each! { for x in batch { if x(0) > 0 { x(k) = 5; } } };
    let mut batch = [[-1.0, 0.0]; 5];
    step(&mut batch, 7);
    batch[4][0] = 1.0;
    step(&mut batch, 1);
    assert_eq!(batch[3..], [[-1.0, 0.0], [1.0, 5.0]]);
    assert!(catch_unwind(move || step(&mut batch, 2)).is_err());
}
