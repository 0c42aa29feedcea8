//! A list's low-energy spectrum as an SVG: a stem at each value, as high as its degeneracy.

use crate::front::canvas::{Canvas, LINE, MIDDLE, WIDTH};
use crate::{Outcome, Solution, Value};

/// The room beside the first stem and the last, and the height of the tallest.
const MARGIN: f64 = 90.0;
const TALLEST: f64 = 220.0;
/// About the width of a digit.
const CHARACTER: f64 = 8.0;

/// A line of labels, filled from the left. One that would overlap the last is left out.
#[derive(Default)]
struct LabelLine {
    end: f64,
}

impl LabelLine {
    fn place(&mut self, canvas: &mut Canvas, x: f64, y: f64, text: &str) {
        let half = CHARACTER * (text.chars().count() + 1) as f64 / 2.0;
        if self.end == 0.0 || x - half >= self.end {
            canvas.text(x, y, MIDDLE, text);
            self.end = x + half;
        }
    }
}

/// `most` is the length that the user has limited the list to, which may cut its last level short.
pub(super) fn draw(outcome: &Outcome, most: Option<usize>) -> String {
    let (mut canvas, solutions) = (Canvas::default(), &outcome.solutions);
    let levels: Vec<&[Solution]> = solutions.chunk_by(|a, b| a.value == b.value).collect();
    let is_complete = outcome.complete == Some(true);
    canvas.heading(&format!(
        "Assignments at each value, best first: {} in all{}",
        solutions.len(),
        if is_complete { "" } else { ", not complete" }
    ));
    let Some((best, worst)) = solutions.first().zip(solutions.last()) else {
        return canvas.finish();
    };
    let distance = |value: &Value| Value((&value.0 - &best.value.0).abs()).to_f64();
    let span = distance(&worst.value).max(f64::MIN_POSITIVE);
    let largest = levels.iter().map(|level| level.len()).max().unwrap_or(1) as f64;
    let (axis, length) = (canvas.height + 1.5 * LINE + TALLEST, WIDTH - 2.0 * MARGIN);
    let width = (length / levels.len() as f64 / 4.0).clamp(1.0, 12.0);
    let (mut degeneracies, mut values) = (LabelLine::default(), LabelLine::default());
    for level in levels {
        let value = &level[0].value;
        let is_whole = is_complete && (*value != worst.value || most != Some(solutions.len()));
        let x = MARGIN + length * (distance(value) / span);
        let height = (TALLEST * level.len() as f64 / largest).max(1.0);
        let (opacity, sign) = if is_whole { (1.0, "") } else { (0.45, "≥") };
        canvas.rectangle([x - width / 2.0, axis - height, width, height], opacity);
        degeneracies.place(&mut canvas, x, axis - height - 6.0, &format!("{sign}{}", level.len()));
        values.place(&mut canvas, x, axis + LINE, &value.to_string());
    }
    canvas.rectangle([MARGIN / 2.0, axis, WIDTH - MARGIN, 1.0], 1.0);
    canvas.height = axis + LINE;
    canvas.finish()
}
