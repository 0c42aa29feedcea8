//! The bits that stand for one variable.

use std::ops::Range;

use super::polynomial::Polynomial;
use crate::model::{Constraint, Domain};
use crate::reformulate::Lookup;

pub(super) struct Code {
    first: u32,
    scheme: Scheme,
}

#[derive(Clone, Copy)]
enum Scheme {
    /// The state is `least` plus `step` times a number from 0 to `width`. The bits of that number weigh 1, 2, 4 and
    /// so on, and the last one weighs what is left of the width, so that no row has to bound their sum.
    Weighted { least: i64, step: i64, width: i64 },
    /// A bit for each of this many cases, of which exactly one is 1.
    OneHot(u32),
}

impl Code {
    /// The code for a variable with this domain and range, from the bit `first` on.
    pub fn new(first: u32, domain: Domain, (least, most): (i64, i64)) -> Self {
        let scheme = match domain {
            Domain::Category(cases @ 3..) => Scheme::OneHot(cases as u32),
            Domain::Spin => Scheme::Weighted { least, step: 2, width: 1 },
            _ => Scheme::Weighted { least, step: 1, width: most - least },
        };
        Self { first, scheme }
    }

    pub fn bits(&self) -> Range<u32> {
        let count = match self.scheme {
            Scheme::Weighted { width, .. } => i64::BITS - width.leading_zeros(),
            Scheme::OneHot(cases) => cases,
        };
        self.first..self.first + count
    }

    /// The number of states. Those of a category are 0, 1, 2 and so on.
    pub fn states(&self) -> i64 {
        match self.scheme {
            Scheme::Weighted { width, .. } => width + 1,
            Scheme::OneHot(cases) => cases.into(),
        }
    }

    /// The state where all bits are 0, and each bit with what it adds to that.
    fn weights(&self) -> (i64, impl Iterator<Item = (u32, i64)>) {
        let weight = |place: u32| match self.scheme {
            Scheme::Weighted { step, width, .. } => {
                step * (1 << place).min(width + 1 - (1 << place))
            }
            Scheme::OneHot(_) => place.into(),
        };
        let least = if let Scheme::Weighted { least, .. } = self.scheme { least } else { 0 };
        (least, self.bits().map(move |bit| (bit, weight(bit - self.first))))
    }

    pub fn state(&self) -> Polynomial {
        let (least, weights) = self.weights();
        Polynomial::linear(least.into(), weights)
    }

    /// 1 where a category, a bit or a spin has `state`, and else 0.
    pub fn case(&self, state: i64) -> Polynomial {
        let (constant, bit) = match self.scheme {
            Scheme::OneHot(_) if state < self.states() => (0, Some((self.first + state as u32, 1))),
            Scheme::Weighted { least, width: 0, .. } if state == least => (1, None),
            Scheme::Weighted { least, width: 1, .. } if state == least => {
                (1, Some((self.first, -1)))
            }
            Scheme::Weighted { width: 1, .. } if state == 1 => (0, Some((self.first, 1))),
            _ => (0, None),
        };
        Polynomial::linear(constant.into(), bit)
    }

    /// The row which says that a category has one case.
    pub fn one_hot_row(&self) -> Option<Constraint> {
        let Scheme::OneHot(_) = self.scheme else { return None };
        let terms = self.bits().map(|bit| (bit, 1.into())).collect();
        Some(Constraint::new(None, terms, Some(1.into()), Some(1.into())))
    }

    /// If some states have two codes: the row that lets the last bit be 1 only where the others cannot reach the state.
    pub fn uniqueness_row(&self) -> Option<Constraint> {
        let Scheme::Weighted { width, .. } = self.scheme else { return None };
        let overlap = (1 << self.bits().len()) - 1 - width;
        if overlap == 0 {
            return None;
        }
        let mut terms: Vec<_> =
            self.weights().1.map(|(bit, weight)| (bit, weight.into())).collect();
        terms.last_mut()?.1 = (-overlap).into();
        Some(Constraint::new(None, terms, Some(0.into()), None))
    }

    /// Appends the bits of `state`, or of the nearest state in its range. They obey both rows.
    pub fn encode(&self, state: i64, bits: &mut Vec<i8>) {
        let Scheme::Weighted { least, step, width } = self.scheme else {
            return bits.extend((0..self.states()).map(|case| i8::from(case == state)));
        };
        let Some(low_bits) = self.bits().len().checked_sub(1) else { return };
        let mut number = (state.saturating_sub(least) / step).clamp(0, width);
        let needs_last = number >= 1 << low_bits;
        if needs_last {
            number -= width + 1 - (1 << low_bits);
        }
        bits.extend((0..low_bits).map(|place| (number >> place & 1) as i8));
        bits.push(needs_last.into());
    }

    /// `None` if one of its bits is not known.
    pub fn decode(&self, bits: Lookup) -> Option<i64> {
        let (least, mut weights) = self.weights();
        weights.try_fold(least, |state, (bit, weight)| Some(state + weight * bits(bit as usize)?))
    }

    /// A label for each bit of the variable that has `label`.
    pub fn labels(&self, label: &str) -> impl Iterator<Item = String> {
        (0..self.bits().len()).map(move |place| match self.scheme {
            Scheme::Weighted { least: 0, width: 1, .. } | Scheme::Weighted { step: 2, .. } => {
                label.into()
            }
            Scheme::Weighted { .. } => format!("{label}_bit{place}"),
            Scheme::OneHot(_) => format!("{label}_is{place}"),
        })
    }
}
