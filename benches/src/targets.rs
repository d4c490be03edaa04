//! The project's speed targets, judged on what a run measured.

use crate::contender::{Variant, Who};
use crate::measure::{Rivals, Row, Series, geometric_mean};
use crate::table::Table;

/// The least geometric mean of the ratios over a workload's main sizes.
const MEANS: &[(&str, Rivals, f64)] = &[
    ("potrf", Rivals::All, 1.3),
    ("potrf", Rivals::Libraries, 1.5),
    ("trtri", Rivals::All, 1.7),
    ("trtri", Rivals::Libraries, 1.5),
    ("trsyl", Rivals::All, 6.0),
    ("trsyl", Rivals::Libraries, 1.5),
    ("trlya", Rivals::All, 10.0),
    ("trlya", Rivals::Libraries, 1.5),
    ("kf", Rivals::All, 1.4),
    ("kf", Rivals::Libraries, 1.3),
    ("kf-textbook", Rivals::All, 1.4),
    ("gpr", Rivals::All, 1.3),
    ("l1a", Rivals::All, 1.2),
    ("solve", Rivals::All, 1.5),
    ("solve", Rivals::Libraries, 1.5),
    ("lstsq", Rivals::All, 1.5),
    ("lstsq", Rivals::Libraries, 1.5),
    ("eskf", Rivals::All, 5.0),
    ("eskf", Rivals::Libraries, 5.0),
    ("tracker", Rivals::All, 4.0),
    ("tracker", Rivals::Libraries, 4.0),
];

/// The workloads with known zeros, and the least geometric mean of their ratios.
const KNOWN_ZEROS: ([&str; 2], f64) = (["eskf", "tracker"], 5.0);

/// The least share of the peak from `LARGE` up.
const SHARES: &[(&str, f64)] =
    &[("potrf", 0.6), ("trtri", 0.55), ("trsyl", 0.55), ("trlya", 0.55), ("kf", 0.8), ("kf-textbook", 0.8)];
const LARGE: usize = 52;

/// A bound on a measured figure.
#[derive(Clone, Copy)]
pub enum Bound {
    AtLeast(f64),
    AtMost(f64),
}

/// A table of targets, each met or missed.
pub struct Verdicts(pub Table);

impl Verdicts {
    pub fn new() -> Self {
        Self(Table::new(["Target", "Needed", "Measured", "Verdict"]))
    }

    pub fn judge(&mut self, target: &str, bound: Bound, measured: f64) {
        let (needed, met) = match bound {
            Bound::AtLeast(least) => (format!("≥ {least:.2}"), measured >= least),
            Bound::AtMost(most) => (format!("≤ {most:.2}"), measured <= most),
        };
        self.0.push([target, &needed, &format!("{measured:.2}"), if met { "met" } else { "MISSED" }]);
    }

    /// Judges a bound that holds at every point by the worst one, if any was measured.
    fn judge_each<'a>(
        &mut self,
        target: &str,
        bound: Bound,
        series: impl IntoIterator<Item = &'a Series>,
        figure: impl Fn(&Row) -> Option<f64>,
    ) {
        let sign = if let Bound::AtLeast(_) = bound { 1.0 } else { -1.0 };
        let rows = series.into_iter().flat_map(|series| series.rows.iter().map(move |row| (&series.workload, row)));
        let figures = rows.filter_map(|(workload, row)| Some((workload, row.size, figure(row)?)));
        if let Some((workload, size, worst)) = figures.min_by(|a, b| (sign * a.2).total_cmp(&(sign * b.2))) {
            self.judge(&format!("{target} (worst: {}, {} = {size})", workload.name, workload.axis()), bound, worst);
        }
    }
}

