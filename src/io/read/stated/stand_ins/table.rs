//! Sums of a few bits, as the tables of their values.

use bigdecimal::BigDecimal;

use super::sum::Sum;
use crate::io::read::stated::model::StatedVariable;

const MAX_BITS: usize = 8;

/// A few bits. Entry k of a table is the value where the bits that are 1 are those of the number k.
#[derive(Clone, Default)]
pub(super) struct Bits(Vec<u32>);

impl Bits {
    /// These and the variables of `sum`, unless one of those is no bit or they are too many.
    pub fn with(&self, sum: &Sum, variables: &[StatedVariable]) -> Option<Self> {
        let mut bits = self.0.clone();
        for &factor in sum.terms().flat_map(|(factors, _)| factors) {
            if bits.contains(&factor) {
                continue;
            } else if bits.len() == MAX_BITS || !variables[factor as usize].is_bit() {
                return None;
            }
            bits.push(factor);
        }
        Some(Self(bits))
    }

    /// The table of a sum that has no other variables.
    pub fn table(&self, sum: &Sum) -> Vec<BigDecimal> {
        let mut table = vec![BigDecimal::default(); 1 << self.0.len()];
        for (factors, coefficient) in sum.terms() {
            let places = (0..self.0.len()).filter(|&place| factors.contains(&self.0[place]));
            table[places.map(|place| 1 << place).sum::<usize>()] += coefficient;
        }
        self.accumulate(&mut table, 1);
        table
    }

    /// `zero` plus the polynomial that has this table.
    pub fn polynomial<'a>(&self, mut table: Vec<BigDecimal>, mut zero: Sum<'a>) -> Sum<'a> {
        self.accumulate(&mut table, -1);
        for (subset, coefficient) in table.into_iter().enumerate() {
            let places = (0..self.0.len()).filter(|place| subset >> place & 1 == 1);
            zero.add(places.map(|place| self.0[place]).collect(), coefficient);
        }
        zero
    }

    /// With the sign 1, each entry becomes the sum of those of its subsets. The sign −1 undoes that.
    fn accumulate(&self, table: &mut [BigDecimal], sign: i32) {
        for bit in (0..self.0.len()).map(|place| 1 << place) {
            for subset in (0..table.len()).filter(|subset| subset & bit != 0) {
                let without = &table[subset ^ bit] * sign;
                table[subset] += without;
            }
        }
    }
}
