//! One step of the dual simplex method, with steepest-edge pricing and a ratio test that flips bounds.

use super::program::Program;
use super::ratio::{Breakpoint, LEAST_PIVOT, choose};
use super::tableau::Tableau;
use crate::bound::numerics::lu::NOISE;

/// How far a variable may lie outside its limits.
pub(super) const FEASIBILITY: f64 = 1e-7;
/// The pivot is computed from its row and from its column. The two may differ by this share.
const PIVOT_ERROR: f64 = 1e-6;
const LEAST_WEIGHT: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Taken,
    /// Every variable is within its limits.
    Optimal,
    /// Nothing obeys the rows, as [`Pivoter::follow_ray`] can show.
    Infeasible,
    /// The inverse has lost too many digits for this pivot.
    Inaccurate,
}

/// The buffers of a step.
#[derive(Default)]
pub(super) struct Pivoter {
    /// The leaving variable's row of the inverse, and that times the columns, which is 0 between steps.
    inverse_row: Vec<f64>,
    prices: Vec<f64>,
    /// How each reduced cost changes along the step.
    changes: Vec<(usize, f64)>,
    breakpoints: Vec<Breakpoint>,
    /// The inverse times the entering column.
    column: Vec<f64>,
}

/// The place of the basic variable that is to leave, and how far it lies above its limits, or below if negative.
fn steepest_edge(tableau: &Tableau) -> Option<(usize, f64)> {
    let (point, mut best, mut most) = (&tableau.point, None, 0.0);
    for (place, (&variable, &weight)) in point.basic.iter().zip(&point.weights).enumerate() {
        let value = point.values[variable];
        let (above, below) = (value - point.upper[variable], point.lower[variable] - value);
        let excess = if above > below { above } else { below };
        if excess > FEASIBILITY && excess * excess > most * weight {
            best = Some((place, if above > below { above } else { -below }));
            most = excess * excess / weight;
        }
    }
    best
}

impl Pivoter {
    pub fn step(&mut self, tableau: &mut Tableau, program: &Program) -> Step {
        let Some((place, excess)) = steepest_edge(tableau) else { return Step::Optimal };
        let (sign, slope) = (excess.signum(), -excess.abs());
        self.price(tableau, program, place, sign);
        let Some(entering) = choose(&mut self.breakpoints, slope, 0.1 * FEASIBILITY) else {
            return Step::Infeasible;
        };

        self.column.clear();
        self.column.resize(tableau.rows.len(), 0.0);
        tableau.column(entering.variable).iter().for_each(|&(i, a)| self.column[i as usize] = a);
        tableau.inverse.solve(&mut self.column);
        if (self.column[place].abs() - entering.pivot).abs() > PIVOT_ERROR * entering.pivot {
            return Step::Inaccurate;
        }

        let point = &mut tableau.point;
        let regained = |passed: &Breakpoint| passed.rise * (entering.step - passed.step);
        point.bound += slope * entering.step + self.breakpoints.iter().map(regained).sum::<f64>();
        self.flip_passed(tableau);
        self.move_multipliers(tableau, place, sign, entering.step);
        self.exchange(tableau, place, sign, entering.variable);
        self.update_weights(tableau, place);
        tableau.update_inverse(place, &self.column);
        Step::Taken
    }

    /// After an infeasible step: moves the multipliers until their bound is well below `cutoff`. No step may follow.
    pub fn follow_ray(&self, tableau: &mut Tableau, cutoff: f64) {
        let Some((place, excess)) = steepest_edge(tableau) else { return };
        let fall = excess.abs() - self.breakpoints.iter().map(|point| point.rise).sum::<f64>();
        let farthest = self.breakpoints.last().map_or(0.0, |point| point.step);
        let height = (tableau.point.bound - cutoff).max(0.0);
        let step = farthest + (2.0 * height + 1.0) / fall.max(0.1 * FEASIBILITY);
        self.move_multipliers(tableau, place, excess.signum(), step);
    }