/// The targets that these results bear on.
pub fn judge(results: &[Series]) -> Table {
    let mut verdicts = Verdicts::new();
    let named = |name: &str| results.iter().find(|series| series.workload.name == name);
    for &(name, rivals, least) in MEANS {
        let Some(Series { workload, rows }) = named(name) else { continue };
        let main = rows.iter().filter(|row| workload.main_sizes.contains(&row.size));
        let ratios: Vec<f64> = main.filter_map(|row| row.ratio(rivals)).collect();
        let (have, all) = (ratios.len(), workload.main_sizes.len());
        let partial = if have < all { format!(" (only {have} of {all} sizes)") } else { String::new() };
        let against = rivals.name();
        if let Some(mean) = geometric_mean(ratios) {
            verdicts.judge(&format!("{name}: mean against {against}{partial}"), Bound::AtLeast(least), mean);
        }
    }
    for rivals in [Rivals::All, Rivals::Libraries] {
        let (names, least) = KNOWN_ZEROS;
        let ratios: Option<Vec<f64>> = names.iter().map(|name| named(name)?.rows.first()?.ratio(rivals)).collect();
        if let Some(mean) = ratios.and_then(geometric_mean) {
            verdicts.judge(&format!("known zeros: mean against {}", rivals.name()), Bound::AtLeast(least), mean);
        }
    }
    for &(name, least) in SHARES {
        let share = |row: &Row| row.share_of_peak().filter(|_| row.point.n >= LARGE);
        verdicts.judge_each(&format!("share of peak at n ≥ {LARGE}"), Bound::AtLeast(least), named(name), share);
    }
    verdicts.judge_each("ratio at every point", Bound::AtLeast(0.95), results, |row| row.ratio(Rivals::All));
    for (variant, target) in [(Variant::Literal, "time over literal sizes'"), (Variant::Native, "time over native")] {
        verdicts
            .judge_each(target, Bound::AtMost(1.1), results, |row| Some(1.0 / row.relative(Who::Slingen(variant))?));
    }
    let filters = ["kf", "kf-textbook"].into_iter().filter_map(named);
    verdicts.judge_each("time on nalgebra's types over arrays' at n ≥ 12", Bound::AtMost(1.15), filters, |row| {
        row.relative(Who::Slingen(Variant::Nalgebra)).filter(|_| row.point.n >= 12)
    });
    verdicts.judge_each("AVX2's time over ours", Bound::AtMost(1.15), results, |row| {
        // The target is for processors on which both widths have the same peak.
        let (narrow, wide) = (row.peaks.first()?.1, row.peaks.last()?.1);
        row.relative(Who::Slingen(Variant::Avx2)).filter(|_| wide < 1.25 * narrow)
    });
    for single in results {
        let Some(double) = single.workload.name.strip_suffix("-f32").and_then(named) else { continue };
        verdicts.judge_each(&format!("f64's time over f32's at n ≥ {LARGE}"), Bound::AtLeast(1.6), [single], |row| {
            let twin = double.rows.iter().find(|twin| twin.size == row.size && twin.point.n >= LARGE)?;
            // The two were not interleaved, so each is taken relative to the peak that was measured beside it.
            Some(2.0 * row.share_of_peak()? / twin.share_of_peak()?)
        });
    }
    verdicts.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contender::Peer;
    use crate::measure::Timing;
    use crate::workload::Workload;

    #[test]
    fn each_point_is_compared_with_its_own_fastest_rival() {
        let workload = Workload::named("potrf").unwrap();
        let row = |size, [faer, blasfeo]: [f64; 2]| {
            let times = [(Who::OURS, 10.0), (Who::Peer(Peer::Faer), faer), (Who::Peer(Peer::Blasfeo), blasfeo)];
            let timings = times.map(|(who, ns)| Timing { who, how: String::new(), ns, restore_ns: 0.0 }).into();
            Row { size, point: workload.point(size), timings, wrong: Vec::new(), peaks: Vec::new() }
        };
        let rows = vec![row(4, [20.0, 50.0]), row(9, [9.0, 30.0]), row(28, [80.0, 5.0])];
        let table = judge(&[Series { workload, rows }]).to_string();
        let lines: Vec<_> =
            table.lines().skip(2).map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect();
        assert_eq!(
            lines,
            [
                "| potrf: mean against all peers (only 2 of 6 sizes) | ≥ 1.30 | 1.00 | MISSED |",
                "| potrf: mean against the libraries (only 2 of 6 sizes) | ≥ 1.50 | 4.00 | met |",
                "| ratio at every point (worst: potrf, n = 28) | ≥ 0.95 | 0.50 | MISSED |",
            ]
        );
    }
}
