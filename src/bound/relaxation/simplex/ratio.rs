//! The ratio test: how far the multipliers go in one direction.
//!
//! The bound falls along it until enough reduced costs and multipliers have changed sign. Each one that does so on the
//! way only moves its column, or its row, to its other limit.

/// Smaller pivots are passed over.
pub(super) const LEAST_PIVOT: f64 = 1e-9;
/// Steps that differ by less than this are ties.
const TIE: f64 = 1e-10;
/// A shorter step is taken if the longest has a pivot below this share of the largest.
const PIVOT_SHARE: f64 = 0.02;

/// What reaches zero.
#[derive(Clone, Copy)]
pub(super) enum Blocker {
    /// The reduced cost of this column.
    Column(usize),
    /// The multiplier of the active row at this place.
    ActiveRow(usize),
    /// The multiplier of the row that was to enter.
    EnteringRow,
}

#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub blocker: Blocker,
    pub step: f64,
    pub pivot: f64,
    /// What it adds to the bound's slope.
    pub rise: f64,
}

/// Sorts the breakpoints, and returns how many are passed, and the one that ends the step. `None` if the bound, which
/// starts with this slope, falls for ever.
pub(super) fn choose(
    breakpoints: &mut [Breakpoint],
    mut slope: f64,
    tolerance: f64,
) -> Option<(usize, Breakpoint)> {
    breakpoints.sort_unstable_by(|a, b| a.step.total_cmp(&b.step));
    let last = breakpoints.iter().position(|point| {
        slope += point.rise;
        slope >= -tolerance
    })?;
    let tied =
        breakpoints[last..].partition_point(|point| point.step <= breakpoints[last].step + TIE);
    let largest = breakpoints[..last + tied].iter().fold(0.0, |most, point| point.pivot.max(most));
    let best_tie =
        breakpoints[last..last + tied].iter().max_by(|a, b| a.pivot.total_cmp(&b.pivot))?;
    if best_tie.pivot >= PIVOT_SHARE * largest {
        return Some((last, *best_tie));
    }
    let earlier =
        breakpoints[..last].iter().rposition(|point| point.pivot >= PIVOT_SHARE * largest)?;
    Some((earlier, breakpoints[earlier]))
}