    /// Finds the direction that mends the variable at `place`, and the breakpoints along it.
    fn price(&mut self, tableau: &mut Tableau, program: &Program, place: usize, sign: f64) {
        self.inverse_row.clear();
        self.inverse_row.resize(tableau.rows.len(), 0.0);
        self.inverse_row[place] = 1.0;
        tableau.inverse.solve_transposed(&mut self.inverse_row);

        let (point, mut reads) = (&tableau.point, 0);
        self.prices.resize(tableau.first_slack, 0.0);
        self.changes.clear();
        for (i, &entry) in self.inverse_row.iter().enumerate().filter(|it| it.1.abs() > NOISE) {
            let (terms, change) = (program.terms(tableau.rows[i]), sign * entry);
            terms.iter().for_each(|&(j, a)| self.prices[j as usize] += change * a);
            self.changes.push((tableau.first_slack + i, change));
            reads += terms.len();
        }
        if 2 * reads < self.prices.len() {
            for k in 0..self.changes.len() {
                let row = tableau.rows[self.changes[k].0 - tableau.first_slack];
                program.terms(row).iter().for_each(|term| self.gather(term.0 as usize));
            }
        } else {
            (0..self.prices.len()).for_each(|column| self.gather(column));
        }

        self.breakpoints.clear();
        for &(variable, change) in &self.changes {
            let (value, lower, upper) =
                (point.values[variable], point.lower[variable], point.upper[variable]);
            let room = if change > 0.0 { upper - value } else { value - lower };
            if room > 0.0 && change.abs() > LEAST_PIVOT && !point.is_basic[variable] {
                let (step, pivot) = ((-point.reduced[variable] / change).max(0.0), change.abs());
                self.breakpoints.push(Breakpoint { variable, step, pivot, rise: pivot * room });
            }
        }
        let scans = 2 * tableau.inverse.size() + 8 * tableau.rows.len() + reads;
        tableau.work += (100 + scans + 10 * self.changes.len()) as f64;
    }

    #[inline]
    fn gather(&mut self, column: usize) {
        let change = std::mem::take(&mut self.prices[column]);
        if change.abs() > NOISE {
            self.changes.push((column, change));
        }
    }

    fn flip_passed(&self, tableau: &mut Tableau) {
        let point = &tableau.point;
        let flip = |&Breakpoint { variable, .. }: &Breakpoint| {
            (variable, point.lower[variable] + point.upper[variable] - 2.0 * point.values[variable])
        };
        if !self.breakpoints.is_empty() {
            tableau.shift(&self.breakpoints.iter().map(flip).collect::<Vec<_>>());
        }
    }

    fn move_multipliers(&self, tableau: &mut Tableau, place: usize, sign: f64, step: f64) {
        let point = &mut tableau.point;
        for &(variable, change) in &self.changes {
            if !point.is_basic[variable] {
                point.reduced[variable] += step * change;
            }
        }
        point.reduced[point.basic[place]] = step * sign;
    }

    /// The variable at `place` leaves at its upper limit if `sign` is positive, and else at its lower.
    fn exchange(&self, tableau: &mut Tableau, place: usize, sign: f64, entering: usize) {
        let (leaving, point) = (tableau.point.basic[place], &mut tableau.point);
        let limit = if sign > 0.0 { point.upper[leaving] } else { point.lower[leaving] };
        let distance = (point.values[leaving] - limit) / self.column[place];
        for (&variable, entry) in point.basic.iter().zip(&self.column) {
            point.values[variable] -= distance * entry;
        }
        point.values[leaving] = limit;
        point.values[entering] += distance;
        // What is left of the reduced cost is rounding, or a wrong sign within the tolerance. Its cost gives way.
        point.costs[entering] -= std::mem::take(&mut point.reduced[entering]);
        (point.is_basic[leaving], point.is_basic[entering]) = (false, true);
        point.basic[place] = entering;
    }

    /// Each weight is the square length of a row of the inverse (Forrest and Goldfarb).
    fn update_weights(&mut self, tableau: &mut Tableau, place: usize) {
        let own: f64 = self.inverse_row.iter().map(|entry| entry * entry).sum();
        tableau.inverse.solve(&mut self.inverse_row);
        let (weights, reciprocal) = (&mut tableau.point.weights, 1.0 / self.column[place]);
        for ((weight, entry), product) in
            weights.iter_mut().zip(&self.column).zip(&self.inverse_row)
        {
            let ratio = entry * reciprocal;
            let updated = *weight + ratio * (ratio * own - 2.0 * product);
            *weight = if updated > LEAST_WEIGHT { updated } else { LEAST_WEIGHT };
        }
        weights[place] = (own * reciprocal * reciprocal).max(LEAST_WEIGHT);
    }
}
