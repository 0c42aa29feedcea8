//! The line that shows a search's progress.

use std::ops::ControlFlow;

use super::terminal::{percent, progress_bar};
use crate::Progress;

/// A callback that shows progress on a terminal, or logs it every second, until it is dropped.
pub(super) fn show_progress() -> impl FnMut(&Progress) -> ControlFlow<()> {
    let (bar, mut logged) = (progress_bar("{wide_msg}"), 0.0);
    move |progress| {
        bar.set_message(describe(progress));
        if progress.seconds >= logged + 1.0 {
            logged = progress.seconds;
            log::debug!("{}", describe(progress));
        }
        ControlFlow::Continue(())
    }
}

fn describe(progress: &Progress) -> String {
    let Progress { value, bound, gap, nodes, closed, seconds, .. } = progress;
    let standing = if progress.has_value {
        format!("incumbent {value}  bound {bound}  gap {}", percent(*gap))
    } else {
        format!("no incumbent  bound {bound}")
    };
    let outlook = progress.seconds_left.map(|left| format!("  estimate: {} left", roughly(left)));
    format!(
        "{seconds:.1} s  nodes {nodes}  {standing}  closed {:.1}%{}",
        100.0 * closed,
        outlook.unwrap_or_default()
    )
}

/// A duration in the largest unit that it has two of.
fn roughly(seconds: f64) -> String {
    const YEAR: f64 = 365.0 * 86400.0;
    if seconds > 100.0 * YEAR {
        return "centuries".into();
    }
    let units = [(YEAR, "years"), (86400.0, "days"), (3600.0, "h"), (60.0, "min")];
    let (size, name) = units.into_iter().find(|unit| seconds >= 2.0 * unit.0).unwrap_or((1.0, "s"));
    format!("{:.0} {name}", (seconds / size).ceil())
}
