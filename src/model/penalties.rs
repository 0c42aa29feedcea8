//! A problem restated with its penalties as constraints.
//!
//! A *square* is weight · (Σa·x − lower)(Σa·x − upper), where upper is lower or one more. It is zero where
//! the row lower ≤ Σa·x ≤ upper holds, and positive elsewhere. So the objective less any squares is the
//! same objective on their rows. Whether the optimum obeys the rows is a separate question.

use super::{
    Bqp, Constraint, Decimal, Graph, IntegerQubo, Kind, Literal, Mapping, Problem, Sense, Shift,
    Value,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Square {
    /// Ascending variables, with nonzero coefficients.
    pub terms: Vec<(u32, i64)>,
    pub lower: i64,
    pub is_range: bool,
    /// In the units of the problem's [`IntegerQubo`].
    pub weight: i128,
}

impl Square {
    pub fn upper(&self) -> i64 {
        self.lower + i64::from(self.is_range)
    }

    /// Whether every coefficient is 1, so that the row counts its variables.
    pub fn is_unit(&self) -> bool {
        self.terms.iter().all(|term| term.1 == 1)
    }

    pub fn holds(&self, is_one: impl Fn(usize) -> bool) -> bool {
        let ones = self.terms.iter().filter(|term| is_one(term.0 as usize));
        (self.lower..=self.upper()).contains(&ones.map(|term| term.1).sum())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Penalties {
    /// The vertex of a graph that is held on side 0, which loses nothing.
    pub anchor: Option<u32>,
    pub squares: Vec<Square>,
    /// Ascending variables that only make up their rows' sums. Each row is widened by their range instead.
    pub slacks: Vec<u32>,
    /// Pairs of states to avoid, on ascending variables. A flipped literal is x = 1.
    pub conflicts: Vec<[Literal; 2]>,
}

/// A QUBO that stands for some problem.
pub(crate) struct Restated {
    pub problem: Problem,
    /// Its error is the sizes of the terms that were dropped with the slack variables.
    pub shift: Shift,
}

impl Restated {
    /// `quadratic` as a problem in this sense. To be maximised, it is negated back.
    pub fn new(quadratic: &IntegerQubo, sense: Sense) -> Option<Self> {
        let (mut problem, mut constant) = (quadratic.to_problem()?, quadratic.at_zero());
        if sense == Sense::Maximize {
            (problem, constant) = (problem.negated(), Value(-constant.0));
        }
        Some(Self { problem, shift: Shift { constant, error: Value::default() } })
    }

    /// The QUBO's graph, and a mapping to the original objective. Its assignments are the QUBO's.
    pub fn map(&self) -> (Mapping, Graph) {
        let (mapping, graph) = Mapping::new(self.problem.quadratic_part());
        (mapping.shifted(&self.shift), graph)
    }
}

impl Penalties {
    /// The objective with `kept` of each square's weight left in.
    pub fn softened(&self, quadratic: &IntegerQubo, kept: &[i128]) -> Option<IntegerQubo> {
        let squares = self.squares.iter().zip(kept);
        quadratic.clone().less_squares(squares.map(|(square, kept)| {
            (square.weight - kept, &square.terms[..], [square.lower, square.upper()])
        }))
    }

    /// `problem` without the penalties, under their rows and its own constraints. `quadratic` is its objective.
    /// `None` if that takes too many digits, or loses too much with the slack variables.
    pub fn restate(&self, problem: Bqp, quadratic: &IntegerQubo) -> Option<Restated> {
        let state = |literal: Literal| (literal.vertex() as u32, literal.flipped());
        let mut costs = self.softened(quadratic, &vec![0; self.squares.len()])?;
        costs = costs.less_conflicts(self.conflicts.iter().map(|pair| pair.map(state)));
        let dropped = costs.drop_variables(|variable| self.is_slack(variable));
        let mut restated = Restated::new(&costs, problem.sense)?;
        restated.shift.error = costs.amount(dropped);
        // Only the noise of floats may be dropped, which the problem as given loses to rounding too.
        if dropped != 0 && restated.shift.error.0.double() > Mapping::new(problem).0.tolerance().0 {
            return None;
        }
        let rows = self.squares.iter().map(|square| self.row(square));
        let rows = rows.chain(self.conflicts.iter().map(conflict_row));
        let on_bits = |row: &Constraint| match problem.kind {
            Kind::Ising => row.on_bits(),
            _ => Some(row.clone()),
        };
        let own: Vec<_> = problem.constraints.iter().map(on_bits).collect::<Option<_>>()?;
        restated.problem = restated.problem.with_constraints(own.into_iter().chain(rows)).ok()?;
        Some(restated)
    }

    pub fn is_slack(&self, variable: u32) -> bool {
        self.slacks.binary_search(&variable).is_ok()
    }

    fn row(&self, square: &Square) -> Constraint {
        let (mut lower, mut upper, mut terms) = (square.lower, square.upper(), Vec::new());
        for &(variable, a) in &square.terms {
            if self.is_slack(variable) {
                (lower, upper) = (lower - a.max(0), upper - a.min(0));
            } else {
                terms.push((variable, a.into()));
            }
        }
        Constraint::new(None, terms, Some(lower.into()), Some(upper.into()))
    }

    /// The states of a problem of this kind, for those of the restated QUBO.
    pub fn lift(&self, kind: Kind, mut states: Vec<i8>) -> Vec<i8> {
        self.fill_slacks(&mut states);
        self.anchor.iter().for_each(|&anchor| states[anchor as usize] = 0);
        states
            .iter_mut()
            .filter(|state| **state == 0)
            .for_each(|state| *state = kind.domain().low_state());
        states
    }

    /// How many assignments of the restated QUBO stand for each partition of a graph. Nothing holds its anchor there.
    pub fn copies(&self) -> usize {
        if self.anchor.is_some() { 2 } else { 1 }
    }

    /// Sets the slack variables so that each row holds, if the other variables let it.
    pub fn fill_slacks(&self, states: &mut [i8]) {
        for square in &self.squares {
            let mut slacks: Vec<_> =
                square.terms.iter().filter(|term| self.is_slack(term.0)).collect();
            slacks.sort_by_key(|term| std::cmp::Reverse(term.1.abs()));
            slacks.iter().for_each(|&&(i, a)| states[i as usize] = i8::from(a < 0));
            let mut sum: i64 =
                square.terms.iter().map(|&(i, a)| a * i64::from(states[i as usize])).sum();
            for &(i, a) in slacks {
                if sum + a.abs() <= square.upper() {
                    sum += a.abs();
                    states[i as usize] ^= 1;
                }
            }
        }
    }

    /// The reverse of `lift`.
    pub fn restrict(&self, states: &[i8]) -> Vec<i8> {
        let mirror = self.anchor.is_some_and(|anchor| states[anchor as usize] == 1);
        states.iter().map(|&state| i8::from((state == 1) != mirror)).collect()
    }

    /// Whether these can be penalties of `problem`: its own constraints must mean the same after restating.
    pub fn fits(&self, problem: Bqp) -> bool {
        let is_free = problem.constraints.is_empty();
        let mut in_rows = problem.constraints.iter().flat_map(Constraint::variables);
        let is_small = |square: &Square| {
            let sizes = square.terms.iter().map(|term| term.1).chain([square.lower]);
            sizes.map(|a| u128::from(a.unsigned_abs())).sum::<u128>() < 1 << 60
        };
        let is_ordered = |square: &Square| square.terms.is_sorted_by(|a, b| a.0 < b.0);
        let variables = self.squares.iter().flat_map(|square| &square.terms).map(|term| term.0);
        let paired = self.conflicts.iter().flatten().map(|state| state.vertex() as u32);
        let mut all = variables.chain(paired).chain(self.slacks.iter().copied()).chain(self.anchor);
        all.all(|variable| (variable as usize) < problem.variables)
            && (is_free || (self.anchor.is_none() && self.conflicts.is_empty()))
            && (self.anchor.is_none() || problem.kind == Kind::MaxCut)
            && (self.squares.is_empty() || self.conflicts.is_empty())
            && self.slacks.is_sorted()
            && !in_rows.any(|variable| self.is_slack(variable))
            && self
                .squares
                .iter()
                .all(|square| square.weight > 0 && is_small(square) && is_ordered(square))
            && self.conflicts.iter().all(|[a, b]| a.vertex() < b.vertex())
    }
}

fn conflict_row(pair: &[Literal; 2]) -> Constraint {
    let term = |state: &Literal| {
        (state.vertex() as u32, Decimal::from(if state.flipped() { 1 } else { -1 }))
    };
    let zeros = pair.iter().filter(|state| !state.flipped()).count() as i64;
    Constraint::new(None, pair.iter().map(term).collect(), None, Some((1 - zeros).into()))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::{Allowed, seeded};

    #[test]
    fn the_restated_objective_is_the_same_wherever_its_rows_hold() {
        let mut allowed_cuts = 0;
        for seed in 0..200 {
            let mut rng = seeded(seed, 0);
            let mut small = |size: i64| rng.random_range(-size..=size);
            let terms: Vec<_> =
                (0..14).map(|k| (k % 6, k * k % 5, small(50) as f64 / 4.0)).collect();
            let build = [Problem::max_cut, Problem::qubo, Problem::ising][seed as usize % 3];
            let problem = build(6, terms)
                .unwrap()
                .with_sense(Sense::ALL[seed as usize / 3 % 2])
                .with_offset(5);
            let mut penalties =
                Penalties { anchor: (seed % 3 == 0).then_some(2), ..Penalties::default() };
            if seed % 5 < 3 {
                let terms = [0, 1, 3, 5].map(|variable| (variable, small(2))).to_vec();
                penalties.squares.push(Square {
                    terms,
                    lower: small(1),
                    is_range: small(1) > 0,
                    weight: 1235,
                });
            } else {
                penalties.conflicts = [[1, 3], [0, 4]]
                    .map(|pair| pair.map(|v| Literal::new(v, small(1) > 0)))
                    .to_vec();
            }
            let quadratic = IntegerQubo::new(problem.quadratic_part(), penalties.anchor).unwrap();
            let restated = penalties.restate(problem.quadratic_part(), &quadratic).unwrap();
            let ((mapping, graph), allowed) =
                (restated.map(), Allowed::of(restated.problem.quadratic_part()));
            for cut in crate::model::testing::all_cuts(7).filter(|cut| allowed.allows(cut)) {
                let states = penalties.lift(problem.kind, mapping.assignment(&cut));
                assert_eq!(
                    mapping.objective(graph.cut_weight(&cut)),
                    problem.evaluate(&states).unwrap()
                );
                allowed_cuts += 1;
            }
        }
        assert!(allowed_cuts > 2000);
    }
}
