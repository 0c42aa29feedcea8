//! The ways to find what a continuous variable stands for.
//!
//! Each rule either takes its variable out and returns true, or changes nothing. Every assignment of the other
//! variables keeps its feasibility, and the best objective that the variable could give it.

use bigdecimal::{BigDecimal, Signed, Zero};

use super::sum::Sum;
use super::system::{Relation, System};
use super::table::Bits;
use crate::model::{Decimal, Error, Interval, Penalty, Sense, StatedConstraint, Value};

/// Each variable with two limits doubles the rows that it shares. There may be this many copies, beside one for each row.
const SPARE_COPIES: usize = 2000;

/// The side from which a variable is limited.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Below,
    Above,
}

impl Side {
    /// Whether it is a row's lower limit that limits a variable with this coefficient from this side.
    fn takes_lower(self, slope: &BigDecimal) -> bool {
        slope.is_positive() == (self == Self::Below)
    }

    fn limit(self, row: &StatedConstraint, slope: &BigDecimal) -> Option<BigDecimal> {
        let limit = if self.takes_lower(slope) { row.lower } else { row.upper };
        limit.map(|limit| Value::from(limit).0)
    }

    /// The table of the tightest of `limits`, which are sums of `bits`.
    fn tightest(self, limits: &[Sum], bits: &Bits) -> Option<Vec<BigDecimal>> {
        let tighter = |(a, b): (BigDecimal, BigDecimal)| {
            if self == Self::Below { a.max(b) } else { a.min(b) }
        };
        let tables = limits.iter().map(|limit| bits.table(limit));
        tables.reduce(|a, b| a.into_iter().zip(b).map(tighter).collect())
    }
}

impl<'a> System<'a> {
    /// Rows on a few bits leave the variable at most one value for each state of those, as in a linearised product.
    pub fn by_table(&mut self, variable: u32) -> Result<bool, Error> {
        let Some(value) = self.tabulated(variable) else { return Ok(false) };
        self.replace(variable, &value).map(|()| true)
    }

