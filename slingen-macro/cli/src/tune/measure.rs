//! Timing that stands up to a noisy machine: short batches in turn, of which a low quantile counts.

use std::time::{Duration, Instant};

/// Long against the clock's resolution, and short against a time slice.
const BATCH: Duration = Duration::from_micros(100);

/// What one measurement may take for each contender, if calls are so slow that it needs all that.
const PATIENCE: Duration = Duration::from_millis(200);

const MOST_ROUNDS: usize = 60;
const LEAST_ROUNDS: usize = 5;

/// The seconds that one call of each of `count` contenders takes. `run(contender, times)` makes the calls.
pub fn interleaved(count: usize, mut run: impl FnMut(usize, u32)) -> Vec<f64> {
    let mut time = |contender, times| {
        // The first call fills the caches and the branch predictor.
        run(contender, 1);
        let start = Instant::now();
        run(contender, times);
        start.elapsed()
    };
    let mut times = 1;
    while times < 1 << 20 && time(0, times).min(time(0, times)) < BATCH {
        times *= 2;
    }
    let (start, mut batches) = (Instant::now(), vec![Vec::new(); count]);
    for round in 0..MOST_ROUNDS {
        if round >= LEAST_ROUNDS && start.elapsed() > PATIENCE * count as u32 {
            break;
        }
        for contender in (0..count).map(|turn| (turn + round) % count) {
            batches[contender].push(time(contender, times));
        }
    }
    let quantile = |mut batches: Vec<Duration>| {
        batches.sort_unstable();
        batches[batches.len() / 6].as_secs_f64() / f64::from(times)
    };
    batches.into_iter().map(quantile).collect()
}

/// The contender that beats the first by the factor `margin` in two measurements, and the lesser of its two factors.
///
/// `measure` gives the times of the contenders that it is asked for.
pub fn winner(count: usize, margin: f64, mut measure: impl FnMut(&[usize]) -> Vec<f64>) -> Option<(usize, f64)> {
    let first = measure(&Vec::from_iter(0..count));
    let best =
        (1..count).min_by(|a, b| first[*a].total_cmp(&first[*b])).filter(|best| first[0] / first[*best] >= margin)?;
    let second = measure(&[0, best]);
    Some((best, (first[0] / first[best]).min(second[0] / second[1]))).filter(|(_, factor)| *factor >= margin)
}

#[cfg(test)]
mod tests {
    fn winner(first: &[f64], second: [f64; 2]) -> Option<(usize, f64)> {
        let mut measurements = [first.to_vec(), second.to_vec()].into_iter();
        super::winner(first.len(), 1.03, |_| measurements.next().unwrap())
    }

    #[test]
    fn a_winner_beats_the_margin_twice() {
        assert_eq!(winner(&[100.0, 90.0, 50.0], [100.0, 80.0]), Some((2, 1.25)));
        assert_eq!(winner(&[100.0, 98.0], [100.0, 50.0]), None);
        assert_eq!(winner(&[100.0, 50.0], [100.0, 98.0]), None);
    }
}
