//! Rust places, sequences and Rust expressions as operands.
#![allow(non_snake_case)]

use slingen::{ErrorKind, la, try_la};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

#[derive(Clone, Debug, PartialEq)]
struct Track {
    x: [f64; 2],
    P: [[f64; 2]; 2],
    corners: [usize; 2],
    is_seen: bool,
}

const TRACK: Track = Track { x: [1.0, 2.0], P: [[2.0, 0.0], [0.0, 1.0]], corners: [2, 0], is_seen: true };

struct Model<const N: usize> {
    tracks: Vec<Track>,
    current: usize,
}

impl<const N: usize> Model<N> {
    const F: [[f64; 2]; 2] = [[1.0, 1.0], [0.0, 1.0]];
    const PRIOR: Track = TRACK;

    fn step(&mut self, is_on: bool) {
        la! {
            Mat self.tracks[self.current].P <PD>;
            self.tracks[self.current].x = Self::F*self.tracks[self.current].x + Model::<N>::PRIOR.x;
            if is_on { self.tracks[self.current].P *= 2; }
        }
    }
}

#[test]
#[expect(clippy::explicit_auto_deref, reason = "the dereferences are what is tested")]
fn paths_fields_of_one_element_and_dereferences() {
    let mut model = Model::<1> { tracks: vec![TRACK; 2], current: 1 };
    model.step(true);
    assert_eq!(model.tracks, [TRACK, Track { x: [4.0, 4.0], P: [[4.0, 0.0], [0.0, 2.0]], ..TRACK }]);
    let node = &mut &mut model.tracks[0];
    la! { (*node).x = crate::TRACK.P*(**node).P*[1; 1.0]; }
    assert_eq!(node.x, [4.0, 1.0]);
}

#[test]
fn a_loop_reads_and_writes_fields_of_any_container() {
    let mut tracks = VecDeque::from([TRACK, Track { is_seen: false, ..TRACK }, TRACK]);
    let weights: &[f64] = &[1.0, 10.0, 100.0];
    let mean: [f64; 2] = la! {
        let total = zeros(2);
        for k in 0..tracks.len() {
            if !tracks[k].is_seen { continue; }
            tracks[k].x = tracks[k].P*tracks[k].x;
            tracks[k].P(0, 1) = k;
            total += weights[k]*tracks[k].x;
        }
        total/weights.len()
    };
    assert_eq!(mean, [202.0 / 3.0; 2]);
    assert_eq!(
        Vec::from_iter(tracks.iter().map(|track| (track.x, track.P[0][1]))),
        [([2.0; 2], 0.0), ([1.0, 2.0], 0.0), ([2.0; 2], 2.0)]
    );
}

#[test]
fn indices_come_from_sequences() {
    let (cells, nodes) =
        (vec![TRACK, Track { corners: [1, 1], ..TRACK }], vec![vec![1.0f32, 0.0], vec![0.0, 2.0], vec![4.0, 4.0]]);
    let (mut force, mut K, counts) = ([[0f32; 2]; 3], [[0f32; 3]; 3], [1usize, 2]);
    la! {
        Vec nodes[..](2);
        for e in 0..cells.len() {
            for i in 0..counts[e] {
                force[cells[e].corners[i]] += nodes[cells[e].corners[i]];
                K(cells[e].corners[i], cells[e].corners[0]) += 1;
            }
        }
    }
    assert_eq!((force, K), ([[0.0; 2], [0.0, 4.0], [4.0, 4.0]], [[0.0; 3], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]]));
}

#[test]
fn a_failure_or_a_panic_undoes_the_writes_outside_loops() {
    fn shift(p: &mut [[f64; 2]], [i, j]: [usize; 2], S: &[[f64; 2]; 2]) -> Result<(), slingen::Error> {
        try_la! { p[i] = 2*p[i]; p[i] += p[0]; p[j] = S^-1*p[j]; }
    }
    let (start, regular) = ([[1.0, 2.0], [3.0, 4.0]], [[2.0, 0.0], [0.0, 2.0]]);
    let mut p = start;
    assert_eq!(shift(&mut p, [1, 1], &[[0.0; 2]; 2]).unwrap_err().kind(), ErrorKind::Singular);
    assert!(catch_unwind(AssertUnwindSafe(|| shift(&mut p, [0, 2], &regular))).is_err());
    assert_eq!(p, start);
    shift(&mut p, [0, 0], &regular).unwrap();
    assert_eq!(p, [[2.0, 4.0], [3.0, 4.0]]);
}

#[test]
fn an_element_that_is_not_reached_is_not_checked() {
    let (xs, mut y, k): (Vec<[f64; 2]>, _, usize) = (Vec::new(), [1.0, 1.0], 0);
    la! {
        if k < xs.len() && norm(xs[k]) > 0 { y += xs[k]; }
        for i in 0..k { y += xs[k]; }
    }
    assert_eq!(y, [1.0, 1.0]);
}

#[test]
fn a_declaration_holds_for_every_element() {
    let (S, F) = ([[[4.0, 2.0], [f64::NAN, 2.0]]; 2], [[1.0, 1.0], [0.0, 1.0]]);
    let (mut U, mut P) = ([[[9.0; 2]; 2]; 2], [[[1.0, 0.0], [0.0, 1.0]]; 2]);
    la! {
        Mat S[..] <UpSym>; Mat U[..] <Out, UpTri>; Mat P[..] <PD>;
        for k in 0..2 {
            U[k]^T*U[k] = S[k];
            P[k] = F*P[k];
            P[k] = P[k]*F^T;
        }
    }
    assert_eq!((U, P), ([[[2.0, 1.0], [0.0, 1.0]]; 2], [[[2.0, 1.0], [1.0, 1.0]]; 2]));
}

