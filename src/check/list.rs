//! Checks that a list holds every cut that the tree does not bound.

use std::collections::{BTreeSet, HashSet};

use bigdecimal::{RoundingMode, Signed};

use super::require;
use super::rows::System;
use crate::model::{Allowed, Cut, Keeps, Mapping, States, Value};
use crate::proof::{Decoder, Fault};
use crate::reformulate::Stack;

/// What a certificate proves of a list.
pub(super) struct ClaimedList {
    pub list: List,
    /// No other allowed cut is heavier than this.
    pub rest: i128,
    /// No cut is lighter than this.
    pub lightest: i128,
}

pub(super) struct List {
    pub cuts: Vec<Cut>,
    weights: Vec<i128>,
    pub limit: Option<usize>,
    pub distance: Option<i64>,
}

impl List {
    /// Reads distinct allowed cuts, and turns each so that vertex 0 is on side 0.
    pub fn read(
        decoder: &mut Decoder,
        vertices: usize,
        weight_of: &dyn Fn(&[bool]) -> i128,
        allowed: &Allowed,
    ) -> Result<Self, Fault> {
        let limit = decoder.flag()?.then(|| decoder.below(usize::MAX)).transpose()?;
        let distance = decoder
            .flag()?
            .then(|| decoder.below(1 << 62))
            .transpose()?
            .map(|distance| distance as i64);
        let turned = |cut: Cut| cut.iter().map(|side| side ^ cut[0]).collect::<Cut>();
        let cuts = decoder.list(|decoder| decoder.bits(vertices).map(turned))?;
        require(
            cuts.iter().collect::<HashSet<_>>().len() == cuts.len(),
            "the list has a cut twice",
        )?;
        let (rows, mut weights) = (System::new(allowed), Vec::new());
        for cut in &cuts {
            require(
                rows.iter().all(|row| row.allows(|vertex| cut[vertex as usize])),
                "a listed cut breaks a row",
            )?;
            weights.push(weight_of(cut));
        }
        Ok(Self { cuts, weights, limit, distance })
    }

    /// A bound on the cuts that are not listed, where only those in `above` weigh more than `ceiling`.
    pub fn rest(&self, ceiling: i128, above: &BTreeSet<(i128, Cut)>) -> i128 {
        let listed: HashSet<&Cut> = self.cuts.iter().collect();
        let unlisted = above.iter().rev().find(|found| !listed.contains(&found.1));
        unlisted.map_or(ceiling, |found| found.0)
    }

    /// Whether every cut that is missing is beyond the distance, given a bound on those.
    fn leaves_out_only_far_cuts(&self, rest: i128) -> bool {
        let best = self.weights.iter().max();
        self.distance.zip(best).is_some_and(|(distance, best)| rest < best - i128::from(distance))
    }

    fn is_full(&self) -> bool {
        self.limit.is_some_and(|limit| self.cuts.len() >= limit)
    }

    /// Whether the list is full of the heaviest cuts, and the lightest of them is within the distance by `margin`.
    fn is_full_of_the_best(&self, rest: i128, margin: i128) -> bool {
        let (Some(best), Some(&worst)) = (self.weights.iter().max(), self.weights.iter().min())
        else {
            return false;
        };
        let is_near = |distance: i64| best - worst + margin <= distance.into();
        self.is_full() && rest <= worst && self.distance.is_none_or(is_near)
    }
}

/// Distinct assignments, and what is proved of all others.
pub(super) struct ListFinding {
    pub assignments: Vec<States>,
    /// No other assignment is better than this. `None` if there is no other.
    pub rest: Option<Value>,
    /// The question: at most this many assignments, and only those that are this near the optimum.
    pub limit: Option<usize>,
    pub distance: Option<Value>,
    /// Whether the list answers it.
    pub is_complete: bool,
    /// Whether the list also holds every assignment that rounding could have kept out of the answer.
    pub is_exact: bool,
}

impl ListFinding {
    pub(super) fn new(
        ClaimedList { list, rest, lightest }: ClaimedList,
        mapping: &Mapping,
    ) -> Self {
        // A distance that does not even cover the rounding shows nothing to be beyond it.
        let distance = list.distance.and_then(|units| distance_asked(units, mapping));
        // The distance was widened by the tolerance, and two values can be off by as much again.
        let doubt = Value(mapping.tolerance().0.double());
        let margin = if doubt == 0 { 0 } else { i128::from(mapping.units_within(&doubt)) + 1 };
        let has_all = rest < lightest;
        let has_all_near = distance.is_some() && list.leaves_out_only_far_cuts(rest);
        Self {
            assignments: list.cuts.iter().map(|cut| mapping.assignment(cut).into()).collect(),
            rest: (!has_all).then(|| mapping.bound(rest)),
            limit: list.limit,
            is_complete: has_all || has_all_near || list.is_full_of_the_best(rest, margin),
            is_exact: list.distance.is_some() && (has_all || has_all_near) && !list.is_full(),
            distance: list.distance.map(|_| distance.unwrap_or_default()),
        }
    }

    /// The same for the user's problem. A bisection with equal sides then has each assignment twice.
    pub fn lifted(mut self, stack: &Stack) -> Self {
        // An exact list holds everything within its distance, so no entry can have pushed another out.
        let may_have_wrong_states = stack.keeps() < Keeps::Order && !self.is_exact;
        for states in &mut self.assignments {
            let lifted = stack.lift(states.clone());
            // An entry whose added variables do not have their meaning has taken a place that is not its own.
            self.is_complete &= !may_have_wrong_states || stack.lower(&lifted) == *states;
            *states = lifted;
        }
        Self { limit: self.limit.map(|limit| limit / stack.copies()), ..self }
    }

    /// What the list was asked for, in words.
    pub fn question(&self) -> String {
        match (self.limit, &self.distance) {
            (None, None) => "all assignments".into(),
            (Some(limit), None) => format!("the {limit} best"),
            (None, Some(distance)) if *distance == 0 => "all optima".into(),
            (Some(limit), Some(distance)) if *distance == 0 => {
                format!("at most {limit} of the optima")
            }
            (None, Some(distance)) => format!("all within {distance} of the optimum"),
            (Some(limit), Some(distance)) => {
                format!("the {limit} best within {distance} of the optimum")
            }
        }
    }
}

/// The distance in the objective, with the fewest digits, that comes to `units` of cut weight once it is widened
/// by the tolerance. `None` if even the distance 0 comes to more.
fn distance_asked(units: i64, mapping: &Mapping) -> Option<Value> {
    let span = |units: i64| (mapping.objective(units).0 - mapping.objective(0).0).abs();
    let [least, beyond] = [units, units + 1].map(|units| span(units) - mapping.tolerance().0);
    if !least.is_positive() {
        return beyond.is_positive().then(Value::default);
    }
    let coarsest = least.fractional_digit_count() - least.digits() as i64;
    let mut rounded =
        (coarsest..).map(|places| least.with_scale_round(places, RoundingMode::Ceiling));
    rounded.find(|distance| *distance < beyond).map(Value)
}
