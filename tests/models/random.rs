//! Random models over mixed domains, with their own evaluation and enumeration.

use mcbb::{Constraint, Decimal, Domain, Factor, Penalty, Problem, Sense, Value};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

/// Coefficients of this many units are too long for the graph's weights, which are then rounded.
const LONG_UNIT: i128 = 10i128.pow(19);

type Sum = Vec<(Vec<Factor>, i128)>;

fn sum_at(sum: &Sum, states: &[i64]) -> i128 {
    let value = |factor: &Factor| match (states[factor.variable()], factor.case()) {
        (state, Some(case)) => i128::from(state == case),
        (state, None) => state.into(),
    };
    sum.iter().map(|(factors, a)| a * factors.iter().map(value).product::<i128>()).sum()
}

/// Its numbers are in tenths.
#[derive(Clone, Debug, Default)]
pub struct Row {
    sum: Sum,
    lower: Option<i128>,
    upper: Option<i128>,
    condition: Option<(usize, i64)>,
    softness: Option<(i128, Penalty)>,
}

impl Row {
    fn distance(&self, states: &[i64]) -> i128 {
        let sum = sum_at(&self.sum, states);
        let (below, above) =
            (self.lower.map(|lower| lower - sum), self.upper.map(|upper| sum - upper));
        below.max(above).unwrap_or(0).max(0)
    }

    pub fn allows(&self, states: &[i64]) -> bool {
        let is_off = self.condition.is_some_and(|(variable, state)| states[variable] != state);
        is_off || self.softness.is_some() || self.distance(states) == 0
    }

    /// In hundredths.
    fn penalty(&self, states: &[i64]) -> i128 {
        match self.softness {
            Some((weight, Penalty::Linear)) => weight * 10 * self.distance(states),
            Some((weight, _)) => weight * self.distance(states).pow(2),
            None => 0,
        }
    }

