//! Rows: lower ≤ Σ a·y ≤ upper, where y is 1 at the vertices opposite vertex 0.
//!
//! The problem's rows have coefficients that add up to less than 2¹²², and limits within two of
//! their range. Collapses only add coefficients up, so nothing here overflows.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::require;
use crate::model::{Allowed, Collapse, Literal};
use crate::proof::Fault;

/// The most bits of a coefficient in a dual point.
const COARSE_BITS: u32 = 20;

/// A row in lowest terms.
#[derive(Clone)]
pub(super) struct Linear {
    pub terms: BTreeMap<u32, i128>,
    pub lower: i128,
    pub upper: i128,
    least: i128,
    most: i128,
}

impl Linear {
    /// Moves the limits into the range of the sum.
    fn clamped(terms: BTreeMap<u32, i128>, lower: i128, upper: i128) -> Self {
        let least = terms.values().filter(|&&a| a < 0).sum();
        let most = terms.values().filter(|&&a| a > 0).sum();
        Self { terms, lower: lower.max(least), upper: upper.min(most), least, most }
    }

    /// The row on classes of vertices. `place` gives a vertex's class, and whether it lies opposite it.
    pub fn placed(&self, mut place: impl FnMut(u32) -> (u32, bool)) -> Self {
        let (mut terms, mut constant) = (BTreeMap::<u32, i128>::new(), 0);
        for (&vertex, &a) in &self.terms {
            let (class, opposite) = place(vertex);
            constant += if opposite { a } else { 0 };
            *terms.entry(class).or_default() += if opposite { -a } else { a };
        }
        terms.retain(|&class, a| class != 0 && *a != 0);
        let mut divisor = 0;
        for &a in terms.values() {
            let mut rest = a.abs();
            while rest != 0 && divisor != 1 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        let divisor = divisor.max(1);
        terms.values_mut().for_each(|a| *a /= divisor);
        let lower = -(constant - self.lower).div_euclid(divisor);
        Self::clamped(terms, lower, (self.upper - constant).div_euclid(divisor))
    }

    /// The row with its coefficients' low bits dropped, and its limits widened to make up for that.
    pub fn coarse(self) -> Self {
        let largest = self.terms.values().map(|a| a.abs()).max().unwrap_or(0);
        let shift = (128 - largest.leading_zeros()).saturating_sub(COARSE_BITS);
        let divisor = 1i128 << shift;
        let remainders: i128 = self.terms.values().map(|a| a.rem_euclid(divisor)).sum();
        let terms = self.terms.iter().map(|(&v, a)| (v, a.div_euclid(divisor))).collect();
        let lower = -(remainders - self.lower).div_euclid(divisor);
        Self::clamped(terms, lower, self.upper.div_euclid(divisor))
    }

    pub fn is_redundant(&self) -> bool {
        self.lower == self.least && self.upper == self.most
    }

    /// The limits that some cut breaks, each as terms and the most that they may add up to.
    pub fn upper_limits(&self) -> impl Iterator<Item = (Vec<(u32, i128)>, i128)> + use<> {
        let signed = |sign: i128| self.terms.iter().map(|(&v, &a)| (v, sign * a)).collect();
        let upper = (self.upper < self.most).then(|| (signed(1), self.upper));
        let lower = (self.lower > self.least).then(|| (signed(-1), -self.lower));
        upper.into_iter().chain(lower)
    }

    pub fn allows(&self, is_one: impl Fn(u32) -> bool) -> bool {
        let sum = self.terms.iter().filter(|term| is_one(*term.0)).map(|term| term.1).sum();
        (self.lower..=self.upper).contains(&sum)
    }

    /// Whether no cut obeys the row with y at two distinct vertices as given.
    pub fn excludes(&self, states: [(u32, bool); 2]) -> bool {
        let (mut least, mut most) = (self.least, self.most);
        for (vertex, is_one) in states {
            let a = self.terms.get(&vertex).copied().unwrap_or(0);
            let taken = if is_one { a } else { 0 };
            least += taken - a.min(0);
            most += taken - a.max(0);
        }
        states.contains(&(0, true)) || least > self.upper || most < self.lower
    }

    /// Whether every cut that obeys the row obeys `collapse`.
    pub fn forces(&self, Collapse { u, v, opposite }: Collapse) -> bool {
        let broken = [false, true].map(|y| [(u, y), (v, y == opposite)]);
        u != v && broken.into_iter().all(|states| self.excludes(states))
    }

    /// The pairs of literals, smaller first, that the row excludes. A flipped literal is y = 1.
    pub fn conflicts(&self, found: &mut FxHashSet<(Literal, Literal)>) {
        let mut sorted: Vec<(u32, i128)> = self.terms.iter().map(|(&v, &a)| (v, a)).collect();
        sorted.sort_by_key(|term| -term.1.abs());
        for raising in [false, true] {
            let state = |&(vertex, a): &(u32, i128)| (vertex, (a > 0) == raising);
            let literal = |(vertex, is_one): (u32, bool)| Literal::new(vertex as usize, is_one);
            for (k, first) in sorted.iter().map(state).enumerate() {
                for second in sorted[k + 1..].iter().map(state) {
                    if !self.excludes([first, second]) {
                        break;
                    }
                    let (a, b) = (literal(first), literal(second));
                    found.insert((a.min(b), a.max(b)));
                }
            }
        }
    }

    /// The pair of literals that a row on two vertices forbids, if it forbids no other.
    fn sole_conflict(&self) -> Option<(Literal, Literal)> {
        let [u, v] = self.terms.keys().copied().collect::<Vec<_>>().try_into().ok()?;
        let mut forbidden = Vec::new();
        for (x, y) in [(false, false), (false, true), (true, false), (true, true)] {
            if !self.allows(|vertex| if vertex == u { x } else { y }) {
                forbidden.push((Literal::new(u as usize, x), Literal::new(v as usize, y)));
            }
        }
        if forbidden.len() == 1 { forbidden.pop() } else { None }
    }
}

/// The rows by number. One that has been dropped keeps its number.
#[derive(Default)]
pub(super) struct System(Vec<Option<Linear>>);

impl System {
    pub fn new(allowed: &Allowed) -> Self {
        let rows = allowed.rows.iter();
        Self(
            rows.map(|row| {
                Some(Linear::clamped(row.terms.iter().copied().collect(), row.lower, row.upper))
            })
            .collect(),
        )
    }

