//! The dual simplex method, for columns and rows that all have two finite limits.
//!
//! Any multipliers λ then give the bound Σ max(0, d) − Σ λ·limit, with the reduced costs d = c + Aᵀλ. A positive
//! multiplier presses on its row's lower limit, and a negative one on the upper. The basis has as many *active* rows,
//! which hold with equality, as *basic* columns, whose reduced costs are 0. A run starts from an empty basis and any
//! multipliers, and first moves each of those until its row is active or it is 0.

use super::inverse::{Inverse, NOISE};
use super::program::Program;
use super::ratio::{Blocker, Breakpoint, LEAST_PIVOT, choose};
use crate::model::Stop;
use crate::system::memory;

/// How far a column or a row may lie outside its limits.
pub(super) const FEASIBILITY: f64 = 1e-7;
/// The most rows that can be active.
const MAX_ACTIVE: usize = 4096;
/// The basis is built anew after this many pivots, and this many for each active row.
const FRESH_PIVOTS: usize = 200;
const FRESH_PIVOTS_PER_ROW: usize = 3;
/// A run ends after this many pivots for each column, in case it cycles.
const MAX_PIVOTS_PER_COLUMN: usize = 100;
const PROBE_PIVOTS: usize = 20;
/// A look at all rows adds this many violated ones to those that are watched, and one for this many columns.
const NEW_ROWS: usize = 20;
const COLUMNS_PER_NEW_ROW: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Optimal,
    /// The bound is below the cutoff.
    Cutoff,
    Unfinished,
}

/// What a pivot mends: a row or a basic column outside its limits, or a row that has a multiplier and is not active.
#[derive(Clone, Copy)]
enum Infeasibility {
    Row(usize),
    /// The basic column at this place, which is to leave at 1, or else at 0.
    Column(usize, bool),
}

#[derive(Clone)]
struct ActiveRow {
    row: usize,
    is_at_lower: bool,
}

#[derive(Clone, Default)]
pub(super) struct DualSimplex {
    /// One for each row.
    pub multipliers: Vec<f64>,
    /// The solution. A column that is not basic is at 0 or at 1.
    pub z: Vec<f64>,
    reduced: Vec<f64>,
    active: Vec<ActiveRow>,
    basic: Vec<usize>,
    /// For each column, its place among the basic ones.
    places: Vec<Option<u32>>,
    inverse: Inverse,
    /// The column that a probe holds where it is.
    pinned: Option<usize>,
    /// Rows that have a multiplier and are not active.
    pending: Vec<usize>,
    /// The rows that are checked at every pivot. The others are checked only once these hold.
    watched: Vec<usize>,
    is_watched: Vec<bool>,
    /// The direction of the step under way: of the active rows' multipliers, and of the reduced costs.
    row_changes: Vec<f64>,
    cost_changes: Vec<f64>,
    breakpoints: Vec<Breakpoint>,
    /// The coefficients that have been read.
    reads: usize,
}

impl DualSimplex {
    /// Roughly the nanoseconds of the last run.
    pub fn work(&self) -> f64 {
        1.5 * self.reads as f64 + 0.2 * self.inverse.work as f64
    }

    /// Improves on `multipliers`, for at most this many nanoseconds of work.
    pub fn solve(&mut self, program: &Program, cutoff: f64, budget: f64, stop: &Stop) -> Ending {
        (self.reads, self.inverse.work) = (0, 0);
        self.watched.clear();
        self.is_watched.clear();
        self.is_watched.resize(program.rows.len(), false);
        let mut due = 0;
        for pivots in 0..MAX_PIVOTS_PER_COLUMN * (program.costs.len() + 10) {
            if pivots == due {
                self.restart(program);
                due += FRESH_PIVOTS + (1 + FRESH_PIVOTS_PER_ROW) * self.pending.len();
            }
            let bound = self.bound(program);
            if bound < cutoff {
                return Ending::Cutoff;
            } else if self.work() > budget
                || !self.has_room()
                || (pivots % 16 == 15 && stop.is_set())
            {
                break;
            }
            self.settle_basic_columns(program);
            let Some(infeasibility) = self
                .pending
                .pop()
                .map(Infeasibility::Row)
                .or_else(|| self.largest_infeasibility(program))
            else {
                return Ending::Optimal;
            };
            if !self.step(program, infeasibility, bound - cutoff) {
                return Ending::Cutoff;
            }
        }
        Ending::Unfinished
    }

