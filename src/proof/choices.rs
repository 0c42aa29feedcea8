//! The choices that a stored file rests on, beside its input.
//!
//! A later release may choose otherwise by default, so a file of version 3 records them. Files of versions 1 and
//! 2 have the first numbering, the first order of reducing products, and exact rows. Their certificates are of a
//! problem that keeps only the optimum.

use std::borrow::Cow;

use super::{Decoder, Encoder, Fault};
use crate::model::{
    Allowed, Bqp, Decimal, Keeps, Mapping, Origin, Problem, Setting, Tolerance, Value,
};

/// The rules for numbering a file's variables and for reducing products. There is one of each so far.
const NUMBERING: i64 = 0;
const PRODUCT_ORDER: i64 = 0;

/// What a stored file knows its problem by.
pub(crate) fn fingerprint(problem: Bqp) -> Vec<u8> {
    let (mapping, graph) = Mapping::new(problem);
    mapping.fingerprint(&graph, &Allowed::of(problem))
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Choices {
    /// What the reformulations had to keep.
    pub needs: Keeps,
    /// The constraints that are not exact, by ascending index.
    tolerances: Vec<(usize, Tolerance)>,
}

impl Choices {
    /// Those of a run that needs one optimum.
    pub fn of(problem: &Problem) -> Self {
        let all = problem.constraints.iter().map(|row| row.tolerance).enumerate();
        let tolerances = all.filter(|(_, tolerance)| !tolerance.is_exact()).collect();
        Self { needs: Keeps::Optimum, tolerances }
    }

    pub fn needing(self, needs: Keeps) -> Self {
        Self { needs, ..self }
    }

    pub fn encode<'a>(&self, encoder: &'a mut Encoder) -> &'a mut Encoder {
        encoder
            .int(NUMBERING)
            .int(PRODUCT_ORDER)
            .int(self.needs as i64)
            .size(self.tolerances.len());
        for &(index, Tolerance { share, scale }) in &self.tolerances {
            encoder.size(index).int(share.mantissa() as i64).int(share.exponent()).int(scale);
        }
        encoder
    }

    pub fn decode(decoder: &mut Decoder) -> Result<Self, Fault> {
        if (decoder.int()?, decoder.int()?) != (NUMBERING, PRODUCT_ORDER) {
            return Err(
                "its numbering of variables, or its order of products, needs a newer mcbb".into()
            );
        }
        let needs = [Keeps::Optimum, Keeps::AllOptima, Keeps::Order][decoder.below(3)?];
        let tolerances = decoder.list(|decoder| {
            let (index, mantissa) = (decoder.below(usize::MAX)?, decoder.int()?);
            let exponent = i32::try_from(decoder.int()?).ok().filter(|_| mantissa > 0);
            let share = exponent.and_then(|exponent| Decimal::exactly(mantissa.into(), exponent));
            let share = share
                .filter(|&share| Value::from(share) <= 1.into())
                .ok_or("a row's tolerance is out of range")?;
            Ok((index, Tolerance { share, scale: decoder.below(1 << 31)? as u32 }))
        })?;
        if !tolerances.is_sorted_by(|a, b| a.0 < b.0) {
            return Err("the rows' tolerances are out of order".into());
        }
        Ok(Self { needs, tolerances })
    }

    /// The largest tolerance of a row, as a share.
    pub fn widest(&self) -> Decimal {
        let shares = self.tolerances.iter().map(|(_, tolerance)| tolerance.share);
        shares.max_by_key(|&share| Value::from(share)).unwrap_or_default()
    }

    /// Whether each row may be off by as much under both.
    pub fn tolerates_as(&self, other: &Self) -> bool {
        let share = |&(index, tolerance): &(usize, Tolerance)| (index, tolerance.share);
        self.tolerances.iter().map(share).eq(other.tolerances.iter().map(share))
    }

    /// `problem` as the file has it. Its default tolerances give way, but not one that its user has set.
    pub fn apply<'a>(&self, problem: &'a Problem) -> Result<Cow<'a, Problem>, Fault> {
        let own = Self::of(problem);
        if own.tolerances == self.tolerances {
            return Ok(Cow::Borrowed(problem));
        } else if problem.row_tolerance.is_some() && !own.tolerates_as(self) {
            let advice = Setting::RowTolerance.advice();
            return Err(format!("it was made with {}; leave out {advice}", self.describe()));
        }
        let mut problem = problem.clone();
        problem.row_tolerance = None;
        problem.constraints.iter_mut().for_each(|row| row.set_tolerance(Tolerance::default()));
        for &(index, tolerance) in &self.tolerances {
            let row =
                problem.constraints.get_mut(index).filter(|row| row.origin != Origin::Structural);
            row.ok_or("it is for another instance, with other constraints")?
                .set_tolerance(tolerance);
        }
        Ok(Cow::Owned(problem))
    }

    /// For messages: "exact rows", or the widest tolerance.
    pub fn describe(&self) -> String {
        if self.tolerances.is_empty() {
            "exact rows".into()
        } else {
            format!("a row tolerance of up to {}", self.widest())
        }
    }
}
