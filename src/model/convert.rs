//! The same objective as another kind of problem, exactly.

use super::{Constraint, Decimal, Error, Kind, Labels, Problem, Sense, Term, Value};

/// `value` as a number in a constraint, where it must not be rounded.
fn exactly(value: Value) -> Option<Decimal> {
    let decimal: Decimal = value.to_string().parse().ok()?;
    (decimal.truncation().is_zero() && Value::from(decimal) == value).then_some(decimal)
}

impl Constraint {
    /// One term for each variable, in order, and none that is zero. Constants go into the limits.
    fn merged(&self) -> Option<Self> {
        let (mut sorted, mut terms) = (self.terms.clone(), Vec::new());
        sorted.sort_unstable_by_key(|term| term.0);
        for run in sorted.chunk_by(|a, b| a.0 == b.0) {
            let coefficient = exactly(Value::sum(run.iter().map(|term| term.1)))?;
            terms.extend((!coefficient.is_zero()).then_some((run[0].0, coefficient)));
        }
        let mut merged = Self { terms, ..self.clone() };
        let constants = merged.products.extract_if(.., |product| product.degree() == 0);
        let constant = Value::sum(constants.map(|product| product.coefficient)).0;
        for limit in [&mut merged.lower, &mut merged.upper].into_iter().flatten() {
            *limit = exactly(Value(Value::from(*limit).0 - &constant))?;
        }
        Some(merged)
    }

    /// The constraint on x for one on spins s = 2x − 1: Σ a·s ≤ u is Σ a·x ≤ (u + Σ a) / 2.
    pub(super) fn on_bits(&self) -> Option<Self> {
        let mut moved = self.clone();
        moved.allowance = self.allowance.as_ref().map(|allowance| Value(allowance.0.half()).into());
        for limit in [&mut moved.lower, &mut moved.upper].into_iter().flatten() {
            let parts = self.terms.iter().map(|term| term.1).chain([*limit]);
            *limit = exactly(Value::sum(parts.map(Decimal::halved)))?;
        }
        Some(moved)
    }
}

impl Problem {
    /// One term for each pair, in order, and none that is zero.
    pub(crate) fn merged(mut self) -> Result<Self, Error> {
        self.terms.sort_unstable_by_key(|term| (term.i, term.j));
        let mut terms = Vec::new();
        for run in self.terms.chunk_by(|a, b| (a.i, a.j) == (b.i, b.j)) {
            let coefficient = match run {
                [only] => only.coefficient,
                _ => Decimal::sum(run.iter().map(|term| term.coefficient))?,
            };
            terms.extend((!coefficient.is_zero()).then_some(Term { coefficient, ..run[0] }));
        }
        Ok(Self { terms, ..self })
    }

    /// The negated objective in the other sense, which has the same optimal assignments.
    pub(crate) fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| term.coefficient = term.coefficient.negated());
        let sense = if self.sense == Sense::Maximize { Sense::Minimize } else { Sense::Maximize };
        Self { sense, offset: self.offset.negated(), ..self }
    }

    /// Replaces each constraint by an equivalent one; `None` means that its digits do not suffice.
    fn restate(&mut self, restated: fn(&Constraint) -> Option<Constraint>) -> Result<(), Error> {
        for (index, constraint) in self.constraints.iter_mut().enumerate() {
            *constraint = restated(constraint).ok_or_else(|| {
                let title = constraint.title(index);
                Error::invalid(format!("{title} would need more than 25 digits to be written"))
            })?;
        }
        Ok(())
    }

    /// By [x ≠ y] = x + y − 2xy for a graph, and s = 2x − 1 for spins. Constraints come along.
    pub(crate) fn into_qubo(mut self) -> Result<Self, Error> {
        self.restate(Constraint::merged)?;
        if self.kind == Kind::Ising {
            self.restate(Constraint::on_bits)?;
        }
        if self.kind == Kind::Qubo {
            return self.merged();
        }
        let (mut terms, mut constants) = (Vec::new(), vec![self.offset]);
        for &Term { i, j, coefficient } in &self.terms {
            if i == j {
                terms.push(Term::new(i, i, coefficient.doubled()));
                constants.push(coefficient.negated());
                continue;
            }
            let mut when_apart = coefficient;
            if self.kind == Kind::Ising {
                constants.push(coefficient);
                when_apart = coefficient.doubled().negated();
            }
            let product = Term::new(i, j, when_apart.doubled().negated());
            terms.extend([Term::new(i, i, when_apart), Term::new(j, j, when_apart), product]);
        }
        Self { kind: Kind::Qubo, terms, offset: Decimal::sum(constants.into_iter())?, ..self }
            .merged()
    }

    /// A graph, with one more vertex that stands for x = 0 if the objective needs it.
    pub(crate) fn into_max_cut(self) -> Result<Self, Error> {
        if self.kind == Kind::MaxCut {
            return self.merged();
        } else if !self.constraints.is_empty() {
            // They would have to hold relative to the added vertex, which no linear row can say.
            return Err(Error::invalid("a problem with constraints cannot become a graph"));
        }
        let qubo = self.into_qubo()?;
        let sun = qubo.variables() as u32;
        let mut terms = Vec::new();
        for &Term { i, j, coefficient } in &qubo.terms {
            let half = coefficient.halved();
            terms.extend([Term::new(i, sun, half), Term::new(j, sun, half)]);
            terms.extend((i != j).then(|| Term::new(i, j, half.negated())));
        }
        let mut graph = Self { kind: Kind::MaxCut, terms, ..qubo }.merged()?;
        if graph.terms.iter().any(|term| term.j == sun) {
            match &mut graph.labels {
                Labels::Numbered { count, .. } => *count += 1,
                Labels::Named(names) => {
                    let mut name = String::from("zero");
                    while names.contains(&name) {
                        name.push('_');
                    }
                    names.push(name);
                }
            }
        }
        Ok(graph)
    }
}
