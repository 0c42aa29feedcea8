//! The heaviest cuts of a part of the search, for a count.

use bigdecimal::num_bigint::BigUint;

use crate::bound::buckets::Eliminated;
use crate::diagram::Diagram;
use crate::model::{Cut, Stop, StopReason};
use crate::system::memory;

pub(crate) struct Ties {
    pub weight: i64,
    pub count: BigUint,
    /// The cuts themselves, if they are kept.
    pub optima: Option<Diagram>,
}

impl Ties {
    /// The result of an elimination. `None` if `stop` fires first.
    pub fn of(eliminated: Eliminated, keeps_optima: bool, stop: &Stop) -> Option<Self> {
        let optima = if keeps_optima { Some(eliminated.optima(stop)?) } else { None };
        Some(Self { weight: eliminated.best.unwrap_or(i64::MIN), count: eliminated.count, optima })
    }
}

/// Gathers the ties of an enumeration, which shows it no cut that is lighter than an earlier one.
pub(crate) struct TieGatherer<'a> {
    weight: i64,
    count: u64,
    /// The cuts, if they are kept.
    masks: Option<Vec<u64>>,
    stop: &'a Stop,
}

impl<'a> TieGatherer<'a> {
    pub fn new(keeps_optima: bool, stop: &'a Stop) -> Self {
        Self { weight: i64::MIN, count: 0, masks: keeps_optima.then(Vec::new), stop }
    }

    /// Returns whether the cut is the first of its weight.
    pub fn take(&mut self, weight: i64, cut: &dyn Fn() -> Cut) -> bool {
        if weight != self.weight {
            (self.weight, self.count) = (weight, 0);
            self.masks.iter_mut().for_each(Vec::clear);
        }
        self.count += 1;
        if let Some(masks) = &mut self.masks {
            masks.push(cut().iter().rev().fold(0, |mask, &side| mask << 1 | u64::from(side)));
            if masks.len().is_power_of_two() && !memory::is_available(4 * size_of_val(&masks[..])) {
                self.stop.raise(StopReason::Memory);
            }
        }
        self.count == 1
    }

    /// `None` if the stop signal fires first.
    pub fn finish(self, vertices: usize) -> Option<Ties> {
        let optima = match self.masks {
            Some(masks) => Some(Diagram::of_masks(vertices, masks, self.stop)?),
            None => None,
        };
        Some(Ties { weight: self.weight, count: self.count.into(), optima })
    }
}
