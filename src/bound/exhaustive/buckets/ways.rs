//! A count of any size that costs no allocation while it is small, as nearly all are.

use bigdecimal::num_bigint::BigUint;

#[derive(Clone)]
pub(super) enum Ways {
    Few(u64),
    Many(Box<BigUint>),
}

impl Ways {
    pub const ONE: Self = Self::Few(1);

    #[inline]
    pub fn multiply_by(&mut self, other: &Self) {
        if let (Self::Few(a), Self::Few(b)) = (&mut *self, other)
            && let Some(product) = a.checked_mul(*b)
        {
            *a = product;
            return;
        }
        *self = Self::Many(Box::new(BigUint::from(self.clone()) * BigUint::from(other.clone())));
    }

    #[inline]
    pub fn plus(self, other: &Self) -> Self {
        if let (Self::Few(a), Self::Few(b)) = (&self, other)
            && let Some(sum) = a.checked_add(*b)
        {
            return Self::Few(sum);
        }
        Self::Many(Box::new(BigUint::from(self) + BigUint::from(other.clone())))
    }
}

impl From<Ways> for BigUint {
    fn from(ways: Ways) -> Self {
        match ways {
            Ways::Few(count) => count.into(),
            Ways::Many(count) => *count,
        }
    }
}
