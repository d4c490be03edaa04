//! Tracks thousands of targets, each with a Kalman filter of its own: first on one core, and then on all of them.
//!
//! `cargo run --release --example swarm`
#![allow(non_snake_case)]

use rayon::prelude::*;
use slingen::{la, la_each};
use std::array::from_fn;
use std::time::{Duration, Instant};

const TARGETS: usize = 5000;
const STEPS: usize = 20;

/// The tracks that one thread takes at a time.
const CHUNK: usize = 256;

/// An observation whose squared Mahalanobis distance is above this is clutter. A true one is, once in 100,000 times.
const GATE: f64 = 23.0;

/// Motion in a plane at a nearly constant velocity, of which the position is observed. All targets share it.
struct Model {
    F: [[f64; 4]; 4],
    Q: [[f64; 4]; 4],
    H: [[f64; 4]; 2],
    R: [[f64; 2]; 2],
}

#[derive(Clone, Debug, PartialEq)]
struct Track {
    x: [f64; 4],
    P: [[f64; 4]; 4],
    is_lost: bool,
}

/// What a step has seen, summed over the tracks.
#[derive(Clone, Copy, Default)]
struct Totals {
    /// The observations that passed the gate.
    accepted: f64,
    /// Their squared Mahalanobis distances.
    distances: f64,
}

impl Totals {
    fn plus(self, other: Self) -> Self {
        Self { accepted: self.accepted + other.accepted, distances: self.distances + other.distances }
    }
}

/// Advances each track by its observation. Several tracks run at once, one to a vector lane.
fn step(Model { F, Q, H, R }: &Model, tracks: &mut [Track], observations: &[[f64; 2]]) -> Totals {
    let (mut accepted, mut distances) = (0.0, 0.0);
    la_each! {
        for (track, z) in tracks.iter_mut().zip(observations) {
            Mat track.P, Q, R <PD>;
            Sca GATE, accepted, distances;
            track.x = F*track.x;
            track.P = F*track.P*F^T + Q;
            let S = H*track.P*H^T + R;
            let y = z - H*track.x;
            let delta = y^T*S^-1*y;
            if delta < GATE {
                let G = track.P*H^T*S^-1;
                track.x += G*y;
                track.P -= G*H*track.P;
                accepted += 1;
                distances += delta;
            }
        } else |_error| {
            track.is_lost = true;
        }
    }
    Totals { accepted, distances }
}

/// The same on every core. Each chunk has sums of its own, which rayon adds up.
fn step_in_parallel(model: &Model, tracks: &mut [Track], observations: &[[f64; 2]]) -> Totals {
    let chunks = tracks.par_chunks_mut(CHUNK).zip(observations.par_chunks(CHUNK));
    chunks.map(|(tracks, observations)| step(model, tracks, observations)).reduce(Totals::default, Totals::plus)
}

fn model() -> Model {
    let dt = 0.1;
    let (F, Q, H, R) = la! {
        Sca dt;
        let E = eye(2);
        ([E, dt*E; 0, E], [dt^3/3*E, dt^2/2*E; dt^2/2*E, dt*E], [E, zeros(2, 2)], 0.25*E)
    };
    Model { F, Q, H, R }
}

