//! A dual feasible basis on some of a program's rows, and the point that it stands for.
//!
//! Each row has a slack s, with A·z + s = 0. Every variable has two finite limits, so any multipliers λ give the bound
//! Σ max(d·lower, d·upper), with the reduced costs d = c + λᵀ[A I]. A positive multiplier presses on its row's lower limit.
//!
//! A start may have multipliers that its basic columns do not determine, as when a collapse has removed one of
//! those. Such a row gets a basic *stand-in*: a second slack that is held at 0, and whose cost keeps the multiplier
//! where it is. Pivots then drive the stand-ins out like any other variable that is outside its limits.

use super::basis::{Basis, Standing};
use super::program::Program;
use crate::bound::numerics::lu::{Entries, Factoriser, Inverse};

/// A reduced cost may have the wrong sign by this much, and a start's basic column may have this one.
const DUAL_FEASIBILITY: f64 = 1e-9;
const BASIC_COST: f64 = 1e-7;
/// Rounding errors add up, so the basis is factored afresh after this many pivots at the latest.
const MAX_UPDATES: usize = 150;

/// The variables are the columns, the slacks and the stand-ins, in that order.
#[derive(Clone, Default)]
pub(super) struct Point {
    pub costs: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub values: Vec<f64>,
    pub reduced: Vec<f64>,
    pub is_basic: Vec<bool>,
    /// The basic variable at each place, and its steepest-edge weight.
    pub basic: Vec<usize>,
    pub weights: Vec<f64>,
    pub bound: f64,
    /// The pivots since the last factorisation, and the work that they have added to the solves.
    pub updates: usize,
    waste: usize,
}

#[derive(Default)]
pub(super) struct Tableau {
    /// The indices of its rows in the program.
    pub rows: Vec<usize>,
    pub first_slack: usize,
    starts: Vec<usize>,
    entries: Vec<(u32, f64)>,
    pub point: Point,
    pub inverse: Inverse,
    factoriser: Factoriser,
    /// Roughly the nanoseconds that it has taken.
    pub work: f64,
    /// The same for its last factorisation, and the size of the inverse then.
    factoring_work: f64,
    fresh_size: usize,
}

impl Tableau {
    pub fn column(&self, variable: usize) -> &Entries {
        &self.entries[self.starts[variable]..self.starts[variable + 1]]
    }

    /// The values of the columns.
    pub fn solution(&self) -> &[f64] {
        &self.point.values[..self.first_slack]
    }

    /// Each of its rows, by its index in the program, with its multiplier.
    pub fn multipliers(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.rows.iter().copied().zip((self.first_slack..).map(|slack| self.multiplier(slack)))
    }

    fn multiplier(&self, slack: usize) -> f64 {
        let reduced = self.point.reduced[slack];
        if reduced == 0.0 { 0.0 } else { reduced - self.point.costs[slack] }
    }

    pub fn basis(&self) -> Basis {
        let standing = |value| Standing { weight: 0.0, value };
        let mut columns: Vec<_> = self.solution().iter().copied().map(standing).collect();
        let mut rows: Vec<_> =
            self.multipliers().map(|(row, value)| (row, standing(value))).collect();
        for (&variable, &weight) in self.point.basic.iter().zip(&self.point.weights) {
            let weight = (weight as f32).clamp(1e-6, 1e12);
            if variable < self.first_slack {
                columns[variable].weight = weight;
            } else if let Some(row) = rows.get_mut(variable - self.first_slack) {
                row.1 = Standing { weight, value: 0.0 };
            }
        }
        Basis { columns, rows }
    }

