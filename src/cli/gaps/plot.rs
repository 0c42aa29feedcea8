//! A study as an SVG: bars of the mean gap by method, and a heat map for CirCut's M × N grid.

use super::study::{Study, Trial};
use crate::Method;
use crate::cli::canvas::{Canvas, LINE, MIDDLE, WIDTH};

/// Where bars and cells begin, and how long the longest bar is.
const LEFT: f64 = 250.0;
const BAR: f64 = 420.0;

pub(super) fn draw(study: &Study) -> String {
    let mut canvas = Canvas::default();
    let grid: Vec<&Trial> =
        study.trials.iter().filter(|trial| trial.method == Method::Circut).collect();
    let has_grid = grid.len() > 1;
    bars(&mut canvas, study, |label| !(has_grid && grid.iter().any(|trial| trial.label == label)));
    if has_grid {
        heat_map(&mut canvas, study, &grid);
    }
    canvas.finish()
}

fn bars(canvas: &mut Canvas, study: &Study, shown: impl Fn(&str) -> bool) {
    let mut summaries = study.summaries();
    summaries.retain(|summary| shown(summary.method));
    let widest =
        summaries.iter().map(|summary| summary.means.gap).fold(f64::MIN_POSITIVE, f64::max);
    for family in summaries.chunk_by(|a, b| a.family == b.family) {
        let reference = if family[0].proved { "the optimum" } else { "an unproved reference" };
        canvas.heading(&format!("{}: mean gap to {reference}", family[0].family));
        for summary in family {
            let (top, length) = (canvas.height + 4.0, BAR * summary.means.gap.max(0.0) / widest);
            canvas.text(LEFT - 8.0, top + 12.0, "text-anchor=\"end\"", summary.method);
            canvas.rectangle([LEFT, top, length.max(1.0), LINE - 5.0], 1.0);
            canvas.text(
                LEFT + length + 6.0,
                top + 12.0,
                "",
                &format!("{:.3}%", 100.0 * summary.means.gap),
            );
            canvas.height += LINE;
        }
    }
}

fn heat_map(canvas: &mut Canvas, study: &Study, grid: &[&Trial]) {
    let axis = |value: fn(&Trial) -> Option<usize>| {
        grid.iter()
            .map(|trial| value(trial))
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect::<Vec<_>>()
    };
    let (starts, perturbations) =
        (axis(|t| t.parameters.starts), axis(|t| Some(t.parameters.perturbations)));
    let name = |letter: char, value: Option<usize>| {
        value.map_or(format!("{letter} = auto"), |v| format!("{letter} = {v}"))
    };
    let widest =
        grid.iter().map(|trial| study.overall(trial).gap).fold(f64::MIN_POSITIVE, f64::max);
    let (left, height) = (80.0, 2.0 * LINE);
    let width = ((WIDTH - left - 16.0) / starts.len() as f64).min(110.0);

    canvas.heading("CirCut: mean gap, and cuts generated, by starts M and perturbations N");
    canvas.height += LINE;
    for (column, &m) in starts.iter().enumerate() {
        canvas.text(
            left + (column as f64 + 0.5) * width,
            canvas.height - 5.0,
            MIDDLE,
            &name('M', m),
        );
    }
    for &n in &perturbations {
        let top = canvas.height;
        canvas.text(left - 8.0, top + 24.0, "text-anchor=\"end\"", &name('N', n));
        for trial in grid.iter().filter(|trial| Some(trial.parameters.perturbations) == n) {
            let column = starts.iter().position(|&m| m == trial.parameters.starts).unwrap_or(0);
            let (x, means) = (left + column as f64 * width, study.overall(trial));
            canvas.rectangle(
                [x + 1.0, top + 1.0, width - 2.0, height - 2.0],
                0.05 + 0.75 * means.gap.max(0.0) / widest,
            );
            canvas.text(x + width / 2.0, top + 17.0, MIDDLE, &format!("{:.3}%", 100.0 * means.gap));
            canvas.text(
                x + width / 2.0,
                top + 33.0,
                MIDDLE,
                &format!("{:.0}", means.cuts_generated),
            );
        }
        canvas.height += height;
    }
}
