//! A bisection is a graph with one row, which fixes the size of side 1.

use std::borrow::Cow;

use crate::model::{Allowed, Collapse, Error, Mapping, Problem, Want};
use crate::proof::{Choices, Tightening};
use crate::search::{Setup, Snapshot};
use crate::solve::{Options, Outcome};

/// The problem and the options, with the row in the one in place of the flag in the other.
pub struct Bisected<'a> {
    pub problem: Cow<'a, Problem>,
    pub options: Cow<'a, Options>,
    /// Whether a cut and its complement are the same answer.
    symmetric: bool,
}

fn mirror(assignment: &mut [i8]) {
    assignment.iter_mut().for_each(|side| *side ^= 1);
}

impl<'a> Bisected<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options) -> Result<Self, Error> {
        if !options.bisection {
            return Ok(Self {
                problem: Cow::Borrowed(problem),
                options: Cow::Borrowed(options),
                symmetric: false,
            });
        }
        let symmetric = problem.constraints().is_empty();
        let mut options = Options { bisection: false, ..options.clone() };
        if let Some(initial) = options.initial.as_mut().filter(|_| symmetric)
            && 2 * initial.iter().filter(|&&side| side == 1).count() > initial.len()
            && problem.check_states(initial).is_ok()
        {
            mirror(initial);
        }
        let problem = problem.clone().with_bisection()?;
        Ok(Self { problem: Cow::Owned(problem), options: Cow::Owned(options), symmetric })
    }

    /// Starts from any bisection, so that a search has an answer however soon it is stopped.
    pub fn ensure_start(&mut self) {
        if self.symmetric && self.options.initial.is_none() {
            let sides = (0..self.problem.variables()).map(|vertex| (vertex % 2) as i8);
            self.options.to_mut().initial = Some(sides.collect());
        }
    }

    pub fn into_owned(self) -> Bisected<'static> {
        let (problem, options) = (self.problem.into_owned(), self.options.into_owned());
        Bisected {
            problem: Cow::Owned(problem),
            options: Cow::Owned(options),
            symmetric: self.symmetric,
        }
    }

    /// How many allowed cuts stand for each answer. Only with equal sides is the complement allowed too.
    pub fn copies(&self) -> usize {
        let count = self.problem.variables();
        1 + usize::from(self.symmetric && count > 0 && count.is_multiple_of(2))
    }

    pub fn restore_outcome(&self, outcome: &mut Outcome) {
        self.restore(&mut outcome.assignment);
        outcome.solutions.iter_mut().for_each(|solution| self.restore(&mut solution.assignment));
        if let Some(count) = outcome.count.as_mut().filter(|_| self.copies() == 2) {
            count.0 = count.0.half().with_scale_round(0, bigdecimal::RoundingMode::Ceiling);
        }
    }

    /// Puts the first vertex on side 0, as in any other cut of a graph.
    pub fn restore(&self, assignment: &mut [i8]) {
        if self.symmetric && assignment.first() == Some(&1) {
            mirror(assignment);
        }
    }
}

/// Turns a version 1 checkpoint of a bisection into one of `problem`, if that is the same bisection.
///
/// It has no vertex 0 for the row to measure from, and its bounds hold for the graph with a reward on
/// every pair of vertices, which adds the same to each bisection.
pub fn migrate(problem: &Problem, setup: &mut Setup, snapshot: &mut Snapshot) -> Option<()> {
    let (reward, count) = (setup.balance?, problem.variables());
    let plain = Problem { constraints: Vec::new(), ..problem.clone() };
    let (mapping, graph) = Mapping::new(plain.quadratic_part());
    let is_same = mapping.fingerprint(&graph, &Allowed::default()) == setup.fingerprint
        && Allowed::of(plain.with_bisection().ok()?.quadratic_part())
            == Allowed::of(problem.quadratic_part())
        && setup.reductions.is_empty()
        && matches!(&setup.members[..], [all] if all.iter().copied().eq(0..count as u32));
    is_same.then_some(())?;

    let (mapping, graph) = Mapping::new(problem.quadratic_part());
    *setup = Setup {
        fingerprint: mapping.fingerprint(&graph, &Allowed::of(problem.quadratic_part())),
        choices: Choices::default(),
        balance: None,
        penalties: None,
        want: Want::One,
        tightening: Tightening::default(),
        reductions: Vec::new(),
        members: vec![(0..=count as u32).collect()],
    };
    let incumbent = &mut snapshot.pools[0].incumbent;
    let true_side_is_larger = 2 * incumbent.iter().filter(|&&side| side).count() > count;
    incumbent.insert(0, true_side_is_larger);
    // The search doubles all weights.
    let added = reward.checked_mul(2 * (count * count / 4) as i64)?;
    for open in &mut snapshot.open {
        open.ceiling = open.ceiling.checked_sub(added)?;
        for collapse in &mut open.path {
            *collapse = Collapse { u: collapse.u + 1, v: collapse.v + 1, ..*collapse };
        }
    }
    Some(())
}