    /// After an optimal run: by how much a few pivots lower the bound, down to the cutoff at most, once a fractional
    /// column is held at 1, or else at 0.
    pub fn probe(&mut self, program: &Program, column: usize, is_one: bool, cutoff: f64) -> f64 {
        let (mut child, before) =
            (Self { pinned: Some(column), ..self.clone() }, self.bound(program));
        let mut infeasibility =
            self.places[column].map(|p| Infeasibility::Column(p as usize, is_one));
        let mut bound = before;
        for _ in 0..PROBE_PIVOTS {
            let Some(next) = infeasibility.filter(|_| bound >= cutoff) else { break };
            bound = if child.step(program, next, bound - cutoff) {
                child.bound(program)
            } else {
                f64::NEG_INFINITY
            };
            child.settle_basic_columns(program);
            infeasibility = child.largest_infeasibility(program);
        }
        self.reads = child.reads + self.basic.len().pow(2) / 4 + program.rows.len();
        self.inverse.work = child.inverse.work;
        (before - bound.max(cutoff)).max(0.0)
    }

    fn has_room(&self) -> bool {
        let size = self.active.len();
        size < MAX_ACTIVE
            && (size < 512 || !size.is_power_of_two() || memory::is_available(48 * size * size))
    }

    /// Empties the basis, and works out the reduced costs afresh.
    fn restart(&mut self, program: &Program) {
        self.active.clear();
        self.basic.clear();
        self.inverse.clear();
        self.places.clear();
        self.places.resize(program.costs.len(), None);
        self.reduced.clone_from(&program.costs);
        self.pending =
            (0..program.rows.len()).filter(|&row| self.multipliers[row] != 0.0).collect();
        for &row in &self.pending {
            let multiplier = self.multipliers[row];
            program
                .terms(row)
                .iter()
                .for_each(|&(j, a)| self.reduced[j as usize] += multiplier * a);
            if !std::mem::replace(&mut self.is_watched[row], true) {
                self.watched.push(row);
            }
        }
        self.z.clear();
        self.z.extend(self.reduced.iter().map(|&cost| f64::from(cost > 0.0)));
    }

    /// The bound of the multipliers, in floating point.
    pub fn bound(&self, program: &Program) -> f64 {
        let rows = self.active.iter().map(|active| active.row).chain(self.pending.iter().copied());
        let price = |row: usize| {
            let (multiplier, limits) = (self.multipliers[row], &program.rows[row]);
            multiplier * if multiplier > 0.0 { limits.lower } else { limits.upper }
        };
        let shortfall =
            |column: usize| self.reduced[column].max(0.0) - self.reduced[column] * self.z[column];
        let of_columns = self.reduced.iter().map(|cost| cost.max(0.0)).sum::<f64>();
        of_columns - self.pinned.map_or(0.0, shortfall) - rows.map(price).sum::<f64>()
    }

    /// Moves the basic columns so that the active rows hold.
    fn settle_basic_columns(&mut self, program: &Program) {
        let mut moves = vec![0.0; self.basic.len()];
        for (r, &ActiveRow { row, is_at_lower }) in self.active.iter().enumerate() {
            let limit = if is_at_lower { program.rows[row].lower } else { program.rows[row].upper };
            self.inverse.add_column(r, limit - program.sum(row, &self.z), &mut moves);
            self.reads += program.terms(row).len() + 2;
        }
        self.basic.iter().zip(moves).for_each(|(&column, by)| self.z[column] += by);
    }

    /// How far a row lies outside its limits, as a distance.
    fn violation(&self, program: &Program, row: usize) -> f64 {
        let (sum, limits) = (program.sum(row, &self.z), &program.rows[row]);
        let excess = (limits.lower - sum).max(sum - limits.upper);
        if excess > FEASIBILITY && self.multipliers[row] == 0.0 {
            excess * limits.weight
        } else {
            0.0
        }
    }

