//! The two ways to go through a polynomial's cuts, behind one call.

use crate::bound::buckets::Elimination;
use crate::bound::substitute::{Enumeration, MAX_VERTICES};
use crate::model::{Allowed, Cut, CutQuestion, Polynomial, Stop};
use crate::proof::EliminationOrder;
use crate::search::{Pool, TieGatherer, Ties};

/// An enumeration is split into parts of about this many nanoseconds, by the sides of at most this many vertices.
const PART: f64 = 3e7;
const MAX_SPLITS: usize = 12;

pub(in crate::solve) enum Method<'a> {
    Enumeration(Enumeration<'a>),
    Elimination(Elimination<'a>),
}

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

    /// Offers `pool` what it needs of the part whose last vertices are on these `sides`, and returns the part's ties,
    /// which matter to a count. `None` if `stop` fires first.
    pub(super) fn solve_part(
        &self,
        sides: &[bool],
        pool: &Pool,
        keeps_optima: bool,
        stop: &Stop,
    ) -> Option<Ties> {
        let counts = pool.sought() == CutQuestion::Count;
        match self {
            Self::Enumeration(enumeration) => {
                let mut gatherer = TieGatherer::new(keeps_optima, stop);
                let mut take = |weight: i64, cut: &dyn Fn() -> Cut| {
                    if !counts || gatherer.take(weight, cut) {
                        pool.offer(weight, cut());
                    }
                    pool.needed()
                };
                enumeration.visit(sides, pool.needed(), stop, &mut take).then_some(())?;
                gatherer.finish(pool.incumbent().len())
            }
            Self::Elimination(elimination) => {
                let eliminated = elimination.run(stop)?;
                let mut take = |weight, cut| {
                    pool.offer(weight, cut);
                    if counts { i64::MAX } else { pool.needed() }
                };
                eliminated.visit(pool.needed(), stop, &mut take).then_some(())?;
                Ties::of(eliminated, keeps_optima, stop)
            }
        }
    }
}
