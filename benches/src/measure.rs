//! Checks and times all contenders at one point.
//!
//! Machines are noisy, so everything that is compared runs interleaved in short batches, and the time of each is
//! a low quantile of its batches.

use std::time::{Duration, Instant};

use anyhow::Result;
use bench_abi::Instance;

use crate::contender::{Contender, Peer, Who};
use crate::peak::peaks;
use crate::problem::{CHECKED_CALLS, Problem};
use crate::workload::{Point, Precision, Workload};

/// Long against reading the clock, and short against a time slice of the scheduler.
const BATCH: Duration = Duration::from_micros(100);
const QUANTILE: f64 = 0.1;

/// One instance's time.
pub struct Timing {
    pub who: Who,
    /// The build and the routine, where a contender has several.
    pub how: String,
    /// Nanoseconds a call, without restoring the input.
    pub ns: f64,
    /// What restoring the input took, and was subtracted.
    pub restore_ns: f64,
}

/// The results at one point.
pub struct Row {
    pub size: usize,
    pub point: Point,
    pub timings: Vec<Timing>,
    /// The instances that gave a wrong answer, and were not timed.
    pub wrong: Vec<(Who, String)>,
    /// For each vector width in bits, the peak in `f64` GFLOP/s.
    pub peaks: Vec<(usize, f64)>,
}

/// The results of a workload.
pub struct Series {
    pub workload: Workload,
    pub rows: Vec<Row>,
}

/// The peers that a ratio is taken against.
#[derive(Clone, Copy, PartialEq)]
pub enum Rivals {
    All,
    /// nalgebra, faer, OpenBLAS and MKL.
    Libraries,
}

impl Rivals {
    pub fn name(self) -> &'static str {
        if self == Self::All { "all peers" } else { "the libraries" }
    }

    pub fn includes(self, who: Who) -> bool {
        matches!(who, Who::Peer(peer) if self == Self::All || !matches!(peer, Peer::Eigen | Peer::Blasfeo))
    }
}

impl Row {
    pub fn fastest(&self, among: impl Fn(Who) -> bool) -> Option<&Timing> {
        self.timings.iter().filter(|timing| among(timing.who)).min_by(|a, b| a.ns.total_cmp(&b.ns))
    }

    /// A contender's time, by its fastest way.
    pub fn ns(&self, who: Who) -> Option<f64> {
        self.fastest(|other| other == who).map(|timing| timing.ns)
    }

    /// The fastest rival's time over ours.
    pub fn ratio(&self, rivals: Rivals) -> Option<f64> {
        Some(self.fastest(|who| rivals.includes(who))?.ns / self.ns(Who::OURS)?)
    }

    /// Another contender's time over ours.
    pub fn relative(&self, who: Who) -> Option<f64> {
        Some(self.ns(who)? / self.ns(Who::OURS)?)
    }

    /// The peak in GFLOP/s, for this point's element type.
    pub fn peak(&self) -> Option<f64> {
        let lanes = if self.point.precision == Precision::F32 { 2.0 } else { 1.0 };
        self.peaks.iter().map(|&(_, gflops)| lanes * gflops).reduce(f64::max)
    }

    pub fn share_of_peak(&self) -> Option<f64> {
        // Work on known zeros is left out, and earns no credit.
        let flops = self.point.program.only_size().is_none().then(|| self.point.needed_flops())?;
        Some(flops / self.ns(Who::OURS)? / self.peak()?)
    }
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.into_iter().fold((0.0, 0.0), |(count, sum), x| (count + 1.0, sum + x.ln()));
    (count > 0.0).then(|| (sum / count).exp())
}

/// Times every instance whose answer is right, and the peak, in `rounds` batches each.
pub fn measure(workload: &Workload, size: usize, contenders: &[Contender], rounds: usize) -> Result<Row> {
    let point = workload.point(size);
    let problem = Problem::new(point);
    let (mut names, mut timers, mut wrong) = (Vec::new(), Vec::new(), Vec::new());
    for contender in contenders {
        let has_several_builds = contenders.iter().filter(|other| other.who == contender.who).count() > 1;
        for mut instance in contender.open(point, &problem.input)? {
            let how =
                if has_several_builds { format!("{}; {}", contender.about, instance.name()) } else { instance.name() };
            instance.run(CHECKED_CALLS);
            if problem.accepts(&instance.read(problem.result_len())) {
                names.push((contender.who, how));
                timers.push(Timer::new(instance));
            } else {
                wrong.push((contender.who, how));
            }
        }
    }
    let (widths, peak_timers): (Vec<_>, Vec<_>) =
        peaks().into_iter().map(|peak| ((peak.bits, peak.flops), Timer::new(peak.instance))).unzip();
    timers.extend(peak_timers);

    interleave(&mut timers, rounds);

    let peaks = widths.iter().zip(&timers[names.len()..]).map(|(&(bits, flops), t)| (bits, flops / t.ns().0)).collect();
    let timing = |((who, how), timer): (_, &Timer)| {
        let (ns, restore_ns) = timer.ns();
        Timing { who, how, ns, restore_ns }
    };
    Ok(Row { size, point, timings: names.into_iter().zip(&timers).map(timing).collect(), wrong, peaks })
}

/// Lets the timers take turns, for `rounds` batches each.
pub fn interleave(timers: &mut [Timer], rounds: usize) {
    for _ in 0..rounds {
        timers.iter_mut().for_each(Timer::batch);
    }
}

/// An instance, and the nanoseconds a call of each of its batches.
pub struct Timer {
    instance: Instance,
    calls: usize,
    runs: Vec<f64>,
    restores: Vec<f64>,
}

impl Timer {
    pub fn new(mut instance: Instance) -> Self {
        let mut calls = 1;
        // The least of three, so that one interruption does not leave the batches short.
        while (0..3).any(|_| time(|| instance.run(calls)) < BATCH) {
            calls += calls.div_ceil(2);
        }
        Self { instance, calls, runs: Vec::new(), restores: Vec::new() }
    }

    fn batch(&mut self) {
        let per_call = |batch: Duration| batch.as_nanos() as f64 / self.calls as f64;
        // The others have had the caches and the branch predictor since the last batch.
        self.instance.run(self.calls.div_ceil(4));
        self.runs.push(per_call(time(|| self.instance.run(self.calls))));
        if self.instance.is_in_place() {
            self.restores.push(per_call(time(|| self.instance.restore(self.calls))));
        }
    }

    /// The time of a call without restoring its input, and the time of restoring.
    pub fn ns(&self) -> (f64, f64) {
        let restore = low_quantile(&self.restores);
        (low_quantile(&self.runs) - restore, restore)
    }
}

fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn low_quantile(samples: &[f64]) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get((QUANTILE * samples.len() as f64) as usize).copied().unwrap_or(0.0)
}