    fn largest_infeasibility(&mut self, program: &Program) -> Option<Infeasibility> {
        self.reads += self.watched.iter().map(|&row| program.terms(row).len() + 2).sum::<usize>();
        let of_rows =
            self.watched.iter().map(|&row| (self.violation(program, row), Infeasibility::Row(row)));
        let excesses = self.basic.iter().map(|&column| (self.z[column] - 0.5).abs() - 0.5).zip(0..);
        let of_columns = excesses
            .filter(|it| it.0 > FEASIBILITY)
            .map(|(excess, p)| (excess, Infeasibility::Column(p, self.z[self.basic[p]] > 0.5)));
        let worst =
            of_rows.filter(|it| it.0 > 0.0).chain(of_columns).max_by(|a, b| a.0.total_cmp(&b.0));
        worst.map(|it| it.1).or_else(|| self.watch_violated_rows(program).map(Infeasibility::Row))
    }

    /// Returns the most violated of them.
    fn watch_violated_rows(&mut self, program: &Program) -> Option<usize> {
        self.reads += program.nonzeros() + 2 * program.rows.len();
        let others = (0..program.rows.len()).filter(|&row| !self.is_watched[row]);
        let mut violated: Vec<_> =
            others.map(|row| (self.violation(program, row), row)).filter(|it| it.0 > 0.0).collect();
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(NEW_ROWS + self.z.len() / COLUMNS_PER_NEW_ROW);
        for &(_, row) in &violated {
            self.is_watched[row] = true;
            self.watched.push(row);
        }
        violated.first().map(|it| it.1)
    }

    /// Sets the direction that mends `infeasibility`. Returns the sign in which the row's multiplier or the column's reduced
    /// cost moves, and the bound's slope.
    fn set_direction(&mut self, program: &Program, infeasibility: Infeasibility) -> (f64, f64) {
        self.cost_changes.clear();
        self.cost_changes.resize(self.z.len(), 0.0);
        let (sign, slope) = match infeasibility {
            Infeasibility::Row(row) => {
                let (sum, limits, multiplier) =
                    (program.sum(row, &self.z), &program.rows[row], self.multipliers[row]);
                let presses_lower =
                    if multiplier == 0.0 { sum < limits.lower } else { multiplier > 0.0 };
                let excess = sum - if presses_lower { limits.lower } else { limits.upper };
                let sign = if excess.abs() > FEASIBILITY {
                    -excess.signum()
                } else {
                    -multiplier.signum()
                };
                let mut on_basic = Vec::new();
                for &(column, a) in program.terms(row) {
                    self.cost_changes[column as usize] = sign * a;
                    on_basic.extend(self.places[column as usize].map(|p| (p as usize, -sign * a)));
                }
                self.inverse.solve_row(&on_basic, &mut self.row_changes);
                (sign, sign * excess)
            }
            Infeasibility::Column(p, is_one) => {
                let excess = self.z[self.basic[p]] - f64::from(is_one);
                self.inverse.solve_row(&[(p, excess.signum())], &mut self.row_changes);
                (excess.signum(), -excess.abs())
            }
        };
        for (active, &change) in self.active.iter().zip(&self.row_changes) {
            if change.abs() > NOISE {
                program
                    .terms(active.row)
                    .iter()
                    .for_each(|&(j, a)| self.cost_changes[j as usize] += change * a);
                self.reads += program.terms(active.row).len();
            }
        }
        self.reads += 3 * self.z.len();
        (sign, slope)
    }

    fn find_breakpoints(&mut self, program: &Program, infeasibility: Infeasibility, sign: f64) {
        self.breakpoints.clear();
        let mut add = |blocker, value: f64, change: f64, width: f64| {
            let (step, pivot) = ((-value / change).max(0.0), change.abs());
            self.breakpoints.push(Breakpoint { blocker, step, pivot, rise: pivot * width });
        };
        for (column, &change) in self.cost_changes.iter().enumerate() {
            if change.abs() > LEAST_PIVOT
                && (change > 0.0) == (self.z[column] == 0.0)
                && self.places[column].is_none()
                && self.pinned != Some(column)
            {
                add(Blocker::Column(column), self.reduced[column], change, 1.0);
            }
        }
        for (r, (active, &change)) in self.active.iter().zip(&self.row_changes).enumerate() {
            let limits = &program.rows[active.row];
            if change.abs() > LEAST_PIVOT
                && (change < 0.0) == active.is_at_lower
                && limits.lower < limits.upper
            {
                add(
                    Blocker::ActiveRow(r),
                    self.multipliers[active.row],
                    change,
                    limits.upper - limits.lower,
                );
            }
        }
        if let Infeasibility::Row(row) = infeasibility
            && self.multipliers[row] * sign < 0.0
        {
            add(Blocker::EnteringRow, self.multipliers[row], sign, f64::INFINITY);
        }
        self.reads += 20 * self.breakpoints.len();
    }