    /// Starts from `basis`, with each column that is `held` at 1 or else at 0.
    pub fn load(&mut self, program: &Program, basis: &Basis, held: &[(usize, bool)]) {
        self.rows = basis.rows.iter().map(|row| row.0).collect();
        self.first_slack = program.costs.len();
        self.transpose(program);
        let mut point = Point {
            costs: program.costs.clone(),
            lower: vec![0.0; self.first_slack],
            upper: vec![1.0; self.first_slack],
            values: basis.columns.iter().map(|column| column.value).collect(),
            reduced: program.costs.clone(),
            ..Point::default()
        };
        for &(column, is_one) in held {
            (point.lower[column], point.upper[column]) = (is_one.into(), is_one.into());
        }
        for &(row, Standing { value: multiplier, .. }) in &basis.rows {
            point.push(0.0, [-program.rows[row].upper, -program.rows[row].lower], multiplier);
            program
                .terms(row)
                .iter()
                .for_each(|&(j, a)| point.reduced[j as usize] += multiplier * a);
        }
        let standings = basis.columns.iter().chain(basis.rows.iter().map(|row| &row.1));
        for (variable, standing) in standings.enumerate() {
            if standing.is_basic() && point.reduced[variable].abs() < BASIC_COST {
                point.basic.push(variable);
                point.weights.push(standing.weight.into());
            }
        }
        self.point = point;
        self.work += 6.0 * self.entries.len() as f64 + 10.0 * self.starts.len() as f64;
        self.factor(program);
    }

    fn transpose(&mut self, program: &Program) {
        self.starts.clear();
        self.starts.resize(self.first_slack + 1, 0);
        let terms = self.rows.iter().flat_map(|&row| program.terms(row));
        terms.for_each(|term| self.starts[term.0 as usize] += 1);
        (1..self.starts.len()).for_each(|j| self.starts[j] += self.starts[j - 1]);
        self.entries.clear();
        self.entries.resize(self.starts[self.first_slack], (0, 0.0));
        for (place, &row) in self.rows.iter().enumerate().rev() {
            for &(j, a) in program.terms(row) {
                self.starts[j as usize] -= 1;
                self.entries[self.starts[j as usize]] = (place as u32, a);
            }
        }
        (0..self.rows.len()).for_each(|place| self.push_unit_column(place));
    }

    fn push_unit_column(&mut self, place: usize) {
        self.entries.push((place as u32, 1.0));
        self.starts.push(self.entries.len());
    }

    /// Factors the basis afresh, mends it if it is singular, and works out its point.
    pub fn factor(&mut self, program: &Program) {
        let order = self.rows.len();
        let (mut members, mut columns) = (vec![None; order], Vec::new());
        for (&variable, &weight) in self.point.basic.iter().zip(&self.point.weights) {
            if variable < self.first_slack {
                columns.push((variable, weight));
            } else {
                members[self.column(variable)[0].0 as usize] = Some((variable, weight));
            }
        }
        let is_unit: Vec<bool> = members.iter().map(Option::is_some).collect();
        let Self { entries, starts, .. } = self;
        let matrix: Vec<_> =
            columns.iter().map(|it| &entries[starts[it.0]..starts[it.0 + 1]]).collect();
        let places = self.factoriser.factor(&is_unit, &matrix, &mut self.inverse);

        self.point.basic.clear();
        self.point.weights.clear();
        for (place, (member, column)) in members.into_iter().zip(places).enumerate() {
            let member = member.or(column.map(|column| columns[column]));
            let (variable, weight) = member.unwrap_or_else(|| (self.filler(place), 1.0));
            self.point.basic.push(variable);
            self.point.weights.push(weight);
        }
        self.point.is_basic = vec![false; self.point.values.len()];
        self.point.basic.iter().for_each(|&variable| self.point.is_basic[variable] = true);
        self.compute_reduced_costs(program);
        self.compute_values();
        self.factoring_work =
            (2 * self.factoriser.work + 2 * self.entries.len() + 5 * self.starts.len()) as f64;
        self.work += self.factoring_work;
        (self.point.updates, self.point.waste, self.fresh_size) = (0, 0, self.inverse.size());
    }

    /// Takes in a pivot at `place`. `column` is the inverse times the entering column.
    pub fn update_inverse(&mut self, place: usize, column: &[f64]) {
        self.inverse.replace(place, column);
        self.point.updates += 1;
        self.point.waste += 2 * (self.inverse.size() - self.fresh_size);
    }

    /// Whether a fresh factorisation is due.
    pub fn is_stale(&self) -> bool {
        self.point.updates >= MAX_UPDATES || self.point.waste as f64 > self.factoring_work
    }