    fn tabulated(&self, variable: u32) -> Option<Sum<'a>> {
        let relations = self.relations_of(variable).map(|(_, relation)| relation);
        let mut relations: Vec<_> =
            relations.filter(|it| it.row.always_holds() && it.sum.has_only(variable)).collect();
        relations.sort_by_key(|relation| relation.sum.terms().len());
        let (mut bits, mut below, mut above) = (Bits::default(), Vec::new(), Vec::new());
        for Relation { row, sum } in relations {
            let Some(slope) = sum.slope(variable) else { continue };
            for (side, limits) in [(Side::Below, &mut below), (Side::Above, &mut above)] {
                if let Some(limit) =
                    side.limit(row, &slope).and_then(|limit| sum.solved_for(variable, &limit))
                    && let Some(more) = bits.with(&limit, self.variables)
                {
                    bits = more;
                    limits.push(limit);
                }
            }
            let (Some(least), Some(most)) =
                (Side::Below.tightest(&below, &bits), Side::Above.tightest(&above, &bits))
            else {
                continue;
            };
            if least.iter().zip(&most).all(|(least, most)| least >= most) {
                // The two differ only where no value is left, and there either breaks a row.
                let values = [least, most].map(|table| bits.polynomial(table, self.zero()));
                return values.into_iter().min_by_key(|value| value.terms().len());
            }
        }
        None
    }

    /// An equation defines the variable, as it does a residual. With `is_alone` it must have no other continuous one.
    pub fn by_equation(&mut self, variable: u32, is_alone: bool) -> Result<bool, Error> {
        let value = self.relations_of(variable).find_map(|(_, Relation { row, sum })| {
            let is_usable = row.always_holds()
                && row.lower == row.upper
                && (!is_alone || sum.has_only(variable));
            sum.solved_for(variable, &Value::from(row.lower.filter(|_| is_usable)?).0)
        });
        let Some(value) = value else { return Ok(false) };
        self.replace(variable, &value).map(|()| true)
    }

    /// The objective pushes the variable against its limits on one side, or does not care where it is.
    pub fn by_binding_limit(&mut self, variable: u32, sense: Sense) -> Result<bool, Error> {
        let Some(cost) = self.objective.slope(variable) else { return Ok(false) };
        let loss = &cost * -sense.sign();
        Ok(!loss.is_negative() && self.push_against(variable, Side::Below, &cost)?
            || !loss.is_positive() && self.push_against(variable, Side::Above, &cost)?)
    }

    /// A move towards that side harms neither the objective nor a row's other limit, so the variable can be at the
    /// tightest of its limits there.
    fn push_against(
        &mut self,
        variable: u32,
        side: Side,
        cost: &BigDecimal,
    ) -> Result<bool, Error> {
        let Some(limits) = self.limits(variable, side) else { return Ok(false) };
        let places: Vec<usize> = self.relations_of(variable).map(|(place, _)| place).collect();
        let has_soft_rows = self.relations_of(variable).any(|(_, it)| it.row.softness.is_some());
        let weight = Decimal::pieces(cost.abs())?;
        let may_copy =
            !has_soft_rows && 2 * self.copies + places.len() <= self.relations.len() + SPARE_COPIES;
        // A variable with one limit in all only carries the objective, which may then have either sense.
        let rows = self.relations_of(variable).map(|(_, relation)| &relation.row);
        let is_carrier = rows.flat_map(|row| [row.lower, row.upper]).flatten().count() == 1;
        match &self.essential(limits, side)[..] {
            [] if cost.is_zero() => places.iter().for_each(|&place| self.relations[place] = None),
            [limit] => {
                self.release(variable, side, &places);
                self.replace(variable, limit)?;
            }
            [first, second] if may_copy && weight.len() <= 1 => {
                // The other limits must allow both, and a soft row pays for what the second adds to the first.
                self.release(variable, side, &places);
                for &place in &places {
                    let Some(mut copy) = self.relations[place].clone() else { continue };
                    self.replace_in(&mut copy.sum, variable, second)?;
                    if !self.is_redundant(&copy) {
                        self.copies += 1;
                        self.add(copy);
                    }
                }
                self.replace(variable, first)?;
                if let [weight] = weight[..] {
                    self.charge_for(variable, excess(side, second, first), weight);
                }
            }
            _ => return Ok(false),
        }
        if !cost.is_zero() && !is_carrier {
            self.pushed.get_or_insert(variable);
        }
        Ok(true)
    }

    /// All limits of the variable on one side, unless one is not a plain sum of variables that are not continuous.
    fn limits(&self, variable: u32, side: Side) -> Option<Vec<Sum<'a>>> {
        let mut limits = Vec::new();
        for (_, Relation { row, sum }) in self.relations_of(variable) {
            let Some(limit) = side.limit(row, &sum.slope(variable)?) else { continue };
            if !row.always_holds() || !sum.has_only(variable) {
                return None;
            }
            limits.push(sum.solved_for(variable, &limit)?);
        }
        Some(limits)
    }

    /// Fewer limits that are as tight: one table if they are on a few bits, and else no constant that another implies.
    fn essential(&self, mut limits: Vec<Sum<'a>>, side: Side) -> Vec<Sum<'a>> {
        let bits =
            limits.iter().try_fold(Bits::default(), |bits, limit| bits.with(limit, self.variables));
        if limits.len() > 1
            && let Some(bits) = bits
            && let Some(table) = side.tightest(&limits, &bits)
        {
            return vec![bits.polynomial(table, self.zero())];
        }
        let not_positive = Interval::new(None, Some(0));
        for place in (0..limits.len()).rev() {
            let is_constant = limits[place].terms().all(|(factors, _)| factors.is_empty());
            let implies = |other: usize| {
                not_positive.contains(&self.range(&excess(side, &limits[place], &limits[other])))
            };
            if is_constant && (0..limits.len()).any(|other| other != place && implies(other)) {
                limits.remove(place);
            }
        }
        limits
    }

    /// Drops the limits on one side of the variable from the relations at `places`.
    fn release(&mut self, variable: u32, side: Side, places: &[usize]) {
        for &place in places {
            let Some(Relation { row, sum }) = &mut self.relations[place] else { continue };
            let slope = sum.slope(variable).expect("the variable is in no product");
            *(if side.takes_lower(&slope) { &mut row.lower } else { &mut row.upper }) = None;
            if row.lower.is_none() && row.upper.is_none() {
                self.relations[place] = None;
            }
        }
    }

    /// Makes the objective worse by `weight` times `sum`, where that is positive.
    fn charge_for(&mut self, variable: u32, sum: Sum<'a>, weight: Decimal) {
        let stated = &self.variables[variable as usize];
        let row = StatedConstraint {
            name: Some(format!("cost_of_{}", stated.name)),
            line: stated.line,
            upper: Some(0.into()),
            softness: Some((weight, Penalty::Linear)),
            ..Default::default()
        };
        self.add(Relation { row, sum });
    }
}

/// By how much `limit` is tighter than `other`.
fn excess<'a>(side: Side, limit: &Sum<'a>, other: &Sum<'a>) -> Sum<'a> {
    let (larger, smaller) = if side == Side::Below { (limit, other) } else { (other, limit) };
    let mut difference = larger.clone();
    difference.add_multiple(&(-1).into(), &[], smaller);
    difference
}