#[test]
fn brackets_on_an_operand_pick_an_element_of_it() {
    let (mut x, A) = ([1.0, 2.0], [[1.0, 2.0], [3.0, 4.0]]);
    la! { x = A*x; x[0] = x[1] + A[1][0]; }
    assert_eq!(x, [14.0, 11.0]);
}

#[test]
fn each_expression_in_braces_is_evaluated_once_and_in_order() {
    let mut count = 0.0;
    let mut next = || {
        count += 1.0;
        count
    };
    let (mut x, steps) = ([1.0, 1.0], 3usize);
    la! {
        let R = {[[0.0, 1.0], [2.0_f64.sqrt().powi(0), 0.0]]};
        for _ in 0..{steps - 1} { x = {next()}*R*x + [{next()}; 0]; }
    }
    assert_eq!((x, count), ([3.0, 3.0], 2.0));
}

#[test]
fn rust_functions_and_closures_are_called_each_time() {
    fn Turn(theta: f64) -> [[f64; 2]; 2] {
        [[0.0, -theta], [theta, 0.0]]
    }
    fn columns<const N: usize>(f: impl Fn(&[f64; N], f64) -> [f64; N], X: &mut [[f64; 3]; N]) {
        la! { for j in 0..3 { X(:, j) = f(f(X(:, j), 1), j*0.5); } }
    }
    let mut X = [[1.0, 2.0, 3.0]; 2];
    columns(|x, shift| [x[0] + shift, 2.0 * x[1]], &mut X);
    assert_eq!(X, [[2.0, 3.5, 5.0], [4.0, 8.0, 12.0]]);

    let (mut count, mut x) = (0.0, [1.0, 0.0]);
    let mut next = || {
        count += 1.0;
        count
    };
    la! {
        fn turned(v) { Turn(2*next())*v }
        for _ in 0..2 { x = turned(x); }
        x = turned(x);
    }
    assert_eq!(x, [0.0, -48.0]);
}

#[test]
fn a_let_cuts_a_vector_into_vectors_or_scalars() {
    let (x, t) = ([2.0, 4.0, 8.0], [1.0, 1.0]);
    let got: ([f64; 2], f64, [f64; 3]) = la! {
        let [p; theta] = x;
        let [x; y; z] = x;
        (theta*(p + t), x*y/z, [z; ones(2, 1)])
    };
    assert_eq!(got, ([24.0, 40.0], 1.0, [8.0, 1.0, 1.0]));
    assert_eq!(la! { let [w; v] = x; w^2*dot(v, t) }, 48.0);
    assert_eq!(la! { let [p; w] = x; dot(p/w, t) }, 0.75);
}

#[test]
fn a_capitalized_function_takes_numbers_and_may_be_declared() {
    let Scaled = |x: [f64; 2]| [[x[0], 0.0], [0.0, x[1]]];
    let Outer = |x: &[f64; 2], y: &[f64; 2]| x.map(|a| y.map(|b| a * b));
    let jacobian = |x: [f64; 2]| [[x[1], x[0]], [0.0, 1.0]];
    let (mut x, u, dt) = ([1.0, 2.0], [1.0, -1.0], 0.5);
    let got = la! {
        Mat jacobian(..);
        fn twice(v) { 2*jacobian(v) }
        x += u;
        (Scaled(x*dt), Outer(x, u), jacobian(x) + twice(u))
    };
    assert_eq!(got, ([[1.0, 0.0], [0.0, 0.5]], [[2.0, -2.0], [1.0, -1.0]], [[-1.0, 4.0], [0.0, 3.0]]));

    let (A, k) = ([[1.0, 2.0], [3.0, 4.0]], 1);
    assert_eq!(la! { let j = 0; A(k, j) + u(k) }, 2.0);
}

#[test]
fn a_loop_runs_over_the_elements_of_a_sequence() {
    struct Cell {
        nodes: [usize; 2],
        T: [[f64; 2]; 2],
        x: [f64; 2],
    }
    let cell = |nodes| Cell { nodes, T: [[1.0, 1.0], [0.0, 1.0]], x: [0.0; 2] };
    let (mut cells, mut f, mut x) = (vec![cell([0, 2]), cell([2, 1])], [0.0; 3], [1.0, 0.0]);
    let turns = [[[0.0, 1.0], [1.0, 0.0]], [[2.0, 0.0], [0.0, 3.0]]];
    la! {
        Mat turns[..];
        for cell in cells.iter_mut().rev() {
            x = cell.T^T*x;
            cell.x = x;
            for node in cell.nodes { f(node) += x(1); }
        }
        for T in &turns { x = T^T*x; }
    }
    assert_eq!((cells[0].x, cells[1].x, f, x), ([1.0, 2.0], [1.0, 1.0], [2.0, 1.0, 3.0], [4.0, 3.0]));
}

#[test]
fn a_horizon_may_be_a_variable_and_an_input_matrix_one_column() {
    let (N, dt) = (2, 0.5);
    let (mut xs, mut B) = (vec![[0.0, 2.0]; N + 1], vec![[[0.0]; 2]; N]);
    let mean = la! {
        for k in 0..N {
            B[k] = [dt^2; dt];
            xs[k + 1] = xs[k] + dt*B[k];
        }
        sum(xs[N])/N
    };
    assert_eq!((mean, B[1]), (1.375, [[0.25], [0.5]]));
}
