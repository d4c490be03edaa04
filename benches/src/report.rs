//! The results as Markdown and as CSV.

use std::collections::BTreeMap;
use std::process::Command;

use crate::build::{self, peers::remedy};
use crate::contender::Who;
use crate::field::Field;
use crate::measure::{Rivals, Row, Series, geometric_mean};
use crate::table::{Table, number, percent};
use crate::targets;

const LEGEND: &str = "Times are nanoseconds a call. A ratio is the fastest peer's time over slingen's, among all \
    peers or among the libraries nalgebra, faer, OpenBLAS and MKL. A dash stands where a peer has no routine.";

pub fn markdown(field: &Field, results: &[Series]) -> String {
    let columns = field.columns();
    let mut text = format!("## Contenders\n\n{}\n{LEGEND}\n", setting(field, results));
    for series in results {
        text += &format!("\n## {}\n\n{}", series.workload.name, times(series, &columns));
    }
    let sections = [
        ("Geometric means of the ratios", means(results)),
        ("Other builds' time over the default's (geometric mean, and range)", variants(results, &columns)),
        ("Points that slingen loses", losses(results)),
        ("Wrong answers, which were not timed", wrong_answers(results)),
        ("Targets", targets::judge(results)),
    ];
    for (title, table) in sections.iter().filter(|(_, table)| !table.is_empty()) {
        text += &format!("\n## {title}\n\n{table}");
    }
    text
}

fn setting(field: &Field, results: &[Series]) -> String {
    let rustc = build::run(Command::new("rustc").arg("-V")).unwrap_or_default();
    let mut text = format!("- {}, {}\n", build::processor(), rustc.trim());
    let mut peaks = BTreeMap::<usize, Vec<f64>>::new();
    for &(bits, gflops) in results.iter().flat_map(|series| &series.rows).flat_map(|row| &row.peaks) {
        peaks.entry(bits).or_default().push(gflops);
    }
    for (bits, peaks) in peaks {
        text += &format!("- FMA peak in `f64`, {bits} bits: {} GFLOP/s\n", range(&peaks, 0));
    }
    for contender in &field.contenders {
        text += &format!("- {}: {}\n", contender.who.name(), contender.about);
    }
    for &peer in &field.missing {
        text += &format!("- {}: **missing** ({})\n", peer.name(), remedy(peer));
    }
    for variable in ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "MKL_ENABLE_INSTRUCTIONS", "MKL_CBWR"] {
        if let Ok(value) = std::env::var(variable) {
            text += &format!("- **{variable}={value} is set, and may hold that library back**\n");
        }
    }
    text
}

fn range(values: &[f64], digits: usize) -> String {
    let end = |pick: fn(f64, f64) -> f64| number(values.iter().copied().reduce(pick), digits);
    format!("{} to {}", end(f64::min), end(f64::max))
}

fn times(series: &Series, columns: &[Who]) -> Table {
    let header = [series.workload.axis().to_owned()].into_iter().chain(columns.iter().map(|who| who.name()));
    let mut table = Table::new(header.chain(["vs all", "vs libraries", "GFLOP/s", "of peak"].map(String::from)));
    for row in &series.rows {
        let time = |&who: &Who| match row.ns(who) {
            None if row.wrong.iter().any(|(culprit, _)| *culprit == who) => "wrong".to_owned(),
            ns => number(ns, usize::from(ns < Some(100.0))),
        };
        let figures = [
            number(row.ratio(Rivals::All), 2),
            number(row.ratio(Rivals::Libraries), 2),
            number(row.ns(Who::OURS).map(|ns| row.point.flops() / ns), 1),
            percent(row.share_of_peak()),
        ];
        table.push([row.size.to_string()].into_iter().chain(columns.iter().map(time)).chain(figures));
    }
    table
}

fn means(results: &[Series]) -> Table {
    let mut table = Table::new([
        "",
        "main sizes, vs all",
        "every size, vs all",
        "main sizes, vs libraries",
        "every size, vs libraries",
    ]);
    for Series { workload, rows } in results {
        let mean = |rivals, every: bool| {
            let rows = rows.iter().filter(|row| every || workload.main_sizes.contains(&row.size));
            geometric_mean(rows.filter_map(|row| row.ratio(rivals)))
        };
        let means = [Rivals::All, Rivals::Libraries].map(|rivals| [mean(rivals, false), mean(rivals, true)]).concat();
        if means.iter().any(Option::is_some) {
            table.push([workload.name.clone()].into_iter().chain(means.into_iter().map(|mean| number(mean, 2))));
        }
    }
    table
}

fn variants(results: &[Series], columns: &[Who]) -> Table {
    let others = columns.iter().copied().filter(|&who| matches!(who, Who::Slingen(_)) && who != Who::OURS);
    let mut table = Table::new([String::new()].into_iter().chain(others.clone().map(Who::name)));
    if others.clone().next().is_some() && columns.contains(&Who::OURS) {
        for series in results {
            let cell = |who| {
                let ratios: Vec<f64> = series.rows.iter().filter_map(|row| row.relative(who)).collect();
                format!("{} ({})", number(geometric_mean(ratios.clone()), 2), range(&ratios, 2))
            };
            table.push([series.workload.name.clone()].into_iter().chain(others.clone().map(cell)));
        }
    }
    table
}

fn points(results: &[Series]) -> impl Iterator<Item = (String, &Row)> {
    results.iter().flat_map(|Series { workload, rows }| {
        rows.iter().map(move |row| (format!("{}, {} = {}", workload.name, workload.axis(), row.size), row))
    })
}

fn losses(results: &[Series]) -> Table {
    let mut table = Table::new(["Point", "Ratio", "Winner"]);
    for (point, row) in points(results) {
        let ratio = row.ratio(Rivals::All).filter(|&ratio| ratio < 1.0);
        if let (Some(_), Some(winner)) = (ratio, row.fastest(|who| Rivals::All.includes(who))) {
            table.push([point, number(ratio, 2), format!("{} ({})", winner.who.name(), winner.how)]);
        }
    }
    table
}

fn wrong_answers(results: &[Series]) -> Table {
    let mut table = Table::new(["Point", "Contender", "Way"]);
    for (point, row) in points(results) {
        row.wrong.iter().for_each(|(who, how)| table.push([&point, &who.name(), how]));
    }
    table
}

/// A line for every way in which every contender ran every point.
pub fn csv(results: &[Series]) -> String {
    let mut text = "workload,n,k,contender,way,ns,restore_ns,gflops,peak_gflops\n".to_owned();
    for Series { workload, rows } in results {
        for row in rows {
            let (point, peak) = (row.point, row.peak().map_or(String::new(), |peak| format!("{peak:.1}")));
            for timing in &row.timings {
                let (who, how, gflops) = (timing.who.name(), &timing.how, point.flops() / timing.ns);
                text += &format!("{},{},{},{who},{how},", workload.name, point.n, point.k);
                text += &format!("{:.2},{:.2},{gflops:.3},{peak}\n", timing.ns, timing.restore_ns);
            }
        }
    }
    text
}