    /// The variable for a place that has none: the row's slack, or a new stand-in if the row has a multiplier.
    fn filler(&mut self, place: usize) -> usize {
        let slack = self.first_slack + place;
        let multiplier = self.multiplier(slack);
        if multiplier.abs() < DUAL_FEASIBILITY {
            return slack;
        }
        self.push_unit_column(place);
        self.point.push(-multiplier, [0.0, 0.0], 0.0);
        self.point.values.len() - 1
    }

    fn compute_reduced_costs(&mut self, program: &Program) {
        let point = &mut self.point;
        let mut multipliers: Vec<f64> = point.basic.iter().map(|&j| -point.costs[j]).collect();
        self.inverse.solve_transposed(&mut multipliers);
        point.reduced.clone_from(&point.costs);
        for (place, (&row, multiplier)) in self.rows.iter().zip(multipliers).enumerate() {
            if !point.is_basic[self.first_slack + place] {
                program
                    .terms(row)
                    .iter()
                    .for_each(|&(j, a)| point.reduced[j as usize] += multiplier * a);
                point.reduced[self.first_slack + place] += multiplier;
            }
        }
        point.basic.iter().for_each(|&variable| point.reduced[variable] = 0.0);
    }

    fn compute_values(&mut self) {
        let (mut basic_values, mut bound) = (vec![0.0; self.rows.len()], 0.0);
        for variable in 0..self.point.values.len() {
            if self.point.is_basic[variable] {
                continue;
            }
            let value = self.point.best_limit(variable);
            self.point.values[variable] = value;
            if value != 0.0 {
                bound += self.point.reduced[variable] * value;
                self.column(variable)
                    .iter()
                    .for_each(|&(i, a)| basic_values[i as usize] -= a * value);
            }
        }
        self.inverse.solve(&mut basic_values);
        let point = &mut self.point;
        point.basic.iter().zip(basic_values).for_each(|(&j, value)| point.values[j] = value);
        point.bound = bound;
    }

    /// Gives a column new limits. The basis stays dual feasible.
    pub fn limit(&mut self, column: usize, [lower, upper]: [f64; 2]) {
        (self.point.lower[column], self.point.upper[column]) = (lower, upper);
        let change = self.point.best_limit(column) - self.point.values[column];
        if !self.point.is_basic[column] && change != 0.0 {
            self.point.bound += self.point.reduced[column] * change;
            self.shift(&[(column, change)]);
        }
    }

    /// Moves variables that are not basic, and the basic ones with them.
    pub fn shift(&mut self, changes: &[(usize, f64)]) {
        let mut basic_changes = vec![0.0; self.rows.len()];
        for &(variable, change) in changes {
            let point = &mut self.point;
            let is_up = point.values[variable] + change
                > (point.lower[variable] + point.upper[variable]) / 2.0;
            point.values[variable] =
                if is_up { point.upper[variable] } else { point.lower[variable] };
            self.column(variable)
                .iter()
                .for_each(|&(i, a)| basic_changes[i as usize] -= a * change);
        }
        self.inverse.solve(&mut basic_changes);
        let point = &mut self.point;
        point.basic.iter().zip(basic_changes).for_each(|(&j, change)| point.values[j] += change);
        self.work += (self.inverse.size() / 2 + self.rows.len()) as f64;
    }
}

impl Point {
    fn push(&mut self, cost: f64, [lower, upper]: [f64; 2], reduced: f64) {
        self.costs.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        self.values.push(lower);
        self.reduced.push(reduced);
    }

    /// The limit that the variable's reduced cost asks for, or the nearer one if that is nearly 0.
    fn best_limit(&self, variable: usize) -> f64 {
        let (lower, upper, cost) =
            (self.lower[variable], self.upper[variable], self.reduced[variable]);
        let is_up = match cost.abs() > DUAL_FEASIBILITY {
            true => cost > 0.0,
            false => 2.0 * self.values[variable] > lower + upper,
        };
        if is_up { upper } else { lower }
    }
}