    fn constraint(&self) -> Constraint {
        let tenths = |number: i128| format!("{number}e-1").parse::<Decimal>().unwrap();
        let monomials = self.sum.iter().map(|(factors, a)| (factors.clone(), tenths(*a)));
        let empty = Constraint::range([(0, 0); 0], self.lower.map(tenths), self.upper.map(tenths));
        let row = empty.unwrap().with_monomials(monomials).unwrap();
        match (self.condition, self.softness) {
            (Some((variable, state)), _) => row.only_if(variable, state),
            (_, Some((weight, penalty))) => row.soft(weight as i64, penalty).unwrap(),
            _ => row,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    domains: Vec<Domain>,
    /// Each variable's states. An integer without bounds has rows that keep it among them.
    states: Vec<Vec<i64>>,
    /// In hundredths, each of `unit` units.
    objective: Sum,
    unit: i128,
    sense: Sense,
    pub rows: Vec<Row>,
}

impl Model {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Generator::seed_from_u64(seed);
        let unit = if seed % 5 == 4 { LONG_UNIT } else { 1 };
        let sense = if rng.random() { Sense::Minimize } else { Sense::Maximize };
        let (domains, states, objective, rows) = Default::default();
        let mut model = Self { domains, states, objective, unit, sense, rows };
        (0..rng.random_range(1..=5)).for_each(|_| model.add_variable(rng));
        model.objective = model.random_sum(rng, 7);
        for (_, coefficient) in &mut model.objective {
            *coefficient = *coefficient * 50 * unit + rng.random_range(0..2) * i128::from(unit > 1);
        }
        (0..rng.random_range(0..4)).for_each(|_| model.add_row(rng));
        model
    }

    fn add_variable(&mut self, rng: &mut Generator) {
        let least = rng.random_range(-5..=2) * if rng.random_ratio(1, 8) { 100 } else { 1 };
        let (most, cases) = (least + rng.random_range(0..=6), rng.random_range(1..=4));
        let (domain, states) = match rng.random_range(0..6) {
            0 => (Domain::Bit, vec![0, 1]),
            1 => (Domain::Spin, vec![-1, 1]),
            2 => (Domain::Category(cases), (0..cases as i64).collect()),
            3 => {
                let sum = vec![(vec![Factor::from(self.domains.len())], -3)];
                let (lower, upper) = (Some((-3 * most - 2).into()), Some((-3 * least + 1).into()));
                self.rows.push(Row { sum, lower, upper, ..Row::default() });
                (Domain::Integer(None, None), (least..=most).collect())
            }
            _ => (Domain::integer(least, most), (least..=most).collect()),
        };
        self.domains.push(domain);
        self.states.push(states);
    }

    fn random_factor(&self, rng: &mut Generator) -> Factor {
        let variable = rng.random_range(0..self.domains.len());
        let states = &self.states[variable];
        match self.domains[variable] {
            Domain::Integer(..) => variable.into(),
            Domain::Bit | Domain::Spin if rng.random_ratio(3, 4) => variable.into(),
            _ => Factor::is(variable, states[rng.random_range(0..states.len())]),
        }
    }

    fn random_sum(&self, rng: &mut Generator, most_terms: usize) -> Sum {
        let term = |rng: &mut Generator| {
            let degree = [0, 1, 1, 1, 1, 2, 2, 2, 2, 3][rng.random_range(0..10)];
            ((0..degree).map(|_| self.random_factor(rng)).collect(), rng.random_range(-4..=4))
        };
        (0..rng.random_range(1..=most_terms)).map(|_| term(rng)).collect()
    }

    /// Its limits lie near its sum at some assignment.
    fn add_row(&mut self, rng: &mut Generator) {
        let sum = self.random_sum(rng, 3);
        let some: Vec<i64> =
            self.states.iter().map(|states| states[rng.random_range(0..states.len())]).collect();
        let lower = sum_at(&sum, &some) + rng.random_range(-2..=1);
        let upper = lower + rng.random_range(0..4);
        let (lower, upper) = [(Some(lower), None), (None, Some(upper)), (Some(lower), Some(upper))]
            [rng.random_range(0..3)];
        let mut row = Row { sum, lower, upper, ..Row::default() };
        let factor = self.random_factor(rng);
        let is_linear = row.sum.iter().all(|(factors, _)| factors.len() < 2);
        match rng.random_range(0..4) {
            0 => row.condition = factor.case().map(|state| (factor.variable(), state)),
            1 if is_linear && rng.random() => {
                row.softness = Some((rng.random_range(1..9), Penalty::Quadratic))
            }
            1 => row.softness = Some((rng.random_range(1..9), Penalty::Linear)),
            _ => {}
        }
        self.rows.push(row);
    }

    pub fn has_long_coefficients(&self) -> bool {
        self.unit > 1
    }

    pub fn has_unbounded_integers(&self) -> bool {
        self.domains.contains(&Domain::Integer(None, None))
    }

    fn exponent(&self) -> u32 {
        2 + self.unit.ilog10()
    }

    pub fn problem(&self) -> Problem {
        let number =
            |units: i128| format!("{units}e-{}", self.exponent()).parse::<Decimal>().unwrap();
        let monomials = self.objective.iter().map(|(factors, a)| (factors.clone(), number(*a)));
        let free = Problem::over(self.domains.clone()).unwrap().with_monomials(monomials).unwrap();
        free.with_sense(self.sense).with_constraints(self.rows.iter().map(Row::constraint)).unwrap()
    }

    pub fn assignments(&self) -> Vec<Vec<i64>> {
        self.states.iter().fold(vec![Vec::new()], |heads, states| {
            heads
                .iter()
                .flat_map(|head| states.iter().map(|&state| [&head[..], &[state]].concat()))
                .collect()
        })
    }

    /// Every feasible assignment with its value, best first.
    pub fn ranking(&self) -> Vec<(Value, Vec<i64>)> {
        let sign = if self.sense == Sense::Minimize { 1 } else { -1 };
        let mut ranked = Vec::new();
        for states in
            self.assignments().into_iter().filter(|it| self.rows.iter().all(|row| row.allows(it)))
        {
            let penalties: i128 = self.rows.iter().map(|row| row.penalty(&states)).sum();
            ranked.push((sign * sum_at(&self.objective, &states) + penalties * self.unit, states));
        }
        ranked.sort();
        // Two halves hold more digits than one decimal does.
        let value = |units: i128| {
            let parts = [units - units % self.unit, units % self.unit];
            let terms = parts.map(|part| {
                (0, 0, format!("{part}e-{}", self.exponent()).parse::<Decimal>().unwrap())
            });
            Problem::qubo(1, terms).unwrap().evaluate(&[1]).unwrap()
        };
        ranked.into_iter().map(|(cost, states)| (value(sign * cost), states)).collect()
    }
}