    pub fn get(&self, number: usize) -> Result<&Linear, Fault> {
        self.0
            .get(number)
            .and_then(Option::as_ref)
            .ok_or_else(|| format!("there is no row {number}"))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Linear> {
        self.0.iter().flatten()
    }

    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    /// The rows on classes of vertices, without those that every cut obeys.
    pub fn placed(&self, place: impl Fn(u32) -> (u32, bool)) -> Self {
        let placed = |row: &Option<Linear>| Some(row.as_ref()?.placed(&place));
        Self(self.0.iter().map(|row| placed(row).filter(|row| !row.is_redundant())).collect())
    }

    /// Whether each vertex is in a row, or is vertex 0 while there is a row.
    pub fn tied(&self, vertices: usize) -> Vec<bool> {
        let mut tied = vec![false; vertices];
        for row in self.iter() {
            row.terms.keys().chain(&[0]).for_each(|&vertex| tied[vertex as usize] = true);
        }
        tied
    }

    /// Adds "at most one" for each clique, and drops the rows on pairs that this implies.
    pub fn gather(&mut self, cliques: &[Vec<Literal>]) -> Result<(), Fault> {
        let conflicts: FxHashSet<_> = self.iter().filter_map(Linear::sole_conflict).collect();
        let (mut covered, mut added) = (FxHashSet::default(), Vec::new());
        for clique in cliques {
            let (mut terms, mut zeros) = (BTreeMap::new(), 0);
            for (k, &state) in clique.iter().enumerate() {
                for &earlier in &clique[..k] {
                    require(
                        conflicts.contains(&(earlier, state)),
                        "two states of a clique do not conflict",
                    )?;
                    covered.insert((earlier, state));
                }
                terms.insert(state.vertex() as u32, if state.flipped() { 1 } else { -1 });
                zeros += i128::from(!state.flipped());
            }
            require(clique.len() >= 2, "a clique has fewer than two states")?;
            added.push(Some(Linear::clamped(terms, -zeros, 1 - zeros)));
        }
        for row in &mut self.0 {
            row.take_if(|row| row.sole_conflict().is_some_and(|pair| covered.contains(&pair)));
        }
        self.0.extend(added);
        Ok(())
    }
}
