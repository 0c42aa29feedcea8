//! The ratio test: how far the multipliers go in one direction.
//!
//! The bound falls along it until enough reduced costs have changed sign. Each one that does so on the way only moves
//! its variable to its other limit.

/// Smaller pivots are passed over.
pub(super) const LEAST_PIVOT: f64 = 1e-8;
/// Steps that differ by less than this are ties.
const TIE: f64 = 1e-12;
/// A shorter step is taken if the longest has a pivot below this share of the largest.
const PIVOT_SHARE: f64 = 0.02;

/// Where a variable's reduced cost reaches zero.
#[derive(Clone, Copy)]
pub(super) struct Breakpoint {
    pub variable: usize,
    pub step: f64,
    pub pivot: f64,
    /// What it adds to the bound's slope.
    pub rise: f64,
}

/// Leaves the breakpoints that are passed, in order, and returns the one that ends the step. `None` if the bound,
/// which starts with this slope, falls for ever.
pub(super) fn choose(
    breakpoints: &mut Vec<Breakpoint>,
    mut slope: f64,
    tolerance: f64,
) -> Option<Breakpoint> {
    let sufficient = breakpoints.iter().filter(|point| point.rise >= -slope);
    let farthest = sufficient.fold(f64::INFINITY, |least, point| least.min(point.step));
    breakpoints.retain(|point| point.step <= farthest + TIE);
    breakpoints.sort_unstable_by(|a, b| a.step.total_cmp(&b.step));
    let last = breakpoints.iter().position(|point| {
        slope += point.rise;
        slope >= -tolerance
    })?;
    let tied =
        breakpoints[last..].partition_point(|point| point.step <= breakpoints[last].step + TIE);
    let largest = breakpoints[..last + tied].iter().fold(0.0, |most, point| point.pivot.max(most));
    let best_tie =
        *breakpoints[last..last + tied].iter().max_by(|a, b| a.pivot.total_cmp(&b.pivot))?;
    breakpoints.truncate(last);
    if best_tie.pivot >= PIVOT_SHARE * largest {
        return Some(best_tie);
    }
    let earlier = breakpoints.iter().rposition(|point| point.pivot >= PIVOT_SHARE * largest)?;
    breakpoints.truncate(earlier + 1);
    breakpoints.pop()
}
