//! Tracks a point in a plane with a Kalman filter.
//!
//! `cargo run --release --example kalman` filters a simulated track, and prints its error and the time a step.
//!
//! `cargo run --release --example kalman -- track.csv` filters the file's `obs_x` and `obs_y` columns. It prints
//! a row a step: the observation, then the estimated x, y, x velocity and y velocity. Where an observation is
//! missing (an empty cell, `NaN`, `n/a`), the filter only predicts and prints `NaN` for the observation. A row of units
//! under the header is skipped. Standard error reports both.
#![allow(non_snake_case)]

mod cell;
mod filter;
mod observations;

use std::array::from_fn;
use std::error::Error;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use filter::tracker;
use observations::{Step, Track};
use slingen::la;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: kalman [FILE], where FILE is a CSV file with the columns obs_x and obs_y";
const BATCH: usize = 1000;
const STEPS: usize = 20 * BATCH;

fn main() -> ExitCode {
    let outcome = match Vec::from_iter(std::env::args_os().skip(1)).as_slice() {
        [] => simulate(),
        [flag] if flag == "-h" || flag == "--help" => Ok(format!("{USAGE}\n")),
        [path] => filter_file(path.as_ref()).map_err(|error| format!("{}: {error}", path.display()).into()),
        _ => Err(USAGE.into()),
    };
    let printed = outcome.and_then(|text| match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    });
    printed.inspect_err(|error| eprintln!("{error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn filter_file(path: &Path) -> Result<String> {
    let track = observations::parse(&std::fs::read(path)?)?;
    let rows = estimates(&track)?;
    for note in notes(&track) {
        eprintln!("{}: {note}", path.display());
    }
    Ok(rows)
}

/// A line of output for each step.
fn estimates(track: &Track) -> Result<String> {
    let (mut filter, mut rows) = (tracker(), String::new());
    for Step { line, observation } in &track.steps {
        match observation {
            Some(z) => filter.step(z).map_err(|error| format!("line {line}: {error}"))?,
            None => filter.predict(),
        }
        if !filter.x.iter().all(|x| x.is_finite()) {
            return Err(format!("line {line}: an observation is so large that the estimate overflows").into());
        }
        let ([zx, zy], [x, y, vx, vy]) = (observation.unwrap_or([f64::NAN; 2]), filter.x);
        rows += &format!("{zx:?},{zy:?},{x:?},{y:?},{vx:?},{vy:?}\n");
    }
    Ok(rows)
}

/// What the user should know about rows that gave no observation.
fn notes(track: &Track) -> Vec<String> {
    let units = track.units_line.map(|line| format!("line {line} was skipped as a row of units"));
    let missing = Vec::from_iter(track.steps.iter().filter(|step| step.observation.is_none()));
    let missing = missing.first().map(|first| {
        let (count, steps, line) = (missing.len(), track.steps.len(), first.line);
        format!("{count} of {steps} steps have no observation and were only predicted; the first is on line {line}")
    });
    units.into_iter().chain(missing).collect()
}

/// The true positions of a point that obeys the filter's model, and their observations.
fn random_track() -> (Vec<[f64; 2]>, Vec<[f64; 2]>) {
    let filter::Filter { mut x, F, Q, H, R, .. } = tracker();
    let mut random = fastrand::Rng::with_seed(1);
    // The Box-Muller transform.
    let mut normal = |_| (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
    let step = |_| {
        let (w, v): ([f64; 4], [f64; 2]) = (from_fn(&mut normal), from_fn(&mut normal));
        la! {
            let A; A*A^T = Q;
            let B; B*B^T = R;
            x = F*x + A*w;
            (H*x, H*x + B*v)
        }
    };
    (0..STEPS).map(step).unzip()
}

fn simulate() -> Result<String> {
    let (truth, observed) = random_track();
    let (mut filter, mut estimated) = (tracker(), observed.clone());
    // The fastest batch is the one that the rest of the machine disturbed least.
    let mut fastest = Duration::MAX;
    for (observed, estimated) in observed.chunks(BATCH).zip(estimated.chunks_mut(BATCH)) {
        let start = Instant::now();
        for (z, estimate) in observed.iter().zip(estimated) {
            filter.step(z)?;
            *estimate = [filter.x[0], filter.x[1]];
        }
        fastest = fastest.min(start.elapsed());
    }
    let ns = fastest.as_nanos() as f64 / BATCH as f64;

    let rms_error = |track: &[[f64; 2]]| {
        let squares = track.iter().zip(&truth).map(|(a, b)| (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2));
        (squares.sum::<f64>() / STEPS as f64).sqrt()
    };
    let (error, raw) = (rms_error(&estimated), rms_error(&observed));
    let predicted = (filter.P[0][0] + filter.P[1][1]).sqrt();
    assert!(error < raw && (error / predicted - 1.0).abs() < 0.05, "the error is {error}, and not {predicted}");
    Ok(format!(
        "back end:       {}\n\
         tracking error: {error:.4} rms over {STEPS} steps (the observations: {raw:.4})\n\
         time a step:    {ns:.0} ns\n",
        slingen::backend()
    ))
}

#[test]
fn the_filter_is_as_accurate_as_its_covariance_says() {
    assert!(simulate().unwrap().contains(&slingen::backend().to_string()));
}

#[test]
fn a_step_without_an_observation_is_predicted_and_counted() {
    let track = observations::parse(b"t,obs_x,obs_y\ns,m,m\n0,,\n1,n/a,7\n2,0.5,0\n").unwrap();
    let rows = estimates(&track).unwrap();
    let rows = Vec::from_iter(rows.lines());
    assert_eq!(rows[..2], ["NaN,NaN,0.1,-0.05,10.0,-5.0", "NaN,NaN,0.2,-0.1,10.0,-5.0"]);
    assert!(rows.len() == 3 && rows[2].starts_with("0.5,0.0,0.48"), "{rows:?}");
    assert_eq!(
        notes(&track),
        [
            "line 2 was skipped as a row of units",
            "2 of 3 steps have no observation and were only predicted; the first is on line 3"
        ]
    );
}
