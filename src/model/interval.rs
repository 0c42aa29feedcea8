//! Exact interval arithmetic, with infinite ends.

use bigdecimal::{BigDecimal, Signed, Zero};

/// An end of an interval, in ascending order of its variants.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum End {
    MinusInfinity,
    At(BigDecimal),
    Infinity,
}

impl End {
    pub fn finite(self) -> Option<BigDecimal> {
        if let Self::At(number) = self { Some(number) } else { None }
    }

    /// The two must not be opposite infinities.
    fn plus(self, other: &Self) -> Self {
        match (self, other) {
            (Self::At(a), Self::At(b)) => Self::At(a + b),
            (Self::At(_), infinite) => infinite.clone(),
            (infinite, _) => infinite,
        }
    }

    /// Zero times an infinity is zero, as no number in an interval is infinite.
    fn times(&self, other: &Self) -> Self {
        let sign = |end: &Self| match end {
            Self::MinusInfinity => -1,
            Self::At(number) => i8::from(number.is_positive()) - i8::from(number.is_negative()),
            Self::Infinity => 1,
        };
        match (self, other, sign(self) * sign(other)) {
            (Self::At(a), Self::At(b), _) => Self::At(a * b),
            (_, _, 0) => Self::At(BigDecimal::zero()),
            (_, _, 1) => Self::Infinity,
            _ => Self::MinusInfinity,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Interval {
    pub least: End,
    pub most: End,
}

impl Interval {
    /// An end that is `None` is infinite.
    pub fn new<T: Into<BigDecimal>>(least: Option<T>, most: Option<T>) -> Self {
        Self {
            least: least.map_or(End::MinusInfinity, |least| End::At(least.into())),
            most: most.map_or(End::Infinity, |most| End::At(most.into())),
        }
    }

    pub fn point(number: BigDecimal) -> Self {
        Self::new(Some(number.clone()), Some(number))
    }

    /// The range of a product of ascending `variables`, which may repeat, given the range of each.
    pub fn of_product(variables: &[u32], range: impl Fn(u32) -> Self) -> Self {
        let powers = variables.chunk_by(|a, b| a == b).map(|run| range(run[0]).power(run.len()));
        powers.reduce(|a, b| a.times(&b)).unwrap_or_else(|| Self::point(1.into()))
    }

    pub fn plus(self, other: &Self) -> Self {
        Self { least: self.least.plus(&other.least), most: self.most.plus(&other.most) }
    }

    pub fn times(&self, other: &Self) -> Self {
        let with = |end: &End| [end.times(&other.least), end.times(&other.most)];
        let ([a, b], [c, d]) = (with(&self.least), with(&self.most));
        let mut corners = [a, b, c, d];
        corners.sort();
        let [least, _, _, most] = corners;
        Self { least, most }
    }

    pub fn scaled(&self, factor: BigDecimal) -> Self {
        self.times(&Self::point(factor))
    }

    fn power(self, exponent: usize) -> Self {
        let mut power = (1..exponent).fold(self.clone(), |power, _| power.times(&self));
        if exponent.is_multiple_of(2) {
            power.least = power.least.max(End::At(BigDecimal::zero()));
        }
        power
    }

    /// The smallest interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.least <= other.least && other.most <= self.most
    }
}
