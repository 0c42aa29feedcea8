//! A study as an SVG. Each family has the spread of its gaps, and the gaps against time. CirCut's M × N grid has a heat map.

use std::collections::BTreeSet;

use super::figures::{Figures, Measured, quantile};
use super::{GridPoint, Study, Summary};
use crate::front::canvas::{Canvas, END, LINE, MIDDLE, WIDTH};

/// Okabe and Ito's colours, which stay apart for colour-blind readers, and three more.
const COLOURS: [&str; 10] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255",
    "#999933", "#999999",
];
const GRID: &str = "#dddddd";
/// Where the axes begin and end, and the height of the plot against time.
const LEFT: f64 = 200.0;
const RIGHT: f64 = 590.0;
const TALL: f64 = 200.0;
/// A method shows at most about this many of its runs as dots.
const MAX_DOTS: usize = 300;

pub(super) fn draw(study: &Study) -> String {
    let mut canvas = Canvas::default();
    let has_grid = study.grid.len() > 1;
    let mut summaries = study.summaries();
    summaries.retain(|it| !(has_grid && study.grid.iter().any(|point| point.method == it.method)));
    for family in summaries.chunk_by(|a, b| a.family == b.family) {
        let gaps = Axis::linear(family.iter().flat_map(percentages));
        spread(&mut canvas, family, &gaps);
        against_time(&mut canvas, family, &gaps);
    }
    if has_grid {
        heat_map(&mut canvas, study);
    }
    canvas.finish()
}

/// Evenly spaced ticks, of which the first and the last are its ends.
struct Axis {
    ticks: Vec<f64>,
    /// The decimal places that tell its ticks apart.
    places: usize,
}

impl Axis {
    /// With round ticks that take in 0 and all `numbers`.
    fn linear(numbers: impl Iterator<Item = f64>) -> Self {
        let (least, most) = numbers.fold((0.0, 0.0), |(a, b), it| (it.min(a), it.max(b)));
        let most = if most > least { most } else { 1.0 };
        let rough = (most - least) / 5.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = power * [1.0, 2.0, 5.0].into_iter().find(|k| k * power >= rough).unwrap_or(10.0);
        let multiples = (least / step).floor() as i64..=(most / step).ceil() as i64;
        let places = (-step.log10()).ceil().max(0.0) as usize;
        Self { ticks: multiples.map(|k| k as f64 * step).collect(), places }
    }

    /// With whole ticks around `exponents`.
    fn decades(exponents: impl Iterator<Item = f64> + Clone) -> Self {
        let least = exponents.clone().fold(f64::INFINITY, f64::min).floor() as i32;
        let most = (exponents.fold(f64::NEG_INFINITY, f64::max).ceil() as i32).max(least + 1);
        Self { ticks: (least..=most).map(f64::from).collect(), places: 0 }
    }

    /// Where `number` lies, if the axis runs from `start` to `end`.
    fn place(&self, number: f64, start: f64, end: f64) -> f64 {
        let (first, last) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        start + (end - start) * (number - first) / (last - first)
    }
}

fn percentages<'a>(summary: &'a Summary) -> impl Iterator<Item = f64> + 'a {
    summary.runs.iter().filter_map(|run| run.gap).map(|gap| 100.0 * gap).filter(|it| it.is_finite())
}

/// Some of the runs that did not fail, each with its gap in percent.
fn dots<'a>(summary: &'a Summary) -> impl Iterator<Item = (&'a Measured, f64)> {
    let runs = summary.runs.iter().step_by(summary.runs.len().div_ceil(MAX_DOTS).max(1));
    runs.filter_map(|&run| Some((run, 100.0 * run.gap.filter(|gap| gap.is_finite())?)))
}

fn colour(method: usize) -> &'static str {
    COLOURS[method % COLOURS.len()]
}

/// A line for each method, with a dot for each run, a box for the middle half and a stroke for the median.
fn spread(canvas: &mut Canvas, family: &[Summary], gaps: &Axis) {
    let reference = if family[0].proved { "the optimum" } else { "an unproved reference" };
    canvas.heading(&format!("{}: each run's gap to {reference}", family[0].family));
    let (x, height) = (|gap| gaps.place(gap, LEFT, RIGHT), 1.3 * LINE);
    let (top, bottom) = (canvas.height + LINE, canvas.height + LINE + height * family.len() as f64);
    canvas.text(RIGHT + 75.0, top - 4.0, END, "mean");
    canvas.text(WIDTH - 16.0, top - 4.0, END, "hits");
    for &tick in &gaps.ticks {
        canvas.line([x(tick), top], [x(tick), bottom], GRID);
        canvas.text(x(tick), bottom + 15.0, MIDDLE, &format!("{tick:.*}%", gaps.places));
    }
    for (method, summary) in family.iter().enumerate() {
        let (y, all) = (top + height * (method as f64 + 0.5), Vec::from_iter(percentages(summary)));
        canvas.text(LEFT - 10.0, y + 4.0, END, summary.method);
        let Figures { gap, hit_rate, failures, .. } = summary.figures;
        canvas.text(WIDTH - 16.0, y + 4.0, END, &format!("{:.0}%", 100.0 * hit_rate));
        if failures > 0 {
            let note = format!("{failures} of {} failed", summary.runs.len());
            canvas.text(
                RIGHT,
                y - 4.0,
                "text-anchor=\"end\" font-size=\"10\" fill=\"#c00000\"",
                &note,
            );
        }
        let Some(gap) = gap.filter(|_| !all.is_empty()) else { continue };
        canvas.text(RIGHT + 75.0, y + 4.0, END, &format!("{:.3}%", 100.0 * gap));
        let [low, median, high] = [0.25, 0.5, 0.75].map(|share| x(quantile(all.clone(), share)));
        canvas.rectangle([low, y - 9.0, high - low, 18.0], 0.15);
        for (k, (_, gap)) in dots(summary).enumerate() {
            // Equal gaps are spread out, so that their number shows.
            let offset = 14.0 * ((0.618 * k as f64).fract() - 0.5);
            canvas.dot([x(gap), y + offset], 2.5, colour(method), 0.55);
        }
        canvas.line([median, y - 10.0], [median, y + 10.0], "black");
    }
    canvas.height = bottom + LINE;
}

