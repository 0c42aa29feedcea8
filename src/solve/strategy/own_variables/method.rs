//! The two ways to go through a polynomial's cuts, behind one call.

use bigdecimal::num_bigint::BigUint;

use crate::bound::buckets::Elimination;
use crate::bound::substitute::{Enumeration, MAX_VERTICES};
use crate::model::{Allowed, Cut, CutQuestion, Polynomial, Stop};
use crate::proof::EliminationOrder;
use crate::search::Pool;

/// An enumeration is split into parts of about this many nanoseconds, by the sides of at most this many vertices.
const PART: f64 = 3e7;
const MAX_SPLITS: usize = 12;

pub(in crate::solve) enum Method<'a> {
    Enumeration(Enumeration<'a>),
    Elimination(Elimination<'a>),
}

/// For a count: the weight of a part's heaviest cuts, and their number.
pub(super) type Ties = (i64, BigUint);

impl<'a> Method<'a> {
    /// Only an enumeration can go on with a search that `is_split` already.
    pub(super) fn cheaper(
        polynomial: &'a Polynomial,
        allowed: &'a Allowed,
        counts: bool,
        is_split: bool,
    ) -> Option<Self> {
        let enumeration =
            (polynomial.vertices <= MAX_VERTICES).then(|| Enumeration::new(polynomial, allowed));
        // Each tie costs an enumeration far more than the other cuts do.
        let ties = if counts { 10.0 } else { 1.0 };
        let budget = enumeration.as_ref().map_or(f64::INFINITY, |it| ties * it.cost());
        let plan = || Elimination::plan(polynomial.clone(), allowed, 0, counts, budget);
        let elimination = if is_split { None } else { plan() };
        elimination.map(Self::Elimination).or(enumeration.map(Self::Enumeration))
    }

    /// Roughly its nanoseconds.
    pub(super) fn cost(&self) -> f64 {
        match self {
            Self::Enumeration(enumeration) => enumeration.cost(),
            Self::Elimination(elimination) => elimination.cost(),
        }
    }

    /// The most vertices whose sides a part may be given.
    pub(super) fn most_splits(&self) -> usize {
        if let Self::Enumeration(enumeration) = self { enumeration.outer_vertices() } else { 0 }
    }

    /// The vertices whose sides tell its parts apart.
    pub(super) fn splits(&self) -> usize {
        ((self.cost() / PART).log2() as usize).min(MAX_SPLITS).min(self.most_splits())
    }

    pub(super) fn order(&self) -> Option<EliminationOrder> {
        if let Self::Elimination(elimination) = self { Some(elimination.order()) } else { None }
    }

    /// Offers `pool` what it needs of the part whose last vertices are on these `sides`. `None` if `stop` fires first.
    pub(super) fn solve_part(&self, sides: &[bool], pool: &Pool, stop: &Stop) -> Option<Ties> {
        let counts = pool.sought() == CutQuestion::Count;
        match self {
            Self::Enumeration(enumeration) => {
                let (mut best, mut ties) = (i64::MIN, 0u64);
                let mut take = |weight: i64, cut: &dyn Fn() -> Cut| {
                    if counts && weight == best {
                        ties += 1;
                    } else {
                        (best, ties) = (weight, 1);
                        pool.offer(weight, cut());
                    }
                    pool.needed()
                };
                enumeration
                    .visit(sides, pool.needed(), stop, &mut take)
                    .then(|| (best, ties.into()))
            }
            Self::Elimination(elimination) => {
                let eliminated = elimination.run(stop)?;
                let mut take = |weight, cut| {
                    pool.offer(weight, cut);
                    if counts { i64::MAX } else { pool.needed() }
                };
                let is_done = eliminated.visit(pool.needed(), stop, &mut take);
                is_done.then(|| (eliminated.best.unwrap_or(i64::MIN), eliminated.count))
            }
        }
    }
}
