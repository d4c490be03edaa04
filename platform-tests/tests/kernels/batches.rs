//! A batch gathers and scatters only its operands, also in its last group, which is short of problems. Each operand of
//! each problem has guard pages of its own.

use crate::dense::{Dense, Float};
use crate::{Setting, blank};
use slingen::ErrorKind;
use slingen_platform_tests::batches as programs;

/// They leave each number of lanes of a register empty, in the first group and in a later one.
const COUNTS: [usize; 12] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 16, 17, 23];

/// Whether the problem at `at` is made to fail. At some counts that is the last one, which the empty lanes repeat.
fn fails(at: usize) -> bool {
    at % 5 == 2
}

fn failures(count: usize, kind: ErrorKind) -> Vec<(usize, ErrorKind)> {
    (0..count).filter(|at| fails(*at)).map(|at| (at, kind)).collect()
}

pub fn update<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let (H, R) = (Dense::random(K, N, 1), Dense::definite(K, 2));
    let sensor = (pages.input(H.array()), pages.input(R.lower(junk).array()));
    let track = |at: usize| {
        let (seed, scale) = (3 * at as u64, if fails(at) { -1e6 } else { 1.0 });
        let P = Dense::definite(N, seed + 4).map(&|_, _, own| scale * own);
        (Dense::random(N, 1, seed + 3), P, Dense::random(K, 1, seed + 5))
    };
    for count in COUNTS {
        let place = |(x, P, z): (Dense, Dense, Dense)| {
            (pages.output(x.vector()), pages.output(P.array()), pages.input(z.vector()))
        };
        let mut tracks = Vec::from_iter((0..count).map(track).map(place));
        let (total, mut failed) = (pages.output([T::round(1.0); K]), Vec::new());
        setting.run::<T>(&mut || {
            let tracks = &mut tracks.iter_mut().map(|(x, P, z)| (&mut **x, &mut **P, *z));
            programs::update::<T, N, K>(sensor, tracks, total, &mut |at, error| failed.push((at, error.kind())));
        });

        assert_eq!(failed, failures(count, ErrorKind::NotPositiveDefinite));
        let mut expected_total = Dense::new(K, 1, &|_, _| 1.0);
        for (at, (mean, covariance, _)) in tracks.iter().enumerate() {
            let ((x, P, z), after) = (track(at), (Dense::of_vector(*mean), Dense::of(covariance)));
            if fails(at) {
                assert_eq!(after, (Dense::of_vector(&x.vector::<T, N>()), Dense::of(&P.array::<T, N, N>())));
                continue;
            }
            let (y, G) = (&z - &(&H * &x), &(&P * &H.t()) * &(&(&(&H * &P) * &H.t()) + &R).inverse());
            after.0.assert_near::<T>(&(&x + &(&G * &y)));
            after.1.assert_near::<T>(&(&P - &(&(&G * &H) * &P)));
            expected_total = &expected_total + &y;
        }
        Dense::of_vector(total).assert_near::<T>(&expected_total);
    }
}

pub fn solve<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    // Each problem has its large elements in other rows.
    let system = |at: usize| {
        let S = Dense::definite(N, at as u64 + 1);
        (S.map(&|i, j, _| if fails(at) { 0.0 } else { S.at((i + at) % N, j) }), Dense::random(N, 1, at as u64 + 30))
    };
    for count in COUNTS {
        let place = |(A, b): (Dense, Dense)| {
            (pages.input(A.array()), pages.input(b.vector()), pages.output([T::round(junk); N]))
        };
        let (mut systems, mut failed) = (Vec::from_iter((0..count).map(system).map(place)), Vec::new());
        setting.run::<T>(&mut || {
            let systems = &mut systems.iter_mut().map(|(A, b, x)| (*A, *b, &mut **x));
            programs::solve::<T, N>(systems, &mut |at, error| failed.push((at, error.kind())));
        });

        assert_eq!(failed, failures(count, ErrorKind::Singular));
        for (at, (.., x)) in systems.iter().enumerate().filter(|(at, _)| !fails(*at)) {
            let (A, b) = system(at);
            (&A * &Dense::of_vector(*x)).assert_near::<T>(&b);
        }
    }
}

/// `K` problems in one array, so that a store that is too wide would spoil the next one.
pub fn transpose<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let matrix = |at: usize| Dense::of(&Dense::random(N, N, at as u64 + 1).array::<T, N, N>());
    let matrices = pages.output([blank::<T, N, N>(junk); K]);
    matrices.iter_mut().enumerate().for_each(|(at, A)| *A = matrix(at).upper(junk).array());
    setting.run::<T>(&mut || programs::transpose(matrices));
    for (at, A) in matrices.iter().enumerate() {
        assert_eq!(Dense::of(A), matrix(at).upper(0.0).t());
    }
}
