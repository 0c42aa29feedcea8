//! Local search on an objective with products, in the problem's own variables.
//!
//! In the quadratic form, one such flip takes many others with it, behind penalties that no local search crosses.

use crate::model::{Constraint, Kind, Problem, Sense, Stop};

/// A flip must gain this share of the coefficients at its variable, so that rounding cannot make flips cycle.
const LEAST_GAIN: f64 = 1e-9;

/// A term or a product, to be maximised.
struct Monomial {
    coefficient: f64,
    /// How many of its variables are not 1.
    low_factors: usize,
}

impl Monomial {
    fn value_with(&self, low_factors: usize, kind: Kind) -> f64 {
        match kind {
            Kind::Ising if low_factors % 2 == 1 => -self.coefficient,
            Kind::Qubo if low_factors > 0 => 0.0,
            _ => self.coefficient,
        }
    }
}

/// Flips single variables of a QUBO or an Ising problem for as long as that gains. Those in a row stay as they are.
pub(crate) fn descend(problem: &Problem, states: &mut [i8], stop: &Stop) {
    let sign = if problem.sense == Sense::Maximize { 1.0 } else { -1.0 };
    let (mut monomials, mut memberships) = (Vec::new(), Vec::<(u32, usize)>::new());
    let mut add = |variables: &[u32], coefficient: f64| {
        memberships.extend(variables.iter().map(|&variable| (variable, monomials.len())));
        let low_factors = variables.iter().filter(|&&v| states[v as usize] != 1).count();
        monomials.push(Monomial { coefficient: sign * coefficient, low_factors });
    };
    for product in problem.all_products() {
        add(&product.variables, product.coefficient.approximate());
    }
    let mut is_in_row = vec![false; states.len()];
    for variable in problem.constraints.iter().flat_map(Constraint::variables) {
        is_in_row[variable as usize] = true;
    }
    memberships.retain(|membership| !is_in_row[membership.0 as usize]);
    memberships.sort_unstable();

    loop {
        let mut has_gained = false;
        for own in memberships.chunk_by(|a, b| a.0 == b.0) {
            let state = &mut states[own[0].0 as usize];
            let flipped =
                |low_factors: usize| if *state == 1 { low_factors + 1 } else { low_factors - 1 };
            let (mut gain, mut size) = (0.0, 0.0);
            for monomial in own.iter().map(|membership| &monomials[membership.1]) {
                let value = |low_factors| monomial.value_with(low_factors, problem.kind);
                gain += value(flipped(monomial.low_factors)) - value(monomial.low_factors);
                size += monomial.coefficient.abs();
            }
            if gain > LEAST_GAIN * size {
                for &(_, index) in own {
                    monomials[index].low_factors = flipped(monomials[index].low_factors);
                }
                *state = if *state == 1 { problem.kind.domain().low_state() } else { 1 };
                has_gained = true;
            }
        }
        if !has_gained || stop.is_set() {
            return;
        }
    }
}
