//! The manual's translations of other languages' block matrices and operands compile, and mean what those do.
#![allow(non_snake_case)]

use slingen::{I, la};

const MANUAL: &str = include_str!("../docs/coming-from.md");

/// Runs a program. The manual must have what stands in each bracket in its last column.
macro_rules! translated {
    ($([$($piece:tt)*])* $(=> $($rest:tt)*)?) => {{
        $(assert_is_in_manual(stringify!($($piece)*));)*
        la! { $($($piece)*)* $($($rest)*)? }
    }};
}

#[track_caller]
fn assert_is_in_manual(piece: &str) {
    let squeezed = |text: &str| String::from_iter(text.split_whitespace());
    let mut cells = MANUAL.lines().filter_map(|line| line.strip_suffix(" |")?.rsplit(" | ").next());
    assert!(cells.any(|cell| squeezed(cell).contains(&squeezed(piece))), "{piece}");
}

#[test]
fn matrices_are_built() {
    const N: usize = 1;
    let (a, b, c, d) = (1.0, 2.0, 3.0, 4.0);
    assert_eq!(translated!([[a, b; c, d]]), [[1.0, 2.0], [3.0, 4.0]]);
    assert_eq!(translated!([[a; b; c]]), [1.0, 2.0, 3.0]);

    let (A, B, D, x, y) = ([[1.0]], [[2.0, 3.0]], [[4.0, 5.0]], [1.0, 2.0], [3.0]);
    assert_eq!(translated!([[A, B; 0, D]]), [[1.0, 2.0, 3.0], [0.0, 4.0, 5.0]]);
    assert_eq!(translated!([[x; y]]), [1.0, 2.0, 3.0]);
    assert_eq!(translated!([blkdiag(A, B)]), [[1.0, 0.0, 0.0], [0.0, 2.0, 3.0]]);
    assert_eq!(translated!([Mat X(N, 2*N + 1) <Tmp>;] => X = B*[I, x]; X), [[2.0, 3.0, 8.0]]);

    let (A, B) = ([[1.0, 2.0]], [[3.0], [4.0]]);
    assert_is_in_manual("kron(A, B)");
    assert_eq!(la! { Mat A(1, 2); kron(A, B) }, [[3.0, 6.0], [4.0, 8.0]]);
    let (x, y) = ([1.0, 2.0, 3.0], [0.0, 0.0, 1.0]);
    assert_eq!(translated!([cross(x, y)]), [2.0, -1.0, 0.0]);
    assert_eq!(translated!([skew(x)] => *y), [2.0, -1.0, 0.0]);
}

#[test]
fn blocks_are_written_and_solved_for() {
    let (mut p, mut v, d) = ([1.0], [2.0, 3.0], [10.0, 20.0, 30.0]);
    translated!([[p; v] += d;]);
    assert_eq!((p, v), ([11.0], [22.0, 33.0]));

    let (K, g, b) = ([[2.0, 1.0], [1.0, 0.0]], [7.0], [3.0]);
    let (x, y) = translated!([let x, y; K*[x; y] = [g; b];] => (x, y));
    assert_eq!((x.len(), x[0], y.len(), y[0]), (1, 3.0, 1, 1.0));
}

struct Step {
    A: [[f64; 1]; 1],
}

struct Track {
    P: [[f64; 1]; 1],
}

struct Tracker {
    tracks: Vec<Track>,
}

impl Tracker {
    const F: [[f64; 1]; 1] = [[2.0]];

    fn predicted(&self, i: usize) -> [[f64; 1]; 1] {
        translated!([Self::F] => *self.tracks[i].P)
    }

    fn rotation(&self) -> [[f64; 2]; 2] {
        [[0.0, -1.0], [1.0, 0.0]]
    }
}

#[test]
fn operands_are_rust_places_and_expressions() {
    let pose = Tracker { tracks: vec![Track { P: [[1.0]] }, Track { P: [[3.0]] }] };
    assert_eq!(pose.predicted(1), [[6.0]]);

    let (A, steps, k) = ([[[1.0]], [[2.0]]], [Step { A: [[3.0]] }, Step { A: [[4.0]] }], 1);
    assert_eq!((translated!([A[k]]), translated!([steps[k].A])), ([[2.0]], [[4.0]]));

    let (mut x, v, dt, data) = ([1.0, 2.0], [2.0, 2.0], 0.5, Vec::from([1.0, 1.0]));
    assert_eq!(translated!([let R = {pose.rotation()};] [R*x]), [-2.0, 1.0]);
    assert_eq!(translated!([data] => + x), [2.0, 3.0]);
    let f = |x: [f64; 2]| [x[1], x[0]];
    translated!([x += dt*v;][x = f(x);]);
    assert_eq!(x, [3.0, 2.0]);
}