    /// One pivot. Where nothing obeys the rows, the bound instead falls by more than `height`, and it returns false.
    fn step(&mut self, program: &Program, infeasibility: Infeasibility, height: f64) -> bool {
        let (sign, slope) = self.set_direction(program, infeasibility);
        self.find_breakpoints(program, infeasibility, sign);
        let Some((passed, last)) = choose(&mut self.breakpoints, slope, 0.1 * FEASIBILITY) else {
            let final_slope = slope + self.breakpoints.iter().map(|point| point.rise).sum::<f64>();
            let farthest = self.breakpoints.last().map_or(0.0, |point| point.step);
            self.advance(
                infeasibility,
                sign,
                farthest + (2.0 * height + 1.0) / final_slope.abs().max(0.1 * FEASIBILITY),
            );
            return false;
        };
        for point in &self.breakpoints[..passed] {
            match point.blocker {
                Blocker::Column(column) => self.z[column] = 1.0 - self.z[column],
                Blocker::ActiveRow(r) => self.active[r].is_at_lower ^= true,
                Blocker::EnteringRow => unreachable!("its rise is infinite"),
            }
        }
        let is_at_lower = match infeasibility {
            Infeasibility::Row(row) if self.multipliers[row] != 0.0 => self.multipliers[row] > 0.0,
            _ => sign > 0.0,
        };
        self.advance(infeasibility, sign, last.step);
        match infeasibility {
            Infeasibility::Row(row) => {
                self.enter_row(program, ActiveRow { row, is_at_lower }, sign, last.blocker)
            }
            Infeasibility::Column(p, is_one) => self.drop_column(program, p, is_one, last.blocker),
        }
        true
    }

    fn advance(&mut self, infeasibility: Infeasibility, sign: f64, step: f64) {
        if let Infeasibility::Row(row) = infeasibility {
            self.multipliers[row] += step * sign;
        }
        for (active, change) in self.active.iter().zip(&self.row_changes) {
            self.multipliers[active.row] += step * change;
        }
        self.reduced
            .iter_mut()
            .zip(&self.cost_changes)
            .for_each(|(cost, change)| *cost += step * change);
    }

    /// M times the column's coefficients in the active rows.
    fn solve_column(&mut self, program: &Program, column: usize) -> Vec<f64> {
        let mut h = vec![0.0; self.basic.len()];
        for (r, active) in self.active.iter().enumerate() {
            self.inverse.add_column(r, program.coefficient(active.row, column), &mut h);
        }
        self.reads += 4 * self.active.len();
        h
    }

    fn enter_row(&mut self, program: &Program, entering: ActiveRow, sign: f64, blocker: Blocker) {
        let g: Vec<f64> = self.row_changes.iter().map(|change| -sign * change).collect();
        match blocker {
            Blocker::Column(column) => {
                let h = self.solve_column(program, column);
                self.inverse.grow(&g, &h, sign * self.cost_changes[column]);
                self.places[column] = Some(self.basic.len() as u32);
                self.basic.push(column);
                self.active.push(entering);
            }
            Blocker::ActiveRow(r) => {
                self.inverse.replace_row(r, &g);
                self.multipliers[self.active[r].row] = 0.0;
                self.active[r] = entering;
            }
            Blocker::EnteringRow => self.multipliers[entering.row] = 0.0,
        }
    }

    fn drop_column(&mut self, program: &Program, p: usize, is_one: bool, blocker: Blocker) {
        let leaving = self.basic[p];
        (self.places[leaving], self.z[leaving]) = (None, f64::from(is_one));
        match blocker {
            Blocker::Column(column) => {
                let h = self.solve_column(program, column);
                self.inverse.replace_column(p, &h);
                self.basic[p] = column;
            }
            Blocker::ActiveRow(r) => {
                self.inverse.shrink(r, p);
                self.multipliers[self.active.swap_remove(r).row] = 0.0;
                self.basic.swap_remove(p);
            }
            Blocker::EnteringRow => unreachable!("no row enters"),
        }
        if let Some(&column) = self.basic.get(p) {
            self.places[column] = Some(p as u32);
        }
    }
}
