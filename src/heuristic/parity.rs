//! Satisfies the heaviest products of spins that are independent, by Gaussian elimination modulo 2.
//!
//! A product takes its better sign if the number of its spins at −1 has the right parity. So this finds the ground
//! state of any model without frustration, such as planted XORSAT, where local search fails.

use crate::model::{Kind, Problem, Sense, Stop};

/// The work is cubic in the spins.
const MAX_SPINS: usize = 2000;
/// The heaviest products are tried, up to this many for each spin.
const PRODUCTS_PER_SPIN: usize = 2;
const WORD: usize = u64::BITS as usize;

/// An odd number of these spins are −1, or an even number.
#[derive(Clone)]
struct Equation {
    spins: Vec<u64>,
    is_odd: bool,
}

impl Equation {
    fn new(members: &[u32], spins: usize, is_odd: bool) -> Self {
        let mut words = vec![0; spins.div_ceil(WORD)];
        members.iter().for_each(|&v| words[v as usize / WORD] ^= 1 << (v as usize % WORD));
        Self { spins: words, is_odd }
    }

    fn has(&self, spin: usize) -> bool {
        self.spins[spin / WORD] >> (spin % WORD) & 1 == 1
    }

    fn add(&mut self, other: &Self) {
        self.spins.iter_mut().zip(&other.spins).for_each(|(word, other)| *word ^= other);
        self.is_odd ^= other.is_odd;
    }
}

/// `None` unless it is a small Ising problem with products of three or more.
pub(crate) fn satisfy_heaviest(problem: &Problem, stop: &Stop) -> Option<Vec<i8>> {
    let spins = problem.variables();
    let has_products = problem.products.iter().any(|product| product.degree() > 2);
    if problem.kind != Kind::Ising || !has_products || spins > MAX_SPINS {
        return None;
    }
    let sign = if problem.sense == Sense::Maximize { 1.0 } else { -1.0 };
    let mut products: Vec<_> = problem
        .all_products()
        .map(|product| (sign * product.coefficient.approximate(), product.variables.clone()))
        .collect();
    products.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));

    // The equation in which each spin comes first.
    let mut pivots: Vec<Option<Equation>> = vec![None; spins];
    for (gain, members) in products.iter().take(PRODUCTS_PER_SPIN * spins) {
        if stop.is_set() {
            return None;
        }
        let mut equation = Equation::new(members, spins, *gain < 0.0);
        for (spin, pivot) in pivots.iter_mut().enumerate() {
            match pivot {
                _ if !equation.has(spin) => {}
                Some(pivot) => equation.add(pivot),
                None => {
                    *pivot = Some(equation);
                    break;
                }
            }
        }
    }
    let mut states = vec![1; spins];
    for (spin, pivot) in pivots.iter().enumerate().rev() {
        let Some(pivot) = pivot else { continue };
        let others = (spin + 1..spins).filter(|&other| pivot.has(other) && states[other] < 0);
        if (others.count() % 2 == 1) != pivot.is_odd {
            states[spin] = -1;
        }
    }
    Some(states)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::index::sample;

    use super::*;
    use crate::model::{Assignment, seeded};

    #[test]
    fn every_product_of_a_planted_model_is_satisfied() {
        for seed in 0..20 {
            let rng = &mut seeded(seed, 0);
            let spins = rng.random_range(20..150);
            let planted: Vec<i64> = (0..spins).map(|_| if rng.random() { 1 } else { -1 }).collect();
            let product = |k: usize| {
                let members = sample(rng, spins, 3 + k % 2).into_vec();
                let sign: i64 = members.iter().map(|&v| planted[v]).product();
                (members, -sign)
            };
            let problem = Problem::ising(spins, [(0, 0, 0)]).unwrap();
            let problem = problem.with_products((0..spins).map(product)).unwrap();
            let states = satisfy_heaviest(&problem, &Stop::default()).unwrap();
            assert_eq!(problem.value_at(Assignment::Narrow(&states)), -(spins as i64));
        }
    }
}