/// Moves targets that start at the origin as the model says. Returns where they end, and the observations of each step.
/// Every hundredth observation is clutter, far from its target.
fn simulate(Model { F, Q, H, R }: &Model) -> (Vec<[f64; 4]>, Vec<Vec<[f64; 2]>>) {
    let mut random = fastrand::Rng::with_seed(1);
    // The Box-Muller transform.
    let mut normal = |_| (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
    let mut targets: Vec<[f64; 4]> = (0..TARGETS).map(|_| from_fn(&mut normal)).collect();
    let mut observe = |time: usize| {
        let noises =
            std::iter::repeat_with(|| -> ([f64; 4], [f64; 2]) { (from_fn(&mut normal), from_fn(&mut normal)) });
        let mut observations = vec![[0.0; 2]; TARGETS];
        la_each! {
            for ((x, z), (w, v)) in targets.iter_mut().zip(&mut observations).zip(noises) {
                x = F*x + chol(Q)*w;
                z = H*x + chol(R)*v;
            }
        }
        observations.iter_mut().skip(time).step_by(100).for_each(|z| z[0] += 100.0);
        observations
    };
    let observations = (0..STEPS).map(&mut observe).collect();
    (targets, observations)
}

type Step = fn(&Model, &mut [Track], &[[f64; 2]]) -> Totals;

/// Returns the final tracks, the totals of all steps, and the nanoseconds a track of the fastest step.
fn filter(model: &Model, observations: &[Vec<[f64; 2]>], step: Step) -> (Vec<Track>, Totals, f64) {
    let mut tracks = vec![Track { x: [0.0; 4], P: la!(eye(4)), is_lost: false }; TARGETS];
    let (mut totals, mut fastest) = (Totals::default(), Duration::MAX);
    for observations in observations {
        let start = Instant::now();
        totals = totals.plus(step(model, &mut tracks, observations));
        fastest = fastest.min(start.elapsed());
    }
    (tracks, totals, fastest.as_nanos() as f64 / TARGETS as f64)
}

fn main() {
    let model = model();
    let (targets, observations) = simulate(&model);
    let (tracks, totals, ns) = filter(&model, &observations, step);
    let (parallel_tracks, parallel_totals, parallel_ns) = filter(&model, &observations, step_in_parallel);

    let (mut squared_error, mut variance) = (0.0, 0.0);
    la_each! {
        for (track, x) in tracks.iter().zip(&targets) {
            Sca squared_error, variance;
            let e = track.x(0:2) - x(0:2);
            squared_error += e^T*e;
            variance += track.P(0,0) + track.P(1,1);
        }
    }
    let [error, predicted] = [squared_error, variance].map(|sum: f64| (sum / TARGETS as f64).sqrt());
    let (share, distance) = (totals.accepted / (TARGETS * STEPS) as f64, totals.distances / totals.accepted);
    println!("{TARGETS} targets are tracked to {error:.3} rms ({predicted:.3} predicted)");
    println!("{:.1}% of the observations pass the gate, at a mean squared distance of {distance:.2}", 100.0 * share);
    println!("a step takes {ns:.1} ns a track, or {parallel_ns:.1} ns on {} threads", rayon::current_num_threads());

    assert!(tracks.iter().all(|track| !track.is_lost) && (error / predicted - 1.0).abs() < 0.05);
    assert!((share - 0.99).abs() < 0.001, "the gate stops the clutter and little else");
    assert!((distance - 2.0).abs() < 0.05, "the distances are chi-squared with two degrees of freedom");
    assert!(parallel_tracks == tracks, "a track has the same bits in any chunk");
    assert!(parallel_totals.accepted == totals.accepted);
    assert!((parallel_totals.distances / totals.distances - 1.0).abs() < 1e-12, "a sum differs only by rounding");
}

#[test]
fn the_tracks_are_as_accurate_as_their_covariances_say_on_any_number_of_cores() {
    main();
}

#[test]
fn a_track_that_fails_is_marked_and_adds_to_no_sum() {
    let mut tracks = vec![Track { x: [0.0; 4], P: la!(eye(4)), is_lost: false }; 3 * CHUNK];
    tracks[CHUNK + 1].P[0][0] = -10.0;
    let totals = step_in_parallel(&model(), &mut tracks, &[[0.5; 2]; 3 * CHUNK]);
    assert_eq!(Vec::from_iter((0..tracks.len()).filter(|at| tracks[*at].is_lost)), [CHUNK + 1]);
    assert_eq!(totals.accepted, (3 * CHUNK - 1) as f64);
}
