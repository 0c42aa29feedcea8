//! From an approximate dual point to a bound that holds in exact arithmetic.

pub(super) mod linear;
pub(super) mod slack;
pub(super) mod slack_rows;
pub(super) mod sparse_slack;

use crate::proof::Dual;

/// An upper bound that rests on a checked dual point. Estimates never take this type.
#[derive(Clone, Debug)]
pub(crate) struct Proved {
    /// No cut weighs more than this.
    pub ceiling: i64,
    /// What rounding down to `ceiling` took off, itself rounded up.
    pub fraction: f64,
    pub dual: Dual,
}

impl Proved {
    /// The bound `numerator` / 2^`shift`.
    pub(super) fn from_ratio(numerator: i128, shift: u32, dual: Dual) -> Option<Self> {
        let whole = numerator >> shift;
        let fraction = (numerator - (whole << shift)) as f64 / f64::from(shift).exp2();
        let fraction = if fraction > 0.0 { fraction.next_up().min(1.0) } else { 0.0 };
        // Leaves room to add a subproblem's constant.
        let ceiling = i64::try_from(whole).ok().filter(|whole| whole.unsigned_abs() < 1 << 62)?;
        Some(Self { ceiling, fraction, dual })
    }

    /// The tighter of two bounds.
    pub(super) fn tighter(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        let order =
            |a: &Self, b: &Self| a.ceiling.cmp(&b.ceiling).then(a.fraction.total_cmp(&b.fraction));
        a.into_iter().chain(b).min_by(order)
    }
}
