//! GFLOP/s against the size, as SVG.

use std::path::Path;

use anyhow::Result;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use crate::contender::{Peer, Variant, Who};
use crate::measure::Series;

const FONT: &str = "sans-serif";

/// The peers have Okabe and Ito's palette, which people with colour blindness can tell apart.
fn colour(who: Who) -> RGBColor {
    match who {
        Who::OURS => BLACK,
        Who::Slingen(Variant::Native | Variant::NoForwarding) => RGBColor(110, 60, 160),
        Who::Slingen(Variant::Avx2 | Variant::NoFusion) => RGBColor(120, 80, 40),
        Who::Slingen(_) => RGBColor(130, 130, 130),
        Who::Peer(Peer::Nalgebra) => RGBColor(230, 159, 0),
        Who::Peer(Peer::Faer) => RGBColor(204, 121, 167),
        Who::Peer(Peer::Eigen) => RGBColor(0, 158, 115),
        Who::Peer(Peer::Openblas) => RGBColor(86, 180, 233),
        Who::Peer(Peer::Mkl) => RGBColor(0, 114, 178),
        Who::Peer(Peer::Blasfeo) => RGBColor(213, 94, 0),
    }
}

pub fn draw(Series { workload, rows }: &Series, columns: &[Who], path: &Path) -> Result<()> {
    let curve = |who| rows.iter().filter_map(move |row| Some((row.size as f64, row.point.flops() / row.ns(who)?)));
    let curves: Vec<(Who, Vec<_>)> = columns.iter().map(|&who| (who, curve(who).collect())).collect();
    let all = curves.iter().flat_map(|(_, curve)| curve);
    let (right, top) = all.fold((1.0, 0.0), |(right, top), &(x, y)| (x.max(right), y.max(top)));

    let root = SVGBackend::new(path, (820, 440)).into_drawing_area();
    root.fill(&WHITE)?;
    let (plot, legend) = root.split_horizontally(630);
    let peak = rows.iter().filter_map(|row| row.peak()).reduce(f64::max);
    let title = peak.map_or(workload.name.clone(), |peak| format!("{} (FMA peak {peak:.0} GFLOP/s)", workload.name));
    let is_nominal = rows.iter().any(|row| row.point.flops() > row.point.needed_flops());
    let mut chart = ChartBuilder::on(&plot)
        .caption(title, (FONT, 22))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(56)
        .build_cartesian_2d(0.0..1.03 * right, 0.0..1.06 * top)?;
    chart
        .configure_mesh()
        .x_desc(if workload.states.is_some() { "observations" } else { "n" })
        .y_desc(if is_nominal { "GFLOP/s, by the customary count" } else { "GFLOP/s" })
        .x_label_formatter(&|x| x.to_string())
        .y_label_formatter(&|y| ((y * 1000.0).round() / 1000.0).to_string())
        .label_style((FONT, 17))
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .draw()?;

    // Backwards, so that slingen is drawn on top.
    let curves: Vec<_> = curves.into_iter().filter(|(_, curve)| !curve.is_empty()).collect();
    for (i, (who, curve)) in curves.into_iter().enumerate().rev() {
        let style = colour(who).stroke_width(if who == Who::OURS { 3 } else { 2 });
        let is_ablation = matches!(who, Who::Slingen(Variant::NoForwarding | Variant::NoFusion | Variant::NoTable));
        let y = 60 + 24 * i as i32;
        let sample = [(0, y), (28, y)];
        if is_ablation {
            chart.draw_series(DashedLineSeries::new(curve.clone(), 6, 4, style))?;
            legend.draw(&DashedPathElement::new(sample, 6, 4, style))?;
        } else {
            chart.draw_series(LineSeries::new(curve.clone(), style))?;
            legend.draw(&PathElement::new(sample, style))?;
        }
        chart.draw_series(curve.into_iter().map(|point| Circle::new(point, 3, colour(who).filled())))?;
        legend.draw(&Text::new(who.name(), (36, y - 6), (FONT, 17)))?;
    }
    Ok(root.present()?)
}
