//! Looks for an allowed cut by holding one fractional variable after another, and going back where that fails.

use super::solver::{Ending, Limits, Solver};
use crate::bound::relaxation::pseudocosts::fractional;
use crate::model::{Cut, Subproblem};

/// A dive may take this share of the work of all bounds so far, with an incumbent and without.
const SHARE: f64 = 0.05;
const SHARE_WITHOUT_INCUMBENT: f64 = 0.5;
/// It may also take as long as the longest bound, and this many nanoseconds.
const LEAST_WORK: f64 = 1e6;

/// When to dive, and for how long.
#[derive(Default)]
pub(super) struct Diver {
    /// The work of all bounds, of the longest, and what the dives may still take.
    total: f64,
    longest: f64,
    credit: f64,
    dives: u32,
}

impl Diver {
    /// Accounts for a bound's work, and returns that of the dive which is due, if one is.
    pub fn allowance(&mut self, work: f64, has_incumbent: bool) -> Option<f64> {
        let share = if has_incumbent { SHARE } else { SHARE_WITHOUT_INCUMBENT };
        let is_due = self.credit >= 0.0;
        self.total += work;
        self.longest = self.longest.max(work);
        self.credit += share * work;
        is_due.then_some((share * self.total).max(self.longest).max(LEAST_WORK))
    }

    /// Starts at an optimum of the whole program, and leaves the solver there.
    pub fn dive(&mut self, solver: &mut Solver, sub: &Subproblem, limits: Limits) -> Option<Cut> {
        let (optimum, before) = (solver.basis(), solver.work());
        let found = self.descend(solver, sub, limits);
        solver.restart(&optimum);
        self.credit -= solver.work() - before;
        self.dives += 1;
        found
    }

    fn descend(&self, solver: &mut Solver, sub: &Subproblem, limits: Limits) -> Option<Cut> {
        // For each held column, whether its other value has been tried.
        let mut is_second = Vec::new();
        loop {
            match solver.solve(sub, limits) {
                Ending::OutOfWork | Ending::Unfinished => return None,
                Ending::Optimal => {
                    let Some((vertex, is_one)) = self.choose(sub, solver.tableau.solution()) else {
                        return Some(solver.rounded(sub));
                    };
                    solver.hold(vertex - 1, is_one);
                    is_second.push(false);
                }
                Ending::Cutoff | Ending::Infeasible => loop {
                    let (column, is_one) = solver.release()?;
                    if is_second.pop() == Some(false) {
                        solver.hold(column, !is_one);
                        is_second.push(true);
                        break;
                    }
                },
            }
        }
    }

    /// Dives take turns: the largest value goes to 1, or the one that is nearest to whole goes there.
    fn choose(&self, sub: &Subproblem, z: &[f64]) -> Option<(usize, bool)> {
        let rounds_up = self.dives.is_multiple_of(2);
        let merit = |value: f64| if rounds_up { value } else { (value - 0.5).abs() };
        let best = fractional(sub, z).max_by(|a, b| merit(a.1).total_cmp(&merit(b.1)));
        best.map(|(vertex, value)| (vertex, rounds_up || value > 0.5))
    }
}