/// A small dot for each run, and a large one for each method's means.
fn against_time(canvas: &mut Canvas, family: &[Summary], gaps: &Axis) {
    let exponent = |seconds: f64| seconds.max(1e-6).log10();
    let runs = || family.iter().flat_map(|summary| &summary.runs).filter(|run| run.gap.is_some());
    if runs().next().is_none() {
        return;
    }
    canvas.heading(&format!("{}: gap against the time of a run", family[0].family));
    let times = Axis::decades(runs().map(|run| exponent(run.seconds)));
    let (top, bottom) = (canvas.height + 12.0, canvas.height + 12.0 + TALL);
    let (left, right) = (80.0, WIDTH - LEFT - 10.0);
    let (x, y) =
        (|exponent| times.place(exponent, left, right), |gap| gaps.place(gap, bottom, top));
    for &tick in &times.ticks {
        canvas.line([x(tick), top], [x(tick), bottom], GRID);
        let seconds = format!("{:.*} s", (-tick).max(0.0) as usize, 10f64.powf(tick));
        canvas.text(x(tick), bottom + 20.0, MIDDLE, &seconds);
    }
    for &tick in &gaps.ticks {
        canvas.line([left, y(tick)], [right, y(tick)], GRID);
        canvas.text(left - 10.0, y(tick) + 4.0, END, &format!("{tick:.*}%", gaps.places));
    }
    for (method, summary) in family.iter().enumerate() {
        for (run, gap) in dots(summary) {
            canvas.dot([x(exponent(run.seconds)), y(gap)], 2.0, colour(method), 0.35);
        }
        let answered: Vec<_> = summary.runs.iter().copied().filter(|it| it.gap.is_some()).collect();
        if let Figures { gap: Some(gap), seconds, .. } = Figures::of(&answered) {
            canvas.dot([x(exponent(seconds)), y(100.0 * gap)], 6.0, colour(method), 0.9);
        }
        let line = top + LINE * (method as f64 + 0.5);
        canvas.dot([right + 24.0, line - 4.0], 6.0, colour(method), 0.9);
        canvas.text(right + 36.0, line, "", summary.method);
    }
    canvas.height = bottom.max(top + LINE * family.len() as f64) + 1.2 * LINE;
}

fn heat_map(canvas: &mut Canvas, study: &Study) {
    let starts = Vec::from_iter(study.grid.iter().map(|it| it.starts).collect::<BTreeSet<_>>());
    let perturbations: BTreeSet<_> = study.grid.iter().map(|it| it.perturbations).collect();
    let means = |point: &GridPoint| {
        let rows = study.rows.iter().filter(|row| row.method == point.method);
        let figures = Figures::of(&Vec::from_iter(rows.flat_map(|row| &row.runs)));
        (figures.gap.unwrap_or(0.0), figures.cuts_generated)
    };
    let widest = study.grid.iter().map(|point| means(point).0).fold(f64::MIN_POSITIVE, f64::max);
    let (left, height) = (80.0, 2.0 * LINE);
    let width = ((WIDTH - left - 16.0) / starts.len() as f64).min(110.0);

    canvas.heading("CirCut: mean gap, and cuts generated, by starts M and perturbations N");
    canvas.height += LINE;
    for (column, m) in starts.iter().enumerate() {
        let name = m.map_or("M = auto".into(), |m| format!("M = {m}"));
        canvas.text(left + (column as f64 + 0.5) * width, canvas.height - 5.0, MIDDLE, &name);
    }
    for n in perturbations {
        let top = canvas.height;
        canvas.text(left - 8.0, top + 24.0, END, &format!("N = {n}"));
        for point in study.grid.iter().filter(|point| point.perturbations == n) {
            let column = starts.iter().position(|&m| m == point.starts).unwrap_or(0);
            let (x, (gap, cuts)) = (left + column as f64 * width, means(point));
            let shade = 0.05 + 0.75 * gap.max(0.0) / widest;
            canvas.rectangle([x + 1.0, top + 1.0, width - 2.0, height - 2.0], shade);
            canvas.text(x + width / 2.0, top + 17.0, MIDDLE, &format!("{:.3}%", 100.0 * gap));
            canvas.text(x + width / 2.0, top + 33.0, MIDDLE, &format!("{cuts:.0}"));
        }
        canvas.height += height;
    }
}
